"""Checks as tests. Each raises an AssertionError that shows the proofs, down to lines of manifests.

What could not be checked is a warning, which pytest lists, or with `require_complete` a failure.
"""

import os
import warnings
from collections import Counter
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import dedent

from .audit import CheckIds, check_fail_on, run_audit
from .engine.audit.checks import FINDING, Check, read_checks
from .engine.clock import time_limit
from .engine.query.answers import ask
from .engine.query.knowledge import Knowledge
from .engine.query.user_rules import require_rows
from .facts.errors import WhywireError
from .facts.io.files import StrPath, StrPaths, each_path
from .facts.stored.rule_files import read_rules
from .knowledge_base import Facts, KnowledgeBase, answers_to, knowledge_in, read_facts
from .opening import load
from .reports import unchecked
from .reports.audit.audit import Audit
from .reports.english import counted, printable
from .reports.query.answers import QueryResult
from .reports.query.why_not import WhyNot
from .reports.result import Result, resting_on, unchecked_in

__all__ = ["assert_audit_passes", "assert_check_finds", "assert_no_answers"]
_MOST_PROOFS = 10


def assert_no_answers(
    repository: KnowledgeBase,
    goal: str,
    rules: StrPaths = (),
    *,
    timeout: float | None = None,
    facts: Facts = None,
    require_complete: bool = False,
) -> None:
    """The arguments are those of `query`, of a repository or a kernel."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    with time_limit(timeout):
        answers = answers_to(repository, goal, rules, facts)
        without_facts = require_rows(answers.derivation.knowledge, answers.scope, answers.predicate, "the goal")
        if rows := answers.rows:
            proofs = list(map(QueryResult(answers).explained, rows[:_MOST_PROOFS]))
            raise _failure(f"{goal} has {counted(len(rows), 'answer')}", proofs, len(rows))
        _require_or_warn(resting_on(QueryResult(answers), without_facts, require_complete))


def assert_audit_passes(
    repository: KnowledgeBase,
    rules: StrPaths = (),
    *,
    select: CheckIds | None = None,
    ignore: CheckIds | None = (),
    baseline: StrPath | None = None,
    fail_on: str = "error",
    timeout: float | None = None,
    classes: bool = False,
    facts: Facts = None,
    components: bool = False,
    require_complete: bool = False,
) -> None:
    """The arguments are those of `audit`, and the least severity that fails."""
    __tracebackhide__ = True
    check_fail_on(fail_on)
    with time_limit(timeout):
        knowledge = partial(knowledge_in, repository, read_facts(facts), require_complete)
        found = run_audit(
            knowledge, read_rules(rules), select, ignore, baseline, classes=classes, components=components
        )
        audit = Audit(found, fail_on, explain=True)
        if failing := list(filter(audit.fails, audit.findings)):
            proofs = [f"{each.finding.check.id}: {audit.described(each)}" for each in failing[:_MOST_PROOFS]]
            raise _failure(f"the audit fails with {counted(len(failing), 'finding')}", proofs, len(failing))
        _require_or_warn(audit)


def assert_check_finds(
    check: StrPaths,
    manifests: StrPaths,
    expected: str | Iterable[str],
    *,
    timeout: float | None = None,
    facts: Facts = None,
) -> None:
    """On these bundles the check gives exactly the `expected` messages, in any order. No built-in check is run.

    `check` is as the `rules` of `audit`. Each of the `manifests` is the text of one, or a path as for `load`.
    """
    __tracebackhide__ = True
    documents = read_rules(check)
    if not (checks := read_checks(documents)):
        raise WhywireError("give the check to test: its text, or the path of its rule file")
    with time_limit(timeout), TemporaryDirectory() as folder:
        paths = [_as_path(each, Path(folder, f"{number}.MF")) for number, each in enumerate(each_path(manifests), 1)]
        knowledge = knowledge_in(load(paths, strict=True), read_facts(facts))
        audit = Audit(
            run_audit(lambda whole: knowledge, documents, [each.id for each in checks]), "never", explain=True
        )
        missing = Counter([expected] if isinstance(expected, str) else list(expected))
        faults = []
        for each in audit.findings:
            missing[each.message] -= 1
            if missing[each.message] < 0:
                faults.append(f"not expected: {audit.described(each)}")
        faults += [f"not found: {message}" for message in missing.elements()]
        if +missing:
            faults += [_why_nothing(knowledge, each) for each in audit.checks if not audit.of(each)]
        if faults:
            raise _failure("the findings are not as expected", faults, len(faults))
        if not audit.findings:  # a mistake in a test's own manifest can hide it from the check
            _require_or_warn(audit)


def _require_or_warn(result: Result) -> None:
    """Of a result in which nothing wrong was found."""
    __tracebackhide__ = True
    if entries := unchecked_in(result):
        message = printable("\n".join([result._full_headline(), *unchecked.block(entries)]))
        if not result.ok:
            raise AssertionError(message)
        warnings.warn(message, stacklevel=3)


def _as_path(manifest: StrPath, file: Path) -> StrPath:
    if not isinstance(manifest, str) or os.path.lexists(manifest) or ": " not in manifest:
        return manifest
    text = dedent(manifest).strip() + "\n"
    file.write_text(text + "Bundle-ManifestVersion: 2\n" * ("bundle-manifestversion" not in text.lower()), "utf-8")
    return file


def _why_nothing(knowledge: Knowledge, check: Check) -> str:
    goal = f"{FINDING}({', '.join('_' * check.program.arities[FINDING])})"
    return "\n".join([f"{check.id} finds nothing:", *WhyNot(ask(knowledge, goal, check.program)).lines()])


def _failure(headline: str, proofs: list[str], total: int) -> AssertionError:
    more = [f"and {total - len(proofs):,} more"] if total > len(proofs) else []
    return AssertionError(printable("\n\n".join([headline, *proofs, *more])))

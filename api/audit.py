"""Runs an audit, given the checks and the baseline as a user names them."""

import os
from collections.abc import Callable, Iterable

from .engine.audit.auditing import FAIL_ON, Findings, audit, choose
from .engine.audit.checks import built_in_checks, read_checks
from .engine.query.knowledge import Knowledge
from .facts.errors import WhywireError
from .facts.io.decoding import Document
from .facts.io.files import StrPath
from .facts.stored.baseline import read_baseline

CheckIds = str | Iterable[str]


def run_audit(
    knowledge_of: Callable[[bool], Knowledge],
    rules: list[Document],
    select: CheckIds | None = None,
    ignored: CheckIds | None = (),
    baseline: StrPath | None = None,
    *,
    classes: bool = False,
    components: bool = False,
) -> Findings:
    """The checks of class files and of components run with `classes` and `components`, or where they are selected.

    `knowledge_of` is told whether the checks need the whole of a target.
    """
    knowledge = knowledge_of(False)
    own, checks = read_checks(rules), built_in_checks(knowledge.audits)
    selected, left_out = None if select is None else check_ids(select), check_ids(ignored or ())
    for folder, wanted in [("linking/audit", classes), ("components/audit", components)]:
        checks += (optional := built_in_checks([folder]))
        extra = [check.id for check in optional if all(check.id != other.id for other in own)]
        if selected is None:
            left_out += [] if wanted else extra
        elif wanted and set(selected).isdisjoint(extra):
            selected += extra
    chosen = choose([*checks, *own], selected, left_out)
    if any(not check.built_in or check.location.path.startswith("rules/components/") for check in chosen):
        knowledge = knowledge_of(True)
    found = audit(knowledge, chosen, () if baseline is None else read_baseline(os.fspath(baseline)))
    return found._replace(selected=selected is not None)


def with_own_checks(select: CheckIds | None, rules: list[Document]) -> list[str] | None:
    """A selection in the settings must not silence the checks that the command line names with --rules."""
    return None if select is None else [*check_ids(select), *(each.id for each in read_checks(rules))]


def check_ids(given: CheckIds) -> list[str]:
    """Each item may hold several, between commas."""
    return ",".join([given] if isinstance(given, str) else given).replace(",", " ").split()


def check_fail_on(level: str) -> str:
    if level not in FAIL_ON:
        raise WhywireError(f'an audit cannot fail on "{level}": choose one of {", ".join(FAIL_ON)}')
    return level

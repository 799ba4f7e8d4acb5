"""Runs checks, and tells the findings that are new from those in a baseline."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, NamedTuple

from ...facts.errors import InputError, WhywireError
from ...facts.model import Notice
from ...facts.relations import BundleFacts, declarer
from ...facts.stored.baseline import Entry
from ...facts.version import Version
from ..datalog.program import Program
from ..datalog.syntax import Row, Value
from ..query.derivation import Derivation
from ..query.kinds import Kind
from ..query.knowledge import Knowledge
from ..query.user_rules import Scope, admit, require_rows
from .checks import FINDING, PLACEHOLDER, SEVERITIES, Check

if TYPE_CHECKING:
    from ..query.proofs import Step

FAIL_ON = (*SEVERITIES, "never")
_CHANGEABLE = {Kind.VERSION, Kind.RANGE, Kind.FILE, Kind.LINE, Kind.SENTENCE, Kind.NUMBER, Kind.QUALIFIER}
# A bundle of which one of these checks has a finding is not also listed as unchecked for the same reason.
_FOUND_BY = {"malformed": "malformed", "first-cause": "unresolved"}
_VERSION_OF_A_BUNDLE = re.compile(r"@\d+\.\d+\.\d+(\.[\w-]+)?$")


class UnknownCheck(WhywireError):
    def __init__(self, name: str, hint: str) -> None:
        super().__init__(name, hint)
        self.name = name

    def __str__(self) -> str:
        return f'there is no check "{self.name}"; {self.args[1]}'


class Finding(NamedTuple):
    check: Check
    rows: list[Row]  # several if the message lists a column
    entry: Entry  # what it is known by in a baseline
    new: bool
    predicate: str


class Findings(NamedTuple):
    checks: list[Check]
    findings: list[Finding]
    gone: int  # entries of the baseline, for these checks, that match nothing
    derivation: Derivation
    goals: dict[str, str]  # the predicate of each check's findings, by its id
    without_facts: list[Notice]
    selected: bool = False  # whether the user named the checks

    def unexamined(self, fail_on: str) -> list[Notice]:
        """For the checks that could fail, or that the user wrote or named. Nobody relies on the absence of a note."""
        grave = {"error", *SEVERITIES[: FAIL_ON.index(fail_on) + 1]} if fail_on in SEVERITIES else {"error"}
        relied_on = (each.id for each in self.checks if self.selected or each.severity in grave or not each.built_in)
        notices = self.derivation.unexamined(self.goals[name] for name in relied_on)
        return [
            each
            for each in (*notices, *self.without_facts)
            if not (each.bundles and _FOUND_BY.get(each.kind) in self.goals)
        ]

    def steps(self, finding: Finding) -> list["Step"]:
        return self.derivation.steps(finding.predicate, finding.rows[0])


def choose(checks: list[Check], select: Collection[str] | None, ignore: Collection[str]) -> list[Check]:
    """The gravest first."""
    by_id: dict[str, Check] = {}
    for check in checks:
        if (other := by_id.get(check.id)) and other.built_in == check.built_in:
            raise InputError(f"the id {check.id} is taken, by {other.location}", check.location)
        by_id[check.id] = check  # a user's replaces a built-in one, which a later release may have added
    for name in (*(select or ()), *ignore):
        if name not in by_id:
            from difflib import get_close_matches

            close = get_close_matches(name, by_id, n=1)
            hint = f"did you mean {close[0]}?" if close else f"there are {', '.join(sorted(by_id))}"
            raise UnknownCheck(name, hint)
    chosen = [check for name, check in by_id.items() if (select is None or name in select) and name not in ignore]
    if not chosen:
        raise WhywireError("no check is left to run: each is ignored or not selected")
    return sorted(chosen, key=lambda check: (SEVERITIES.index(check.severity), check.built_in, check.id))


def audit(knowledge: Knowledge, checks: list[Check], baseline: Iterable[Entry] = ()) -> Findings:
    plain = knowledge._replace(tables={})  # a built-in check may have a predicate with the name of a user's table
    scopes = [admit(plain if each.built_in else knowledge, each.program, number) for number, each in enumerate(checks)]
    goals = {check.id: scope.name(FINDING) for check, scope in zip(checks, scopes, strict=True)}
    without_facts = [
        notice
        for (name, goal), scope in zip(goals.items(), scopes, strict=True)
        for notice in require_rows(knowledge, scope, goal, f"the check {name}")
    ]
    tables = {name: table for scope in scopes for name, table in scope.tables.items()}
    program = sum((scope.program for scope in scopes), Program(()))
    built_in = [check.location.path for check in checks if check.built_in]
    derivation = Derivation(knowledge, program, list(goals.values()), built_in, tables)
    known = Counter(entry for entry in baseline if entry.check in goals)
    findings = []
    for check, scope in zip(checks, scopes, strict=True):
        judged = _judged(knowledge.bundles, check, derivation.rows(scope.name(FINDING)))
        for entry, rows in _grouped(knowledge.bundles, check, scope, judged):
            findings.append(Finding(check, rows, entry, known[entry] <= 0, scope.name(FINDING)))
            known[entry] -= 1
    return Findings(checks, findings, (+known).total(), derivation, goals, without_facts)


def fails(finding: Finding, fail_on: str) -> bool:
    return finding.new and fail_on != "never" and FAIL_ON.index(finding.check.severity) <= FAIL_ON.index(fail_on)


def _judged(facts: BundleFacts, check: Check, rows: list[Row]) -> list[Row]:
    """Without the findings about the target alone, unless the check itself speaks of the target.

    A built-in finding is about the first bundle that it names. One of the user's may be about any.
    """
    if not facts.has_target or "in_target" in check.program.needed_for([FINDING]):
        return rows

    def is_judged(row: Row) -> bool:
        texts = map(str, row)
        keys = [declarer(text) if text in facts.requirements or text in facts.capabilities else text for text in texts]
        named = [key for key in keys if key in facts.bundles][: 1 if check.built_in else None]
        return not named or any(key in facts.judged for key in named)

    return list(filter(is_judged, rows))


def _grouped(facts: BundleFacts, check: Check, scope: Scope, rows: list[Row]) -> list[tuple[Entry, list[Row]]]:
    listed = {check.columns[name] for name, dots in PLACEHOLDER.findall(check.message) if dots}
    telling = [index for index in range(check.program.arities[FINDING]) if index not in listed]
    lasting = [index for index in telling if not set() < scope.kinds.of_column(FINDING, index) <= _CHANGEABLE]
    # Another rule of the check may put a name where this one puts a count.
    counts = {index for index in lasting if Kind.NUMBER in scope.kinds.of_column(FINDING, index)}

    def identity(row: Row) -> list[Value]:
        return [row[index] for index in lasting if not (index in counts and isinstance(row[index], int))]

    groups: dict[Row, list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple([row[index] for index in telling]), []).append(row)
    return [(Entry(check.id, _lasting_names(facts, identity(group[0]))), group) for group in groups.values()]


def _lasting_names(facts: BundleFacts, values: list[Value]) -> tuple[str, ...]:
    """The values without what a new release of a bundle changes."""
    names: list[str] = []
    for text in (str(value) for value in values if not isinstance(value, Version)):
        if declared := facts.requirements.get(text) or facts.capabilities.get(text):
            said = facts.bundles[declarer(text)].name, declared.name or declared.namespace
            names += [] if tuple(names[-2:]) == said else said
        else:
            names.append(_VERSION_OF_A_BUNDLE.sub("", text))
    return tuple(names)

"""What one or more operations on a kernel did, and the state that they left."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from textwrap import indent
from typing import TYPE_CHECKING, Any

from ...engine.kernel.change import Outcome, Refusal
from ...engine.kernel.snapshot import Snapshot
from ...engine.kernel.state import ACTIVE, STOPPING, UNINSTALLED, Entry
from ...facts.model import Notice
from ...facts.notices import unchecked
from ..english import aligned, counted, label, listed
from ..result import Result
from ..table import Table
from .state import IDENTITY, artefacts_table, clones_table, identities_table, identity

if TYPE_CHECKING:
    import pandas as pd

    from ..diagnosis.explanation import Explanation


class Deployment(Result):
    def __init__(self, outcomes: Sequence[Outcome], snapshot: Snapshot) -> None:
        self._outcomes = outcomes
        self._snapshot = snapshot

    @property
    def _passes(self) -> bool:
        """Whether no operation was refused. One that is refused changes nothing."""
        return not any(outcome.refusal for outcome in self._outcomes)

    @property
    def start_order(self) -> "pd.DataFrame":
        return self._start_order_table.frame()

    @property
    def stop_order(self) -> "pd.DataFrame":
        return identities_table(_entering(self._outcomes, STOPPING)).frame()

    @property
    def pulled_in(self) -> "pd.DataFrame":
        """A row for each bundle from the repository and each bundle that it is for."""
        rows = [
            (*identity(entry)[:3], entry.id, requirer)
            for outcome in self._outcomes
            for entry, requirers in outcome.pulled
            for requirer in requirers
        ]
        return Table((*IDENTITY[:3], "id", "for"), rows).frame()

    @property
    def transitions(self) -> "pd.DataFrame":
        """Each state that each artefact entered, in order."""
        rows = [(*identity(step), step.id, step.state) for outcome in self._outcomes for step in outcome.steps]
        return Table((*IDENTITY, "id", "state"), rows).frame()

    @property
    def refreshed(self) -> list[str]:
        """The bundles that were refreshed."""
        return list(dict.fromkeys(key for outcome in self._outcomes for key in outcome.refreshed))

    @property
    def explanations(self) -> list["Explanation"]:
        """For the bundles that could not resolve, as `why` gives them."""
        return [each for outcome in self._outcomes for each in _explanations(outcome.refusal)]

    def _data(self) -> dict[str, Any]:
        pulled = [pair for outcome in self._outcomes for pair in outcome.pulled]
        return {
            "ok": self.ok,
            "operations": [_record(outcome) for outcome in self._outcomes],
            "pulled_in": [
                {**identities_table([entry]).records()[0], "for": list(requirers)} for entry, requirers in pulled
            ],
            "start_order": self._start_order_table.records(),
            "stop_order": identities_table(_entering(self._outcomes, STOPPING)).records(),
            "clones": clones_table(self._snapshot).records(),
            "artefacts": self._main_table().records(),
        }

    def _not_examined(self) -> Iterator[Notice]:
        for each in self._outcomes:
            if not each.optimal:
                what = f"{each.operation} {each.target} is legal but not proved best"
                what += ": fewer clones or bundles may do, or more may be wired"
                yield unchecked("not-optimal", what, "fewer versions in the repository make the search shorter")

    @cached_property
    def _start_order_table(self) -> Table:
        return identities_table(_entering(self._outcomes, ACTIVE))

    def _main_table(self) -> Table:
        return artefacts_table(self._snapshot)

    def _headline(self) -> str:
        entries = self._snapshot.entries.values()
        active = sum(entry.state == ACTIVE for entry in entries)
        refused = sum(bool(outcome.refusal) for outcome in self._outcomes)
        failures = f" {refused} of {counted(len(self._outcomes), 'operation')} refused." if refused else ""
        return f"{counted(len(entries), 'artefact')} installed, {active:,} active.{failures}"

    def _text(self) -> str:
        parts = list(map(_outcome_text, self._outcomes))
        if clones := clones_table(self._snapshot).rows:
            lines = aligned([[f"{row[0]} {row[1]}", f"in {row[2]}", f"{row[3]}: {row[4]}"] for row in clones])
            parts.append("\n".join(_section("Clones", lines, "")))
        if self._snapshot.entries:
            scoped = any(entry.scope for entry in self._snapshot.entries.values())
            parts.append(self._main_table().select(*IDENTITY[: 3 + scoped], "state", "role").text())
        return "\n\n".join([*parts, self._headline()])


def refusal_text(outcome: Outcome) -> str:
    refusal = outcome.refusal
    assert refusal
    reasons = [*map(str, _explanations(refusal)), *refusal.hints]
    first = f"{outcome.operation} {outcome.target}: refused, since {refusal.cause}. Nothing was changed."
    return "\n\n".join([first, *(indent(reason, "  ") for reason in reasons)])


def _entering(outcomes: Sequence[Outcome], state: str) -> list[Entry]:
    return [step for outcome in outcomes for step in outcome.steps if step.state == state]


def _explanations(refusal: Refusal | None) -> list["Explanation"]:
    if not (refusal and refusal.diagnoses):
        return []
    from ..diagnosis.explanation import Explanation

    return [Explanation(diagnosis) for diagnosis in refusal.diagnoses]


def _record(outcome: Outcome) -> dict[str, Any]:
    refusal = outcome.refusal
    return {
        "operation": outcome.operation,
        "target": outcome.target,
        "ok": not refusal,
        "message": refusal and " ".join([f"{refusal.cause}.", *refusal.hints]),
        "explanations": [each.to_dict() for each in _explanations(refusal)],
        "refreshed": list(outcome.refreshed),
        "unresolved": list(outcome.unresolved),
        "optimal": outcome.optimal,
    }


def _outcome_text(outcome: Outcome) -> str:
    if outcome.refusal:
        return refusal_text(outcome)
    pulled = [[label(entry.id), f"for {listed(list(map(label, requirers)), 3)}"] for entry, requirers in outcome.pulled]
    lines = [
        *_section("Stop order", _numbered(_entering([outcome], STOPPING))),
        *_section("Uninstalled", [entry.label for entry in _entering([outcome], UNINSTALLED)]),
        *_section("Refreshed", [label(key) for key in outcome.refreshed if key not in outcome.unresolved]),
        *_section("No longer resolved", list(map(label, outcome.unresolved))),
        *_section("Pulled in", aligned(pulled)),
        *_section("Start order", _numbered(_entering([outcome], ACTIVE))),
    ]
    done = "done" if outcome.steps else "no state changed"
    return "\n".join([f"{outcome.operation} {outcome.target}: {done}.", *lines])


def _numbered(entries: list[Entry]) -> list[str]:
    return [f"{number:>{len(str(len(entries)))}}. {entry.label}" for number, entry in enumerate(entries, 1)]


def _section(title: str, lines: list[str], margin: str = "  ") -> list[str]:
    return [f"{margin}{title}:", *(f"{margin}  {line}" for line in lines)] if lines else []

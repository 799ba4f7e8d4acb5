"""Why a bundle does or does not resolve."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ...engine.diagnosis.merging import each_once
from ...engine.diagnosis.model import Cause, Diagnosis, Dropped, Hazard, Step
from ...engine.diagnosis.unexamined import left_open
from ...engine.environment.alternatives import Alternative
from ...facts.model import Notice
from ...facts.relations import declarer
from ..environment.alternatives import alternative_lines, alternative_record
from ..environment.assumed import assumed_line, assumed_record
from ..graphs import Drawable, Graph
from ..osgi_terms import subject
from ..result import Result
from ..selection.reasons import Reason
from ..table import Table
from .causes import (
    cause_kind,
    cause_location,
    cause_sentence,
    cause_subject,
    chains,
    hint_sentences,
    near_miss_record,
    pin_sentence,
    step_cells,
    step_location,
    step_record,
)
from .explanation_text import dropped_sentence, explanation_text, hazard_sentence, headline
from .fixes import edit_record, fix_record, linkage, rejection_record

if TYPE_CHECKING:
    import pandas as pd

    from ...engine.selection.selecting import Selected

_CAUSE_COLUMNS = ("kind", "bundle", "subject", "verdict", "message", "file", "line")
_STEP_COLUMNS = ("bundle", "action", "subject", "provider", "text", "file", "line")
_EDIT_COLUMNS = ("kind", "bundle", "subject", "range", "supposed", "message", "file", "line")
_DROPPED_COLUMNS = ("subject", "reason", "message", "file", "line")


class Explanation(Result, Drawable):
    def __init__(
        self,
        diagnosis: Diagnosis,
        with_fixes: bool = True,
        alternatives: Sequence[Alternative] | None = None,
        selected: "Selected | None" = None,
    ) -> None:
        """Without `alternatives` it is a part of another answer, which says what was assumed."""
        self._reason = Reason(selected, diagnosis.problem.facts, diagnosis.bundle)
        self._alternatives = alternatives
        self._diagnosis = diagnosis
        self._facts = diagnosis.problem.facts
        self._with_fixes = with_fixes
        self._causes = each_once(self._facts, diagnosis.causes)

    @property
    def bundle(self) -> str:
        return self._diagnosis.bundle

    @property
    def resolved(self) -> bool:
        return not self._diagnosis.causes

    @property
    def _passes(self) -> bool:
        return self.resolved

    def _not_examined(self) -> Iterator[Notice]:
        if self._alternatives is None:  # the kernel has no --exact
            return left_open(self._diagnosis, "mend what is known, and ask again")
        return left_open(self._diagnosis)

    @property
    def verdict(self) -> str:
        """One of resolves, never, not-together and pinned; or, of a saved state, left-unresolved."""
        return self._diagnosis.verdict

    @property
    def complete(self) -> bool:
        """False if time ran out after some causes were known."""
        return not self._diagnosis.out_of_time

    @property
    def causes(self) -> "pd.DataFrame":
        return self._main_table().frame()

    @property
    def chains(self) -> "pd.DataFrame":
        """A row for each step. `cause` is a number from `causes`."""
        rows: list[tuple[Any, ...]] = [
            (number, role, position, *step_record(self._facts, step).values())
            for number, (cause, _) in enumerate(self._causes, 1)
            for role, chain in chains(cause).items()
            for position, step in enumerate(chain, 1)
        ]
        return Table(("cause", "chain", "step", *_STEP_COLUMNS), rows).frame()

    @property
    def fixes(self) -> "pd.DataFrame":
        """A row for each change. Those with the same `fix` are to be made together."""
        rows: list[tuple[Any, ...]] = [
            (
                number,
                *map(edit_record(self._facts, edit).get, _EDIT_COLUMNS),
                " ".join(fix.mends),
                " ".join(fix.breaks),
                linkage(fix),
            )
            for number, fix in enumerate(self._diagnosis.fixes, 1)
            for edit in fix.edits
        ]
        return Table(("fix", *_EDIT_COLUMNS, "mends", "breaks", "linkage"), rows).frame()

    @property
    def rejected(self) -> "pd.DataFrame":
        """The changes that would make it resolve, but would break code or take away a bundle that others need."""
        records = (rejection_record(self._facts, fix) for fix in self._diagnosis.rejected)
        return Table(("message", "reason"), [(each["message"], each["reason"]) for each in records]).frame()

    @property
    def dropped(self) -> "pd.DataFrame":
        """The optional requirements of a resolved bundle that are not wired."""
        records = map(self._dropped_record, self._diagnosis.dropped)
        return Table(_DROPPED_COLUMNS, [[record[name] for name in _DROPPED_COLUMNS] for record in records]).frame()

    def _data(self) -> dict[str, Any]:
        return {
            "bundle": self.bundle,
            "resolved": self.resolved,
            "verdict": self.verdict,
            "complete": self.complete,
            "causes": [self._cause_record(cause, alike) for cause, alike in self._causes],
            "fixes": [fix_record(self._facts, fix) for fix in self._diagnosis.fixes],
            "rejected": [rejection_record(self._facts, fix) for fix in self._diagnosis.rejected],
            "hazards": [self._hazard_record(hazard) for hazard in self._diagnosis.hazards],
            "assumed": assumed_record(self._facts.bundles[self._facts.system]),
            "alternatives": [alternative_record(self._facts, each) for each in self._alternatives or ()],
            "selected_by": self._reason.records(),
            "dropped": [self._dropped_record(dropped) for dropped in self._diagnosis.dropped],
        }

    def _summary(self, cause: Cause) -> tuple[str | int, ...]:
        facts, location = self._facts, cause_location(self._facts, cause)
        kind, about, message = cause_kind(facts, cause), cause_subject(facts, cause), cause_sentence(facts, cause)
        return kind, cause.bundle, about, cause.verdict, message, location.path, location.line

    def _cause_record(self, cause: Cause, alike: list[Cause]) -> dict[str, Any]:
        facts, pinned = self._facts, self._diagnosis.problem.pinned.wires
        return {
            **dict(zip(_CAUSE_COLUMNS, self._summary(cause), strict=True)),
            "chains": {role: [step_record(facts, step) for step in chain] for role, chain in chains(cause).items()},
            "near_misses": [near_miss_record(facts, miss) for miss in cause.near_misses],
            "likewise": [self._requirement_record(Step(other.bundle, other.subject)) for other in alike],
            "requirements": [self._requirement_record(Step(*each)) for each in cause.requirements],
            "hints": hint_sentences(self._diagnosis.problem, cause),
            "split": cause.split or None,
            "others": list(cause.others),
            "pins": [{"bundle": pin[0], "message": pin_sentence(facts, pin, pinned)} for pin in cause.pins],
        }

    def _requirement_record(self, step: Step) -> dict[str, Any]:
        location = step_location(self._facts, step)
        return {
            "bundle": declarer(step.requirement),
            "subject": subject(self._facts.requirements[step.requirement]),
            "text": step_cells(self._facts, step)[0],
            "file": location.path,
            "line": location.line,
        }

    def _hazard_record(self, hazard: Hazard) -> dict[str, Any]:
        location = self._facts.requirements[hazard.requirement].location
        return {
            "subject": hazard.package,
            "bundle": declarer(hazard.requirement),
            "rival": declarer(hazard.rival),
            "message": hazard_sentence(self._facts, hazard),
            "file": location.path,
            "line": location.line,
        }

    def _dropped_record(self, dropped: Dropped) -> dict[str, Any]:
        requirement = self._facts.requirements[dropped.requirement]
        misses = dropped.near_misses if dropped.reason == "missing" else ()
        return {
            "subject": subject(requirement),
            "reason": dropped.reason,
            "message": dropped_sentence(self._facts, dropped),
            "file": requirement.location.path,
            "line": requirement.location.line,
            "near_misses": [near_miss_record(self._facts, miss) for miss in misses],
        }

    def _graph(self) -> Graph:
        from .drawings import explanation_graph

        return explanation_graph(self._diagnosis)

    def _main_table(self) -> Table:
        rows = [(number, *self._summary(cause)) for number, (cause, _) in enumerate(self._causes, 1)]
        return Table(("cause", *_CAUSE_COLUMNS), rows)

    def _headline(self) -> str:
        return headline(self._diagnosis)

    def _text(self) -> str:
        if self._alternatives is None:
            return explanation_text(self._diagnosis, self._with_fixes)
        text = explanation_text(self._diagnosis, self._with_fixes and not self._alternatives)
        options = [line for each in self._alternatives for line in alternative_lines(self._facts, each)]
        return "\n".join([text, "", *self._reason.lines(), *options])

    def _assumed(self) -> list[str]:
        return [] if self._alternatives is None else [assumed_line(self._facts.bundles[self._facts.system])]

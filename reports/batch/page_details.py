"""What the page needs beyond the tables: the chains of each bundle's causes, ready to be drawn."""

from typing import Any

from ...engine.batch.analysis import Analysis
from ...engine.diagnosis.model import NEVER, Cause, Chain, Diagnosis, Step
from ...facts.relations import declarer
from ..diagnosis.causes import cause_sentence, cause_subject, near_miss_sentence, step_cells
from ..diagnosis.explanation_text import explanation_text, headline
from ..english import counted, label, one_line
from ..table import Table
from .page import packed
from .rows import ranks_of_causes

_ENDS_OF_A_CHAIN = 8
_NEAR_MISSES = 3
_MANY_CAUSES = 8


class PageDetails:
    """Steps and causes are shared by many bundles, so each is listed once and named by its index."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._facts = analysis.problem.facts
        self._ranks = ranks_of_causes(analysis)
        self._steps: dict[Step | int, int] = {}  # a number stands for so many steps that are left out
        self._causes: dict[tuple[str, ...], tuple[int, Cause]] = {}

    def data(self) -> dict[str, Any]:
        why = [self._why(diagnosis) for diagnosis in self._analysis.diagnoses.values()]
        causes = [self._cause(cause) for _, cause in self._causes.values()]
        number = {key: index for index, key in enumerate(self._facts.judged)}
        waiting = [
            [[number[k] for k in keys if k in number] for keys in group] for group in self._analysis.details.waiting
        ]
        steps = Table(("what", "whom", "place", "provider"), list(map(self._step, self._steps)))
        return {"why": why, "causes": causes, "steps": packed(steps), "waiting": waiting}

    def _why(self, diagnosis: Diagnosis) -> dict[str, Any]:
        causes = [
            (self._causes.setdefault(cause[:3], (len(self._causes), cause))[0], self._chain(cause.path, cause.omitted))
            for cause in diagnosis.causes
        ]
        says_more = any(cause.kind != "missing" for cause in diagnosis.causes)
        says_more = says_more and not any(cause.omitted for cause in diagnosis.causes)
        return {
            "bundle": one_line(diagnosis.bundle),
            "headline": one_line(_headline(diagnosis)),
            "causes": causes,
            "text": explanation_text(diagnosis, self._analysis.with_fixes) if says_more else None,
        }

    def _cause(self, cause: Cause) -> dict[str, Any]:
        facts = self._facts
        # What is missing is described in the words of its root cause, once for all the bundles that ask for it.
        words = {} if cause.kind == "missing" else {"subject": cause_subject, "message": cause_sentence}
        return {
            "kind": cause.kind,
            "bundle": one_line(cause.bundle),
            **{key: one_line(worded(facts, cause)) for key, worded in words.items()},
            "ranks": self._ranks.get(cause[:3], []),
            "last": self._chain((Step(cause.bundle, cause.subject),) if cause.kind == "missing" else ()),
            "sides": [self._chain(side) for side in cause.sides],
            "near": [one_line(near_miss_sentence(facts, miss)) for miss in cause.near_misses[:_NEAR_MISSES]],
        }

    def _chain(self, chain: Chain, left_out: int = 0) -> list[int]:
        ends, omitted = _ENDS_OF_A_CHAIN, len(chain) + left_out - 2 * _ENDS_OF_A_CHAIN
        shown: tuple[Step | int, ...] = (*chain[:ends], omitted, *chain[-ends:]) if omitted > 1 else chain
        return [self._steps.setdefault(step, len(self._steps)) for step in shown]

    def _step(self, step: Step | int) -> tuple[str, ...]:
        if isinstance(step, int):
            return f"and so on, for {counted(step, 'more step')}", "", "", ""
        return *step_cells(self._facts, step), "" if step.used else declarer(step.capability)


def _headline(diagnosis: Diagnosis) -> str:
    """That of `why` compares each pair of causes to count like ones once. The page lists them all."""
    if diagnosis.verdict == NEVER and len(diagnosis.causes) > _MANY_CAUSES:
        return f"{label(diagnosis.bundle)} cannot resolve, and has {counted(len(diagnosis.causes), 'cause')}."
    return headline(diagnosis)

"""Why a goal has no answer, as lines and as records."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from ...engine.query.answers import Answers
from ...engine.query.why_not import Reason, Verdict
from ...facts.location import Location
from ..english import aligned, counted, label
from ..osgi_terms import place
from ..result import Result
from ..table import Table
from .proofs import proof_lines

_COLUMNS = ("depth", "verdict", "text", "file", "line")


class WhyNot(Result):
    """If the goal does have answers, there is nothing to explain and `answers` says how many."""

    def __init__(self, answers: Answers) -> None:
        self.answers = len(answers.rows)
        self._rests_on = answers.unexamined()
        self._require_complete = answers.derivation.knowledge.require_complete
        self._lines = [] if answers.rows else list(_lines(answers, answers.why_not()))

    @cached_property
    def table(self) -> Table:
        rows = [
            (depth, verdict, text, at.path if at else None, at.line if at else None)
            for depth, verdict, text, at in self._lines
        ]
        return Table(_COLUMNS, rows)

    @property
    def _passes(self) -> bool:
        return True

    def _data(self) -> dict[str, Any]:
        return {"answers": self.answers, "reasons": self.table.records()}

    def lines(self) -> list[str]:
        rows = [("  " * (depth + 1) + text, place(at) if at else "") for depth, _, text, at in self._lines]
        return aligned(rows, gap="   ", widest=100)

    def _main_table(self) -> Table:
        return self.table

    def _text(self) -> str:
        headline = f"The goal has {counted(self.answers, 'answer')}." if self.answers else "No answers."
        return "\n".join([headline, *self.lines()])


def _lines(answers: Answers, reasons: Sequence[Reason]) -> Iterator[tuple[int, str, str, Location | None]]:
    for reason in reasons:
        if reason.proof:
            first, *rest = proof_lines(answers.derivation.knowledge.bundles, reason.proof)
            yield reason.depth, reason.verdict.value, f"there is {first.text}", first.location
            yield from ((reason.depth + depth, "proof", text, at) for depth, text, at in rest)
        else:
            yield reason.depth, reason.verdict.value, _sentence(reason), reason.location


def _sentence(reason: Reason) -> str:
    literal, more = reason.literal, reason.cases - 1
    match reason.verdict:
        case Verdict.HOLDS:
            return f"holds: {literal}"
        case Verdict.FAILS:
            cases = "both" if reason.cases == 2 else f"all {reason.cases:,}"
            return f"fails: {literal}" + f", as it does in {cases} cases that got this far" * bool(more)
        case Verdict.RULE:
            return f"by the rule for {literal}"
        case Verdict.OTHER_HEAD:
            return f"not by the rule for {literal}, whose head does not match"
        case Verdict.NEAR:
            return f"there is {literal}" + f", and {more:,} more" * bool(more)
        case Verdict.EMPTY:
            return f"{literal} has no rows at all"
        case Verdict.RECURSIVE:
            return "the recursion goes on from here, and is not followed"
        case Verdict.REPEATED:
            return "as above"
        case Verdict.UNKNOWN_BUNDLE:
            return f"there is no bundle {literal.terms[0]}"
        case Verdict.UNRESOLVED:
            bundle = str(literal.terms[0])
            return f"{label(bundle)} does not resolve; for the causes: whywire why {bundle} PATH..."
    return "not examined further: there are too many rows or conditions"

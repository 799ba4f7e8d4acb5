"""Users' predicates, derived over some knowledge."""

from collections import ChainMap
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from ...facts.model import Notice
from ..clock import progress
from ..datalog.evaluation import evaluate
from ..datalog.lazy import LazyRelations
from ..datalog.magic_sets import DEMAND, with_magic_sets
from ..datalog.program import Program
from ..datalog.supplementary import with_supplementary
from ..datalog.syntax import Row
from .knowledge import GivenTable, Knowledge

if TYPE_CHECKING:
    from ..datalog.proof import Prover
    from .proofs import Step


class Derivation:
    def __init__(
        self,
        knowledge: Knowledge,
        admitted: Program,
        goals: Sequence[str],
        built_in: Collection[str] = (),
        tables: Mapping[str, GivenTable] = MappingProxyType({}),
    ) -> None:
        """`built_in` names the sources among the admitted that are whywire's own, whose joins need no watching."""
        self.knowledge = knowledge
        self._goals = goals
        self._tables = tables
        self._as_written = knowledge.program + admitted
        program = with_magic_sets(self._as_written, goals, {*admitted.definitions, *knowledge.public})
        sources = {rule.head.position.source for rule in admitted.rules}
        self._program = with_supplementary(program, sources)
        self._watched = sources.difference(built_in)
        self._rows = self._evaluate(goals)

    def has_rows(self, goal: str) -> bool:
        return bool(self._rows[goal])

    def rows(self, goal: str) -> list[Row]:
        """In order, versions as versions."""
        try:
            return sorted(self._rows[goal])
        except TypeError:  # a column holds values of several types
            return sorted(self._rows[goal], key=lambda row: [(type(value).__name__, value) for value in row])

    def unexamined(self, goals: Iterable[str]) -> list[Notice]:
        """What the inputs, and the relations that these goals read, leave out."""
        gaps, read = self.knowledge.gaps, self._as_written.needed_for(goals)
        asked = dict.fromkeys(gaps[predicate] for predicate in read if predicate in gaps)
        return [*self.knowledge.notices, *(notice for gap in asked for notice in gap())]

    def steps(self, goal: str, row: Row) -> list["Step"]:
        """The shortest proof of the row, from its premises down, in the predicates that the user knows."""
        from .proofs import steps_of

        return steps_of(self._prover.prove(goal, row), self.knowledge, self._tables)

    @cached_property
    def _prover(self) -> "Prover":
        from ..datalog.proof import Prover

        needed = self._program.needed_for(self._goals)
        return Prover(self._program.given(*(name for name in needed if name.endswith(DEMAND))), self._evaluate(needed))

    def _evaluate(self, goals: Iterable[str]) -> dict[str, set[Row]]:
        layers: list[Any] = [
            LazyRelations(**{name: each.rows for name, each in self._tables.items()}),
            self.knowledge.facts,
        ]
        facts = ChainMap(*layers)
        for predicate in self._program.needed_for(goals):
            if predicate not in self._program.definitions:
                facts.get(predicate)  # any search that this takes reports its own progress
        progress("evaluating the rules")
        return evaluate(self._program, facts, goals, self.knowledge.engine, limited=True, watched=self._watched)

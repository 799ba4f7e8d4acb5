"""The start order of a plain set of bundles."""

from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Any

from ...engine.kernel.ordering import start_groups
from ...engine.resolution.problem import Problem, Wiring
from ..english import counted, label, listed
from ..result import Result
from ..table import Cell, Table

if TYPE_CHECKING:
    import pandas as pd


class StartOrder(Result):
    """Each resolved bundle after those that it is wired to. Fragments and the system bundle are never started."""

    def __init__(self, problem: Problem, wiring: Wiring) -> None:
        self._bundles = problem.facts.judged
        self._groups = start_groups(problem, wiring)
        self._unresolved = wiring.unresolved(problem.facts)

    @property
    def _passes(self) -> bool:
        """Whether every bundle resolves."""
        return not self._unresolved

    @property
    def bundles(self) -> "pd.DataFrame":
        """In start order. Those of one level can start together, except the members of a cycle."""
        return self._bundles_table.frame()

    @property
    def cycles(self) -> list[list[str]]:
        return [list(group.members) for group in self._groups if len(group.members) > 1]

    @property
    def levels(self) -> list[list[str]]:
        levels: dict[int, list[str]] = {}
        for level, members in self._groups:
            levels.setdefault(level, []).extend(members)
        return list(levels.values())

    def _data(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "start_order": self._bundles_table.records(),
            "levels": self.levels,
            "cycles": self.cycles,
            "unresolved": self._unresolved,
        }

    @cached_property
    def _bundles_table(self) -> Table:
        rows: list[tuple[Cell, ...]] = []
        numbers = count(1)
        for level, members in self._groups:
            cycle = next(numbers) if len(members) > 1 else None
            for key in members:
                bundle = self._bundles[key]
                rows.append((len(rows) + 1, key, bundle.name, str(bundle.version), level, cycle))
        return Table(("position", "bundle", "name", "version", "level", "cycle"), rows)

    def _main_table(self) -> Table:
        return self._bundles_table

    def _headline(self) -> str:
        levels, cycles = counted(len(self.levels), "level"), counted(len(self.cycles), "cycle")
        return f"{counted(len(self._bundles_table.rows), 'bundle')} to start, in {levels}, with {cycles}."

    def _text(self) -> str:
        shown = self._bundles_table.select("position", "name", "version", "level", *(["cycle"] if self.cycles else []))
        lines = [shown.text(), "", self._headline()]
        for number, cycle in enumerate(self.cycles, 1):
            lines.append(f"Cycle {number}, which starts in the order read: {listed([label(key) for key in cycle], 6)}.")
        if self._unresolved:
            lines.append(f"Not resolved, and so left out: {listed([label(key) for key in self._unresolved], 6)}.")
            lines.append("For every cause, and fixes: whywire why BUNDLE PATH...")
        return "\n".join(lines)

"""A clingo program that grows a part at a time. It grounds only the rules whose rows depend on what is chosen."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from math import inf
from typing import Any, cast

import clingo

from .. import rulebook
from ..clock import check_time
from ..datalog.bottom_up import Tables
from ..datalog.grounder import Grounder, Renaming
from ..datalog.planning import is_lookup
from ..datalog.program import Program
from ..datalog.projections import without_anonymous
from .problem import Wire, Wiring

CHOSEN = ("resolved", "wire")
_OPTIONS = ["--heuristic=Domain", "--opt-strategy=usc,oll,disjoint,succinct", "--eq=1"]
_PREDICATE = re.compile(r"(?<![#\w])\w+(?=\()")


class Solver(Grounder):
    def __init__(self) -> None:
        super().__init__(_OPTIONS)
        self.control.enable_cleanup = False
        # Of the last search:
        self.core: list[int] = []  # the assumptions at fault, if it found nothing
        self.conflicts = 0
        self.finished = False  # whether it ended within its limits
        self._serial = count(1)
        self._settings = cast("Any", self.control.configuration.solve)
        self.add_text("#show resolved/1. #show wire/4.")

    def renaming(self, shared: Collection[str]) -> Renaming:
        """For a new part, which has predicates of its own but for these."""
        serial = next(self._serial)
        return lambda name: name if name in shared else f"{name}_{serial}"

    def add_statements(self, text: str, rename: Renaming) -> None:
        self.add_text(_PREDICATE.sub(lambda name: rename(name[0]), text))

    def add_goals(
        self, tables: Tables, goals: Collection[str], known: Collection[str], rows: str | None, rename: Renaming = str
    ) -> None:
        """As rules where they vary with the choice, and else as rows, of which the guards `rows` keep back some."""
        varying = tables.program.derived_from(CHOSEN)
        # A rule that asks for a fixed row which is not there need not be read, nor what only it would use.
        program = Program(
            rule
            for name in tables.program.needed_for(goals, known)
            for rule in (tables.program.definitions.get(name, ()) if name in varying else ())
            if all(tables.has(each) for each in filter(is_lookup, rule.body) if each.predicate not in varying)
        )
        needed = program.needed_for(goals, known)
        rules = (rule for name in needed for rule in program.definitions.get(name, ()))
        program = Program(dict.fromkeys(each for rule in rules for each in without_anonymous(rule, varying)))
        self.add_predicates(program, program.definitions, {}, rename)
        fixed = [name for name in needed if name not in varying]
        for name, found in tables.selected(fixed, rulebook.guards(rows) if rows else ()).items():
            self.add_rows(rename(name), found)

    def rank(self, is_on: bool) -> None:
        self._settings.opt_mode = "opt" if is_on else "ignore"

    def models(
        self, assumptions: Sequence[int], every: bool = False, most_conflicts: float = inf, most_cores: float = inf
    ) -> Iterator[Sequence[clingo.Symbol]]:
        """Each is better than the one before, unless `every` one is asked for."""
        if every:
            self._settings.models = 0
        self._settings.solve_limit = "umax" if most_conflicts == inf else max(int(most_conflicts), 1)
        cores = count(1)

        def on_core(_: object) -> None:
            if next(cores) == most_cores:
                self.control.interrupt()  # from the solver's own thread, so it stops at the same step in every run

        with self.control.solve(list(assumptions), on_unsat=on_core, yield_=True, async_=True) as handle:
            while True:
                handle.resume()
                while not handle.wait(0.05):
                    check_time()
                check_time()
                if (model := handle.model()) is None:
                    break
                yield model.symbols(shown=True)
            result = handle.get()
            self.core = list(handle.core()) if result.unsatisfiable else []
        statistics = self.control.statistics
        self.conflicts = int(statistics["solving"]["solvers"]["conflicts"])
        is_unranked = result.satisfiable and not statistics["summary"]["costs"]
        self.finished = not result.interrupted and bool(result.exhausted or is_unranked)

    def wiring(self, model: Sequence[clingo.Symbol]) -> Wiring:
        rows = [self.decode(symbol)[1] for symbol in model]
        resolved = frozenset(str(row[0]) for row in rows if len(row) == 1)
        return Wiring(resolved, frozenset(cast("Wire", row) for row in rows if len(row) > 1))


def mentioned(text: str) -> list[str]:
    """The predicates in a text for clingo."""
    return _PREDICATE.findall(text)

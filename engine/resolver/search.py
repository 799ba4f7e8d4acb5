"""The search for legal wirings, in clingo.

Grounding the uses closure over every possible wiring is what makes resolving slow. So the search starts without it,
checks each wiring that it finds against the rules, and grounds the closure only along the packages that led to a
conflict. What it adds is always a part of the plain rules, so it never loses a legal wiring.
"""

import re
from collections import ChainMap
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, count
from typing import Any, cast

import clingo

from ... import rules
from ...facts.relations import declarer
from .. import rulebook
from ..clock import check_time, progress
from ..datalog.grounder import Grounder, Renaming
from ..datalog.program import Program
from ..datalog.syntax import Relations, Row
from .problem import Problem, Violation, Wire, Wiring
from .thinning import Thinned, thinned

_OPTIONS = ["--heuristic=Domain", "--opt-strategy=usc,oll,disjoint", "--eq=1"]
_CHOSEN = ("resolved", "wire")
_SHARED_BY_ALL_PARTS = (*_CHOSEN, "attached", "supplies")
_HIGHEST_LEVEL = 2**15 - 1  # the solver's
_TIERS = 3


class Search:
    """`parts` name the files of rules/search that follow choose.lp. `guards` narrow the choice."""

    def __init__(self, problem: Problem, *parts: str, guards: Iterable[str] = (), topics: Iterable[str] = ()) -> None:
        self._thinned = Thinned(problem, {}) if topics else thinned(problem)
        self._problem = problem = self._thinned.problem
        self._program = problem.program(*topics)
        for name in guards:
            self._program = rulebook.narrowed(self._program, name)
        self._checking = rulebook.narrowed(self._program, "check")
        self._watching = rulebook.narrowed(self._program, "watch")
        self._facts = problem.relations()
        self._forbidding = "forbid" in parts
        self._grounder = Grounder(_OPTIONS)
        self._grounder.control.enable_cleanup = False
        self._varying = self._program.derived_from([*_CHOSEN, "watched"])
        self._fixed: set[str] = set()
        self._serial = count(1)
        self._watched: dict[str, set[str]] = {}
        self._clashes: list[tuple[Violation, int]] = []
        self.core: list[int] = []
        self.ambiguous = False  # whether the last wiring found has a second reading; see readings.dl

        text = "".join(rules.text(f"search/{part}.lp") for part in ("choose", *parts))
        mentioned = [name for name in re.findall(r"\b(\w+)\(", text) if name in self._program.arities]
        self._add(rulebook.narrowed(self._program, "faults"), [*mentioned, "fault", "excused"], {}, str, _CHOSEN)
        self._grounder.add_rows("place", _places(problem))
        self._grounder.add_text(f"{text}\n#show resolved/1. #show wire/4.")
        progress("preparing the search")
        self._grounder.ground()

    def rows(self, predicate: str) -> list[Any]:
        """The rows of a predicate that is the same in every wiring."""
        if predicate not in self._fixed:
            self._add(self._program, [predicate], {}, str)
            self._grounder.ground()
        return self._grounder.rows(predicate, self._program.arities[predicate])

    def literals(self, predicate: str) -> dict[Any, int]:
        """For assumptions: the solver's name for each row of a predicate that the search's own files mention."""
        found = self._grounder.literals(predicate, self._program.arities[predicate])
        return {row: literal for row, literal in found.items() if literal}  # 0 is for a row that cannot hold

    def clash_literals(self) -> list[tuple[Violation, int]]:
        """Those of the clashes met so far. A clash may have several."""
        return self._clashes

    def find(self, assumptions: Sequence[int] = (), minded: Callable[[Violation], bool] | None = None) -> Wiring | None:
        """The best wiring, or None, with `core` set to the assumptions at fault.

        Without forbid.lp, the caller assumes away the faults that it minds, and says which clashes it minds.
        """
        excused = set(self._problem.given.get("excused", ()))
        minds = minded or (lambda clash: clash not in excused)
        for attempt in count(1):
            progress(f"searching, try {attempt}")
            avoided = [] if self._forbidding else [-literal for clash, literal in self._clashes if minds(clash)]
            wiring = self._best([*assumptions, *avoided])
            if wiring is None:
                return None
            clashes, implicated = self._check(wiring)
            clashing = {bundle for kind, bundle, package in clashes if minds((kind, bundle, package))}
            if not clashing:
                break
            if not self.watch((bundle, package) for bundle, package in implicated if bundle in clashing):
                raise AssertionError(f"the search allows a conflict that it watches for, in {sorted(clashing)}")
        return wiring and self._thinned.restored(wiring)

    def watch(self, pairs: Iterable[tuple[str, str]]) -> bool:
        """From now on follow uses through these packages of these bundles. False if it already does."""
        grown = set()
        for bundle, package in pairs:
            if package not in self._watched.setdefault(bundle, set()):
                self._watched[bundle].add(package)
                grown.add(bundle)
        if grown:
            watched = sorted((bundle, package) for bundle in grown for package in self._watched[bundle])
            rename = self._renaming(_SHARED_BY_ALL_PARTS)
            self._add(self._watching, ["clash"], {"watched": watched}, rename, _SHARED_BY_ALL_PARTS)
            if self._forbidding:
                self._grounder.add_text(rules.text("search/forbid.lp").replace("fault(", f"{rename('clash')}("))
            self._grounder.ground()
            if not self._forbidding:
                found = self._grounder.literals(rename("clash"), 3)
                self._clashes += [(cast("Violation", row), literal) for row, literal in found.items() if literal]
        return bool(grown)

    def discourage(self, combinations: Iterable[Collection[Wire]]) -> None:
        """From now on, rank lower each wiring that has all the wires of one of these."""
        serial = next(self._serial)
        rows = [(f"{serial}.{number}", *wire) for number, wires in enumerate(combinations) for wire in sorted(wires)]
        rows = [row for row in rows if row[2] in self._problem.facts.requirements]
        self._grounder.add_rows(f"fragile_{serial}", rows)
        self._grounder.add_text(rules.text("search/fragile.lp").replace("fragile(", f"fragile_{serial}("))
        self._grounder.ground()

    def every(self) -> Iterator[Callable[[], Wiring]]:
        """Each wiring that breaks nothing that is forbidden and watched. One that is only counted is never read."""
        cast("Any", self._grounder.control.configuration.solve).models = 0
        return (partial(self._whole_wiring, symbols) for symbols in self._models(()))

    def _best(self, assumptions: Sequence[int]) -> Wiring | None:
        best = None
        for symbols in self._models(assumptions):
            best = symbols
        return None if best is None else self._wiring(best)

    def _models(self, assumptions: Sequence[int]) -> Iterator[Sequence[clingo.Symbol]]:
        with self._grounder.control.solve(list(assumptions), yield_=True, async_=True) as handle:
            while True:
                handle.resume()
                while not handle.wait(0.05):
                    check_time()
                check_time()
                if (model := handle.model()) is None:
                    break
                yield model.symbols(shown=True)
            self.core = list(handle.core()) if handle.get().unsatisfiable else []

    def _whole_wiring(self, symbols: Sequence[clingo.Symbol]) -> Wiring:
        return self._thinned.restored(self._wiring(symbols))

    def _wiring(self, symbols: Sequence[clingo.Symbol]) -> Wiring:
        rows = [self._grounder.decode(symbol)[1] for symbol in symbols]
        resolved = frozenset(str(row[0]) for row in rows if len(row) == 1)
        return Wiring(resolved, frozenset(cast("Wire", row) for row in rows if len(row) > 1))

    def _check(self, wiring: Wiring) -> tuple[list[Any], list[Any]]:
        rename = self._renaming(())
        self._add(self._checking, ["clash", "implicated", "ambiguous"], wiring.relations(), rename)
        self._grounder.ground()
        self.ambiguous = bool(self._grounder.rows(rename("ambiguous"), 1))
        return self._grounder.rows(rename("clash"), 3), self._grounder.rows(rename("implicated"), 2)

    def _renaming(self, shared: Collection[str]) -> Renaming:
        serial = next(self._serial)
        return lambda name: f"{name}_{serial}" if name in self._varying and name not in shared else name

    def _add(
        self, program: Program, goals: list[str], facts: Relations, rename: Renaming, known: Collection[str] = ()
    ) -> None:
        """What is the same in every wiring is grounded once, by the first part that needs it."""
        predicates = program.needed_for(goals, {*self._fixed, *known})
        self._fixed.update(predicate for predicate in predicates if predicate not in self._varying)
        layers: list[Any] = [facts, self._facts]
        self._grounder.add_predicates(program, predicates, ChainMap(*layers), rename)


def _places(problem: Problem) -> list[Row]:
    """Levels that fall in the order read, leaving each requirement room for all its options. See choose.lp."""
    facts = problem.facts
    rooms = {key: [(key, 1)] for key in facts.bundles}
    for key, matches in facts.matches.items():
        if len(matches) > 1 or (matches and facts.requirements[key].optional):
            rooms[declarer(key)].append((key, min(_TIERS * len(matches) + 1, _HIGHEST_LEVEL // 2)))
    places: list[Row] = []
    level = _HIGHEST_LEVEL
    for placed, size in chain.from_iterable(rooms.values()):
        level = level - size if level - size > 1 else _HIGHEST_LEVEL - size
        places.append((placed, level))
    return places

"""The search for legal wirings, in clingo.

Grounding every wire, and the uses closure over them, is what makes resolving slow. So the search starts with most wires
presumed and no closure, and checks each wiring that it finds against the rules. It then opens the requirements whose
presumption failed, and grounds the closure along the packages that led to a conflict. What it adds is always a part of
the plain rules, so it never loses a legal wiring.
"""

from collections import ChainMap, Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property, partial, reduce
from itertools import count
from math import inf
from operator import itemgetter
from typing import Any, cast

from ... import rules
from .. import rulebook
from ..clock import progress
from ..datalog.bottom_up import Tables
from ..datalog.syntax import Row
from .budget import Budget, is_dense
from .decision_order import decision_levels
from .outcome import Found, Impossible, Outcome, Unknown
from .problem import Problem, Violation, Wire, Wiring
from .solver import CHOSEN, Solver, mentioned

_SHARED_BY_ALL_PARTS = (*CHOSEN, "attached")

# Hears of a wiring, and of those of its bundles that have a violation in it.
Listener = Callable[[Wiring, Collection[str]], None]


class Search:
    """`parts` name the files of rules/resolution/search that follow choose.lp. `guards` narrow the choice.

    Unless it may be of `any_size`, it gives up before it grounds more than the budget allows.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        *parts: str,
        guards: Iterable[str] = (),
        topics: Iterable[str] = (),
        any_size: bool = False,
    ) -> None:
        progress("preparing the search")
        self.problem, self._budget = problem, budget
        self.ranking = "rank" in parts
        self.latest: Wiring | None = None
        self.on_try: Listener | None = None  # after the first legal wiring, it hears only of legal ones
        self._excused = set(problem.given.get("excused", ()))
        self._forbidding = "forbid" in parts
        guards = [*guards, "stages"] if problem.given.get("settled") else guards
        program = reduce(rulebook.narrowed, guards, problem.program(*topics))
        if not self.ranking:  # only the best wiring can be presumed
            program = rulebook.given(program, "presumed")
        self._tables = Tables(
            program, ChainMap[str, Any](decision_levels(problem.facts), cast("Any", problem.relations()))
        )
        self._solver = Solver()
        self._watched: dict[str, set[str]] = {}
        self._clashes: list[tuple[Violation, int]] = []
        self.latest_checked: Tables  # the rules over the latest wiring
        self._supplying: Tables | None = None
        self._is_limited, self._open_wires, self._atoms = budget.is_bounded and not any_size, 0, 0
        # Beside settled bundles, most of what looks possible is barred.
        self._too_large = self._is_limited and not problem.given.get("settled") and is_dense(problem.facts)
        if self._too_large or not self._has_room(self._tables["open_at_start"]):
            return
        budget.spend(len(self._tables["match"]))
        self._presumed: dict[str, Wire] = {wire[1]: wire for wire in self._tables["presumed"]}
        text = _statements("choose", "wires", *parts)
        choosing = self._narrowed("choice", opened=self._tables["open_at_start"])
        rows = None if topics else "choice_rows"  # further topics may need any row
        self._solver.add_goals(choosing, [*mentioned(text), "fault", *_SHARED_BY_ALL_PARTS], CHOSEN, rows)
        self._solver.add_text(text)
        self._solver.ground()

    @property
    def core(self) -> list[int]:
        return self._solver.core

    def rows(self, predicate: str) -> list[Any]:
        """The rows of a predicate that is the same in every wiring."""
        return list(self._tables[predicate])

    def literals(self, predicate: str) -> dict[Any, int]:
        """For assumptions: the solver's name for each row of a predicate that the search's own files mention."""
        return self._solver.literals(predicate, self._tables.program.arities[predicate])

    def clash_literals(self) -> list[tuple[Violation, int]]:
        """Those of the clashes met so far. A clash may have several."""
        return self._clashes

    def keeping(self, wiring: Wiring) -> list[int]:
        """The assumptions that these bundles stay resolved, and their fragments attached."""
        attached = {(wire[0], wire[2]) for wire in wiring.wires}
        kept = [literal for (key,), literal in self.literals("resolved").items() if key in wiring.resolved]
        return kept + [literal for pair, literal in self.literals("attached").items() if pair in attached]

    def unranked(self) -> "Search":
        """From now on it takes the first legal wiring that the heuristics of greedy.lp lead to."""
        self.rank(False)
        if not self._too_large:
            self._solver.add_rows("first_host", self._tables["first_host"])
            self._solver.add_text(_statements("greedy"))
            self._solver.ground()
        return self

    def rank(self, is_on: bool) -> None:
        self.ranking = is_on
        self._solver.rank(is_on)

    def find(
        self,
        assumptions: Sequence[int] = (),
        forbidden: Callable[[Violation], bool] | None = None,
        to_the_end: bool = False,
    ) -> Outcome[Wiring]:
        """The best wiring. If there is none, `core` has the assumptions at fault.

        Without forbid.lp, the caller forbids faults by assumptions, and says which clashes are `forbidden`.
        """
        is_forbidden = forbidden or (lambda clash: clash not in self._excused)
        solver, budget, bundles, conflicts = self._solver, self._budget, len(self.problem.facts.bundles), 0
        for attempt in count(1):
            progress(f"searching, try {attempt}")
            if self._too_large or (budget.is_overdrawn and not to_the_end):
                return Unknown(self._too_large)
            avoided = [] if self._forbidding else [-literal for clash, literal in self._clashes if is_forbidden(clash)]
            atoms = len(solver.control.symbolic_atoms)
            limits = (inf, inf) if to_the_end else (budget.conflicts(atoms) - conflicts, budget.cores(bundles))
            # If propagation alone fails, the solver blames every assumption up to there, so the caller's come last.
            models = list(solver.models([*avoided, *assumptions], False, *limits))
            budget.spend(atoms - self._atoms + solver.conflicts)
            conflicts, self._atoms = conflicts + solver.conflicts, atoms
            if not (solver.finished and models):
                return Impossible(self.problem) if solver.finished else Unknown()
            wiring = self._wiring(models[-1])
            checked = self.checking(wiring)
            opened = self._open(checked["to_open"])
            clashing = {clash[1] for clash in checked["clash"] if is_forbidden(clash)}
            if self.on_try and not (self.latest and (opened or clashing)):
                self.on_try(wiring, clashing.union(bundle for bundle, _ in checked["refuted"]))
            if not (opened or clashing):
                break
            if not (self.watch(pair for pair in checked["on_conflict_path"] if pair[0] in clashing) or opened):
                raise AssertionError(f"the search allows a conflict that it watches for, in {sorted(clashing)}")
        self.latest, self.latest_checked = wiring, checked
        return Found(wiring)

    def find_best_or_any(self) -> Outcome[Wiring]:
        """Any legal wiring will do if the budget does not allow ranking them."""
        return self.unranked().find() if isinstance(outcome := self.find(), Unknown) else outcome

    def checking(self, wiring: Wiring) -> Tables:
        """The rules over one wiring. Most tries supply the same capabilities, and share what follows from those."""
        self._budget.spend(len(wiring.wires))
        program = rulebook.narrowed(self._tables.program, "check")
        chosen = {"resolved": list(zip(wiring.resolved)), "wire": wiring.wires}
        supplies = self._tables.varied(program, chosen)["supplies"]
        if not self._supplying or set(self._supplying["supplies"]) != set(supplies):
            self._supplying = self._tables.varied(rulebook.given(program, "supplies"), {"supplies": supplies})
        return self._supplying.varied(self._supplying.program, chosen)

    def watch(self, pairs: Iterable[tuple[str, str]]) -> bool:
        """From now on follow uses through these packages of these bundles. False if it already does."""
        grown = set()
        for bundle, package in pairs:
            if package not in self._watched.setdefault(bundle, set()):
                self._watched[bundle].add(package)
                grown.add(bundle)
        if not grown:
            return False
        watched = sorted((bundle, package) for bundle in grown for package in self._watched[bundle])
        tables, solver = self._narrowed("watch", watched=watched), self._solver
        self._open(tables["affects_watched"])
        if self._too_large:
            return True
        rename = solver.renaming(_SHARED_BY_ALL_PARTS)
        solver.add_goals(tables, ["clash", "excused"], _SHARED_BY_ALL_PARTS, "watch_rows", rename)
        if self._forbidding:
            solver.add_statements(_statements("forbid").replace("fault(", "clash("), rename)
        solver.ground()
        if not self._forbidding:
            self._clashes += cast("dict[Violation, int]", solver.literals(rename("clash"), 3)).items()
        return True

    def discourage(self, combinations: Iterable[Collection[Wire]]) -> None:
        """From now on, rank lower each wiring that has all the wires of one of these."""
        rename = self._solver.renaming(("wire", "ambiguous_fragment"))
        name = rename("ambiguous_wires")
        rows = [(f"{name}.{number}", *wire) for number, wires in enumerate(combinations) for wire in sorted(wires)]
        self._open((row[2],) for row in rows)
        self._solver.add_rows(name, rows)
        self._solver.add_statements(_statements("ambiguity"), rename)
        self._solver.ground()

    def every(self) -> Iterator[Callable[[], Wiring]]:
        """Each wiring that breaks nothing that is forbidden and watched. One that is only counted is never read."""
        return (partial(self._wiring, model) for model in self._solver.models((), every=True))

    def _open(self, requirements: Iterable[tuple[str]]) -> bool:
        """From now on choose the wires of these. False if none was presumed."""
        opened = sorted(row for row in requirements if self._presumed.pop(row[0], None))
        if self._has_room(opened) and opened:
            text = _statements("wires", "forbid")
            rename = self._solver.renaming(_SHARED_BY_ALL_PARTS)
            tables = self._narrowed("choice", "opening", opened=opened)
            self._solver.add_goals(tables, mentioned(text), _SHARED_BY_ALL_PARTS, "choice_rows", rename)
            self._solver.add_statements(text, rename)
            self._solver.ground()
        return bool(opened)

    def _has_room(self, opened: Collection[tuple[str]]) -> bool:
        if self._is_limited:
            self._open_wires += sum(self._spaces[key] * self._options[key] for (key,) in opened)
            watched = sum(self._exporters[package] for packages in self._watched.values() for package in packages)
            self._too_large = not self._budget.fits(len(self.problem.facts.bundles), self._open_wires, watched)
        return not self._too_large

    @cached_property
    def _spaces(self) -> Counter[str]:
        return Counter(map(itemgetter(1), self._tables["may_bind"]))

    @cached_property
    def _options(self) -> Counter[str]:
        return Counter(map(itemgetter(0), self._tables["option"]))

    @cached_property
    def _exporters(self) -> Counter[str]:
        return Counter(map(itemgetter(1), self._tables["may_export"]))

    def _narrowed(self, *guards: str, **facts: Collection[Row]) -> Tables:
        return self._tables.varied(reduce(rulebook.narrowed, guards, self._tables.program), facts)

    def _wiring(self, model: Sequence[Any]) -> Wiring:
        resolved, wires, _ = self._solver.wiring(model)
        return Wiring(resolved, wires.union([wire for wire in self._presumed.values() if wire[0] in resolved]))


def _statements(*names: str) -> str:
    return "".join(rules.text(f"resolution/search/{name}.lp") for name in names)

"""Minimal sets of constraints under which a bundle cannot resolve.

Each constraint is "this violation does not happen" or "this other bundle stays as it is", and is switched on by an
assumption. A set that cannot hold is then shrunk, one constraint at a time, until every one that is left matters.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..resolution.budget import Budget
from ..resolution.problem import Problem, Violation, Wiring
from ..resolution.search import Search

Constraint = Violation  # or ("resolved", B, "") or ("attached", F, Host), which must stay true
_KEPT = ("resolved", "attached")


class Core(NamedTuple):
    requirements: tuple[tuple[str, str], ...]
    pins: tuple[tuple[str, str], ...]
    others: tuple[str, ...]
    violations: tuple[Violation, ...]  # every wiring that keeps to the above has one of these
    witness: Wiring  # a least wiring that keeps to the above and has the first violation


class Cores:
    """If it is `limited`, it raises TooLarge before it grounds too much."""

    def __init__(self, problem: Problem, bundle: str, limited: bool = False) -> None:
        self._bundle = bundle
        self._facts = problem.facts
        self._search = Search(problem, "minimal", limited=limited)
        self._budget: Budget | None = None
        self._only: Collection[Violation] | None = None  # the clashes that count, where not all do
        self._literals: dict[Constraint, int] = {row: -atom for row, atom in self._search.literals("fault").items()}
        self._faults = sorted(self._literals)
        self._literals |= {("resolved", b, ""): atom for (b,), atom in self._search.literals("resolved").items()}
        self._literals |= {("attached", f, h): atom for (f, h), atom in self._search.literals("attached").items()}
        self._blamed: set[Constraint] = set()  # by the last search that failed; shrinking never drops one of these
        self.excused: set[object] = set(problem.given.get("excused", ()))

    @property
    def latest(self) -> Wiring | None:
        """The last wiring that the search found."""
        return self._search.latest

    def alone(self) -> Core | None:
        """What stops the bundle even where no other matters: without the pins if that is enough, else with them."""
        faults = self._active()
        unpinned = [fault for fault in faults if fault[0] != "pinned"]
        return self._core(unpinned) or (self._core(faults) if len(faults) > len(unpinned) else None)

    def again(self, core: Core, waived: Collection[str]) -> Core | None:
        """Another reason for the same violation, which remains when these requirements need no wire."""
        self._only = core.violations
        try:
            faults = [
                fault for fault in self._active() if fault[0] not in ("unwired", "pinned") or fault[2] not in waived
            ]
            found = self._core([fault for fault in faults if core.pins or fault[0] != "pinned"])
        finally:
            self._only = None
        return found if found and found.violations[0] == core.violations[0] else None

    def beside(self, wiring: Wiring, budget: Budget | None = None) -> Core | None:
        """What stops it from joining the bundles of this wiring. A rival is blamed sooner than those who need one."""
        wiring = wiring.only(self._facts.bundles)
        kept = [("resolved", key, "") for key in sorted(wiring.resolved) if key != self._facts.system]
        kept += sorted({("attached", wire[0], wire[2]) for wire in wiring.wires} & self._literals.keys())
        losers = {bundle.name for key, bundle in self._facts.bundles.items() if key not in wiring.resolved}
        bundles = {constraint: self._facts.bundles[constraint[1]] for constraint in kept}
        rivals = [c for c, bundle in bundles.items() if bundle.name in losers and (bundle.singleton or bundle.fragment)]
        self._budget = budget
        try:
            return (self._core([*self._active(), *rivals]) if rivals else None) or self._core([*self._active(), *kept])
        finally:
            self._budget = None

    def _counts(self, clash: Violation) -> bool:
        return clash not in self.excused and (self._only is None or clash in self._only)

    def _active(self) -> list[Constraint]:
        return [fault for fault in self._faults if fault not in self.excused]

    def _core(self, constraints: list[Constraint]) -> Core | None:
        if self._solve(constraints, all_uses=True):
            return None
        for kinds in (_KEPT, ("pinned",), ("unwired",)):
            constraints = self._shrunk(constraints, [c for c in constraints if c[0] in kinds], all_uses=True)
        constraints += sorted(blamed for blamed in self._blamed if blamed[0] == "uses")
        settled = (*_KEPT, "pinned", "unwired")
        constraints = self._shrunk(constraints, [c for c in constraints if c[0] not in settled], all_uses=False)

        others = tuple(dict.fromkeys(bundle for kind, bundle, _ in constraints if kind in _KEPT))
        broken = [c for c in constraints if c[0] not in settled] or [c for c in constraints if c[0] == "pinned"]
        broken.sort(key=lambda violation: (violation[1] != self._bundle, violation[1] in others))
        witness = self._solve([c for c in constraints if c != broken[0]], all_uses=False)
        assert witness is not None, "the set is minimal"
        requirements, pins = (tuple(c[1:] for c in constraints if c[0] == kind) for kind in ("unwired", "pinned"))
        return Core(requirements, pins, others, tuple(broken), witness)

    def _shrunk(self, constraints: list[Constraint], group: list[Constraint], all_uses: bool) -> list[Constraint]:
        """Without as much of `group` as can go while the rest still cannot hold."""
        members = set(group)
        fixed = [constraint for constraint in constraints if constraint not in members]
        needed: list[Constraint] = []
        untried = self._among_blamed(group)
        while untried:
            constraint = untried.pop()
            if self._solve([*fixed, *needed, *untried], all_uses):
                needed.insert(0, constraint)
            else:
                untried = self._among_blamed(untried)
        return [*fixed, *needed]

    def _among_blamed(self, constraints: Iterable[Constraint]) -> list[Constraint]:
        return [constraint for constraint in constraints if constraint in self._blamed]

    def _solve(self, constraints: Collection[Constraint], all_uses: bool) -> Wiring | None:
        chosen = set(constraints)
        literals = [(c, self._literals[c]) for c in [("resolved", self._bundle, ""), *constraints] if c[0] != "uses"]
        wiring = self._search.find(
            [literal for _, literal in literals],
            self._counts if all_uses else chosen.__contains__,
            self._budget,
        )
        if wiring is None:
            core = set(self._search.core)
            literals += [(clash, -literal) for clash, literal in self._search.clash_literals()]
            self._blamed = {constraint for constraint, literal in literals if literal in core}
        return wiring

"""Minimal sets of constraints under which a bundle cannot resolve.

Each constraint is "this violation does not happen" or "this other bundle stays as it is", and is switched on by an
assumption. A set that cannot hold is then shrunk, one constraint at a time, until every one that is left matters.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from .budget import Budget
from .outcome import Found, Impossible, Outcome, Unknown
from .problem import Problem, Violation, Wiring
from .search import Search

Constraint = Violation  # or ("resolved", B, "") or ("attached", F, Host), which must stay true
_KEPT = ("resolved", "attached")


class Core(NamedTuple):
    requirements: tuple[tuple[str, str], ...]
    pins: tuple[tuple[str, str], ...]
    others: tuple[str, ...]
    violations: tuple[Violation, ...]  # every wiring that keeps to the above has one of these
    witness: Wiring  # a least wiring that keeps to the above and has the first violation


class _OutOfSteps(Exception):
    """Ends the shrinking, since a set that is not minimal must not be given as one."""


class Cores:
    """The cores of one bundle, which share a search. Impossible means that the bundle can resolve."""

    def __init__(self, problem: Problem, bundle: str, budget: Budget) -> None:
        self._bundle = bundle
        self._facts = problem.facts
        self._search = Search(problem._replace(given={**problem.given, "wanted": []}), budget, "minimal")
        self._only: Collection[Violation] | None = None  # the clashes that count, where not all do
        self._literals: dict[Constraint, int] = {row: -atom for row, atom in self._search.literals("fault").items()}
        self._faults = sorted(self._literals)
        self._literals |= {("resolved", b, ""): atom for (b,), atom in self._search.literals("resolved").items()}
        self._literals |= {("attached", f, h): atom for (f, h), atom in self._search.literals("attached").items()}
        self._blamed: set[Constraint] = set()  # by the last search that failed; shrinking never drops one of these
        self.excused: set[object] = set(problem.given.get("excused", ()))

    def core(self, beside: Wiring) -> Outcome[Core]:
        """What stops it from joining the bundles of a wiring, which may be empty.

        As little is blamed as will do: no pin if the bundle fails without them, and a rival sooner than its users.
        """
        faults, wiring = self._active(), beside.only(self._facts.bundles)
        kept = [("resolved", key, "") for key in sorted(wiring.resolved) if key != self._facts.system]
        if not kept:
            return self._first([fault for fault in faults if fault[0] != "pinned"], faults)
        kept += sorted({("attached", wire[0], wire[2]) for wire in wiring.wires} & self._literals.keys())
        losers = {bundle.name for key, bundle in self._facts.bundles.items() if key not in wiring.resolved}
        bundles = {constraint: self._facts.bundles[constraint[1]] for constraint in kept}
        rivals = [c for c, bundle in bundles.items() if bundle.name in losers and (bundle.singleton or bundle.fragment)]
        return self._first(faults + (rivals or kept), faults + kept)

    def again(self, core: Core, waived: Collection[str]) -> Outcome[Core]:
        """A reason for the core's violations that remains when these requirements need no wire."""
        self._only = core.violations
        faults = [fault for fault in self._active() if fault[0] not in ("unwired", "pinned") or fault[2] not in waived]
        found = self._first([fault for fault in faults if core.pins or fault[0] != "pinned"])
        self._only = None
        return found

    def _first(self, *sets: list[Constraint]) -> Outcome[Core]:
        """A core within the first of these that cannot hold."""
        try:
            for constraints in dict.fromkeys(map(tuple, sets)):
                if not self._solve(constraints, all_uses=True):
                    return Found(self._minimal(list(constraints)))
        except _OutOfSteps:
            return Unknown()
        return Impossible(self._search.problem)

    def _counts(self, clash: Violation) -> bool:
        return clash not in self.excused and (self._only is None or clash in self._only)

    def _active(self) -> list[Constraint]:
        return [fault for fault in self._faults if fault not in self.excused]

    def _minimal(self, constraints: list[Constraint]) -> Core:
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
        asked = [("resolved", self._bundle, ""), *constraints]
        literals = [(each, self._literals[each]) for each in asked if each in self._literals]
        outcome = self._search.find([each for _, each in literals], self._counts if all_uses else chosen.__contains__)
        if isinstance(outcome, Unknown):
            raise _OutOfSteps
        if not isinstance(outcome, Impossible):
            return outcome.value
        core = set(self._search.core)
        literals += [(clash, -literal) for clash, literal in self._search.clash_literals()]
        self._blamed = {constraint for constraint, literal in literals if literal in core}
        return None

"""Every independent cause: find one, suppose it away, and look again until the bundle resolves."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from ...facts.relations import declarer
from ..clock import progress
from ..resolution.budget import Budget, OutOfSteps, TooLarge, is_dense
from ..resolution.extending import as_wired
from ..resolution.problem import Problem, Wiring
from ..resolution.search import Search
from .brief import lost_to_rivals
from .chains import Chains
from .cores import Core, Cores
from .joining import Joining
from .missing import Doom
from .model import NEVER, NOT_TOGETHER, PINNED, RIVALRIES, Cause, Step
from .what_if import WhatIf, best_or_empty

_MOST_BLOCKERS = 8
_MOST_WAYS_IN_A_LARGE_PART = 3  # each takes a search, and a provider may have a hundred doomed releases


def supposing_fixed(problem: Problem, causes: Iterable[Cause]) -> Problem:
    waived, excused = [], []
    for cause in causes:
        if cause.kind == "missing":
            waived.append((cause.subject,))
        else:
            excused.append((cause.kind, cause.bundle, cause.subject))
            if cause.kind in RIVALRIES:
                excused.append((cause.kind, cause.subject, cause.bundle))
    return problem.supposing(waived=waived, excused=excused)


def conflicts(what_if: WhatIf, problem: Problem, doom: Doom) -> Iterator[Cause]:
    """`problem` is the bundle's part, with whatever dooms the bundle supposed away."""
    search = _Conflicts(what_if, problem)
    while found := search.next():
        cores, core = found
        chains = Chains(search.problem, core.witness, [what_if.bundle, *core.others])
        cause = _cause(core, chains, what_if.bundle)
        yield from _with_further_blockers(search.problem, cause, cores, core, what_if.bundle)
        yield from _ways_round(what_if, search.problem, cause, chains, doom)
        search.suppose_away(cause)
    if search.undecided:
        yield _against_the_wires(what_if, search.problem)


class _Conflicts:
    """In a large part, the bundle's own context is searched first, and the known wiring is not searched again."""

    def __init__(self, what_if: WhatIf, problem: Problem) -> None:
        self.problem, self._what_if, self._bundle = problem, what_if, what_if.bundle
        self._cores: dict[frozenset[str], Cores] = {}
        self.undecided = False  # whether the bundle is left out, though nothing was proved against it

    def next(self) -> tuple[Cores, Core] | None:
        what_if, changed = self._what_if, self.problem is not self._what_if.part
        if not what_if.is_small:
            return self._next_in_a_large_part(changed)
        wiring = best_or_empty(self.problem) if changed else what_if.wiring
        if self._bundle in wiring.resolved:
            return None
        cores = self._cores_of(whole=True)
        core = cores.alone() or cores.beside(wiring) or cores.beside(_before_disambiguating(self.problem))
        assert core or not wiring.optimal, f"{self._bundle} can join a wiring that was taken for the best"
        self.undecided = not (core or changed)
        return core and (cores, core)

    def suppose_away(self, cause: Cause) -> None:
        self.problem = supposing_fixed(self.problem, [cause])
        for cores in self._cores.values():
            cores.excused.update(self.problem.given["excused"])

    def _next_in_a_large_part(self, changed: bool) -> tuple[Cores, Core] | None:
        # Preparing the search for cores costs more than asking whether it resolves now, but going on with it less.
        is_prepared = bool(self._cores)
        if changed and not is_prepared and self._what_if.resolves_once_supplied(self.problem):
            return None
        if not is_prepared and not changed and self._plainly_resolves_alone():
            self.undecided = True
            return None
        cores, wiring = self._cores_of(whole=False), self._what_if.wiring
        if core := cores.alone():
            return cores, core
        if is_prepared and self._what_if.resolves(self.problem):
            return None
        if changed and not is_prepared:
            self._what_if.route = cores.latest
        # A wiring that is proved best needs no budget: the search has shown already that the bundle cannot join it.
        budget = None if wiring.optimal and not changed else Budget(len(self.problem.facts.bundles))
        with suppress(OutOfSteps, TooLarge):
            if wiring.optimal or (self._bundle,) not in self.problem.derive("not_worth_adding")["not_worth_adding"]:
                core = cores.beside(wiring, budget)
                if core and changed and core.violations[0][0] in RIVALRIES:  # it may now win against that rival
                    wiring = best_or_empty(self.problem)
                    if self._bundle in wiring.resolved:
                        return None
                    core = cores.beside(wiring, budget)
                core = core or (cores := self._cores_of(whole=True)).beside(wiring, budget)
        self.undecided = not (core or changed)
        return core and (cores, core)

    def _plainly_resolves_alone(self) -> bool:
        """With its first providers. Asked only where no search for cores could then be afforded."""
        what_if, facts = self._what_if, self.problem.facts
        if what_if.wiring.optimal or not is_dense(facts.only(what_if.links.context([self._bundle]))):
            return False
        return Joining(self.problem, self._bundle, self.problem.pinned).with_the_same_wires() is not None

    def _cores_of(self, whole: bool) -> Cores:
        """Within the bundle's context, or that of all the resolved bundles too."""
        what_if, problem = self._what_if, self.problem
        bundles = frozenset(problem.facts.bundles)
        if not what_if.is_small:
            bundles &= what_if.links.context([self._bundle, *(what_if.wiring.resolved if whole else ())])
        if bundles not in self._cores:
            progress("looking for a minimal conflict")
            if not what_if.is_small:
                problem = problem.only(bundles).starting_from(what_if.wiring)
            self._cores[bundles] = Cores(problem, self._bundle, limited=whole and not what_if.wiring.optimal)
        return self._cores[bundles]


def _before_disambiguating(problem: Problem) -> Wiring:
    """To be unambiguous, a fragment may have left a host in which it was what kept an older version out."""
    with suppress(OutOfSteps):
        return Search(problem, "forbid", "rank").find(budget=Budget(len(problem.facts.bundles))) or Wiring()
    return Wiring()


def _against_the_wires(what_if: WhatIf, problem: Problem) -> Cause:
    """Why the bundle cannot be added to the wiring as it is. Whether other wires would let it in is left open."""
    bundle = what_if.bundle
    context = problem.only(what_if.links.context([bundle]))
    if rival := dict(lost_to_rivals(context, what_if.wiring.only(context.facts.bundles))).get(bundle):
        kind = "singleton" if context.facts.bundles[bundle].singleton else "fragment"
        return Cause(kind, bundle, rival, NOT_TOGETHER, others=(rival,), unproved=True)
    pinned = as_wired(context, what_if.wiring)._replace(pinned=what_if.wiring.only(context.facts.bundles))
    core = Cores(pinned, bundle).alone()
    if not core or core.violations[0][0] == "pinned":
        return Cause("conflict", bundle, bundle, NOT_TOGETHER, unproved=True)
    cause = _cause(core, Chains(pinned, core.witness, [bundle]), bundle)
    others = (cause.subject,) if cause.kind in RIVALRIES else tuple(dict.fromkeys(key for key, _ in core.pins))
    return cause._replace(verdict=NOT_TOGETHER, others=others, pins=(), requirements=(), otherwise=(), unproved=True)


def _with_further_blockers(problem: Problem, cause: Cause, cores: Cores, core: Core, bundle: str) -> list[Cause]:
    """Several providers may each expose a bundle to the wrong package, so that fixing one is not enough."""
    causes: list[Cause] = []
    waived: set[str] = set()
    while cause.kind == "uses" and not core.others and len(causes) < _MOST_BLOCKERS:
        last = next(step.requirement for step in reversed(cause.sides[1]) if step.requirement)
        own = (key for key in problem.facts.requirements if declarer(key) == declarer(last))
        blockers = (last,) if declarer(last) in (cause.bundle, bundle) else tuple(own)
        if waived.issuperset(blockers):  # the same chain again, which is no further reason
            break
        causes.append(cause._replace(blockers=blockers))
        waived.update(blockers)
        if not (further := cores.again(core, waived)):
            break
        cause = _cause(further, Chains(problem, further.witness, [bundle]), bundle)
    return causes if len(causes) > 1 else [causes[0]._replace(blockers=()) if causes else cause]


def _cause(core: Core, chains: Chains, asked: str) -> Cause:
    kind, bundle, subject = violation = core.violations[0]
    sides = chains.sides(violation)
    if kind in RIVALRIES:
        if chains.path(asked, bundle) is None or (bundle in core.others and subject not in core.others):
            bundle, subject = subject, bundle
        starts = (start for start in (asked, *core.others) if chains.path(start, subject))
        sides = tuple(chains.path(start, subject) or () for start in starts)[:1]
    return Cause(
        kind,
        bundle,
        subject,
        NOT_TOGETHER if core.others else PINNED if core.pins else NEVER,
        chains.path(asked, bundle) or (),
        sides,
        requirements=core.requirements,
        otherwise=core.violations[1:],
        others=core.others,
        pins=core.pins,
    )


def _ways_round(what_if: WhatIf, problem: Problem, conflict: Cause, chains: Chains, doom: Doom) -> Iterator[Cause]:
    """A conflict may be there only because the provider that would avoid it is doomed. Then its causes count too."""
    waived = set(problem.given.get("waived", ()))
    ways = (
        ((*path, Step(space, requirement, declarer(capability), capability)), causes)
        for space, requirement in conflict.requirements
        if (path := chains.path(what_if.bundle, space)) is not None
        for capability in problem.facts.matches[requirement]
        if (causes := [cause for cause in doom.causes(declarer(capability)) if (cause.subject,) not in waived])
    )
    for lead, causes in islice(ways, None if what_if.is_small else _MOST_WAYS_IN_A_LARGE_PART):
        if what_if.resolves(supposing_fixed(problem, causes), rewiring=False):
            yield from (cause._replace(path=lead + cause.path, verdict=conflict.verdict) for cause in causes)

"""Every independent cause: find one, suppose it away, and look again until the bundle resolves."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from ...facts.errors import OutOfTime
from ...facts.relations import declarer
from ..clock import progress
from ..resolution.budget import FEW, Budget
from ..resolution.cores import Core, Cores
from ..resolution.extending import extend
from ..resolution.outcome import Found, Impossible, Outcome, Unknown
from ..resolution.problem import Problem, Wiring
from ..resolution.resolving import resolved
from .chains import Chains
from .model import NEVER, NOT_TOGETHER, PINNED, RIVALRIES, Cause, Diagnosis, Step
from .what_if import WhatIf, may_displace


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


def causes_of(what_if: WhatIf, budget: Budget) -> Diagnosis:
    causes = Causes(what_if, budget)
    causes.alone()
    return causes.beside_the_others()


class Causes:
    """Each step gives all that is known. That is no cause if the budget or the time ended before the first, or if the
    bundle could join the wiring after all.
    """

    def __init__(self, what_if: WhatIf, budget: Budget) -> None:
        self._what_if, self._bundle, self._budget = what_if, what_if.bundle, budget
        self._found = Diagnosis(what_if.problem, self._bundle, tuple(what_if.doom.causes(self._bundle)))
        self._problem = supposing_fixed(what_if.part, self._found.causes)

    def alone(self) -> Diagnosis:
        """What stops the bundle even if no other has to resolve. This needs no wiring."""
        return self._step(Wiring)

    def beside_the_others(self) -> Diagnosis:
        return self._step(lambda: self._what_if.wiring) if self._what_if.has_others else self._found

    def _step(self, wiring: Callable[[], Wiring]) -> Diagnosis:
        try:
            if not (self._found.first_only or self._found.out_of_time or self._joins(wiring())):
                self._found = self._found.cut_short()
        except OutOfTime:
            self._found = self._found._replace(out_of_time=True)
        return self._found

    def _joins(self, wiring: Wiring) -> bool:
        """Whether the bundle is known to, once the causes that this finds are supposed away."""
        bundle, budget = self._bundle, self._budget
        while True:
            if wiring.resolved and self._found.causes and may_displace(self._problem, wiring, bundle, budget):
                wiring = resolved(self._problem, budget)
            if not isinstance(outcome := self._extended(self._problem, wiring), Impossible):
                break
            progress("looking for a minimal conflict")
            cores, before = Cores(outcome.within, bundle, budget), self._problem
            while isinstance(core := cores.core(wiring), Found):
                self._add(cores, core.value, wiring)
                if wiring.resolved or not budget.allows():  # it may now displace some of those bundles
                    break
            if self._problem is before:
                return False
        if isinstance(outcome, Found):
            self._what_if.route = outcome.value
        return isinstance(outcome, Found)

    def _extended(self, problem: Problem, wiring: Wiring) -> Outcome[Wiring]:
        if self._bundle in wiring.resolved:
            return Found(wiring)
        if self._found.causes and not self._budget.allows():  # a first cause is always looked for
            return Unknown()
        return extend(self._what_if.on_its_route(problem), wiring, self._bundle, self._budget)

    def _add(self, cores: Cores, core: Core, wiring: Wiring) -> None:
        chains = Chains(self._problem, core.witness, [self._bundle, *core.others])
        conflict = _cause(core, chains, self._bundle)
        for cause in chain(
            self._with_further_blockers(conflict, cores, core), self._ways_round(conflict, chains, wiring)
        ):
            if cause.kind != "missing" or all(cause[:3] != other[:3] for other in self._found.causes):
                self._found = self._found._replace(causes=(*self._found.causes, cause))
        self._problem = supposing_fixed(self._problem, [conflict])
        cores.excused.update(self._problem.given["excused"])

    def _with_further_blockers(self, cause: Cause, cores: Cores, core: Core) -> list[Cause]:
        """Several providers may each expose a bundle to the wrong package, so that fixing one is not enough."""
        causes: list[Cause] = []
        waived: set[str] = set()
        while cause.kind == "uses" and not core.others:
            last = next(step.requirement for step in reversed(cause.sides[1]) if step.requirement)
            own = (key for key, _ in self._problem.facts.requirements_of(declarer(last)))
            blockers = (last,) if declarer(last) in (cause.bundle, self._bundle) else tuple(own)
            if waived.issuperset(blockers):  # the same chain again, which is no further reason
                break
            causes.append(cause._replace(blockers=blockers))
            waived.update(blockers)
            further = cores.again(core, waived) if self._budget.allows() else Unknown()
            if not isinstance(further, Found) or further.value.violations[0] != core.violations[0]:
                break
            cause = _cause(further.value, Chains(self._problem, further.value.witness, [self._bundle]), self._bundle)
        return causes if len(causes) > 1 else [causes[0]._replace(blockers=()) if causes else cause]

    def _ways_round(self, conflict: Cause, chains: Chains, wiring: Wiring) -> Iterator[Cause]:
        """A conflict may be there only because the provider that would avoid it is doomed. Then its causes count."""
        problem, doom, waived = self._problem, self._what_if.doom, set(self._problem.given["waived"])
        ways = (
            ((*path, Step(space, requirement, declarer(capability), capability)), causes)
            for space, requirement in conflict.requirements
            if (path := chains.path(self._bundle, space)) is not None
            for capability in problem.facts.matches[requirement]
            if (causes := [cause for cause in doom.causes(declarer(capability)) if (cause.subject,) not in waived])
        )
        for lead, causes in islice(ways, FEW):
            if isinstance(self._extended(supposing_fixed(problem, causes), wiring), Found):
                yield from (cause._replace(path=lead + cause.path, verdict=conflict.verdict) for cause in causes)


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

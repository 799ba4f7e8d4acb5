"""Ways to get a bundle into a known wiring without searching for the whole wiring again, the cheapest first."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice

from ...facts.relations import declarer
from ..datalog.graph import reachable
from ..resolution.budget import Budget, OutOfSteps, TooLarge, possible_wires
from ..resolution.checking import violations
from ..resolution.doomed import viable_bundles
from ..resolution.parts import Links
from ..resolution.problem import Problem, Wiring, column
from ..resolution.resolving import extended_wiring
from ..resolution.search import Search

MOST_WIRES_IN_A_CONTEXT = 20_000


class Joining:
    """`problem` may differ from that of the `wiring`, by edits or suppositions. Each result is legal in it."""

    def __init__(self, problem: Problem, bundle: str, wiring: Wiring) -> None:
        self._problem, self._bundle, self._wiring = problem, bundle, wiring
        self._kept = wiring.resolved.intersection(problem.facts.bundles)

    @cached_property
    def viable(self) -> set[str]:
        return viable_bundles(self._problem)

    @cached_property
    def context(self) -> set[str]:
        return Links(self._problem.only(self.viable).facts).context([self._bundle])

    def with_the_same_wires(self, route: Collection[str] = ()) -> Wiring | None:
        """Its first few providers are usually enough. The bundles of a `route` are known to go together."""
        if self._bundle not in self.viable:
            return None
        starts = self.viable.intersection(route) - self._wiring.resolved
        choices = [([self._bundle, *starts], 1)] if starts else [([self._bundle], 1), ([self._bundle], 4)]
        tries = dict.fromkeys(frozenset(reachable(keys, partial(self._providers, most))) for keys, most in choices)
        wanted = self._problem.supposing(wanted=[(self._bundle,)])
        return next(filter(None, (extended_wiring(wanted, self._wiring, needed) for needed in tries)), None)

    @cached_property
    def in_its_context(self) -> Wiring | None:
        """A wiring of the context alone. None proves that there is none. Raises OutOfSteps or TooLarge."""
        if self._bundle not in self.viable:
            return None
        if possible_wires(self._problem.only(self.context).facts, self.context).total() > MOST_WIRES_IN_A_CONTEXT:
            raise TooLarge
        return self._rewired([self._bundle], share=0.25)

    def rewired(self, nearby: bool = False) -> Wiring | None:
        """Only the bundles are kept. If `nearby`, so are all wires outside its context. None proves nothing."""
        with suppress(OutOfSteps, TooLarge):
            if not (near := self.in_its_context):
                return None
            wiring = self._wiring.only(self._kept - self.context).joined(near)
            if self._kept <= wiring.resolved and not violations(self._problem, wiring):
                return wiring
            return None if nearby else self._rewired([self._bundle, *self._kept])
        return None

    def _rewired(self, wanted: list[str], share: float = 1) -> Wiring | None:
        posed = self._problem.only([*self.context, *wanted]).starting_from(self._wiring)
        search = Search(posed.supposing(wanted=column(wanted)), "forbid", "rank", limited=True)
        search.stop_ranking()
        return search.find(budget=Budget(len(posed.facts.bundles), share))

    def _providers(self, most: int, bundle: str) -> Iterator[str]:
        facts = self._problem.facts
        for key, requirement in facts.requirements_of(bundle):
            matches = () if requirement.optional else facts.matches.get(key, ())
            found = (provider for provider in map(declarer, matches) if provider in self.viable)
            yield from (provider for provider in islice(found, most) if provider not in self._wiring.resolved)

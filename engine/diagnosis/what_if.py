"""The part of a repository that a question about one bundle needs, and its wiring."""

from collections.abc import Collection, Iterable
from functools import cached_property

from ..resolution.budget import Budget
from ..resolution.doomed import viable_bundles
from ..resolution.extending import extend
from ..resolution.outcome import Impossible
from ..resolution.parts import Links
from ..resolution.problem import Problem, Wiring, column
from ..resolution.resolving import resolved
from .missing import Doom


def neighbourhood(problem: Problem, links: Links, bundles: Iterable[str]) -> Problem:
    return problem.only(links.around(bundles)) if problem.separable else problem


def may_displace(problem: Problem, wiring: Wiring, bundle: str, budget: Budget) -> bool:
    """Whether the best wiring may now be no extension of this one, though the bundle could resolve alone."""
    if wiring.resolved <= problem.facts.bundles.keys():
        posed = problem.supposing(in_context_of_fix=column(Links(problem.facts).context([bundle])))
        if not posed.tables(Wiring(wiring.resolved), ["diagnosis/trial.dl"])["displaced"]:
            return False
    return not isinstance(extend(problem, Wiring(), bundle, budget), Impossible)


class WhatIf:
    """`wiring` is the problem's best, if that is known. Otherwise a part is resolved only once it is asked for."""

    def __init__(self, problem: Problem, bundle: str, wiring: Wiring | None = None) -> None:
        self.problem, self.bundle, self.links = problem, bundle, Links(problem.facts)
        self.part = neighbourhood(problem, self.links, [bundle])
        self.route = Wiring()  # the latest that was found for the bundle, with its causes supposed away
        self.has_others = not wiring or len(wiring.resolved) > 1  # in a selection nothing else has to resolve
        self._known = wiring or Wiring()
        self._covered = set(problem.facts.bundles if wiring else ())

    @cached_property
    def wiring(self) -> Wiring:
        """Of the bundle's part, with no change."""
        return self.before(self.part.facts.bundles)

    @cached_property
    def doom(self) -> Doom:
        return Doom(self.part, self.problem.facts)

    def on_its_route(self, problem: Problem) -> Problem:
        """The providers that are not yet resolved are tried first as they were found to go together."""
        return problem.starting_from(self.route.without(self._known.resolved))

    def is_doomed(self, bundle: str) -> bool:
        return bundle not in viable_bundles(self.problem.only(self.links.below([bundle]) | self.links.shared))

    def before(self, bundles: Collection[str]) -> Wiring:
        """The wiring of these bundles, with no change."""
        if unknown := set(bundles) - self._covered:
            part = self.part
            if not unknown <= part.facts.bundles.keys():  # parts that share only the system bundle can be joined
                apart = len(self.links.shared) == 1
                asked = (unknown - self.links.shared) | (set() if apart else {self.bundle})
                part = neighbourhood(self.problem, self.links, asked)
            self._known = self._known.without(part.facts.bundles).joined(resolved(part))
            self._covered.update(part.facts.bundles)
        return self._known.only(set(bundles))

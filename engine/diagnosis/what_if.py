"""The part of a repository that a question about one bundle needs, its wiring, and what a supposition does to it."""

from collections.abc import Collection, Iterable
from functools import cached_property

from ..resolution.effort import effort
from ..resolution.parts import Links
from ..resolution.problem import Problem, Wiring
from ..resolution.resolving import best_wiring
from .joining import Joining
from .missing import Doom
from .routes import on_one_route

_SMALL = 200  # the effort of a part that is simply resolved again
_MANY_MATCHES = 40_000  # where most bundles may be doomed, finding a part among so many costs more than it saves


def neighbourhood(problem: Problem, links: Links, bundles: Iterable[str]) -> Problem:
    return problem.only(links.around(bundles)) if problem.separable else problem


def best_or_empty(problem: Problem) -> Wiring:
    return best_wiring(problem) or Wiring()


class WhatIf:
    """`wiring` is the problem's best, if that is known."""

    def __init__(self, problem: Problem, bundle: str, wiring: Wiring | None = None) -> None:
        self.problem, self.bundle = problem, bundle
        counts = list(map(len, problem.facts.matches.values()))
        is_dense = sum(counts) > max(_MANY_MATCHES, 8 * len(counts)) and not all(counts)
        self.part = problem if is_dense else neighbourhood(problem, self.links, [bundle])
        self.route: Wiring | None = None  # has it with what is missing waived, where the easiest providers will not do
        self._known = wiring or Wiring()
        self._covered = set(problem.facts.bundles if wiring else ())

    @cached_property
    def links(self) -> Links:
        return Links(self.problem.facts)

    @cached_property
    def wiring(self) -> Wiring:
        """Of the bundle's part, with no change."""
        return self.before(self.part.facts.bundles)

    @cached_property
    def doom(self) -> Doom:
        return Doom(self.part, self.problem.facts)

    @cached_property
    def is_small(self) -> bool:
        facts = self.part.facts
        return not self.part.separable or self.part.exact or effort(facts, facts.bundles) <= _SMALL

    def resolves(self, supposed: Problem, rewiring: bool = True) -> bool:
        """In the bundle's part, under further suppositions. In a large part, no proves nothing."""
        if self.is_small:
            return self.bundle in best_or_empty(supposed).resolved
        joining = Joining(supposed, self.bundle, self.wiring)
        return bool(joining.with_the_same_wires() or (rewiring and joining.rewired(nearby=True)))

    def resolves_once_supplied(self, supposed: Problem) -> bool:
        """As `resolves`, in a large part in which what is missing is waived. The fixes can then follow its `route`."""
        easiest = on_one_route(self.part.facts, self.doom, self.bundle, self.doom.causes(self.bundle))
        joining = Joining(self.part.supposing(waived=[(cause.subject,) for cause in easiest]), self.bundle, self.wiring)
        if joining.with_the_same_wires():
            return True
        if {(cause.subject,) for cause in easiest} != set(supposed.given["waived"]):
            joining = Joining(supposed, self.bundle, self.wiring)
            self.route = joining.with_the_same_wires()
        self.route = self.route or joining.rewired()
        return self.route is not None

    def before(self, bundles: Collection[str]) -> Wiring:
        """The wiring of these bundles, with no change."""
        if unknown := set(bundles) - self._covered:
            part = self.part
            if not unknown <= part.facts.bundles.keys():  # parts that share only the system bundle can be joined
                apart = len(self.links.shared) == 1
                asked = (unknown - self.links.shared) | (set() if apart else {self.bundle})
                part = neighbourhood(self.problem, self.links, asked)
            self._known = self._known.without(part.facts.bundles).joined(best_or_empty(part))
            self._covered.update(part.facts.bundles)
        return self._known.only(set(bundles))

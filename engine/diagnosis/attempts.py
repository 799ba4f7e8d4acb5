"""How a bundle and its neighbours fare after an edit.

A small part of a repository is simply resolved again. In a large one that would cost a whole search for each edit, so
the edit is tried on the wiring that is known: see joining.py.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from ..resolution.budget import OutOfSteps, TooLarge
from ..resolution.effort import effort
from ..resolution.parts import Links
from ..resolution.problem import Problem, Wiring, column
from ..resolution.resolving import best_wiring, extended_wiring
from .joining import Joining
from .what_if import WhatIf, best_or_empty, neighbourhood

_MOST_FOR_OTHERS = 20_000  # beyond this effort, the other bundles that a fix also helps are not looked for


class Outcome(NamedTuple):
    problem: Problem  # the edited one, among the bundles that the edit can affect
    before: Wiring
    after: Wiring  # legal, and has the bundle


def attempt(what_if: WhatIf, edited: Problem, touched: Iterable[str]) -> "Attempt":
    return (Attempt if what_if.is_small else _InALargePart)(what_if, edited, {what_if.bundle, *touched})


class Attempt:
    def __init__(self, what_if: WhatIf, edited: Problem, touched: set[str]) -> None:
        self._what_if, self._bundle, self._edited, self._touched = what_if, what_if.bundle, edited, touched

    @property
    def promising(self) -> bool:
        """False only if there is no outcome. It costs less to know."""
        return self.outcome is not None

    @cached_property
    def outcome(self) -> Outcome | None:
        """None if the bundle still does not resolve."""
        problem, before, after = self._tried()
        return Outcome(problem, before, after) if after and self._bundle in after.resolved else None

    def _tried(self) -> tuple[Problem, Wiring, Wiring | None]:
        links, old, edited = self._what_if.links, self._what_if.problem.facts.bundles, self._edited
        near = self._touched | (links.around(self._touched & old.keys()) - links.shared)
        edited = neighbourhood(edited, Links(edited.facts), near & edited.facts.bundles.keys())
        before = self._what_if.before([key for key in old if key in edited.facts.bundles or key in near])
        return edited, before, best_or_empty(edited)


class _InALargePart(Attempt):
    @cached_property
    def promising(self) -> bool:
        # What supplies something missing seldom needs other wires. Most edits of a conflict fail.
        if self._bundle in self._what_if.doom and self._with_the_same_wires:
            return True
        with suppress(OutOfSteps, TooLarge):
            return self._joining.in_its_context is not None
        return True

    def _tried(self) -> tuple[Problem, Wiring, Wiring | None]:
        if not self.promising:
            return self._edited, self._before, None
        if after := self._with_the_same_wires or self._joining.rewired():
            return self._edited, self._before, self._with_others(after)
        # Unless it displaces a bundle that is removed or outdated, it would only trade places with others.
        return self._edited, self._before, best_wiring(self._edited) if self._displaces() else None

    @cached_property
    def _before(self) -> Wiring:
        return self._what_if.before(self._what_if.problem.facts.bundles)

    @cached_property
    def _joining(self) -> Joining:
        """From the route, if that has made room for the bundle and the resolved bundles need nothing new in it."""
        start, resolved, route = self._before, self._before.resolved, self._what_if.route
        if route and resolved <= route.resolved and route.reach(self._what_if.problem.facts, resolved) == resolved:
            start = route.only(resolved)
        return Joining(self._edited, self._bundle, start)

    @cached_property
    def _with_the_same_wires(self) -> Wiring | None:
        old, new, route = self._what_if.problem.facts.bundles, self._edited.facts.bundles, self._what_if.route
        if any(old[key] != new.get(key) for key in self._before.resolved & self._touched):
            return None
        return self._joining.with_the_same_wires(route.resolved if route else ())

    def _displaces(self) -> bool:
        if not self._before.resolved <= self._edited.facts.bundles.keys():
            return True
        posed = self._edited.supposing(in_context_of_fix=column(self._joining.context))
        return bool(posed.derive("outranked", wiring=self._before, topics=["diagnosis/trial.dl"])["outranked"])

    def _with_others(self, wiring: Wiring) -> Wiring:
        """With the other bundles that the edit lets in."""
        problem, viable = self._edited, self._joining.viable
        others = viable - wiring.resolved
        if not others or effort(problem.facts, others) > _MOST_FOR_OTHERS:
            return wiring
        changed = (self._touched & viable) | (wiring.resolved - self._before.resolved)
        others &= Links(problem.only(others | changed).facts).above(changed)
        return (extended_wiring(problem, wiring, others) if others else None) or wiring

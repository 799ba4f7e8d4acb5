"""How a bundle and its neighbours fare after some edits. They are tried on the wiring that is known."""

from collections.abc import Sequence
from functools import cached_property

from ..resolution.budget import Budget
from ..resolution.doomed import viable_bundles
from ..resolution.extending import extend, with_those_that_fit
from ..resolution.outcome import Found, Outcome, Unknown
from ..resolution.parts import Links
from ..resolution.problem import Wiring
from ..resolution.resolving import best, resolved
from .edits import applied
from .model import Edit
from .what_if import WhatIf, may_displace, neighbourhood


class Attempt:
    """`problem` is the edited one, among the bundles that the edits can affect, and `before` was their wiring."""

    def __init__(self, what_if: WhatIf, edits: Sequence[Edit], budget: Budget) -> None:
        bundle, links, old = what_if.bundle, what_if.links, what_if.problem.facts.bundles
        edited, self._budget = applied(what_if.problem, edits), budget
        self._touched = {key for edit in edits for key in (edit.bundle, edit.newcomer and edit.newcomer.id) if key}
        near = {bundle, *self._touched} | (links.around({bundle, *self._touched} & old.keys()) - links.shared)
        self.problem = neighbourhood(edited, Links(edited.facts), near & edited.facts.bundles.keys())
        self.before = what_if.before([key for key in old if key in self.problem.facts.bundles or key in near])
        budget.spend(len(edited.facts.requirements))
        if may_displace(self.problem, self.before, bundle, budget):
            outcome: Outcome[Wiring] = best(self.problem, budget)
        else:
            outcome = extend(what_if.on_its_route(self.problem), self.before, bundle, budget, self._touched)
        self._found = outcome.value if isinstance(outcome, Found) else Wiring()
        self.is_promising = bundle in self._found.resolved
        self.is_cut_short = isinstance(outcome, Unknown)

    @cached_property
    def after(self) -> Wiring:
        """With the others that the edits let in."""
        problem, wiring = self.problem, self._found
        viable = viable_bundles(problem)
        others, changed = viable - wiring.resolved, (self._touched & viable) | (wiring.resolved - self.before.resolved)
        if problem.separable:
            others &= Links(problem.only(others | changed).facts).above(changed)
        if not others.difference(key for (key,) in problem.given.get("on_demand", ())):
            return wiring
        wiring = with_those_that_fit(problem, wiring, others, Budget.of(problem))
        if others <= wiring.resolved:
            return wiring
        # Other wires may let in more, and the best wiring may even prefer those to the bundle.
        can_resolve = self.before.optimal and self._budget.allows_resolving(problem)
        self.is_cut_short = not (can_resolve and (again := resolved(problem, self._budget)).optimal)
        return wiring if self.is_cut_short else again

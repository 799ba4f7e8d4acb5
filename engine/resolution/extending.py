"""Gets bundles into a known wiring, without searching for the whole of it again where that can be avoided."""

from collections.abc import Collection

from .budget import Budget
from .checking import violations
from .doomed import viable_bundles
from .outcome import Found, Impossible, Outcome
from .parts import Links
from .problem import Problem, Wiring, column
from .search import Search
from .stages import beside
from .wanted import any_wiring


def extend(
    problem: Problem, wiring: Wiring, bundle: str, budget: Budget, edited: Collection[str] = ()
) -> Outcome[Wiring]:
    """A legal wiring of the bundle and of all that `wiring` resolves: with the same wires, else rewiring the bundle's
    context, else all. The problem may suppose more than that of `wiring` did, or have these bundles `edited`.
    """
    kept = wiring.resolved.intersection(problem.facts.bundles)

    def among(part: Problem) -> Outcome[Wiring]:
        wanted = column({bundle, *kept.intersection(part.facts.bundles)})
        return any_wiring(part.starting_from(wiring).supposing(wanted=wanted), bundle, budget)

    budget.spend(len(problem.facts.requirements))
    if not problem.separable:
        return among(problem)
    if not {bundle, *kept} <= (viable := viable_bundles(problem)):
        return Impossible(problem)
    links = Links(problem.only(viable).facts)
    context = links.context([bundle])
    if len(kept) > 1 and wiring.resolved.isdisjoint(edited):
        posed = beside(problem, wiring, context - kept).supposing(wanted=[(bundle,)])
        if isinstance(outcome := any_wiring(posed, bundle, budget), Found):
            return Found(wiring.joined(outcome.value.without(kept)))
    if not isinstance(outcome := among(problem.only(context)), Found) or kept <= context:
        return outcome
    rewired = wiring.only(kept - context).joined(outcome.value)
    budget.spend(len(rewired.wires))
    return among(problem.only(links.context([bundle, *kept]))) if violations(problem, rewired) else Found(rewired)


def with_those_that_fit(problem: Problem, wiring: Wiring, bundles: set[str], budget: Budget) -> Wiring:
    """The wiring, with those of these bundles that can be added to it as it is."""
    posed = beside(problem, wiring, bundles) if problem.separable else problem._replace(pinned=wiring)
    outcome = Search(posed, budget, "forbid", "rank").find_best_or_any()
    return wiring.joined(outcome.value.without(wiring.resolved)) if isinstance(outcome, Found) else wiring

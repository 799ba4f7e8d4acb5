"""A legal wiring to which no bundle can be added, for when none can be proved best within the budget."""

from contextlib import suppress

from .budget import Budget, OutOfSteps
from .problem import Problem, Wiring
from .search import Search


def greedy_wiring(problem: Problem, search: Search, assumptions: list[int]) -> Wiring | None:
    """The first needs no budget, since finding one is quick where proving one best is not."""
    search.stop_ranking()
    if search.latest:  # the steps ran out only after the bundles were settled
        return search.latest
    wiring = search.find(assumptions)
    if wiring is None:
        return None
    hopeful = {key for (key,) in search.rows("viable")} - {key for (key,) in search.rows("not_worth_adding")}
    if not hopeful <= wiring.resolved:
        search.add_heuristics("rewiring", "not_worth_adding")
        with suppress(OutOfSteps):
            return search.find(search.keeping(wiring), budget=Budget(len(problem.facts.bundles)))
    return wiring

"""A part of a legal wiring from which no resource can go."""

from collections.abc import Iterable

from ..clock import progress
from .budget import Budget
from .outcome import Found, Unknown
from .problem import Problem, Wiring
from .search import Search

RULES = "resolution/minimal.dl"


def minimal(problem: Problem, wiring: Wiring, first_to_go: Iterable[str]) -> Wiring:
    """Of the resources on demand. It is grounded once, and each try only assumes that one more is left out.

    The result is not `optimal` if some try ran out of steps, so that a resource might still go.
    """
    if RULES not in problem.topics:
        problem = problem._replace(topics=(*problem.topics, RULES))
    problem = problem.only(wiring.resolved)
    safe = set(problem.tables(wiring)["indispensable"])
    doubtful = [key for key in first_to_go if key in wiring.resolved and (key,) not in safe]
    if not doubtful:
        return wiring
    search = Search(
        problem.starting_from(wiring), Budget(is_bounded=not problem.exact), "forbid", "rank", any_size=True
    ).unranked()
    resolved, proved = search.literals("resolved"), True
    for done, key in enumerate(doubtful):
        progress("looking for bundles that can go", done, len(doubtful))
        if key in wiring.resolved:
            gone = [-literal for (each,), literal in resolved.items() if each == key or each not in wiring.resolved]
            outcome = search.find(gone)
            wiring = outcome.value if isinstance(outcome, Found) else wiring
            proved &= not isinstance(outcome, Unknown)
    return wiring._replace(optimal=proved)

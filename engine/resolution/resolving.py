"""The best legal wiring of a problem, or where that costs too much, a good one. docs/architecture.md has the steps."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from threading import Lock

from ...facts.errors import OutOfTime
from ..clock import no_time_limit, progress
from .budget import Budget, OutOfSteps, TooLarge, is_dense
from .checking import violations
from .doomed import without_doomed
from .multiple import with_multiple_wires_last
from .problem import Problem, Wire, Wiring
from .search import Search
from .splitting import in_large_parts, with_tangles_apart

_MOST_RETRIES = 8
Found = Callable[[Problem, Wiring], None]


class Unfinished(OutOfTime):
    """Time ran out, and this legal wiring was known by then. More bundles may fit into it."""

    def __init__(self, wiring: Wiring) -> None:
        super().__init__("ran out of time before the search was finished")
        self.wiring = wiring._replace(optimal=False)


def best_wiring(problem: Problem) -> Wiring | None:
    """None only if what is pinned or wanted cannot hold. See `Wiring.optimal`."""
    known, lock = Wiring(), Lock()

    def found(part: Problem, wiring: Wiring) -> None:
        nonlocal known
        with lock:
            wires = frozenset(wire for wire in known.wires if wire[1] not in part.facts.requirements)
            known = Wiring(known.resolved.difference(part.facts.bundles), wires).joined(wiring)

    resolve = partial(_resolved, found=found)
    try:
        viable = without_doomed(problem)
        wiring = in_large_parts(viable, resolve) or resolve(viable)
        if wiring and problem.engine == "pydatalog":
            progress("checking the wiring in pyDatalog")
            if broken := violations(problem, wiring):
                raise AssertionError(f"pyDatalog rejects the wiring that the search chose: {sorted(broken)[:5]}")
    except OutOfTime:
        with no_time_limit():  # its parts were found apart, so they are checked together
            if not known.resolved or violations(problem._replace(engine="auto"), known):
                raise
        raise Unfinished(known) from None
    return wiring


def extended_wiring(problem: Problem, wiring: Wiring, bundles: Collection[str]) -> Wiring | None:
    """The wiring, with those of the bundles that can be added to it as it is. None if one that is wanted is not."""
    from .stages import in_stages

    return in_stages(problem, _within_budget, start=wiring, among=bundles)


def _resolved(problem: Problem, found: Found) -> Wiring | None:
    tell = partial(found, problem)
    wiring = with_multiple_wires_last(problem, partial(_searched, found=lambda *_: None)) or _searched(problem, found)
    if wiring and problem.exact and not wiring.optimal:
        tell(wiring)
        wiring = next(filter(None, (_best(problem, *each, None) for each in _searches(problem, False))))
    if wiring:
        tell(wiring)
    return wiring


def _searched(problem: Problem, found: Found) -> Wiring | None:
    tell = partial(found, problem)
    apart = partial(with_tangles_apart, problem, partial(_resolved, found=found))
    with suppress(TooLarge):
        if not (problem.separable and is_dense(problem.facts)):
            return _within_budget(problem, problem.separable, apart, tell)
    from .stages import in_stages

    return apart() or in_stages(problem, _within_budget, tell) or _within_budget(problem, False, found=tell)


def _within_budget(
    problem: Problem,
    limited: bool,
    apart: Callable[[], Wiring | None] = lambda: None,
    found: Callable[[Wiring], None] = lambda _: None,
) -> Wiring | None:
    for search, assumptions in _searches(problem, limited):
        try:
            wiring = _best(problem, search, assumptions, Budget(len(problem.facts.bundles)))
        except OutOfSteps:
            from .greedy import greedy_wiring

            if wiring := apart():
                return wiring
            if wiring := greedy_wiring(problem, search, assumptions, found):
                with suppress(OutOfSteps):
                    wiring = _unambiguous(problem, search, wiring, Budget(len(problem.facts.bundles)))
                wiring = wiring._replace(optimal=False)
        if wiring:
            return wiring
    return None


def _searches(problem: Problem, limited: bool) -> Iterator[tuple[Search, list[int]]]:
    """Each with its assumptions. The first is far smaller: it has only the newest version of each singleton."""
    guards = ["stages"] if problem.given.get("settled") else []
    singletons = [bundle.name for bundle in problem.facts.bundles.values() if bundle.singleton]
    constrained = problem.pinned.resolved or any(problem.given.get(name) for name in ("on_demand", "excused", "wanted"))
    if not constrained and len(singletons) > len(set(singletons)):
        search = Search(problem, "forbid", "rank", guards=["newest_singletons"], limited=limited)
        resolved = search.literals("resolved")
        yield search, [resolved[newest] for newest in search.rows("newest_singleton")]
    yield Search(problem, "forbid", "rank", guards=guards, limited=limited), []


def _best(problem: Problem, search: Search, assumptions: list[int], budget: Budget | None) -> Wiring | None:
    wiring = search.find(assumptions, budget=budget)
    return wiring and _unambiguous(problem, search, wiring, budget)


def _unambiguous(problem: Problem, search: Search, wiring: Wiring, budget: Budget | None) -> Wiring:
    """The best wiring of the same bundles, passing over those that a framework could misread."""
    if not search.latest_checked["ambiguous"]:
        return wiring
    from .ambiguity import ambiguous_combinations

    resolved = search.literals("resolved").items()
    same_bundles = [atom for (key,), atom in resolved if key in wiring.resolved]
    same_bundles += [-atom for (key,), atom in resolved if key not in wiring.resolved and search.ranking]
    tried: set[frozenset[Wire]] = set()
    for retry in range(_MOST_RETRIES):
        fresh = ambiguous_combinations(problem, search) - tried
        if not fresh and (retry or not search.latest_checked["ambiguous_fragment"]):
            break
        tried |= fresh
        search.discourage(sorted(map(sorted, fresh)))
        wiring = search.find(same_bundles, budget=budget) or wiring
        if not search.latest_checked["ambiguous"]:
            break
    return wiring

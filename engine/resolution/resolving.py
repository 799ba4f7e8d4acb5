"""The best legal wiring of a problem, or where that costs too much, a good one. docs/architecture.md has the steps."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial

from ..clock import progress
from .budget import Budget, OutOfSteps, TooLarge, is_dense
from .checking import violations
from .doomed import without_doomed
from .known import KnownWiring
from .multiple import with_multiple_wires_last
from .problem import Problem, Wire, Wiring
from .search import Found, Search
from .splitting import in_large_parts, with_tangles_apart

_MOST_RETRIES = 8


def _unheard(*_: object) -> None:
    """For a search whose wirings nobody waits for."""


def best_wiring(problem: Problem, known: KnownWiring | None = None) -> Wiring | None:
    """None only if what is pinned or wanted cannot hold. See `Wiring.optimal`. `known` hears of each try."""
    resolve = partial(_resolved, known=known)
    viable = without_doomed(problem)
    wiring = in_large_parts(viable, resolve) or resolve(viable)
    if wiring and problem.engine == "pydatalog":
        progress("checking the wiring in pyDatalog")
        if broken := violations(problem, wiring):
            raise AssertionError(f"pyDatalog rejects the wiring that the search chose: {sorted(broken)[:5]}")
    return wiring


def extended_wiring(problem: Problem, wiring: Wiring, bundles: Collection[str]) -> Wiring | None:
    """The wiring, with those of the bundles that can be added to it as it is. None if one that is wanted is not."""
    from .stages import in_stages

    return in_stages(problem, _within_budget, start=wiring, among=bundles)


def _resolved(problem: Problem, known: KnownWiring | None) -> Wiring | None:
    wiring = with_multiple_wires_last(problem, partial(_searched, known=None)) or _searched(problem, known)
    if wiring and known:
        known.note(problem, wiring)
    if wiring and problem.exact and not wiring.optimal:
        wiring = next(filter(None, (_best(problem, *each, None) for each in _searches(problem, False))))
    return wiring


def _searched(problem: Problem, known: KnownWiring | None) -> Wiring | None:
    found = partial(known.note, problem) if known else _unheard
    apart = partial(with_tangles_apart, problem, partial(_resolved, known=known))
    with suppress(TooLarge):
        if not (problem.separable and is_dense(problem.facts)):
            return _within_budget(problem, problem.separable, apart, found)
    from .stages import in_stages

    return apart() or in_stages(problem, _within_budget, found) or _within_budget(problem, False, found=found)


def _within_budget(
    problem: Problem, limited: bool, apart: Callable[[], Wiring | None] = lambda: None, found: Found = _unheard
) -> Wiring | None:
    for search, assumptions in _searches(problem, limited):
        search.on_try = found
        try:
            wiring = _best(problem, search, assumptions, Budget(len(problem.facts.bundles)))
        except OutOfSteps:
            from .greedy import greedy_wiring

            if wiring := apart():
                return wiring
            if wiring := greedy_wiring(problem, search, assumptions):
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

"""The best legal wiring of a problem: ranked, then greedy, then in stages. docs/architecture.md has the steps."""

from collections.abc import Collection
from functools import partial

from ...facts.relations import declarer
from ..clock import progress
from .budget import UNLIMITED, Budget
from .checking import violations
from .doomed import viable_bundles
from .known import KnownWiring
from .multiple import with_multiple_wires_last
from .outcome import Found, Impossible, Outcome, Unknown
from .problem import Problem, Wire, Wiring
from .search import Search

_MOST_RETRIES = 8  # to avoid an ambiguous wiring. Each rules out one reading, and there may be very many.
_MANY_MATCHES = 4  # for each requirement, as in an archive of releases. Leaving out the doomed first then pays.


def best(
    problem: Problem, budget: Budget | None = None, known: KnownWiring | None = None
) -> Found[Wiring] | Impossible:
    """Impossible only if what is pinned or wanted cannot hold. See `Wiring.optimal`. `known` hears of each try."""
    posed, counts = problem, list(map(len, problem.facts.matches.values()))
    if problem.separable and not all(counts) and sum(counts) > _MANY_MATCHES * len(counts):
        posed = problem.only(viable_bundles(problem) | problem.required)
    outcome = _best(posed, budget or Budget(), known)
    if isinstance(outcome, Found) and problem.engine == "pydatalog":
        progress("checking the wiring in pyDatalog")
        if broken := violations(problem, outcome.value):
            raise AssertionError(f"pyDatalog rejects the wiring that the search chose: {sorted(broken)[:5]}")
    return outcome


def resolved(problem: Problem, budget: Budget | None = None) -> Wiring:
    """The best wiring, or an empty one."""
    outcome = best(problem, budget)
    return outcome.value if isinstance(outcome, Found) else Wiring()


def ranked(search: Search) -> Outcome[Wiring]:
    """Only a wiring that is proved best."""
    outcome = search.find()
    return _unambiguous(search, outcome.value) if isinstance(outcome, Found) else outcome


def _best(problem: Problem, budget: Budget, known: KnownWiring | None) -> Found[Wiring] | Impossible:
    late = with_multiple_wires_last(problem, budget, partial(_searched, budget=budget, known=None))
    outcome: Outcome[Wiring] = late if isinstance(late, Found) else _searched(problem, budget, known)
    if isinstance(outcome, Found) and known:
        known.note(problem, outcome.value)
    if isinstance(outcome, Found) and problem.exact and not outcome.value.optimal:
        outcome = ranked(Search(problem, UNLIMITED, "forbid", "rank"))
    assert not isinstance(outcome, Unknown), "the greedy search has no limit"
    return outcome


def _searched(problem: Problem, budget: Budget, known: KnownWiring | None) -> Outcome[Wiring]:
    on_try = partial(known.note, problem) if known else None
    search = Search(problem, budget, "forbid", "rank", any_size=not problem.separable)
    search.on_try = on_try
    if not isinstance(outcome := ranked(search), Unknown):
        return outcome
    from .parts import Links
    from .stages import in_stages

    # A hard part must cost the unrelated ones nothing, as `why` resolves only its bundle's part.
    if problem.separable and len(halves := Links(problem.facts).halves()) > 1:
        found = [_best(_part(problem, half), budget, known) for half in halves]
        wirings = [each.value for each in found if isinstance(each, Found)]
        return Found(Wiring().joined(*wirings)) if len(wirings) == len(halves) else Impossible(problem)
    if isinstance(outcome := _greedy(search), Unknown):
        outcome = in_stages(problem, partial(_at_once, budget), on_try)
    return _at_once(budget, problem, any_size=True) if isinstance(outcome, Unknown) else outcome


def _at_once(budget: Budget, problem: Problem, any_size: bool) -> Outcome[Wiring]:
    search = Search(problem, budget, "forbid", "rank", any_size=any_size)
    outcome = ranked(search)
    return _greedy(search) if isinstance(outcome, Unknown) else outcome


def _greedy(search: Search) -> Outcome[Wiring]:
    """A wiring to which no bundle can be added. Finding one is quick where proving one best is not."""
    search.unranked()
    if search.latest:  # the steps ran out only after the bundles were settled
        outcome: Outcome[Wiring] = Found(search.latest)
    elif isinstance(outcome := search.find(to_the_end=True), Found):
        hopeful = {key for (key,) in search.rows("viable")} - {key for (key,) in search.rows("not_worth_adding")}
        if not hopeful <= outcome.value.resolved:
            search.rank(True)  # with these bundles kept, there is far less to prove
            search.find(search.keeping(outcome.value))
            search.rank(False)
    if not (isinstance(outcome, Found) and search.latest):
        return outcome
    _unambiguous(search, search.latest)
    return Found(search.latest._replace(optimal=False))


def _unambiguous(search: Search, wiring: Wiring) -> Outcome[Wiring]:
    """The best wiring of the same bundles, passing over those that a framework could misread."""
    tried: set[frozenset[Wire]] = set()
    for retry in range(_MOST_RETRIES):
        if not search.latest_checked["ambiguous"]:
            break
        from .ambiguity import ambiguous_combinations

        fresh = ambiguous_combinations(search) - tried
        if not fresh and (retry or not search.latest_checked["ambiguous_fragment"]):
            break
        tried |= fresh
        search.discourage(sorted(map(sorted, fresh)))
        atoms = search.literals("resolved").items()
        same_bundles = [atom for (key,), atom in atoms if key in wiring.resolved]
        same_bundles += [-atom for (key,), atom in atoms if key not in wiring.resolved and search.ranking]
        if isinstance(outcome := search.find(same_bundles), Unknown):
            return outcome
    return Found(search.latest or wiring)


def _part(problem: Problem, bundles: Collection[str]) -> Problem:
    """The wires that the system bundle has for its extensions belong to their part."""
    part = problem.only(bundles)
    wires = frozenset(wire for wire in part.pinned.wires if declarer(wire[1]) in bundles)
    return part._replace(pinned=part.pinned._replace(wires=wires))

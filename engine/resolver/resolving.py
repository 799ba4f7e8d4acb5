"""The best legal wiring of a problem."""

from ...facts.model import PACKAGE
from ...facts.relations import BundleFacts, declarer
from ..clock import progress
from ..threads import in_threads
from .checking import violations
from .parts import Links
from .problem import Problem, Wire, Wiring
from .search import Search

_SMALLEST_PART = 200
_MOST_RETRIES = 8


def best_wiring(problem: Problem) -> Wiring | None:
    """None only if what is pinned or wanted cannot hold."""
    wiring = _part_by_part(problem) or _at_once(problem)
    if wiring and problem.engine == "pydatalog":
        progress("checking the wiring in pyDatalog")
        if found := violations(problem, wiring):
            raise AssertionError(f"pyDatalog rejects the wiring that the search chose: {sorted(found)[:5]}")
    return wiring


def _part_by_part(problem: Problem) -> Wiring | None:
    """None unless there are parts that can be resolved apart."""
    facts = problem.facts
    if len(facts.bundles) < 2 * _SMALLEST_PART or not problem.separable:
        return None
    # Rivals of the framework's own exports join everything, and are seldom chosen. So first hope that none is.
    hopeful = {
        key
        for key, matches in facts.matches.items()
        if len(matches) > 1 and facts.requirements[key].namespace == PACKAGE and facts.system in map(declarer, matches)
    }
    if hopeful and not problem.pinned.resolved:
        wiring = _in_parts(problem, Links(facts, hopeful))
        if wiring and _cannot_be_bettered(facts, wiring, hopeful):
            return wiring
    return _in_parts(problem, Links(facts))


def _in_parts(problem: Problem, links: Links) -> Wiring | None:
    """None unless there are several, and they all come to the same answer for the bundles that they share."""
    parts = links.parts(_SMALLEST_PART)
    if len(parts) < 2:
        return None
    found = in_threads(lambda part: _at_once(problem.only(part)), parts, "resolving unrelated parts")
    wirings = [wiring for wiring in found if wiring]
    if len(wirings) < len(parts) or len({wiring.only(links.shared) for wiring in wirings}) > 1:
        return None
    return Wiring(frozenset().union(*(w.resolved for w in wirings)), frozenset().union(*(w.wires for w in wirings)))


def _cannot_be_bettered(facts: BundleFacts, wiring: Wiring, hopeful: set[str]) -> bool:
    """Everything is resolved, all that has a match is wired, and the hopeful requirements have their first choice."""
    wired = {wire[1] for wire in wiring.wires}
    considered = (key for key, matches in facts.matches.items() if matches and declarer(key) != facts.system)
    return (
        len(wiring.resolved) == len(facts.bundles)
        and all(wire[2] == facts.system for wire in wiring.wires if wire[1] in hopeful)
        and all(key in wired for key in considered if key in hopeful or _is_plainly_optional(facts, key))
    )


def _is_plainly_optional(facts: BundleFacts, key: str) -> bool:
    requirement = facts.requirements[key]
    return requirement.optional and "effective" not in requirement.directives


def _at_once(problem: Problem) -> Wiring | None:
    return _with_favourites(problem) or _steadiest(problem, Search(problem, "forbid", "rank"), [])


def _with_favourites(problem: Problem) -> Wiring | None:
    """A far smaller search, in which the newest version of each singleton is the only one."""
    singletons = [bundle.name for bundle in problem.facts.bundles.values() if bundle.singleton]
    constrained = problem.pinned.resolved or any(problem.given.get(name) for name in ("on_demand", "excused", "wanted"))
    if constrained or len(singletons) == len(set(singletons)):
        return None
    search = Search(problem, "forbid", "rank", guards=["favourites"])
    resolved = search.literals("resolved")
    return _steadiest(problem, search, [resolved[favourite] for favourite in search.rows("favourite")])


def _steadiest(problem: Problem, search: Search, assumptions: list[int]) -> Wiring | None:
    """The best wiring, passing over those that a framework could misread."""
    wiring = search.find(assumptions)
    if not (wiring and search.ambiguous):
        return wiring
    from .readings import fragile_combinations

    same_bundles = [atom if key in wiring.resolved else -atom for (key,), atom in search.literals("resolved").items()]
    tried: set[frozenset[Wire]] = set()
    for retry in range(_MOST_RETRIES):
        fresh = fragile_combinations(problem, wiring) - tried
        if not fresh and (retry or not problem.derive("uneven", wiring=wiring)["uneven"]):
            break
        tried |= fresh
        search.discourage(sorted(map(sorted, fresh)))
        wiring = search.find(same_bundles) or wiring
        if not search.ambiguous:
            break
    return wiring

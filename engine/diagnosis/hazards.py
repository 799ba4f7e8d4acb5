"""How a bundle that resolves from a clean start can fail when the bundles are resolved in another order."""

from ...facts.model import BUNDLE, PACKAGE
from ...facts.relations import BundleFacts, declarer
from ...facts.version import Version
from ..datalog.bottom_up import Tables
from ..resolution.problem import Problem, Wiring
from ..rulebook import query_rules
from .fixes.requirements import changing, is_written, usual_range, with_range
from .model import Edit, Hazard


def hazards(problem: Problem, wiring: Wiring, bundle: str) -> tuple[Hazard, ...]:
    """Only the wires of other bundles count: a framework backtracks over those of the one that it is resolving."""
    facts, reach = problem.facts, wiring.reach(problem.facts, [bundle])
    loose = [
        (wire, match)
        for wire in sorted(wiring.wires)
        if wire[0] in reach and wire[0] != bundle and wire[0] not in problem.pinned.resolved
        if facts.requirements[wire[1]].namespace in (PACKAGE, BUNDLE)
        for match in facts.matches[wire[1]]
        if declarer(match) != wire[2] and declarer(match) in wiring.resolved
    ]
    if not loose:
        return ()
    nearby = wiring.reach(facts, [*reach, *(declarer(match) for _, match in loose)])
    relations = problem.only(nearby).relations(wiring.only(nearby))
    rows = sorted(row for row in Tables(query_rules(problem.model), relations)["uses_hazard"] if row[0] == bundle)
    found: dict[str, Hazard] = {}
    for _, package, user, rival in rows:
        for (space, key, _, taken), match in loose:
            wanted = facts.requirements[key]
            if (space, declarer(match)) == (user, rival) and (wanted.namespace == BUNDLE or wanted.name == package):
                found.setdefault(key, Hazard(str(package), key, taken, match))
    return tuple(found.values())


def narrowed(facts: BundleFacts, hazard: Hazard) -> Edit | None:
    """To the version that it is wired to. None if no range tells that from the rival."""
    taken, rival = (facts.capabilities[key].version for key in (hazard.taken, hazard.rival))
    if taken[:3] == rival[:3] or not is_written(facts, hazard.requirement):
        return None
    range_ = usual_range(taken)
    if range_.includes(rival) and rival < taken:
        range_ = range_._replace(low=taken._replace(qualifier=""))
    elif range_.includes(rival):
        range_ = range_._replace(high=min(Version(taken.major, taken.minor + 1), rival._replace(qualifier="")))
    return changing("narrow", facts, hazard.requirement, with_range(facts.requirements[hazard.requirement], range_))

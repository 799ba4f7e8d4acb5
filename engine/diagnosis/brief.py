"""A first reason for every bundle that does not resolve, without a search."""

from functools import cache
from typing import NamedTuple

from ...facts.model import HOST
from ...facts.relations import BundleFacts
from ..resolution.doomed import sharing_requirements
from ..resolution.problem import Problem, Wiring
from ..resolution.resolving import resolved
from .missing import Doom
from .model import LEFT_UNRESOLVED
from .near_misses import failing_terms, is_version_term


class Reason(NamedTuple):
    kind: str  # missing, rival, conflict or left-unresolved
    subject: str = ""  # a missing requirement, the bundle's own if it has one; or the rival
    roots: int = 1  # how many missing requirements the bundle leads to
    has_namesakes: bool = False  # whether anything has the name that the requirement asks for
    versions: tuple[str, ...] = ()  # of those that it rejects only for their version, the highest first


def first_reasons(problem: Problem, wiring: Wiring) -> dict[str, Reason]:
    facts = problem.facts
    unresolved = wiring.unresolved(facts)
    if not unresolved:
        return {}
    failing = problem.of_the_unresolved(wiring)
    equal: dict[object, str] = {}
    namesakes = cache(lambda key: _namesakes(facts, key))
    reasons = {}
    for bundle, (key, count) in Doom(failing, facts).summaries().items():
        requirement = facts.requirements[key]
        first = equal.setdefault((requirement.namespace, requirement.directives.get("filter")), key)
        reasons[bundle] = Reason("missing", key, count, *namesakes(first))
    if any(key not in reasons for key in unresolved):
        for bundle, rival in lost_to_rivals(failing, wiring):
            reasons.setdefault(bundle, Reason("rival", rival))
        if problem.recorded:
            reasons |= dict.fromkeys(resolved(problem).resolved, Reason(LEFT_UNRESOLVED))
    return {bundle: reasons.get(bundle, Reason("conflict")) for bundle in unresolved}


def lost_to_rivals(problem: Problem, wiring: Wiring) -> list[tuple[str, str]]:
    """Each unresolved singleton or fragment with a resolved version that excludes it."""
    requirements = problem.facts.requirements
    hosts = frozenset(w for w in wiring.wires if w[1] in requirements and requirements[w[1]].namespace == HOST)
    shared, _ = sharing_requirements(problem)
    found = shared.derive("beaten_by", wiring=Wiring(wiring.resolved, hosts), topics=["diagnosis/missing.dl"])
    return sorted(found["beaten_by"])


def _namesakes(facts: BundleFacts, key: str) -> tuple[bool, tuple[str, ...]]:
    requirement = facts.requirements[key]
    namesakes = [facts.capabilities[each] for each in facts.matcher.namesakes(requirement)] if requirement.name else []
    namesakes = [each for each in namesakes if requirement.name in each.names]
    versions = {
        each.version
        for each in namesakes
        if (failing := failing_terms(requirement, each)) and all(is_version_term(requirement, t) for t in failing)
    }
    return bool(namesakes), tuple(map(str, sorted(versions, reverse=True)))

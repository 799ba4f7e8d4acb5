"""The fewest ranges to widen for a bundle to resolve, found by one search. See rules/diagnosis/widening.dl."""

from collections.abc import Iterable, Iterator

from ....facts.model import BUNDLE, PACKAGE
from ....facts.relations import BundleFacts, declarer
from ....facts.version import ZERO
from ...resolution.budget import Budget
from ...resolution.doomed import viable_bundles
from ...resolution.outcome import Found
from ...resolution.parts import Links
from ...resolution.problem import Problem, Wiring, column
from ...resolution.search import Search
from ..near_misses import failing_terms, is_version_term
from .plans import Plan, editing
from .requirements import accepting_with_siblings, is_written, step_risks

_Offer = tuple[str, str, str, int]  # as out_of_range(R, C, Risk, Distance)


def least_widening(
    problem: Problem, bundle: str, wiring: Wiring, budget: Budget, others: Iterable[str] = ()
) -> Plan | None:
    """What `wiring` resolves in the context of the bundle and the `others` stays resolved. None proves nothing."""
    if bundle not in (viable := viable_bundles(problem)):
        return None
    posed = problem.only(viable)
    posed = posed.only(Links(posed.facts).context([bundle, *viable.intersection(others)]))
    facts = posed.facts
    offers = [
        each for key in facts.matches if declarer(key) not in posed.pinned.resolved for each in _offers(facts, key)
    ]
    if not offers:
        return None
    matches = {key: list(found) for key, found in facts.matches.items()}
    for key, capability, _, _ in offers:
        matches[key].append(capability)
    wanted = column({bundle, *wiring.resolved.intersection(facts.bundles)})
    posed = posed._replace(facts=facts.matching(matches)).starting_from(wiring)
    posed = posed.supposing(out_of_range=offers, to_fix=[(bundle,)], wanted=wanted)
    search = Search(posed, budget, "forbid", "minimal", "widen", topics=["diagnosis/widening.dl"])
    if not isinstance(outcome := search.find_best_or_any(), Found):
        return None
    taken = sorted({(wire[1], wire[3]) for wire in outcome.value.wires if wire[3] not in facts.matches[wire[1]]})
    edits = [edit for key, capability in taken for edit in accepting_with_siblings(problem.facts, key, capability)]
    return editing(edits, bundle) if edits else None


def _offers(facts: BundleFacts, key: str) -> Iterator[_Offer]:
    """Only other releases of its own providers: a namesake elsewhere may be another part of a split package."""
    requirement, matches = facts.requirements[key], set(facts.matches[key])
    if requirement.namespace not in (PACKAGE, BUNDLE) or requirement.optional:
        return
    providers = {facts.bundles[declarer(match)].name for match in matches}
    versions = {
        other: facts.capabilities[other].version
        for other in facts.matcher.namesakes(requirement)
        if other not in matches and facts.bundles[declarer(other)].name in providers
        if all(is_version_term(requirement, term) for term in failing_terms(requirement, facts.capabilities[other]))
    }
    outside = {version for version in versions.values() if version != ZERO and not requirement.range.includes(version)}
    if outside and is_written(facts, key):
        below = sorted((version for version in outside if version <= requirement.range.low), reverse=True)
        distance = {version: n for side in (below, sorted(outside.difference(below))) for n, version in enumerate(side)}
        for other, version in versions.items():
            if version in distance:
                yield key, other, step_risks(requirement.range, version)[0], distance[version]

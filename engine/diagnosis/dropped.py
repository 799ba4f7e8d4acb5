"""The optional requirements of a resolved bundle that are not wired."""

from collections import defaultdict

from ...facts.relations import declarer
from ..resolution.checking import violations
from ..resolution.problem import Problem, Wiring
from .model import Dropped, NearMiss
from .near_misses import BARS, near_misses


def dropped(problem: Problem, wiring: Wiring, *bundles: str) -> tuple[Dropped, ...]:
    facts, asked = problem.facts, set(bundles)
    own = [key for key, each in facts.requirements.items() if each.optional and declarer(key) in asked]
    wired = {wire[1] for wire in wiring.wires}
    if not any(facts.bundles[key].fragment for key in asked) and wired.issuperset(own):
        return ()
    nearby = {*map(declarer, own), *(declarer(match) for key in own for match in facts.matches[key])}
    nearby |= {wire[2] for wire in wiring.wires if wire[0] in nearby and facts.bundles[wire[0]].fragment}
    found = problem.only(nearby).derive(
        "dropped_because", "on_offer", *BARS, wiring=wiring.only(nearby), topics=["diagnosis/dropped.dl"]
    )
    reasons = {requirement: (space, reason) for space, requirement, reason in sorted(found["dropped_because"])}
    on_offer: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for key, supplier, capability in sorted(found["on_offer"]):
        on_offer[key].append((supplier, capability))
    results = []
    for key in (key for key in own if key in reasons):
        space, reason = reasons[key]
        if reason == "missing":
            results.append(Dropped(key, reason, near_misses(facts, key, found)))
            continue
        offers = on_offer[key]
        providers = tuple(NearMiss(reason, match) for match in [offer[1] for offer in offers] or facts.matches[key])
        broken = []
        if reason == "conflict":
            supplier, capability = offers[0]
            with_it = wiring._replace(wires=wiring.wires | {(space, key, supplier, capability)})
            part = with_it.around(facts, [space])
            broken = sorted(violations(problem.only(part.resolved), part))
        results.append(Dropped(key, reason, providers, tuple(broken)))
    return tuple(results)

"""A bundle needs only one of the doomed providers of a requirement, so only one of them has to be fixed."""

from collections.abc import Sequence

from ...facts.relations import BundleFacts, declarer
from ..resolution.problem import Wiring
from .missing import Doom
from .model import Cause


def on_one_route(
    facts: BundleFacts, doom: Doom, bundle: str, causes: Sequence[Cause], route: Wiring | None = None
) -> list[Cause]:
    """The causes, with only the missing requirements along the route, or else of the providers that have the fewest."""
    if bundle not in doom or all(len(facts.matches[step.requirement]) == 1 for cause in causes for step in cause.path):
        return list(causes)
    counts, missing = doom.summaries(), set(doom.missing)
    taken = {wire[1]: [wire[3]] for wire in route.wires} if route else {}
    chosen, found = [bundle], []
    for requirer in chosen:
        for key, each in facts.requirements_of(requirer):
            providers = [declarer(match) for match in taken.get(key, facts.matches.get(key, []))]
            is_unmet = bool(providers) and all(other in doom and other not in chosen for other in providers)
            if key in missing:
                found.append(Cause("missing", requirer, key, near_misses=doom.near_misses(key)))
            elif is_unmet and not (each.optional or each.deferred):
                # Of one bundle the highest version, as the latest releases are the likeliest to fit together.
                latest = {facts.bundles[other].name: other for other in reversed(providers)}
                chosen.append(min(reversed(latest.values()), key=lambda other: counts[other][1]))
    return found + [cause for cause in causes if cause.kind != "missing"]

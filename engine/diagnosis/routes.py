"""A bundle needs only one of the doomed providers of a requirement, so only one of them has to be fixed."""

from collections.abc import Sequence

from ...facts.relations import declarer
from ..resolution.budget import Budget
from ..resolution.extending import extend
from ..resolution.outcome import Found
from ..resolution.problem import Wiring
from .causes import supposing_fixed
from .model import Cause
from .what_if import WhatIf


def on_one_route(what_if: WhatIf, causes: Sequence[Cause], budget: Budget) -> list[Cause]:
    """The causes, with only the missing requirements of the providers that have the fewest.

    If those providers conflict and others do not, it is the others'.
    """
    facts, bundle = what_if.problem.facts, what_if.bundle
    if bundle not in what_if.doom or all(len(facts.matches[s.requirement]) == 1 for c in causes for s in c.path):
        return list(causes)
    conflicts, missing = [cause for cause in causes if cause.kind != "missing"], _along(what_if, Wiring())
    outcome = extend(supposing_fixed(what_if.part, [*missing, *conflicts]), Wiring(), bundle, budget)
    if isinstance(outcome, Found):
        what_if.route = outcome.value
    return _along(what_if, what_if.route) + conflicts


def _along(what_if: WhatIf, route: Wiring) -> list[Cause]:
    facts, doom = what_if.problem.facts, what_if.doom
    counts, missing = doom.summaries(), set(doom.missing)
    taken = {wire[1]: [wire[3]] for wire in route.wires}
    chosen, found = [what_if.bundle], []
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
    return found

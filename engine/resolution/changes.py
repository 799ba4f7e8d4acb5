"""The part of a wiring that has to be checked again after a change.

Whether a bundle has a violation depends only on what its wires lead to, however indirectly.
"""

from collections import defaultdict
from collections.abc import Iterable

from ...facts.model import HOST
from ...facts.relations import BundleFacts
from ..datalog.graph import reachable
from .problem import Wiring

_FEWEST_WIRES = 2000  # a smaller wiring is checked whole as quickly


def changed_part(facts: BundleFacts, before: Wiring, after: Wiring, also: Iterable[str] = ()) -> Wiring:
    """Of `after`: the bundles that lead to a change and `also` these, with all that they lead to. Or all of it."""
    if len(after.wires) < _FEWEST_WIRES:
        return after
    changed = set(before.resolved ^ after.resolved)
    for space, requirement, provider, _ in before.wires ^ after.wires:
        changed.update([space, provider] if facts.requirements[requirement].namespace == HOST else [space])
    return affected_part(facts, after, changed, also)


def affected_part(facts: BundleFacts, wiring: Wiring, changed: Iterable[str], also: Iterable[str] = ()) -> Wiring:
    """Likewise, where it is known whose wires have changed."""
    requirers: dict[str, set[str]] = defaultdict(set)
    for space, _, provider, _ in wiring.wires:
        requirers[provider].add(space)
    affected = [*reachable(changed, requirers.__getitem__), *also]
    if 2 * len(affected) > len(wiring.resolved):
        return wiring
    return wiring.only(wiring.reach(facts, [facts.system, *affected]))

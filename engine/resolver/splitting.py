"""Resolves the unrelated parts of a large problem apart, since the solver's work grows faster than a problem's size."""

from collections.abc import Callable

from ..threads import in_threads
from .parts import Links
from .problem import Problem, Wiring

_SMALLEST_PART = 200


def part_by_part(problem: Problem, resolve: Callable[[Problem], Wiring | None]) -> Wiring | None:
    """None unless there are several parts, and they all come to the same answer for the bundles that they share."""
    if len(problem.facts.bundles) < 2 * _SMALLEST_PART or not problem.separable:
        return None
    links = Links(problem.facts)
    parts = links.parts(_SMALLEST_PART)
    if len(parts) < 2:
        return None
    found = in_threads(lambda part: resolve(problem.only(part)), parts, "resolving unrelated parts")
    wirings = [wiring for wiring in found if wiring]
    if len(wirings) < len(parts) or len({wiring.only(links.shared) for wiring in wirings}) > 1:
        return None
    return Wiring(frozenset().union(*(w.resolved for w in wirings)), frozenset().union(*(w.wires for w in wirings)))

"""Resolves the unrelated parts of a large problem apart, since the solver's work grows faster than a problem's size."""

from collections.abc import Callable

from ...facts.relations import declarer
from ..threads import in_threads
from .parts import Links
from .problem import Problem, Wiring

_SMALLEST_PART = 200
_SMALLEST_TANGLE = 12
Resolve = Callable[[Problem], Wiring | None]


def in_large_parts(problem: Problem, resolve: Resolve) -> Wiring | None:
    """None unless there are several parts, and each has a wiring."""
    if len(problem.facts.bundles) < 2 * _SMALLEST_PART or not problem.separable:
        return None
    return _joined(problem, Links(problem.facts).parts(_SMALLEST_PART), resolve)


def with_tangles_apart(problem: Problem, resolve: Resolve) -> Wiring | None:
    """Likewise, for a problem that has used up its budget: a hard part then costs the others nothing."""
    if not problem.separable:
        return None
    parts = Links(problem.facts).parts(1)
    large = [part for part in parts if len(part) >= _SMALLEST_TANGLE]
    small = [part for part in parts if len(part) < _SMALLEST_TANGLE]
    return _joined(problem, [*large, set().union(*small)] if large and small else parts, resolve)


def _joined(problem: Problem, parts: list[set[str]], resolve: Resolve) -> Wiring | None:
    if len(parts) < 2:
        return None
    found = in_threads(lambda part: resolve(_part(problem, part)), parts, "resolving unrelated parts")
    wirings = [wiring for wiring in found if wiring]
    return Wiring().joined(*wirings) if len(wirings) == len(parts) else None


def _part(problem: Problem, bundles: set[str]) -> Problem:
    """The wires that the system bundle has for its extensions belong to their part."""
    part = problem.only(bundles)
    wires = frozenset(wire for wire in part.pinned.wires if declarer(wire[1]) in bundles)
    return part._replace(pinned=part.pinned._replace(wires=wires))

"""Sorts artefacts by the start-order constraints that the rules derive."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..datalog.graph import cycles_bottom_up
from ..resolution.problem import Problem, Wiring

Pairs = Iterable[tuple[str, str]]  # (later, earlier)


class Group(NamedTuple):
    """One bundle, or the members of one cycle."""

    level: int  # from 1; the groups of a level do not depend on each other
    members: list[str]


def in_order(nodes: Sequence[str], preferred: Pairs, required: Pairs) -> list[str]:
    """`required` pairs override `preferred` ones. Ties and cycles keep the order of `nodes`."""
    soft, hard = list(preferred), list(required)
    by_soft = [node for cycle in _cycles(nodes, _earlier(nodes, soft)) for node in cycle]
    rank = {node: index for index, node in enumerate(by_soft)}
    binding = _earlier(by_soft, hard)
    order = []
    for component in _cycles(nodes, _earlier(nodes, [*soft, *hard])):
        within = set(component)
        inner = {node: [other for other in binding[node] if other in within] for node in component}
        order += [node for cycle in _cycles(sorted(component, key=rank.__getitem__), inner) for node in cycle]
    return order


def start_groups(problem: Problem, wiring: Wiring) -> list[Group]:
    """The resolved bundles that can be started, by level and then in the order read. A target has started."""
    found = problem.derive("wired_dependency", "never_started", wiring=wiring, topics=["kernel/dependencies.dl"])
    nodes = [key for key in problem.facts.bundles if key in wiring.resolved and (key,) not in found["never_started"]]
    earlier = _earlier(nodes, found["wired_dependency"])
    levels: dict[str, int] = {}
    groups = []
    for cycle in _cycles(nodes, earlier):
        own = [node for node in cycle if node in problem.facts.judged]
        level = bool(own) + max((levels.get(other, 0) for node in cycle for other in earlier[node]), default=0)
        levels |= dict.fromkeys(cycle, level)
        groups += [Group(level, own)] * bool(own)
    rank = {node: index for index, node in enumerate(nodes)}
    return sorted(groups, key=lambda group: (group.level, rank[group.members[0]]))


def _earlier(nodes: Sequence[str], pairs: Pairs) -> dict[str, list[str]]:
    rank = {node: index for index, node in enumerate(nodes)}
    earlier: dict[str, list[str]] = {node: [] for node in nodes}
    for later, other in sorted((pair for pair in pairs if rank.keys() >= set(pair)), key=lambda pair: rank[pair[1]]):
        earlier[later].append(other)
    return earlier


def _cycles(nodes: Sequence[str], earlier: Mapping[str, list[str]]) -> list[list[str]]:
    rank = {node: index for index, node in enumerate(nodes)}
    return [sorted(cycle, key=rank.__getitem__) for cycle in cycles_bottom_up(nodes, earlier.__getitem__)]

"""Walks over a directed graph, without recursion, so that its depth is no limit."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and all that they lead to, nearest first."""
    order = list(dict.fromkeys(starts))
    seen = set(order)
    for node in order:
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order


def cycles_bottom_up(nodes: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> Iterator[list[Node]]:
    """The strongly connected components, each after all that it leads to (Gabow's algorithm)."""
    depth: dict[Node, int] = {}
    finished: set[Node] = set()
    path: list[Node] = []
    boundaries: list[int] = []
    walk: list[tuple[Node, Iterator[Node]]] = []

    def enter(node: Node) -> None:
        depth[node] = len(path)
        boundaries.append(len(path))
        path.append(node)
        walk.append((node, iter(successors(node))))

    for root in nodes:
        if root not in depth:
            enter(root)
        while walk:
            node, remaining = walk[-1]
            for successor in remaining:
                if successor not in depth:
                    enter(successor)
                    break
                while successor not in finished and depth[successor] < boundaries[-1]:
                    boundaries.pop()
            else:
                walk.pop()
                if boundaries[-1] == depth[node]:
                    component = path[boundaries.pop() :]
                    del path[-len(component) :]
                    finished.update(component)
                    yield component

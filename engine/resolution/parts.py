"""Cuts a problem into parts that cannot affect each other, along the links of rules/resolution/search/links.dl."""

from collections import ChainMap, defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import Any, cast

from ...facts.relations import BundleFacts, declarer
from .. import rulebook
from ..datalog.bottom_up import Tables
from ..datalog.graph import cycles_bottom_up, reachable
from ..datalog.syntax import Row

_TOPICS = ("resolution/standard/candidates.dl", "resolution/standard/fragments.dl", "resolution/search/links.dl")


class Links:
    def __init__(self, facts: BundleFacts) -> None:
        firsts = [(key, first) for first, *later in facts.versions.values() for key in later]
        self.given: dict[str, Collection[Row]] = {**_filters(facts), "first_of_name": firsts}
        rules = rulebook.topics(*_TOPICS)
        self._found = Tables(rules, ChainMap[str, Any](self.given, cast("Any", facts)))
        self._bundles, self._system = facts.bundles.keys(), facts.system
        self._graphs: dict[str, dict[str, list[str]]] = {}
        self.shared: set[str] = self._bundles & {node for (node,) in self._found["shapes_system"]}

    def below(self, bundles: Iterable[str]) -> set[str]:
        """These and all that they could be wired to, however indirectly."""
        return self._reached(bundles, "towards_provider")

    def above(self, bundles: Iterable[str]) -> set[str]:
        """These and all that could be wired to them, however indirectly."""
        return self._reached(bundles, "towards_requirer")

    def context(self, bundles: Iterable[str]) -> set[str]:
        """All that decides whether these bundles could resolve if no others had to."""
        return self._reached([*bundles, *self.shared], "in_context")

    def cycles(self, bundles: Collection[str]) -> Iterator[list[str]]:
        """Of these bundles, those that are in each other's context, and each such cycle after its context."""
        steps, others = self._graph("in_context"), self._bundles - bundles
        for cycle in cycles_bottom_up(bundles, lambda node: (each for each in steps[node] if each not in others)):
            if members := [node for node in cycle if node in self._bundles]:
                yield members

    def around(self, bundles: Iterable[str]) -> set[str]:
        """All that can affect these bundles, or that they can affect."""
        starts = set(bundles)
        if not starts.isdisjoint(self.shared):
            return set(self._bundles)
        part = self._reached(starts, "linked") | self.shared
        if len(part) < len(self._bundles) and not part.isdisjoint(self.affected_by_extensions):
            part |= self.affected_by_extensions
        return part

    def halves(self) -> list[set[str]]:
        """Two sets of unrelated parts, which share only the system bundle. Or all the bundles, if they are one part."""
        parts = [(self.shared | self.affected_by_extensions) - {self._system}]
        placed = {self._system, *parts[0]}
        for key in self._bundles:
            if key not in placed:
                parts.append(self._reached([key], "linked"))
                placed |= parts[-1]
        halves = [{self._system}, {self._system}]
        for part in sorted(parts, key=len, reverse=True):
            min(halves, key=len).update(part)
        return [half for half in halves if len(half) > 1]

    @cached_property
    def affected_by_extensions(self) -> set[str]:
        """All of each part that depends on how the shared bundles are wired."""
        return self._reached((bundle for (bundle,) in self._found["affected_by_extension"]), "linked")

    def _reached(self, starts: Iterable[str], predicate: str) -> set[str]:
        return self._bundles & reachable(starts, self._graph(predicate).__getitem__)

    def _graph(self, predicate: str) -> dict[str, list[str]]:
        if predicate not in self._graphs:
            graph = self._graphs[predicate] = defaultdict(list)
            for node, successor in self._found[predicate]:
                graph[node].append(successor)
        return self._graphs[predicate]


def _filters(facts: BundleFacts) -> dict[str, Collection[Row]]:
    """Equal filters share one list of matches, and go by the key of the first requirement that has it."""
    ignored = set(facts["deferred"]).difference(facts["enforced"])
    firsts: dict[int, str] = {}
    asks = [
        (declarer(key), facts.requirements[key].namespace, firsts.setdefault(id(matches), key))
        for key, matches in facts.matches.items()
        if matches and (key,) not in ignored
    ]
    passes = dict.fromkeys((key, declarer(match)) for key in firsts.values() for match in facts.matches[key])
    return {"has_filter": asks, "passes_filter": passes}

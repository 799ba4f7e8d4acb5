"""Cuts a problem into parts that have no bearing on each other, going by which filters match."""

from collections.abc import Iterable

from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer
from ..datalog.graph import reachable


class Links:
    """The system bundle and its fragments are `shared`: every part has them, and they join no two parts."""

    def __init__(self, facts: BundleFacts) -> None:
        self._providers: dict[str, set[str]] = {key: set() for key in facts.bundles}
        for requirement, matches in facts.matches.items():
            if not facts.requirements[requirement].deferred:
                self._providers[declarer(requirement)].update(map(declarer, matches))
        self._providers[facts.system].clear()
        self._neighbours = {key: set(providers) for key, providers in self._providers.items()}
        first_of_name: dict[str, str] = {}
        for key, bundle in facts.bundles.items():
            self._neighbours[key].add(first_of_name.setdefault(bundle.name, key))
        for key, neighbours in [(key, list(each)) for key, each in self._neighbours.items()]:
            for neighbour in neighbours:
                self._neighbours[neighbour].add(key)
        extensions = [
            declarer(requirement)
            for requirement, matches in facts.matches.items()
            if facts.requirements[requirement].namespace == HOST and facts.system in map(declarer, matches)
        ]
        core = self.below([facts.system, *extensions])
        names = {facts.bundles[key].name for key in core}
        self.shared = self.below(key for key, bundle in facts.bundles.items() if bundle.name in names)

    def below(self, bundles: Iterable[str]) -> set[str]:
        """These and all that they could be wired to, however indirectly."""
        return set(reachable(bundles, self._providers.__getitem__))

    def around(self, bundles: Iterable[str]) -> set[str]:
        """All that can bear on these bundles, or that they can bear on."""
        starts = set(bundles)
        if not starts.isdisjoint(self.shared):
            return set(self._neighbours)
        return self._component(starts) | self.shared

    def parts(self, smallest: int) -> list[set[str]]:
        """In the order read. Small ones are put together, since each search has a fixed cost."""
        parts: list[set[str]] = [set()]
        placed = set(self.shared)
        for key in self._neighbours:
            if key not in placed:
                if len(parts[-1]) >= smallest:
                    parts.append(set())
                component = self._component([key])
                parts[-1] |= component
                placed |= component
        if len(parts) > 1 and len(parts[-1]) < smallest:
            last = parts.pop()
            parts[-1] |= last
        return [part | self.shared for part in parts]

    def _component(self, starts: Iterable[str]) -> set[str]:
        return set(reachable(starts, lambda key: self._neighbours[key] - self.shared))

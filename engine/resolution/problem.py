"""A question for the resolver, and its answer."""

from collections import ChainMap
from collections.abc import Collection, Iterable
from types import MappingProxyType
from typing import Any, NamedTuple

from ...facts.available import Available
from ...facts.components.sources import ConfigurationSources
from ...facts.io.decoding import Document
from ...facts.location import Location
from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer
from .. import rulebook
from ..datalog.bottom_up import Tables
from ..datalog.evaluation import evaluate
from ..datalog.graph import reachable
from ..datalog.program import Program
from ..datalog.syntax import Relations, Row

Wire = tuple[str, str, str, str]  # as wire(B, R, A, C)
Violation = tuple[str, str, str]  # as violation(Kind, B, Subject)


def column(keys: Iterable[str]) -> list[Row]:
    return [(key,) for key in sorted(keys)]


class Wiring(NamedTuple):
    resolved: frozenset[str] = frozenset()
    wires: frozenset[Wire] = frozenset()
    optimal: bool = True  # false if the search stopped before it had proved that no wiring is better

    def relations(self) -> Relations:
        return {"resolved": column(self.resolved), "wire": sorted(self.wires)}

    def only(self, bundles: Collection[str]) -> "Wiring":
        wires = frozenset(wire for wire in self.wires if wire[0] in bundles)
        return Wiring(self.resolved.intersection(bundles), wires, self.optimal)

    def joined(self, *others: "Wiring") -> "Wiring":
        resolved, wires, optimal = zip(self, *others, strict=True)
        return Wiring(frozenset().union(*resolved), frozenset().union(*wires), all(optimal))

    def reach(self, facts: BundleFacts, starts: Iterable[str]) -> set[str]:
        """These and all that they are wired to, however indirectly, each host with its fragments."""
        onward: dict[str, list[str]] = {}
        for space, requirement, supplier, capability in self.wires:
            onward.setdefault(space, []).extend((declarer(requirement), supplier, declarer(capability)))
            if facts.requirements[requirement].namespace == HOST:
                onward.setdefault(supplier, []).append(space)
        return set(reachable(starts, lambda key: onward.get(key, ())))

    def around(self, facts: BundleFacts, changed: Iterable[str]) -> "Wiring":
        """Enough to check the bundles whose wires lead to these. A violation depends only on what wires lead to."""
        requirers: dict[str, list[str]] = {}
        for space, _, provider, _ in self.wires:
            requirers.setdefault(provider, []).append(space)
        return self.only(self.reach(facts, [facts.system, *reachable(changed, lambda key: requirers.get(key, ()))]))

    def unresolved(self, facts: BundleFacts) -> list[str]:
        """Of the bundles that are judged, in the order read."""
        return [key for key in facts.judged if key not in self.resolved]

    def without(self, bundles: Collection[str]) -> "Wiring":
        return self.only(self.resolved.difference(bundles))


class Problem(NamedTuple):
    facts: BundleFacts
    model: str = "osgi"
    engine: str = "auto"
    pinned: Wiring = Wiring()
    given: Relations = MappingProxyType({})  # rows of the other declared predicates, such as wanted and waived
    topics: tuple[str, ...] = ()  # further rule files, which may define such predicates as hidden and favoured
    available: Available = Available()  # for fixes and queries; the resolver never sees them
    configurations: ConfigurationSources = ConfigurationSources()  # for components; nor does it see these
    exact: bool = False  # whether to prove the wiring best, whatever that costs
    hints: tuple[Document, ...] = ()  # a user's rows for rules/diagnosis/well_known.dl
    plain_jars: tuple[Location, ...] = ()  # the inputs that are no bundles, for fixes
    recorded: Wiring | None = None  # a framework's saved wiring of exactly these bundles, which answers speak of

    @property
    def separable(self) -> bool:
        """Whether bundles affect each other only through their filters and names. Further rules may join others."""
        return not self.topics and not self.given.get("on_demand")

    @property
    def required(self) -> frozenset[str]:
        """The bundles that every wiring must resolve."""
        return self.pinned.resolved.union(str(key) for (key,) in self.given.get("wanted", ()))

    def supposing(self, **rows: Iterable[Row]) -> "Problem":
        """The same problem with more rows of the named predicates."""
        more = {name: list(dict.fromkeys([*self.given.get(name, ()), *added])) for name, added in rows.items()}
        return self._replace(given={**self.given, **more})

    def starting_from(self, wiring: Wiring) -> "Problem":
        """A search of this problem tries these wires first, and so has only to look at what disturbs them."""
        return self.supposing(favoured=sorted({(wire[1], wire[3]) for wire in wiring.wires}))

    def as_wired(self, wiring: Wiring) -> "Problem":
        """The requirements of the wiring's bundles match only what they are wired to."""
        wired = {(wire[1], wire[3]) for wire in wiring.wires}
        matches = {
            key: [match for match in found if (key, match) in wired] if declarer(key) in wiring.resolved else found
            for key, found in self.facts.matches.items()
        }
        return self._replace(facts=self.facts.matching(matches), exact=False)

    def only(self, bundles: Iterable[str]) -> "Problem":
        """The same problem among these bundles, and the system bundle."""
        facts = self.facts.only(bundles)
        wanted = [row for row in self.given.get("wanted", ()) if row[0] in facts.bundles]
        return self._replace(
            facts=facts, pinned=self.pinned.only(facts.bundles), given={**self.given, "wanted": wanted}
        )

    def of_the_unresolved(self, wiring: Wiring) -> "Problem":
        """Enough to tell what is doomed and what lost to a rival, since nothing that is resolved lacks anything."""
        if self.topics:
            return self
        requirements = self.facts.requirements.items()
        kept = [key for key, each in requirements if each.namespace == HOST or declarer(key) not in wiring.resolved]
        # Where little resolves, the facts as they are save more: what was made from them is used again.
        return self._replace(facts=self.facts.keeping(kept)) if 10 * len(kept) < 9 * len(requirements) else self

    def program(self, *further: str) -> Program:
        return rulebook.resolution(self.model, *self.topics, *further)

    def relations(self, wiring: Wiring | None = None) -> Relations:
        pins = {"pinned": column(self.pinned.resolved), "pinned_wire": sorted(self.pinned.wires)}
        layers: list[Any] = [wiring.relations() if wiring else {}, self.given, pins, self.facts]
        return ChainMap(*layers)

    def tables(self, wiring: Wiring | None = None, topics: Iterable[str] = ()) -> Tables:
        """As inside the search, what needs no choice is left to the tables."""
        return Tables(self.program(*topics), self.relations(wiring))

    def derive(self, *goals: str, wiring: Wiring | None = None, topics: Iterable[str] = ()) -> dict[str, set[Any]]:
        """The rows of the goals by the plain rules, and those of further topics."""
        return evaluate(self.program(*topics), self.relations(wiring), goals, self.engine)

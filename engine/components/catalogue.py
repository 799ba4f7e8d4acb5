"""The components, services and references of a set of bundles, each under a key."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import TypeVar

from ...facts.components.capabilities import RUNTIME, assumed_services, capability_services, has_components, scr_release
from ...facts.components.configuring import Configurations, Configured, configured
from ...facts.components.descriptors import with_fragments
from ...facts.components.matching import interfaces_of, target_fault
from ...facts.components.model import DECLARATIVE, Configuration, Fault, Reference, Service, Services
from ...facts.model import HOST
from ...facts.notices import Notify
from ...facts.relations import BundleFacts, declarer
from ..clock import check_time
from ..resolution.problem import Wiring

_Item = TypeVar("_Item")


class Catalogue:
    """A key is BUNDLE/NAME, with #2 and so on after a name that repeats.

    `described` lacks the bundles whose files are not at hand. `started` are those whose components run.
    """

    def __init__(
        self,
        facts: BundleFacts,
        wiring: Wiring,
        started: Collection[str],
        described: Mapping[str, Services],
        given: Iterable[Configuration],
        notify: Notify,
    ) -> None:
        self.facts, self.started = facts, started
        self.fragments = _fragments(facts, wiring)
        self.components: dict[str, Configured] = {}
        self.published: dict[str, tuple[str, Service]] = {}
        self.referenced: dict[str, tuple[str, Reference]] = {}
        self.provider: dict[str, str] = {}  # the component of a service that has one
        self.references: dict[str, list[str]] = {}  # of each component
        self.faults: list[tuple[str, Fault]] = []
        self.unread = [key for key, each in facts.bundles.items() if key not in described and has_components(each)]
        self.doubtful: set[str] = set()
        # The services of an SCR and a Configuration Admin that are not among the bundles.
        self.assumed: set[str] = set()
        self._names: Counter[tuple[int, str]] = Counter()
        self._release = scr_release(each for key, each in facts.bundles.items() if key in started)
        resources = [
            each for key in facts.bundles if key in started for each in described.get(key, Services()).configurations
        ]
        self.configurations = Configurations(given, resources, notify)
        whole = {}
        for key, bundle in facts.bundles.items():
            check_time()
            own = described.get(key, Services())
            if not bundle.fragment:
                parts = {facts.bundles[f].name: described[f] for f in self.fragments.get(key, ()) if f in described}
                whole[key] = with_fragments(bundle, own, parts, notify)
                self._add_components(key, whole[key])
            self._add(key, own.published, own.referenced)
        self._add_undescribed(whole)

    @cached_property
    def has_own(self) -> bool:
        """Whether any component is the user's, and not the target's."""
        return any(each.bundle in self.facts.judged for each in self.components.values())

    def _add_components(self, key: str, services: Services) -> None:
        self.faults += [(key, fault) for fault in services.faults]
        for description in services.components:
            if self._release is not None and description.release > self._release:
                message = (
                    f"SCR ignores {description.name}: it has the namespace of Declarative Services "
                    f"1.{description.release}, and the installed SCR implements 1.{self._release}"
                )
                provided = tuple(name for each in description.services for name in each.interfaces)
                fault = Fault(message, description.location, DECLARATIVE, description.path, description.name, provided)
                self.faults.append((key, fault))
                continue
            for each in configured(self.facts.bundles[key], description, self.configurations):
                component = self._keep(self.components, key, description.name, each)
                published, self.references[component] = self._add(key, each.services, each.references)
                self.provider |= dict.fromkeys(published, component)
                for reference in each.references:
                    if cause := target_fault(reference):
                        message = f"no service can match the reference {reference.name} of {description.name}: {cause}"
                        location = reference.configured or reference.location
                        self.faults.append(
                            (key, Fault(message, location, description.kind, component=description.name))
                        )

    def _add_undescribed(self, whole: Mapping[str, Services]) -> None:
        """Only those that a reference could ask for."""
        asked = [interfaces_of(reference) for _, reference in self.referenced.values()]
        wanted, everything = set().union(*asked), not all(asked)

        def add(key: str, services: Iterable[Service]) -> list[str]:
            return self._add(
                key, [each for each in services if everything or wanted.intersection(each.interfaces)], ()
            )[0]

        system, unread = self.facts.system, set(self.unread)
        for key, described in whole.items():
            for owner in (key, *self.fragments.get(key, ())):
                keys = add(key, capability_services(self.facts.bundles[owner], described, framework=key == system))
                self.doubtful.update(keys if key in unread else ())
        if self._release is None:
            present = {name for _, each in self.published.values() for name in each.interfaces}
            absent = [name for name in RUNTIME if name not in present]
            self.assumed.update(add(system, assumed_services(absent, self.facts.bundles[system].location)))

    def _add(
        self, bundle: str, services: Iterable[Service], references: Iterable[Reference]
    ) -> tuple[list[str], list[str]]:
        return (
            [self._keep(self.published, bundle, each.name, (bundle, each)) for each in services],
            [self._keep(self.referenced, bundle, each.name, (bundle, each)) for each in references],
        )

    def _keep(self, kept: dict[str, _Item], bundle: str, name: str, item: _Item) -> str:
        key = first = f"{bundle}/{name}"
        while key in kept:
            self._names[id(kept), first] += 1
            key = f"{first}#{self._names[id(kept), first] + 1}"
        kept[key] = item
        return key


def _fragments(facts: BundleFacts, wiring: Wiring) -> dict[str, list[str]]:
    """Those attached to each resolved host, and those that could attach to an unresolved one, in the order read."""
    wired = {(requirement, host) for _, requirement, host, _ in wiring.wires}
    found: dict[str, list[str]] = {}
    for key, requirement in facts.requirements.items():
        for host in map(declarer, facts.matcher.matches(requirement)) if requirement.namespace == HOST else ():
            if (key, host) in wired or host not in wiring.resolved:
                found.setdefault(host, []).append(declarer(key))
    return found

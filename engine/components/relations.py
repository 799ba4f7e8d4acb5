"""A catalogue as the relations that rules/components/facts.dl declares."""

from collections import ChainMap
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from ...facts.components.contexts import AUTO_EXPORT
from ...facts.components.declarative import FACTORY
from ...facts.components.descriptors import services_of_each
from ...facts.components.matching import Registry, interfaces_of, target_fault
from ...facts.components.model import DECLARATIVE, Reference
from ...facts.notices import Notify
from .. import rulebook
from ..clock import check_time, progress
from ..datalog.evaluation import evaluate
from ..datalog.lazy import LazyRelations
from ..datalog.syntax import Row
from ..resolution.problem import Problem, Wiring, column
from .catalogue import Catalogue

if TYPE_CHECKING:
    from ...facts.linking.class_path import ClassPath
    from ...facts.linking.classes import Classes

# The calls after which a service can be there that no descriptor promises.
_REGISTERING = {
    "org.osgi.framework.BundleContext": "registerService(",
    "org.osgi.service.component.ComponentContext": "enableComponent(",
    FACTORY: "newInstance(",
}


class InCode(NamedTuple):
    user: str = ""  # a class that names the interface; empty for a bundle whose files are not at hand
    registers: bool = False  # whether that very class registers services


class ComponentFacts:
    def __init__(
        self, problem: Problem, wiring: Wiring, catalogue: Catalogue, notify: Notify, classes: "Classes | None" = None
    ) -> None:
        """Give `classes` if they are read for linking too, so that they are read once."""
        self._shared_classes = classes
        self.problem, self.wiring, self.catalogue, self.notify = problem, wiring, catalogue, notify
        self.relations = LazyRelations(**{name: partial(build, self) for name, build in BUILDERS.items()})

    def derive(self, *goals: str, **instead: Collection[Row]) -> dict[str, set[Any]]:
        layers: list[Any] = [instead, self.relations, self.problem.relations(self.wiring)]
        further = () if "components" in self.problem.topics else ("components",)
        return evaluate(self.problem.program(*further), ChainMap(*layers), goals, self.problem.engine)

    @cached_property
    def registry(self) -> Registry:
        return Registry({key: service for key, (_, service) in self.catalogue.published.items()})

    @cached_property
    def matches(self) -> dict[str, list[tuple[str, bool]]]:
        found = {}
        for key, (_, reference) in self.catalogue.referenced.items():
            check_time()
            found[key] = self.registry.matches(reference)
        return found

    @cached_property
    def mandatory(self) -> dict[str, list[str]]:
        referenced = self.catalogue.referenced
        return {key: [r for r in own if referenced[r][1].minimum] for key, own in self.catalogue.references.items()}

    @cached_property
    def sources(self) -> dict[tuple[str, str], list[str]]:
        """By bundle and interface."""
        catalogue = self.catalogue
        names = {name for _, each in catalogue.published.values() for name in each.interfaces}
        names |= {name for _, each in catalogue.referenced.values() for name in each.interfaces}
        in_package: dict[str, list[str]] = {}
        for name in sorted(names):
            if not name.startswith("java."):
                in_package.setdefault(name.rpartition(".")[0], []).append(name)
        program = self.problem.program().narrowed(rulebook.topics("components/packages.guards.dl").rules)
        layers: list[Any] = [{"service_package": column(in_package)}, self.problem.relations(self.wiring)]
        found: dict[tuple[str, str], list[str]] = {}
        seen: set[Any] = evaluate(program, ChainMap(*layers), ["seen_source"], self.problem.engine)["seen_source"]
        for bundle, package, source in sorted(seen):
            for name in in_package.get(package, ()):
                found.setdefault((bundle, name), []).append(source)
        unwired = {
            (side, name)
            for key, (bundle, reference) in catalogue.referenced.items()
            for provider in {catalogue.published[service][0] for service, _ in self.matches[key]} - {bundle}
            for name in interfaces_of(reference)
            for side in (bundle, provider)
            if (side, name) not in found and side in catalogue.started and not name.startswith("java.")
        }
        paths = self._class_paths({side for side, _ in unwired})
        return found | {(side, name): [side] for side, name in sorted(unwired) if name in paths[side].classes}

    @cached_property
    def in_code(self) -> dict[tuple[str, str], InCode]:
        """By bundle and interface."""
        catalogue = self.catalogue
        unproven = self.derive("unproven_reference", registers_in_code=())["unproven_reference"]
        wanted = sorted({name for (key,) in unproven for name in catalogue.referenced[key][1].interfaces} - {FACTORY})
        if not wanted:
            return {}
        exporting = {bundle for bundle, each in catalogue.published.values() if AUTO_EXPORT in each.properties}
        found = {}
        hosts = [key for key in catalogue.started if not catalogue.facts.bundles[key].fragment]
        for key, path in self._class_paths(hosts).items():
            calls = {
                each for each in path.member_references(_REGISTERING) if each.member.startswith(_REGISTERING[each.name])
            }
            if calls or key in exporting:
                check_time()
                callers = {site.caller for site in path.member_sites(calls)}
                for name in wanted:
                    if users := path.mentioning(name):
                        both = [each for each in users if each in callers]
                        found[key, name] = InCode((both or users)[0], bool(both))
            if key in exporting and not path.classes:
                found |= {(key, name): InCode() for name in wanted if (key, name) in self.sources}
        unread = (key for key in catalogue.unread if key in catalogue.started)
        return found | {(key, name): InCode() for key in unread for name in wanted if (key, name) in self.sources}

    @cached_property
    def _classes(self) -> "Classes":
        from ...facts.linking.classes import Classes

        return self._shared_classes or Classes(self.problem.facts.bundles[self.problem.facts.system], self.notify)

    def _class_paths(self, hosts: Iterable[str]) -> "dict[str, ClassPath]":
        bundles, keys = self.problem.facts.bundles, sorted(hosts)
        if not keys:
            return {}
        progress("reading classes")
        spaces = [[bundles[each] for each in (key, *self.catalogue.fragments.get(key, ()))] for key in keys]
        return dict(zip(keys, self._classes.of_each(spaces, check_time), strict=True))


def component_facts(
    problem: Problem, wiring: Wiring, notify: Notify, classes: "Classes | None" = None
) -> ComponentFacts:
    """With every resolved bundle started."""
    progress("reading descriptors")
    described = services_of_each(problem.facts.bundles.values(), notify, check_time)
    configurations = problem.configurations.read(notify)
    catalogue = Catalogue(problem.facts, wiring, wiring.resolved, described, configurations, notify)
    return ComponentFacts(problem, wiring, catalogue, notify, classes)


_Builder = Callable[[ComponentFacts], list[Row]]


def _components_where(test: Callable[[Any], object]) -> _Builder:
    return lambda facts: [(key,) for key, each in facts.catalogue.components.items() if test(each)]


def _references(facts: ComponentFacts) -> Iterable[tuple[str, Reference]]:
    return ((key, reference) for key, (_, reference) in facts.catalogue.referenced.items())


def _broken_containers(facts: ComponentFacts) -> list[Row]:
    broken = {(bundle, fault.kind) for bundle, fault in facts.catalogue.faults if fault.kind != DECLARATIVE}
    return _components_where(lambda each: (each.bundle, each.description.kind) in broken)(facts)


def _one_more(facts: ComponentFacts) -> list[Row]:
    counts = [*map(len, facts.mandatory.values()), *map(len, facts.matches.values())]
    return [(n, n + 1) for n in range(max(counts, default=0))]


BUILDERS: Mapping[str, _Builder] = {
    "bundle_started": lambda facts: column(facts.catalogue.started),
    "declares_component": lambda facts: [
        (each.bundle, key, each.description.name) for key, each in facts.catalogue.components.items()
    ],
    "described_at": lambda facts: [
        (key, each.description.location.path, each.description.location.line)
        for key, each in facts.catalogue.components.items()
    ],
    "disabled_component": _components_where(lambda each: not each.description.enabled),
    "requires_configuration": lambda facts: [
        (key, pid)
        for key, each in facts.catalogue.components.items()
        for pid in each.description.pids
        if each.description.policy == "require"
    ],
    "has_configuration": lambda facts: [
        (key, pid) for key, each in facts.catalogue.components.items() for pid in each.pids
    ],
    "broken_container": _broken_containers,
    "no_grace_period": _components_where(lambda each: not each.description.waits),
    "unknown_minimum": _components_where(lambda each: each.unsure),
    "declares_service": lambda facts: [(bundle, key) for key, (bundle, _) in facts.catalogue.published.items()],
    "service_of": lambda facts: [(component, key) for key, component in facts.catalogue.provider.items()],
    "doubtful_service": lambda facts: column(facts.catalogue.doubtful),
    "service_interface": lambda facts: [
        (key, name) for key, (_, each) in facts.catalogue.published.items() for name in each.interfaces
    ],
    "declares_reference": lambda facts: [(bundle, key) for key, (bundle, _) in facts.catalogue.referenced.items()],
    "reference_of": lambda facts: [(key, each) for key, own in facts.catalogue.references.items() for each in own],
    "reference_interface": lambda facts: [
        (key, name) for key, each in _references(facts) if not target_fault(each) for name in each.interfaces
    ],
    "mandatory_reference": lambda facts: [(key,) for key, each in _references(facts) if each.minimum],
    "minimum_cardinality": lambda facts: [(key, each.minimum) for key, each in _references(facts) if each.minimum > 1],
    "nth_mandatory": lambda facts: [
        (key, n, each) for key, own in facts.mandatory.items() for n, each in enumerate(own)
    ],
    "mandatory_count": lambda facts: [(key, len(own)) for key, own in facts.mandatory.items()],
    "service_matches": lambda facts: [(key, s) for key, found in facts.matches.items() for s, sure in found if sure],
    "service_may_match": lambda facts: [
        (key, s) for key, found in facts.matches.items() for s, sure in found if not sure
    ],
    "next_match": lambda facts: [
        (key, one, other)
        for key, each in _references(facts)
        if each.minimum > 1
        for (one, _), (other, _) in pairwise(facts.matches[key])
    ],
    "one_more": _one_more,
    "interface_source": lambda facts: [(*key, source) for key, sources in facts.sources.items() for source in sources],
    "registers_in_code": lambda facts: list(facts.in_code),
    "broken_descriptor": lambda facts: [
        (bundle, fault.location.path, fault.location.line, fault.message) for bundle, fault in facts.catalogue.faults
    ],
}

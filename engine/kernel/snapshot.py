"""A state as facts, from the point of view of one kernel."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

from ...facts.notices import warn
from ...facts.relations import BundleFacts
from ..components.catalogue import Catalogue
from ..components.relations import ComponentFacts
from ..datalog.lazy import LazyRelations
from ..datalog.syntax import Row
from ..resolution.problem import Problem, Wiring
from ..resolution.resolving import resolved
from .service_facts import SERVICE_BUILDERS, kernel_components
from .state import Entry, Settings, State

TOPICS = ("components", "kernel")

_Entries = Mapping[str, Entry]

_OF_ENTRIES: dict[str, Callable[[_Entries], list[Row]]] = {
    "artefact": lambda all_: [(key, e.artefact.type, e.artefact.name, e.artefact.version) for key, e in all_.items()],
    "state": lambda all_: [(key, each.state) for key, each in all_.items()],
    "atomic": lambda all_: [(key,) for key, each in all_.items() if each.artefact.atomic],
    "recorded_dependency": lambda all_: [(key, child) for key, each in all_.items() for child in each.children],
    "plan_child": lambda all_: [
        (key, position, child)
        for key, each in all_.items()
        if each.artefact.type == "plan"
        for position, child in enumerate(c for c in each.children if c not in all_ or not all_[c].clone)
    ],
    "provisioning": lambda all_: [
        (key, each.artefact.provisioning) for key, each in all_.items() if each.artefact.provisioning != "inherit"
    ],
    "scope": lambda all_: [(each.artefact.scope_name, key) for key, each in all_.items() if each.artefact.scoped],
    "in_scope": lambda all_: [(key, each.scope) for key, each in all_.items() if each.scope],
    "clone": lambda all_: [(key, each.clone.original, each.clone.reason) for key, each in all_.items() if each.clone],
}


def rows_of(entries: _Entries, *predicates: str) -> dict[str, list[Row]]:
    return {predicate: _OF_ENTRIES[predicate](entries) for predicate in predicates}


class Snapshot:
    def __init__(self, state: State, settings: Settings) -> None:
        self.state, self.settings, self.entries = state, settings, state.entries

    @cached_property
    def facts(self) -> BundleFacts:
        return BundleFacts([self.state.system, *(each.bundle for each in self.entries.values() if each.bundle)])

    @cached_property
    def components(self) -> ComponentFacts:
        return kernel_components(self.problem, self.wiring, self.entries, self.settings.declared, warn)

    @property
    def services(self) -> Catalogue:
        return self.components.catalogue

    @cached_property
    def wiring(self) -> Wiring:
        return self.state.wiring._replace(resolved=self.state.wiring.resolved | {self.state.system.id})

    @cached_property
    def once_refreshed(self) -> Wiring:
        """The wiring after the bundles that have lost their wires are resolved again."""
        waiting = len(self.wiring.resolved) < len(self.facts.bundles)
        return found if waiting and (found := resolved(self.problem)).resolved else self.wiring

    @property
    def awaiting_refresh(self) -> list[str]:
        return self.installed(zip(self.once_refreshed.resolved - self.wiring.resolved))

    @property
    def roots(self) -> list[str]:
        return [key for number, key in self.state.roots if number == self.settings.number]

    @cached_property
    def problem(self) -> Problem:
        """Everything that is resolved is pinned."""
        own = self.settings.number
        lazy = LazyRelations(
            **{name: partial(build, self.entries) for name, build in _OF_ENTRIES.items()},
            **{name: partial(self._service_rows, name) for name in SERVICE_BUILDERS},
            root=lambda: [(key,) for key in self.roots],
            foreign_root=lambda: [(key,) for number, key in self.state.roots if number != own],
            supported_type=lambda: [(name,) for name in self.settings.types],
        )
        return Problem(self.facts, self.settings.model, self.settings.engine, self.wiring, lazy, TOPICS)

    def derive(self, *goals: str, **given: Iterable[Row]) -> dict[str, set[Any]]:
        layers: list[Any] = [{name: list(rows) for name, rows in given.items()}, self.problem.given]
        return self.problem._replace(given=ChainMap(*layers)).derive(*goals, wiring=self.wiring)

    def ids(self, goal: str, **given: Iterable[Row]) -> list[str]:
        return self.installed(self.derive(goal, **given)[goal])

    def installed(self, rows: Iterable[Row]) -> list[str]:
        """The artefacts in the last column, in the order of installation."""
        found = {row[-1] for row in rows}
        return [key for key in self.entries if key in found]

    def _service_rows(self, predicate: str) -> list[Row]:
        return SERVICE_BUILDERS[predicate](self.components)

"""Builds the resolver's problem from the installed bundles, the repository and clones."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ...facts.kernel.sharing import own_sharing
from ...facts.model import Bundle
from ...facts.relations import BundleFacts
from ..datalog.syntax import Row
from ..import_bundle.expansion import Expander
from ..resolution.problem import Problem, Wiring, column
from .change import Change
from .snapshot import rows_of
from .state import Clone, Entry, entry_of

Clones = Mapping[str, Entry]

_TOPICS = ("kernel/scopes.dl", "kernel/provisioning.dl", "kernel/cloning.dl", "resolution/minimal.dl")


class Pool:
    """`wanted` bundles must resolve, and `attempted` ones may fail. Others resolve only if a wire leads to them."""

    def __init__(self, change: Change, wanted: Collection[str], attempted: Collection[str], repository: bool) -> None:
        self.change, self.settings, self.wanted, self.attempted = change, change.settings, list(wanted), set(attempted)
        self.pinned = Wiring(change.wiring.resolved | {change.system.id}, change.wiring.wires)
        self.entries = {key: entry for key, entry in change.entries.items() if entry.bundle}
        for artefact in change.catalogue.artefacts if repository else ():
            if artefact.bundle and artefact.id not in change.entries and artefact.id != change.system.id:
                self.entries[artefact.id] = Entry(artefact, bundle=artefact.bundle)
        self.scopes = sorted({scope for key in wanted if (scope := self.entries[key].scope)})

        libraries = change.libraries | {library.id: library for library in change.catalogue.libraries}
        plain = [change.system, *filter(None, (entry.unexpanded() for entry in self.entries.values()))]
        clones = [key for key, entry in self.entries.items() if entry.clone]
        expander = Expander(plain, libraries.values(), self.settings.engine, change.notify)
        self.expanded = expander.expand([change.system.id, *change.entries], clones, self.settings.optional)
        self.facts = BundleFacts(map(self._with_resolved_imports, self.expanded.bundles))

    def _with_resolved_imports(self, expanded: Bundle) -> Bundle:
        """A resolved bundle keeps the imports that it was resolved with."""
        entry = self.entries.get(expanded.id)
        if entry and entry.bundle and expanded.id in self.pinned.resolved:
            return expanded._replace(requirements=entry.bundle.requirements)
        return expanded

    def clone(self, scope: str, original: str, reason: str, *evidence: str) -> Entry:
        source = self.entries[original]
        entry = entry_of(source.artefact, scope, Clone(original, reason, evidence))
        bundle = self.facts.bundles[original]._replace(name=source.artefact.name_in(scope), scope=scope)
        return entry._replace(bundle=bundle, digests=source.digests)

    def problem(
        self, needed: Clones, possible: Clones | None = None, among: Iterable[str] | None = None, **more: list[Row]
    ) -> Problem:
        """The `needed` clones must resolve, and the `possible` ones may. `among` limits the other bundles."""
        change, clones = self.change, {**needed, **(possible or {})}
        facts = self.facts if among is None else self.facts.only(key for key in among if key in self.facts.bundles)
        if clones:
            facts = BundleFacts([*facts.bundles.values(), *filter(None, (each.bundle for each in clones.values()))])
        wanted = [*self.wanted, *needed]
        roots = {*wanted, *self.attempted}
        originals = {key: key for key in facts.bundles if key != facts.system}
        originals |= {key: each.clone.original for key, each in clones.items() if each.clone}
        optional = () if self.settings.optional else facts["optional"]
        given: dict[str, Any] = {
            **rows_of({**change.entries, **clones}, "in_scope", "clone", "provisioning", "recorded_dependency"),
            "wanted": column(wanted),
            "provisioning_root": column(roots),
            "required_clone": column(needed),
            "on_demand": column(facts.bundles.keys() - roots - self.pinned.resolved),
            "in_repository": column(key for key, original in originals.items() if original not in change.entries),
            "unprovisioned_optional": sorted({*optional} - {*more.get("must_wire", ())}),
            "replaced_version": [(k, change.replaced[old]) for k, old in originals.items() if old in change.replaced],
            "resolving_scope": column(self.scopes),
            "import_sharing": [(*directive[:3], str(directive.location)) for directive in self.expanded.sharing],
            "own_sharing": [
                (key, *directive)
                for key, bundle in (facts.bundles.items() if self.scopes else ())
                if not bundle.scope and (directive := own_sharing(bundle, change.notify))
            ],
        }
        return Problem(facts, self.settings.model, self.settings.engine, self.pinned, given | more, _TOPICS)

    def forbidden(self, needed: Clones, among: Iterable[str] | None = None) -> dict[tuple[str, str], str]:
        """For a scope and a bundle, the place that says sharing:=share."""
        return {row[:2]: row[2] for row in sorted(self.problem(needed, among=among).derive("forbidden")["forbidden"])}

    def in_reach(self, problem: Problem, *further: str) -> set[str]:
        """The installed bundles, and those in the repository that the requirements lead to."""
        if not problem.given["in_repository"]:
            return set(problem.facts.bundles)
        reached = problem.supposing(provisioning_root=column(further)).derive("in_reach")["in_reach"]
        return {key for (key,) in reached} | (self.change.entries.keys() & self.entries.keys())

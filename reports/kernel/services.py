"""Each service reference of a deployment: what it binds to, and what it does not see."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ...engine.components.unexamined import unread
from ...engine.kernel.change import Outcome
from ...engine.kernel.snapshot import Snapshot
from ...facts.components.matching import filter_text
from ...facts.model import Notice
from ...facts.notices import unchecked
from ..english import aligned, counted, label, one_line
from ..osgi_terms import place
from ..result import Result
from ..table import Cell, Table
from .deployment import refusal_text
from .state import identity

if TYPE_CHECKING:
    import pandas as pd

# By the predicate that gives it, in the order shown.
_STATUSES = {
    "bound_to": "bound",
    "hears": "heard",
    "outranked_service": "outranked",
    "may_find": "possible",
    "unregistered_match": "unregistered",
    "shadowed": "shadowed",
    "hidden_service": "hidden",
}
_WORDS = {"bound": "binds to", "heard": "hears", "possible": "may bind to"}
_LACKS = {
    "unsatisfied": ("UNSATISFIED", "too few visible services match"),
    "uncertain": ("uncertain", "it depends on code, or on a value that is known only at run time"),
    "unbound": ("nothing", "no visible service matches"),
}
_RULES = {
    "own-match": "a match in the application's own scope shadows global ones",
    "other-application": "nothing crosses between applications",
    "global-consumer": "a global bundle never sees into an application",
    "class-space": "the two get an interface from different sources",
    "unsatisfied": "its component is unsatisfied",
}
_HINT = "`whywire components --state` gives the root causes. Declare what code registers with --services FILE."
_REFERENCE = ("bundle", "version", "scope", "reference", "filter", "mandatory", "lookup_scope")
_MATCH = ("status", "service", "provider", "provider_version", "service_scope", "rule")


class _Match(NamedTuple):
    status: str
    service: str
    rule: str | None


class Bindings(Result):
    """Of the bundles that are running."""

    def __init__(self, snapshot: Snapshot, outcomes: Sequence[Outcome] = ()) -> None:
        self._entries, self._facts = snapshot.entries, snapshot.services
        self._faults = list(dict.fromkeys(each for each in self._facts.faults if each[0] in self._facts.started))
        self._unread = unread(self._facts)
        self._refused = [outcome for outcome in outcomes if outcome.refusal]
        goals = (
            "reference",
            "service",
            "publication_scope",
            "lookup_scope",
            "unsatisfied_reference",
            "unproven_reference",
        )
        found = snapshot.derive(*_STATUSES, *goals)
        self._registered = {key for _, key in found["service"]}
        self._unproven = {key for (key,) in found["unproven_reference"]}
        self._published = {key: (scope, step) for key, scope, step in found["publication_scope"]}
        self._lookups = {key: (scope, step) for key, scope, step in found["lookup_scope"]}
        self._unsatisfied = {key for (key,) in found["unsatisfied_reference"]}
        running = {key for _, key in found["reference"]}
        self._matches: dict[str, list[_Match]] = {key: [] for key in self._facts.referenced if key in running}
        rank = {key: index for index, key in enumerate(self._facts.published)}
        for predicate, status in _STATUSES.items():
            for reference, service, *rule in sorted(found[predicate], key=lambda row: rank[row[1]]):
                reason = {"shadowed": "own-match", "unregistered": "unsatisfied"}.get(status) or next(iter(rule), None)
                self._matches[reference].append(_Match(status, service, reason))

    @property
    def _passes(self) -> bool:
        """Whether no operation was refused, no mandatory reference is unsatisfied, and no descriptor is broken."""
        return not (self._unsatisfied or self._refused or self._faults)

    @property
    def bindings(self) -> "pd.DataFrame":
        """A row for each reference and each service that matches it, and one for a reference that binds nothing."""
        return self._bindings_table.frame()

    @property
    def services(self) -> "pd.DataFrame":
        """Each service with the scope that it is published in, and the step that decides that."""
        return self._services_table.frame()

    def _data(self) -> dict[str, Any]:
        references = []
        for key, matches in self._matches.items():
            location = self._facts.referenced[key][1].location
            references.append(
                dict(zip(_REFERENCE, self._reference_cells(key), strict=True))
                | {"satisfied": key not in self._unsatisfied, "id": key, "file": location.path, "line": location.line}
                | {"matches": Table(_MATCH, list(map(self._match_cells, matches))).records()}
            )
        refused = list(map(refusal_text, self._refused))
        findings = [
            {
                "bundle": name,
                "version": version,
                "message": fault.message,
                "file": fault.location.path,
                "line": fault.location.line,
            }
            for key, fault in self._faults
            for name, version, _ in [self._identity(key)]
        ]
        services = self._services_table.records()
        return {"ok": self.ok, "refused": refused, "references": references, "services": services, "findings": findings}

    def _not_examined(self) -> list[Notice]:
        bundles = dict.fromkeys(self._facts.referenced[key][0] for key in sorted(self._unproven - self._unsatisfied))
        what = "whether some references are satisfied is known only at run time"
        doubt = unchecked("uncertain", what, "list the services that code registers with --services", bundles=bundles)
        return self._unread + [doubt] * bool(bundles)

    @cached_property
    def _bindings_table(self) -> Table:
        rows: list[tuple[Cell, ...]] = []
        for key, matches in self._matches.items():
            cells = self._reference_cells(key)
            if status := self._lack(key):
                rows.append((*cells, status, *[None] * (len(_MATCH) - 1)))
            rows += [(*cells, *self._match_cells(match)) for match in matches]
        return Table((*_REFERENCE, *_MATCH), rows)

    @cached_property
    def _services_table(self) -> Table:
        rows = [
            (
                *self._identity(bundle),
                service.name,
                " ".join(service.interfaces),
                *self._published[key],
                key,
                service.location.path,
                service.location.line,
            )
            for key, (bundle, service) in self._facts.published.items()
            if key in self._registered
        ]
        columns = ("bundle", "version", "scope", "service", "interfaces", "service_scope", "rule", "id", "file", "line")
        return Table(columns, rows)

    def _identity(self, key: str) -> tuple[Cell, ...]:
        if key in self._entries:
            return identity(self._entries[key])[1:]
        framework = self._facts.facts.bundles[key]
        return framework.name, str(framework.version), None

    def _filter(self, key: str) -> str:
        """A target that a configuration sets may be a secret."""
        reference = self._facts.referenced[key][1]
        if reference.configured is None:
            return filter_text(reference)
        return f"{filter_text(reference, target=False)} and the target in {place(reference.configured)}"

    def _lack(self, key: str) -> str | None:
        if key in self._unsatisfied:
            return "unsatisfied"
        if key in self._unproven:
            return "uncertain"
        return None if any(match.status in ("bound", "heard") for match in self._matches[key]) else "unbound"

    def _reference_cells(self, key: str) -> tuple[Cell, ...]:
        bundle, reference = self._facts.referenced[key]
        scope = self._lookups.get(key, (None,))[0]
        return (*self._identity(bundle), reference.name, self._filter(key), reference.minimum > 0, scope)

    def _match_cells(self, match: _Match) -> tuple[Cell, ...]:
        bundle, service = self._facts.published[match.service]
        scope = self._published[match.service][0]
        return (match.status, service.name, *self._identity(bundle)[:2], scope, match.rule)

    def _main_table(self) -> Table:
        return self._bindings_table

    def _headline(self) -> str:
        references, services = counted(len(self._matches), "reference"), counted(len(self._registered), "service")
        lacking = f"; unsatisfied: {len(self._unsatisfied):,}" if self._unsatisfied else ""
        return f"{references} and {services} in active bundles{lacking}."

    def _text(self) -> str:
        by_bundle: dict[str, list[str]] = {}
        for key in self._matches:
            by_bundle.setdefault(self._facts.referenced[key][0], []).extend(self._reference_lines(key))
        parts = list(map(refusal_text, self._refused))
        parts += [
            one_line(f"{label(key)} has a broken descriptor ({place(each.location)}): {each.message}")
            for key, each in self._faults
        ]
        parts += ["\n".join([self._entries[bundle].label, *lines]) for bundle, lines in by_bundle.items()]
        if self._registered:
            parts.append(self._services_table.select("bundle", "service", "interfaces", "service_scope", "rule").text())
        hint = f"\n{_HINT}" if self._unsatisfied else ""
        return "\n\n".join([*parts, self._headline() + hint])

    def _reference_lines(self, key: str) -> list[str]:
        reference = self._facts.referenced[key][1]
        kind = "listener" if reference.listener else "reference" if reference.minimum else "optional reference"
        rows = []
        if lack := self._lack(key):
            word, text = _LACKS[lack]
            rows.append([word, _LACKS["unbound"][1] if lack == "unsatisfied" and reference.minimum == 1 else text])
        for match in self._matches[key]:
            _, name, provider, version, scope, _ = self._match_cells(match)
            where = "global" if scope == "global" else f"in the scope {scope}"
            rule = f": {_RULES[match.rule]}" if match.rule else ""
            rows.append([_WORDS.get(match.status, match.status), f"{name} of {provider} {version}, {where}{rule}"])
        heading = aligned([[f"{kind} {reference.name}", self._filter(key), place(reference.location)]])[0]
        return [f"  {heading}", *(f"    {line}" for line in aligned(rows))]

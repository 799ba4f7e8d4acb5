"""The state of each component with its causes, the root causes first."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...engine.components.causes import SATISFIED, UNCERTAIN, UNSATISFIED, Cause, Judgement
from ...engine.components.unexamined import uncertain, unread
from ...engine.datalog.graph import reachable
from ...facts.components.matching import interfaces_of
from ...facts.components.model import DECLARATIVE
from ...facts.errors import WhywireError
from ...facts.location import Location
from ...facts.model import Notice
from ..english import aligned, counted, label, listed, one_line
from ..marks import CAUSE, mark
from ..notices import notices_table
from ..osgi_terms import place
from ..result import Result
from ..table import Cell, Table
from .sentences import Wording

if TYPE_CHECKING:
    import pandas as pd

_FAILING = (UNSATISFIED, "bundle-unresolved")
_ORDER = (*_FAILING, "bundle-stopped", "no-configuration", "disabled", UNCERTAIN, SATISFIED)
_IDENTITY = ("name", "bundle", "version", "configuration")
COLUMNS = (*_IDENTITY, "kind", "state", "root", "blocks", "message", "file", "line")
_MOST_EXPLAINED = 12


class Components(Result):
    """With `component`, only those of that name or in that bundle, each explained down to its root causes."""

    def __init__(self, judgement: Judgement, notices: Sequence[Notice], component: str | None = None) -> None:
        self._judgement, self._catalogue, self._words = judgement, judgement.catalogue, Wording(judgement)
        self._notices, self._asked = notices, component
        self._causes, self._states = judgement.causes, judgement.states
        self._blocked = Counter(root for key, root in judgement.roots.items() if key != root)
        self._faults = list(dict.fromkeys(self._catalogue.faults))
        self._keys = sorted(self._catalogue.components, key=self._rank)
        if component is not None:
            self._choose(component)
        else:
            judged = self._catalogue.facts.judged
            self._keys = [key for key in self._keys if self._catalogue.components[key].bundle in judged]
            self._faults = [(key, fault) for key, fault in self._faults if key in judged]

    def _rank(self, key: str) -> tuple[bool, bool, int, int]:
        state, root = self._states[key], self._judgement.roots.get(key, key)
        urgent = state in _FAILING or (state != UNCERTAIN and key in self._blocked)
        return not urgent, root != key, -self._blocked[root] * urgent, _ORDER.index(state)

    def _choose(self, asked: str) -> None:
        """By its name or BUNDLE/NAME, or else by the last part of its name or by its bundle."""
        components, bundles = self._catalogue.components, self._catalogue.facts.bundles
        names = {key: each.description.name for key, each in components.items()}

        def is_asked(name: str, bundle: str, exactly: bool) -> bool:
            owner = bundles[bundle].name
            return asked in ((name, f"{owner}/{name}") if exactly else (name.rpartition(".")[2], bundle, owner))

        for exactly in (True, False) if asked else ():
            keys = [key for key in self._keys if is_asked(names[key], components[key].bundle, exactly)]
            containers = {(components[key].bundle, components[key].description.kind) for key in keys}
            faults = [
                (bundle, fault)
                for bundle, fault in self._faults
                if is_asked(fault.component, bundle, exactly)
                or (fault.kind != DECLARATIVE and (bundle, fault.kind) in containers)
            ]
            if keys or faults:
                self._keys, self._faults = keys, faults
                return
        from difflib import get_close_matches

        close = get_close_matches(asked, set(names.values()), n=1)
        raise WhywireError(f'there is no component "{asked}"' + (f"; did you mean {close[0]}?" if close else ""))

    @property
    def _passes(self) -> bool:
        """Whether no component is unsatisfied or in an unresolved bundle, and no descriptor is broken.

        A component that was asked for by name must also be enabled and configured.
        """
        failing = _FAILING if self._asked is None else _ORDER[:-2]
        return not self._faults and all(self._states[key] not in failing for key in self._keys)

    @property
    def components(self) -> "pd.DataFrame":
        """A row for each component, and for each of its factory configurations."""
        return self._components_table.frame()

    @property
    def causes(self) -> "pd.DataFrame":
        """A row for each cause of each component that is not satisfied."""
        return self._causes_table.frame()

    @property
    def near_misses(self) -> "pd.DataFrame":
        """For each reference among the causes, the first few services that nearly count."""
        columns = (*_IDENTITY, "reference", "reason", "provider", "provider_bundle", "provider_version", "message")
        rows = [
            (*self._identity(key), self._cause(key, cause)["reference"], *miss.values())
            for key in self._keys
            for cause in self._causes[key]
            for miss in self._near_misses(cause)
        ]
        return Table(columns, rows).frame()

    @property
    def findings(self) -> "pd.DataFrame":
        """What is broken in descriptors."""
        return self._findings_table.frame()

    @property
    def notices(self) -> "pd.DataFrame":
        """The descriptors, configurations and classes that were left out, or were read with a warning."""
        return notices_table(self._notices).frame()

    def _data(self) -> dict[str, Any]:
        records: list[dict[str, Any]] = list(self._components_table.records())
        for key, record in zip(self._keys, records, strict=True):
            record["causes"] = [self._cause(key, c) | {"near_misses": self._near_misses(c)} for c in self._causes[key]]
            if self._asked is not None:
                record["explanation"] = self._words.path(key) if self._causes[key] else None
        return {
            "ok": self.ok,
            "components": records,
            "findings": self._findings_table.records(),
            "not_read": self._catalogue.unread,
            "assumptions": self._assumptions(),
        }

    def _not_examined(self) -> Iterable[Notice]:
        doubtful = [key for key in self._keys if self._states[key] == UNCERTAIN]
        if self._asked is not None and all(self._states[key] == SATISFIED for key in self._keys):
            return ()  # no further service or configuration could take that away
        return [*self._notices, *unread(self._catalogue), *uncertain(self._catalogue, doubtful)]

    def _identity(self, key: str) -> tuple[Cell, ...]:
        component = self._catalogue.components[key]
        bundle = self._catalogue.facts.bundles[component.bundle]
        return component.description.name, bundle.name, str(bundle.version), component.instance

    def _location(self, key: str, cause: Cause | None = None) -> Location:
        if cause and cause.reference:
            return self._catalogue.referenced[cause.reference][1].location
        return self._catalogue.components[key].description.location

    def _cause(self, key: str, cause: Cause) -> dict[str, Any]:
        reference = self._catalogue.referenced[cause.reference][1] if cause.reference else None
        location = self._location(key, cause)
        return {
            "kind": cause.kind,
            "reference": reference and reference.name,
            "subject": " ".join(interfaces_of(reference)) if reference else cause.subject or None,
            "message": f"{self._words.name(key)} {self._words.cause(key, cause)}",
            "file": location.path,
            "line": location.line,
        }

    def _near_misses(self, cause: Cause) -> list[dict[str, Cell]]:
        return [
            {
                "reason": miss.reason,
                "component": self._catalogue.components[miss.component].description.name if miss.component else None,
                "bundle": miss.bundle.name,
                "version": str(miss.bundle.version),
                "message": self._words.near_miss(cause, miss),
            }
            for miss in cause.near_misses
        ]

    @cached_property
    def _components_table(self) -> Table:
        rows = []
        for key in self._keys:
            root, location = self._judgement.roots.get(key), self._location(key)
            said = "; ".join(self._words.cause(key, cause) for cause in self._causes[key]) or None
            kind = self._catalogue.components[key].description.kind
            cells = (kind, self._states[key], root and self._words.name(root), self._blocked[key], said)
            rows.append((*self._identity(key), *cells, location.path, location.line))
        return Table(COLUMNS, rows)

    @cached_property
    def _causes_table(self) -> Table:
        rows = [(*self._identity(key), *self._cause(key, c).values()) for key in self._keys for c in self._causes[key]]
        return Table((*_IDENTITY, "kind", "reference", "subject", "message", "file", "line"), rows)

    @cached_property
    def _findings_table(self) -> Table:
        bundles = self._catalogue.facts.bundles
        rows = [
            (bundles[key].name, str(bundles[key].version), fault.message, fault.location.path, fault.location.line)
            for key, fault in self._faults
        ]
        return Table(("bundle", "version", "message", "file", "line"), rows)

    def _main_table(self) -> Table:
        return self._components_table

    def _headline(self) -> str:
        counts = Counter(self._states[key] for key in self._keys)
        parts = ", ".join(f"{counts[state]:,} {state}" for state in _ORDER if counts[state])
        broken = f"; {counted(len(self._faults), 'fault')} in descriptors" if self._faults else ""
        return f"{counted(len(self._keys), 'component')}{': ' * bool(parts)}{parts}{broken}."

    def _assumptions(self) -> list[str]:
        catalogue = self._catalogue
        said = ["every resolved bundle started"] * (catalogue.started is self._judgement.facts.wiring.resolved)
        said.append(counted(catalogue.configurations.count, "configuration"))
        used = {catalogue.published[key][1].name for _, key in self._judgement.targets if key in catalogue.assumed}
        return said + [f"a service {name}, since no SCR is among the inputs" for name in sorted(used)]

    def _text(self) -> str:
        parts = [
            f"{label(key)} has a broken descriptor ({place(fault.location)})\n  {one_line(fault.message)}"
            for key, fault in self._faults
        ]
        parts += self._overview() if self._asked is None else map(self._explanation, self._keys)
        last = [self._headline()] if self._asked is None or len(self._keys) > 1 else []
        return "\n\n".join([*parts, "\n".join([*last, f"Judged with: {'; '.join(self._assumptions())}."])])

    def _overview(self) -> list[str]:
        roots = self._judgement.roots
        waiting: dict[str, list[str]] = {}
        for key, root in roots.items():
            waiting.setdefault(root, []).extend([self._words.name(key)] * (key != root))
        parts = []
        # A root cause in the target is told where one of the user's components waits for it.
        for key in dict.fromkeys(each for own in self._keys for each in (roots.get(own, own), own)):
            if roots.get(key) == key and (waiting[key] or self._states[key] in (UNSATISFIED, UNCERTAIN)):
                blocks = [f"  Waiting for it: {one_line(listed(waiting[key]))}"] * bool(waiting[key])
                parts.append("\n".join([*self._block(key), *blocks]))
        rows = [("state", "component", "bundle", "root cause in")]
        for key in self._keys:
            root = roots.get(key, key)
            bundle = label(self._catalogue.components[key].bundle)
            rows.append((self._states[key], self._words.name(key), bundle, self._words.name(root) * (root != key)))
        columns = 4 if any(row[3] for row in rows[1:]) else 3
        return parts + ["\n".join(aligned([row[:columns] for row in rows], headed=True))] * bool(self._keys)

    def _block(self, key: str) -> list[str]:
        bundle = label(self._catalogue.components[key].bundle)
        lines = [f"{self._words.name(key)} of {bundle}: {self._states[key]}"]
        for cause in self._causes[key]:
            lines.append(f"  {mark(CAUSE, self._words.cause(key, cause))}  ({place(self._location(key, cause))})")
            # On a real product, the bundles that may register a service would bury the failures.
            brief = cause.kind in ("waiting", "cycle") or (cause.kind == UNCERTAIN and self._asked is None)
            misses = () if brief else cause.near_misses
            lines += [f"    {self._words.near_miss(cause, miss)}" for miss in misses]
        return list(map(one_line, lines))

    def _explanation(self, key: str) -> str:
        if not self._causes[key]:
            return "\n".join([*self._block(key), *self._targets(key)])
        behind = reachable([key], lambda each: [one for cause in self._causes[each] for one in cause.providers])
        if len(behind) > _MOST_EXPLAINED:
            shown = [key, *(each for each in behind[1:] if self._judgement.roots[each] == each)][:_MOST_EXPLAINED]
            rest = [f"{len(behind) - len(shown):,} more components that it waits for are not shown."]
        else:
            shown, rest = behind, []
        blocks = ["\n".join(self._block(each)) for each in shown]
        return "\n\n".join([one_line(f"{self._words.path(key)}.")] * (len(behind) > 1) + blocks + rest)

    def _targets(self, key: str) -> list[str]:
        lines = []
        for each in self._catalogue.references[key]:
            matches = (one for one, _ in self._judgement.facts.matches[each] if (each, one) in self._judgement.targets)
            names = [
                self._words.name(provider)
                if (provider := self._catalogue.provider.get(one))
                else label(self._catalogue.published[one][0])
                for one in matches
            ]
            reference = self._catalogue.referenced[each][1]
            found = f"from {listed(list(dict.fromkeys(names)))}" if names else "is optional, and has no known service"
            lines.append(one_line(f"  {reference.name}: {' '.join(interfaces_of(reference))} {found}"))
        return lines

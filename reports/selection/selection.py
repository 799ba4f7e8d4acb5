"""The resources that the roots need, or why there is no selection."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...engine.resolution.outcome import unless_optimal
from ...engine.resolution.problem import Wiring
from ...engine.selection.selecting import Need, Selected
from ...engine.selection.unexamined import left_behind, unexamined
from ...facts.errors import WhywireError
from ...facts.model import BUNDLES, ROOTS, Bundle, Notice
from ...facts.notices import unchecked
from ...facts.selection.model import APPLICATION, INSTALLED, Request, plain_name
from ...facts.stored.wiring import FORMAT_VERSION
from ..bnd.runbundles import runbundles_text
from ..english import counted, label, listed, one_line
from ..environment.assumed import assumed_line, assumed_record
from ..graphs import Drawable, Graph
from ..kernel.order import StartOrder
from ..osgi_terms import asked_for
from ..resolution.resolution import Resolution, wires_of, wires_table
from ..result import Result
from ..table import Cell, Table
from .failure import NoSelection

if TYPE_CHECKING:
    import pandas as pd

_BUNDLE_COLUMNS = ("bundle", "name", "version", "resolved", "wires", "reason", "file")
_FURTHER_COLUMNS = ("position", "level", "root", "installed", "needed_by", "derived")
_RESOURCE_COLUMNS = ("name", "version", "root", "needed_by", "file")


class Selection(Result, Drawable):
    """Made by `select`. Where there is no selection, its tables are empty but for `causes`, `chains` and `fixes`."""

    def __init__(self, request: Request, outcome: Selected | NoSelection) -> None:
        self._request = request
        self._selected = outcome if isinstance(outcome, Selected) else None
        self._failure = outcome if isinstance(outcome, NoSelection) else NoSelection(request, None)

    @property
    def _passes(self) -> bool:
        """Whether there is a selection."""
        return self._selected is not None

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no bundle can go, and that no wiring of these bundles is better."""
        return not self._selected or (self._selected.minimal and self._selected.wiring.optimal)

    @property
    def complete(self) -> bool:
        """False if time ran out after some causes were known."""
        return self._failure.complete

    @property
    def bundles(self) -> "pd.DataFrame":
        """The system bundle, then those that start, by `position`, and then the fragments."""
        return self._bundles_table.frame()

    @property
    def wires(self) -> "pd.DataFrame":
        return self._wires_table.frame()

    @property
    def features(self) -> "pd.DataFrame":
        return self._resources_table("feature").frame()

    @property
    def units(self) -> "pd.DataFrame":
        return self._resources_table("unit").frame()

    @property
    def causes(self) -> "pd.DataFrame":
        return self._failure.causes_table().frame()

    @property
    def chains(self) -> "pd.DataFrame":
        """A row for each step from a root to a cause. `cause` is a number from `causes`."""
        return self._failure.chains_table().frame()

    @property
    def fixes(self) -> "pd.DataFrame":
        """A row for each change. Those with the same `fix` are to be made together."""
        return self._failure.fixes_table().frame()

    def _data(self) -> dict[str, Any]:
        """If there is a selection, this is also a wiring file."""
        inventory = self._request.inventory
        return {
            "format_version": FORMAT_VERSION,
            "ok": self.ok,
            "optimal": self.optimal,
            "complete": self.complete,
            "system": inventory.system,
            "model": (self._selected.problem if self._selected else self._failure.problem).model,
            "roots": [asked_for(each) for each in inventory.roots],
            **{f"{kind}s": self._records(self._resources_table(kind)) for kind in self._kinds},
            "bundles": self._records(self._bundles_table),
            "wires": self._wires_table.records(),
            **self._failure.records(),
            "uninstalled": self._uninstalled,
            "caveats": [
                *self._caveats,
                *(f"Not checked: {e.message}." for e in self._of_resources if e.kind == "underived"),
            ],
            "assumed": assumed_record(inventory.system_bundle),
        }

    def to_runbundles(self) -> str:
        """The instruction to paste into a .bndrun file."""
        return self._runbundles_of(self._selected)

    def _runbundles_of(self, selected: Selected | None) -> str:
        if not selected:
            raise WhywireError("there is no selection, and so no -runbundles")
        return runbundles_text(selected.resources, self._request.inventory.available.besides(()))

    @property
    def _resources(self) -> dict[str, Bundle]:
        return self._selected.problem.facts.bundles if self._selected else {}

    @property
    def _uninstalled(self) -> list[str]:
        return sorted(self._request.replaceable.difference(self._resources)) if self._selected else []

    @property
    def _caveats(self) -> list[str]:
        return [] if self._selected else list(dict.fromkeys(self._request.caveats))

    @cached_property
    def _of_resources(self) -> list[Notice]:
        return unexamined(self._request, self._selected)

    def _not_examined(self) -> Iterator[Notice]:
        yield from (*self._of_resources, *self._failure.not_examined())
        yield from left_behind(self._request, self._selected) if self._selected else ()
        if self._selected and not self._selected.minimal:
            what = "the selection is legal, but it is not proved that nothing in it can go"
            yield unchecked("not-optimal", what, "fewer versions in the repositories make the search shorter")
        else:
            yield from unless_optimal(self.optimal)

    def _assumed(self) -> list[str]:
        return [assumed_line(self._request.inventory.system_bundle)]

    @property
    def _kinds(self) -> list[str]:
        kinds = dict.fromkeys([*self._request.kinds, *(each.kind for each in self._resources.values())])
        return [kind for kind in kinds if kind not in (BUNDLES, ROOTS)]

    @cached_property
    def _of_bundles(self) -> tuple[Resolution, StartOrder]:
        assert self._selected
        keys = frozenset(key for key, each in self._resources.items() if each.kind == BUNDLES)
        wiring, problem = self._selected.wiring, self._selected.problem.only(keys)
        wiring = Wiring(keys, frozenset(w for w in wiring.wires if w[0] in keys and w[2] in keys), wiring.optimal)
        return Resolution(problem, wiring, self._request.inventory.system), StartOrder(problem, wiring)

    @property
    def _wires_table(self) -> Table:
        return wires_of(self._of_bundles[0]) if self._selected else wires_table(self._failure.problem.facts, ())

    @cached_property
    def _bundles_table(self) -> Table:
        if not self._selected:
            return Table((*_BUNDLE_COLUMNS, *_FURTHER_COLUMNS), [])
        resolution, order = self._of_bundles
        starts = {each["bundle"]: (each["position"], each["level"]) for each in order._bundles_table.records()}
        installed = {each.id for each in self._request.inventory.bundles} | self._request.replaceable
        system, *records = resolution._bundles_table.records()
        records.sort(key=lambda record: starts.get(record["bundle"], (len(starts) + 1,)))
        rows: list[list[Cell]] = []
        for record in (system, *records):
            key = str(record["bundle"])
            further = [*starts.get(key, (None, None)), self._is_root(key), key in installed, self._needed_by(key)]
            rows.append([*(record[name] for name in _BUNDLE_COLUMNS), *further, key in self._request.derived])
        return Table((*_BUNDLE_COLUMNS, *_FURTHER_COLUMNS), rows)

    def _resources_table(self, kind: str) -> Table:
        rows: list[tuple[Cell, ...]] = [
            (plain_name(each), _written_version(each), self._is_root(key), self._needed_by(key), each.location.path)
            for key, each in self._resources.items()
            if each.kind == kind
        ]
        return Table(_RESOURCE_COLUMNS, sorted(rows, key=lambda row: (str(row[0]), str(row[1]))))

    def _needs(self, key: str) -> list[Need]:
        assert self._selected
        return self._selected.needs[key]

    def _is_root(self, key: str) -> bool:
        assert self._selected
        requirements = self._selected.problem.facts.requirements
        asked = (requirements[need.requirement] for need in self._needs(key) if need.requirer == APPLICATION)
        return any(INSTALLED not in each.directives for each in asked)

    def _needers(self, key: str) -> list[str]:
        return list(dict.fromkeys(need.requirer for need in self._needs(key) if need.requirer != APPLICATION))

    def _needed_by(self, key: str) -> str:
        return " ".join(self._needers(key))

    @staticmethod
    def _records(table: Table) -> list[dict[str, Any]]:
        return [{**record, "needed_by": str(record["needed_by"]).split()} for record in table.records()]

    def _graph(self) -> Graph:
        return self._of_bundles[0]._graph() if self._selected else self._failure.graph()

    def _main_table(self) -> Table:
        return self._bundles_table if self._selected else self._failure.causes_table()

    def _headline(self) -> str:
        if not self._selected:
            return self._failure.headline()
        parts = [counted(len(self._resources_table(kind).rows), kind) for kind in self._kinds]
        parts.append(counted(len(self._bundles_table.rows) - 1, "bundle"))
        there = sum(bool(each["installed"]) for each in self._bundles_table.records()[1:])
        already = f", of which {there:,} {'is' if there == 1 else 'are'} installed already" if there else ""
        roots = counted(len(self._request.inventory.roots), "root")
        return f"Selected {listed(parts)} for {roots}{already}."

    def _why(self, key: str, installed: bool = False) -> str:
        assert self._selected
        versions = self._selected.problem.facts.versions
        needers = sorted(
            self._needers(key), key=lambda other: len(self._selected.chain(other)) if self._selected else 0
        )
        names = [label(k) if len(versions[name := self._resources[k].name]) > 1 else name for k in needers]
        if self._is_root(key) or installed:
            return "(a root)" if self._is_root(key) else "(installed)"
        return f"{names[0]} and {len(names) - 1} more" if len(names) > 1 else "".join(names)

    def _text(self) -> str:
        if not self._selected:
            return "\n".join([self._failure.text(), *map(one_line, self._caveats)])
        lines = []
        for kind in self._kinds:
            members = sorted(
                (each.name, each.version, key) for key, each in self._resources.items() if each.kind == kind
            )
            rows = [
                (plain_name(self._resources[k]), _written_version(self._resources[k]), self._why(k))
                for *_, k in members
            ]
            lines += [Table((kind, "version", "needed by"), rows).text(), ""] if rows else []
        shown = [
            (
                each["position"] or "-",
                f"{each['name']} (derived)" if each["derived"] else each["name"],
                each["version"],
                self._why(str(each["bundle"]), bool(each["installed"])),
            )
            for each in self._bundles_table.records()[1:]
        ]
        lines += [Table(("start", "bundle", "version", "needed by"), shown).text(), ""] if shown else []
        lines.append(self._headline())
        if gone := self._uninstalled:
            lines.append(one_line(f"It uninstalls {listed(list(map(label, gone)), len(gone))}."))
        return "\n".join(lines)


def _written_version(each: Bundle) -> str:
    """A resource whose own format for versions is not OSGi's keeps that text in a Version header."""
    return next((header.value for header in each.headers if header.name == "Version"), str(each.version))

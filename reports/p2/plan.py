"""The units that p2 would install and whether their bundles resolve, or why they cannot be installed."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ...engine.diagnosis.model import Diagnosis
from ...engine.p2.starting import Start
from ...engine.selection.ecosystem import Failure
from ...engine.selection.selecting import Selected
from ...facts.errors import WhywireError
from ...facts.loading import unexamined_in
from ...facts.model import Notice
from ...facts.notices import unchecked
from ...facts.p2.model import UNITS, Question
from ...facts.selection.model import Request, plain_name
from ..diagnosis.explanation_text import explanation_text
from ..english import counted, label, listed, one_line
from ..environment.assumed import assumed_line, assumed_record
from ..graphs import Graph
from ..resolution.resolution import Resolution, wires_of, wires_table
from ..selection.failure import NoSelection
from ..selection.selection import Selection
from ..table import Table
from .refusal import Refusal

_BUNDLE_COLUMNS = ("bundle", "name", "version", "resolved", "wires", "reason", "file")
_EXPLAINED = 5


class Plan(Selection):
    """`ok` is false if the units cannot be installed, and also if they can and some bundle would not resolve."""

    def __init__(self, request: Request, question: Question, outcome: Selected | Failure, start: Start | None) -> None:
        super().__init__(request, outcome if isinstance(outcome, Selected) else Refusal(request, question, outcome))
        self._question, self._start = question, start
        self._first_only = isinstance(outcome, Failure) and outcome.repeats is not None
        if self._start and (failing := self._first_to_fail):
            causes = {cause[:3]: cause for each in failing for cause in each.causes if cause.bundle == each.bundle}
            together = failing[0]._replace(causes=tuple(causes.values()) or failing[0].causes, first_only=False)
            self._failure = NoSelection(request, Failure(together, False))

    @property
    def _passes(self) -> bool:
        return self._start is not None and not self._start.diagnoses

    @property
    def optimal(self) -> bool:
        return super().optimal and not (self._start and self._start.wiring and not self._start.wiring.optimal)

    def _data(self) -> dict[str, Any]:
        said = super()._data()
        said |= {"installable": self._start is not None, "uses": self._uses}
        for unit in said["units"]:
            unit["installed"] = f"{UNITS}:{unit['name']}@{unit['version']}" in self._question.installed
        said["first_only"] = self._first_only or any(
            each.kind == "first-cause" for each in self._failure.not_examined()
        )
        said["not_followed"] = list(dict.fromkeys(self._question.sites.not_followed))
        if self._start:
            inventory = self._start.bundles.inventory
            said |= {"system": inventory.system, "assumed": assumed_record(inventory.system_bundle)}
            said["bundles"] = self._bundles_table.records()
        return said

    def to_runbundles(self) -> str:
        raise WhywireError("a p2 plan has no -runbundles; --format json lists its bundles")

    @property
    def _uses(self) -> str:
        if not (self._start and self._start.wiring):
            return "unchecked"
        return "partly checked" if self._start.bundles.without_uses else "checked"

    @property
    def _first_to_fail(self) -> list[Diagnosis]:
        """Those with a cause of their own. The others only need them."""
        every = list(self._start.diagnoses.values()) if self._start else []
        return [each for each in every if any(cause.bundle == each.bundle for cause in each.causes)] or every

    @property
    def _caveats(self) -> list[str]:
        if not self._start:
            return []
        warnings = (each for each in self._start.bundles.inventory.notices if not each.unchecked)
        return [*_coverage(self._start), *(f"{each}." for each in warnings)]

    @cached_property
    def _of_resources(self) -> list[Notice]:
        notices = list(self._request.inventory.notices)
        if start := self._start:
            notices += [*unexamined_in(start.bundles.inventory), *start.bundles.caveat(resolved=bool(start.wiring))]
        return [each for each in notices if each.unchecked]

    def _not_examined(self) -> Iterator[Notice]:
        yield from super()._not_examined()
        if self._first_only:
            what = "no conflict was looked for behind those that no choice of providers avoids"
            yield unchecked("first-cause", what, "mend these, and ask again")

    def _assumed(self) -> list[str]:
        inventory = self._start.bundles.inventory if self._start and self._start.wiring else self._request.inventory
        return [assumed_line(inventory.system_bundle)]

    @staticmethod
    def _records(table: Table) -> list[dict[str, Any]]:
        return Selection._records(table) if "needed_by" in table.columns else table.records()

    @cached_property
    def _resolution(self) -> Resolution | None:
        start = self._start
        return (
            Resolution(start.problem, start.wiring, start.bundles.inventory.system) if start and start.wiring else None
        )

    @property
    def _wires_table(self) -> Table:
        if self._resolution:
            return wires_of(self._resolution)
        return wires_table((self._start or self._failure).problem.facts, ())

    @cached_property
    def _bundles_table(self) -> Table:
        """Where they were not resolved, `resolved` is empty."""
        if self._resolution:
            records = self._resolution._bundles_table.records()
            return Table(_BUNDLE_COLUMNS, [[each[name] for name in _BUNDLE_COLUMNS] for each in records])
        bundles = self._start.bundles.inventory.bundles if self._start else ()
        return Table(
            _BUNDLE_COLUMNS, [(b.id, b.name, str(b.version), None, None, None, b.location.path) for b in bundles]
        )

    def _graph(self) -> Graph:
        if not (self._selected and self._passes):
            return self._failure.graph()
        return Resolution(self._selected.problem, self._selected.wiring, "")._graph()

    def _main_table(self) -> Table:
        return self._resources_table(UNITS) if self._selected else self._failure.causes_table()

    def _headline(self) -> str:
        if not (self._selected and self._start):
            return self._failure.headline()
        units, bundles, there = self._selected.resources, self._start.bundles, self._question.installed
        count = bundles.from_jars + bundles.with_uses + bundles.without_uses
        text = f"p2 can install this: {counted(len(units), 'unit')}, with {counted(count, 'bundle')}."
        if there:
            added = sum(each.id not in there for each in units)
            text += f" That adds {counted(added, 'unit')} and removes {len(there) + added - len(units):,}."
        if failing := len(self._start.diagnoses):
            text += f" It would not start: {counted(failing, 'bundle')} would not resolve."
        return text

    def _text(self) -> str:
        caveats = list(map(one_line, self._caveats))
        if not (self._selected and self._start):
            return "\n".join([self._failure.text(), *caveats])
        there = self._question.installed
        rows = [
            (plain_name(each), str(each.version), self._why(each.id).removeprefix(f"{UNITS}:"))
            for each in sorted(self._selected.resources, key=lambda each: (each.name, each.version))
            if each.id not in there
        ]
        lines = [Table((UNITS, "version", "needed by"), rows).text(), ""] if rows else []
        if removed := sorted(label(key).removeprefix(f"{UNITS}:") for key in there if key not in self._resources):
            lines += [one_line(f"Removed: {listed(removed, 12)}."), ""]
        lines.append(self._headline())
        explained = self._first_to_fail[:_EXPLAINED]
        lines += [f"\n{explanation_text(each, False)}" for each in explained]
        if others := [label(key) for key in self._start.diagnoses if all(key != each.bundle for each in explained)]:
            lines += ["", one_line(f"Also unresolved: {listed(others, 8)}.")]
        if explained:
            lines += ["", "For fixes, give the same roots and options to: whywire why BUNDLE", ""]
        return "\n".join([*lines, *caveats])


def _coverage(start: Start) -> list[str]:
    bundles = start.bundles
    if not start.wiring:
        return []
    sources = [f"{bundles.from_jars:,} from their jars"] * bool(bundles.from_jars)
    sources += [f"{bundles.with_uses:,} from metadata, which does not record re-exports"] * bool(bundles.with_uses)
    verdict = "were resolved as a framework would" if start.diagnoses else "all resolve in a framework"
    return [f"The bundles {verdict}, with the uses constraints of {listed(sources)}."]

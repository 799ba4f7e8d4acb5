"""The legal wirings of one bundle."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...engine.diagnosis.model import Step
from ...engine.resolution.enumeration import Enumerated
from ...engine.resolution.outcome import out_of_time
from ...engine.resolution.problem import Wire
from ...facts.model import Notice
from ...facts.notices import unchecked
from ...facts.relations import BundleFacts
from ...facts.stored.wiring import FORMAT_VERSION
from ..diagnosis.causes import step_cells
from ..english import aligned, counted, label
from ..graphs import Drawable, Graph
from ..result import Result
from ..table import Table
from .resolution import wires_table

if TYPE_CHECKING:
    import pandas as pd


class Wirings(Result, Drawable):
    def __init__(self, facts: BundleFacts, bundle: str, found: Enumerated) -> None:
        self._facts = facts
        self._bundle = bundle
        self._found = found

    @property
    def _passes(self) -> bool:
        return self.count > 0

    def _not_examined(self) -> Iterator[Notice]:
        if self.out_of_time:
            yield out_of_time("There may be more wirings")
        elif not self.complete:
            yield unchecked("limit", "the list stops at the limit, and there are more", "--limit 0 lists them all")

    @property
    def count(self) -> int:
        return self._found.total

    @property
    def complete(self) -> bool:
        """False if the limit or the time was reached, so that there may be more than `count`."""
        return self._found.complete

    @property
    def out_of_time(self) -> bool:
        return self._found.out_of_time

    @property
    def wires(self) -> "pd.DataFrame":
        """The wires of each wiring, which the column `wiring` numbers."""
        return self._main_table().frame()

    def _data(self) -> dict[str, Any]:
        """Each of the wirings is a wiring file in itself."""
        wirings = [
            {
                "format_version": FORMAT_VERSION,
                "bundles": [
                    {"name": bundle.name, "version": str(bundle.version), "resolved": True}
                    for key, bundle in self._facts.bundles.items()
                    if key in wiring.resolved
                ],
                "wires": wires_table(self._facts, wiring.wires).records(),
            }
            for wiring in self._found.wirings
        ]
        return {"bundle": self._bundle, "count": self.count, "complete": self.complete, "wirings": wirings}

    def _graph(self) -> Graph:
        from ..diagnosis.drawings import wirings_graph

        return wirings_graph(self._facts, self._bundle, self._found.wirings)

    def _main_table(self) -> Table:
        tables = (wires_table(self._facts, wiring.wires) for wiring in self._found.wirings)
        rows = [(number, *row) for number, table in enumerate(tables, 1) for row in table.rows]
        return Table(("wiring", *wires_table(self._facts, ()).columns), rows)

    def _headline(self) -> str:
        if self.complete:
            rest = "That is all of them." if self.count else "`whywire why` gives the causes."
            return f"{label(self._bundle)} has {counted(self.count, 'legal wiring')}. {rest}"
        found = counted(self.count, "legal wiring")
        return f"{label(self._bundle)} has at least {found}. The list is not complete."

    def _text(self) -> str:
        lines = [self._headline()]
        if not self._found.wirings:
            return lines[0]
        first, *others = (wiring.wires for wiring in self._found.wirings)
        lines += ["", "Wiring 1:", *(aligned([self._row(wire) for wire in sorted(first)]) or ["  no wires"])]
        for number, wires in enumerate(others, 2):
            still_wired = {wire[:2] for wire in wires}
            resolved = self._found.wirings[number - 1].resolved
            gone = (wire for wire in sorted(first - wires) if wire[:2] not in still_wired and wire[0] in resolved)
            rows = [*map(self._row, sorted(wires - first)), *((self._row(wire)[0], "not wired") for wire in gone)]
            lines += ["", f"Wiring {number} differs from the first:", *aligned(rows)]
        return "\n".join(lines)

    def _row(self, wire: Wire) -> tuple[str, str]:
        what, provider, _ = step_cells(self._facts, Step(*wire))
        return f"  {what}", provider

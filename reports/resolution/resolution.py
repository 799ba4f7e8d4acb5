"""What resolves, and its wires."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from ...engine.diagnosis.brief import Reason, first_reasons
from ...engine.diagnosis.model import LEFT_UNRESOLVED
from ...engine.resolution.outcome import out_of_time, unless_optimal
from ...engine.resolution.problem import Problem, Wire, Wiring
from ...facts.model import Notice
from ...facts.relations import BundleFacts, declarer
from ...facts.stored.wiring import FORMAT_VERSION
from ..english import counted, label, listed
from ..graphs import Drawable, Graph
from ..osgi_terms import demand
from ..p2.nouns import how_many, is_of_a_site, noun_for
from ..result import Result
from ..table import Cell, Table

if TYPE_CHECKING:
    import pandas as pd

_WIRE_COLUMNS = (
    "requirer",
    "requirer_version",
    "namespace",
    "name",
    "provider",
    "provider_version",
    "version",
    "requirer_host",
    "provider_host",
)


def wires_table(facts: BundleFacts, wires: Iterable[Wire]) -> Table:
    """In the order read. A host is named only where the requirement or the capability is a fragment's."""
    by_requirement: dict[str, list[Wire]] = {}
    for wire in wires:
        by_requirement.setdefault(wire[1], []).append(wire)
    ends = {key: (bundle.name, str(bundle.version)) for key, bundle in facts.bundles.items()}

    @cache
    def provided(key: str) -> tuple[str, tuple[Cell, ...]]:
        capability, provider = facts.capabilities[key], declarer(key)
        return provider, (capability.namespace, capability.name, *ends[provider], str(capability.version))

    rows: list[tuple[Cell, ...]] = []
    for requirement in filter(by_requirement.__contains__, facts.requirements):
        requirer = declarer(requirement)
        for space, _, supplier, key in sorted(by_requirement[requirement]):
            provider, cells = provided(key)
            hosts = (None if space == requirer else space, None if supplier == provider else supplier)
            rows.append(ends[requirer] + cells + hosts)
    return Table(_WIRE_COLUMNS, rows)


def _instead(reason: Reason) -> str:
    """What there is in place of what a missing requirement asks for."""
    if reason.versions:
        return f"found only {'version' if len(reason.versions) == 1 else 'versions'} {listed(reason.versions)}"
    return "no provider matches" if reason.has_namesakes else "no provider"


class Resolution(Result, Drawable):
    """The best legal wiring of a repository."""

    def __init__(self, problem: Problem, wiring: Wiring, system: str, out_of_time: bool = False) -> None:
        self._problem = problem
        self._wiring = problem.recorded or wiring  # which has no wires from a bundle to its own exports
        self._system = system
        self._out_of_time = out_of_time
        self._noun = noun_for(problem.facts)

    @property
    def _passes(self) -> bool:
        """Whether every bundle resolves."""
        return not self._wiring.unresolved(self._problem.facts)

    @property
    def optimal(self) -> bool:
        """Whether the wiring is proved best. If it is not, it is still legal."""
        return self._wiring.optimal

    @property
    def bundles(self) -> "pd.DataFrame":
        return self._bundles_table.frame()

    @property
    def wires(self) -> "pd.DataFrame":
        return self._wires_table.frame()

    def _data(self) -> dict[str, Any]:
        """A wiring file. One that has a target also lists its part, without which it could not be checked."""
        data = {
            "format_version": FORMAT_VERSION,
            "system": self._system,
            "model": self._problem.model,
            "optimal": self.optimal,
            "out_of_time": self._out_of_time,
            "bundles": self._bundles_table.records(),
            "wires": self._wires_table.records(),
        }
        return data | self._of_the_target() if self._problem.facts.has_target else data

    def _of_the_target(self) -> dict[str, Any]:
        facts = self._problem.facts
        used = self._wiring.reach(facts, [facts.system, *facts.judged])
        wires = self._wiring.only(used).wires.difference(self._own_wires)
        return {"target_wires": wires_table(facts, wires).records()}

    @cached_property
    def _own_wires(self) -> list[Wire]:
        return [wire for wire in self._wiring.wires if declarer(wire[1]) in self._problem.facts.judged]

    @cached_property
    def _wires_table(self) -> Table:
        return wires_table(self._problem.facts, self._own_wires)

    @cached_property
    def _bundles_table(self) -> Table:
        facts = self._problem.facts
        reasons = first_reasons(self._problem, self._wiring)
        wires = Counter(declarer(wire[1]) for wire in self._wiring.wires)
        rows = [
            (
                key,
                bundle.name,
                str(bundle.version),
                key in self._wiring.resolved,
                wires[key],
                self._reason(key, reasons[key]) if key in reasons else None,
                bundle.location.path,
            )
            for key, bundle in facts.judged.items()
        ]
        return Table(("bundle", "name", "version", "resolved", "wires", "reason", "file"), rows)

    def _reason(self, bundle: str, reason: Reason) -> str:
        if reason.kind == "rival":
            return f"its rival {label(reason.subject)} is resolved"
        if reason.kind == "conflict" and self._out_of_time:
            return "not in the wiring that was known when time ran out"
        if reason.kind == LEFT_UNRESOLVED:
            return "the framework has left it unresolved, though it could resolve"
        if reason.kind == "conflict" and self._problem.recorded:
            return "its requirements conflict with each other or with the saved wires"
        if reason.kind == "conflict":
            return "its requirements conflict with each other or with other bundles"
        requirement, owner = self._problem.facts.requirements[reason.subject], declarer(reason.subject)
        through = "" if owner == bundle else f"needs {label(owner)}, which "
        more = f" (and {reason.roots - 1:,} more)" if reason.roots > 1 else ""
        return f"{through}{requirement.obstacle or f'{demand(requirement)}: {_instead(reason)}'}{more}"

    def _not_examined(self) -> Iterator[Notice]:
        if self._out_of_time:
            yield out_of_time("This wiring is legal, but more bundles may resolve")
        else:
            yield from unless_optimal(self.optimal, "one with more wires" if self._passes else "one with more bundles")

    def _graph(self) -> Graph:
        from ..diagnosis.drawings import resolution_graph

        return resolution_graph(self._problem.facts, self._wiring.resolved, self._own_wires)

    def _main_table(self) -> Table:
        return self._bundles_table

    def _headline(self) -> str:
        if is_of_a_site(facts := self._problem.facts):
            return f"{len(self._wiring.resolved) - 1:,} of {counted(how_many(facts), 'unit')} can be installed."
        resolved, total = len(facts.judged.keys() & self._wiring.resolved), counted(len(facts.judged), "bundle")
        return f"{resolved:,} of {total} resolve, with {counted(len(self._own_wires), 'wire')}."

    def _text(self) -> str:
        shown = self._bundles_table.select(
            "name", "version", "resolved", "wires", *(() if self._passes else ("reason",))
        )
        # The failures come last, where a terminal leaves them in sight.
        rows = sorted(shown.rows, key=lambda row: not row[2])
        lines = [shown._replace(rows=rows).text(), "", self._headline()]
        is_site = is_of_a_site(self._problem.facts)
        lines += [f"System bundle: {self._system}."] * (not is_site)
        if not self._passes:
            asking = "select unit:ID --repo SITE" if is_site else "why BUNDLE PATH..."
            lines.append(f"For every cause, and fixes: whywire {asking}")
        return "\n".join(lines)


def wires_of(resolution: Resolution) -> Table:
    return resolution._wires_table

"""What a given wiring breaks, by the names that the formal documents give their constraints."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ...engine.diagnosis.model import Cause, Chain
from ...engine.resolution.problem import Violation
from ...engine.resolution.verification import Checked
from ...facts.location import Location
from ...facts.model import Notice
from ...facts.notices import unchecked
from ...facts.stored.wiring import WireEntry
from ..diagnosis.causes import cause_location, cause_sentence, cause_subject
from ..diagnosis.explanation_text import chain_rows
from ..english import aligned, counted, label, one_line
from ..osgi_terms import demand
from ..result import Result
from ..table import Table

if TYPE_CHECKING:
    import pandas as pd

_CONSTRAINTS = {
    "unwired": "AllImports",
    "dangling": "AllImports",
    "unresolved": "AllImports",
    "no-capability": "ConsistentWire",
    "mismatch": "ConsistentWire",
    "two-providers": "SingleImports",
    "fragment-import": "SingleImports",
    "uses": "UsesConstraint",
    "substitution": "Substitution",
    "singleton": "Singleton",
    "fragment": "Fragment",
    "unattached": "Fragment",
}
_MISSTATED = {
    "unresolved": "a wire needs both its ends to be resolved",
    "no-capability": "the provider offers no such thing",
    "mismatch": "that satisfies no requirement of the requirer",
    "two-providers": "that requirement has another wire already",
    "unattached": "the fragment at one end is not attached where the wire needs it",
}


class _Breach(NamedTuple):
    constraint: str
    bundle: str
    subject: str
    message: str
    location: Location | None = None
    sides: tuple[Chain, ...] = ()


class Verification(Result):
    def __init__(self, checked: Checked, sides: Mapping[Violation, tuple[Chain, ...]]) -> None:
        self._checked = checked
        self._sides = sides

    @property
    def _passes(self) -> bool:
        """Whether the wiring is legal."""
        return self._checked.legal

    @property
    def violations(self) -> "pd.DataFrame":
        return self._main_table().frame()

    def _data(self) -> dict[str, Any]:
        return {"ok": self.ok, "violations": self._main_table().records()}

    def _not_examined(self) -> Iterator[Notice]:
        if self._passes and len(self._checked.wiring.resolved) == 1:
            yield unchecked("empty", "the wiring resolves no bundle", "give one that `whywire resolve` has written")

    @cached_property
    def _breaches(self) -> list[_Breach]:
        unknown = (
            _Breach("ModuleCollection", key, key, f"{label(key)} is not among the inputs")
            for key in self._checked.unknown
        )
        return [*unknown, *(self._misstated(*each) for each in self._checked.invalid_wires), *self._violated()]

    def _misstated(self, wire: WireEntry, reason: str) -> _Breach:
        what = wire.name or wire.namespace
        message = f"{label(wire.requirer)} is wired to {label(wire.provider)} for {what}, but {_MISSTATED[reason]}"
        requirer = self._checked.problem.facts.bundles.get(wire.requirer)
        asking = [r for r in (requirer.requirements if requirer else ()) if (r.namespace, r.name) == wire[1:3]]
        if asking and reason == "mismatch":
            message += f": it {demand(asking[0])}"
        return _Breach(_CONSTRAINTS[reason], wire.requirer, what, message, asking[0].location if asking else None)

    def _violated(self) -> Iterator[_Breach]:
        facts = self._checked.problem.facts
        for violation in self._checked.violations:
            cause = Cause(*violation, sides=self._sides.get(violation, ()))
            message = cause_sentence(facts, cause)
            if cause.kind == "unwired":
                message = f"{label(cause.bundle)} {demand(facts.requirements[cause.subject])}, and has no wire for it"
            constraint = _CONSTRAINTS.get(cause.kind, "ConsistentWire")
            location = cause_location(facts, cause)
            yield _Breach(constraint, cause.bundle, cause_subject(facts, cause), message, location, cause.sides)

    def _main_table(self) -> Table:
        rows = [
            (*breach[:4], *((breach.location.path, breach.location.line) if breach.location else (None, None)))
            for breach in self._breaches
        ]
        return Table(("constraint", "bundle", "subject", "message", "file", "line"), rows)

    def _text(self) -> str:
        if self._passes:
            bundles = counted(len(self._checked.wiring.resolved), "resolved bundle")
            return f"The wiring is legal: {bundles}, {counted(len(self._checked.wiring.wires), 'wire')}."
        facts = self._checked.problem.facts
        lines = [f"The wiring is not legal: {counted(len(self._breaches), 'violation')}.", ""]
        for breach in self._breaches:
            where = f" ({breach.location})" if breach.location and not breach.sides else ""
            lines.append(one_line(f"{breach.constraint}: {breach.message}{where}"))
            lines += aligned([row for side in breach.sides for row in chain_rows(facts, side)])
        return "\n".join(lines)

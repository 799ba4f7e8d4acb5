"""From a wiring as a file lists it to exact wires, and to what they break."""

from typing import NamedTuple

from ...facts.model import BUNDLES, PACKAGE, SYSTEM_ALIAS
from ...facts.relations import BundleFacts, declarer
from ...facts.stored.wiring import WireEntry, WiringFile
from .. import rulebook
from ..datalog.evaluation import evaluate
from ..datalog.syntax import Row
from .budget import UNLIMITED
from .outcome import Found
from .problem import Problem, Violation, Wiring, column
from .search import Search


class Checked(NamedTuple):
    problem: Problem  # of the bundles that are listed as resolved
    wiring: Wiring  # the exact wiring that is closest to the listed one
    unknown: tuple[str, ...]  # bundles that are listed as resolved and are not in the inputs
    invalid_wires: tuple[tuple[WireEntry, str], ...]  # each with a reason from wiring_file.dl
    violations: tuple[Violation, ...]

    @property
    def legal(self) -> bool:
        return not (self.unknown or self.invalid_wires or self.violations)


def check_wiring_file(problem: Problem, listed: WiringFile) -> Checked:
    listed = _with_our_system(problem.facts, listed)
    unknown = tuple(key for key in listed.resolved if key not in problem.facts.bundles)
    wires = [wire for wire in listed.wires if wire.requirer not in unknown and wire.provider not in unknown]
    # A selection's file lists only bundles, and so has no wire for what one of its features meets.
    unlisted = {key for key, each in problem.facts.bundles.items() if each.kind != BUNDLES}.difference(listed.resolved)
    waived = (
        key
        for key, found in problem.facts.matches.items()
        if unlisted and not unlisted.isdisjoint(map(declarer, found))
    )
    problem = problem.supposing(waived=column(waived))._replace(pinned=Wiring())
    problem = problem.only(key for key in listed.resolved if key not in unknown)
    posed = problem.supposing(listed_resolved=column(problem.facts.bundles), **_rows(problem.facts, wires))
    search = Search(posed, UNLIMITED, "wiring_file", guards=["wiring_file"], topics=["resolution/verification"])

    def judged(wiring: Wiring) -> tuple[list[Row], list[Row]]:
        program = rulebook.narrowed(rulebook.narrowed(posed.program("resolution/verification"), "wiring_file"), "check")
        found = evaluate(program, posed.relations(wiring), ["invalid_wire", "violation"], problem.engine)
        return sorted(found["invalid_wire"]), sorted(found["violation"])

    outcome = search.find(forbidden=lambda _: False)
    assert isinstance(outcome, Found), "wiring nothing is always possible"
    closest = outcome.value
    invalid_wires, violations = judged(closest)
    if any(kind == "uses" for kind, _, _ in violations):
        # Other exact wires may say the same as the file, and not conflict.
        allowed = {*violations, *((number,) for number, _ in invalid_wires)}
        faults = [*search.literals("fault").items(), *search.literals("unrealised").items()]
        if isinstance(outcome := search.find([-literal for row, literal in faults if row not in allowed]), Found):
            closest = outcome.value
            invalid_wires, violations = judged(closest)
    return Checked(
        problem,
        closest,
        unknown,
        tuple((wires[int(str(number))], str(reason)) for number, reason in invalid_wires),
        tuple((str(kind), str(bundle), str(subject)) for kind, bundle, subject in violations),
    )


def _with_our_system(facts: BundleFacts, listed: WiringFile) -> WiringFile:
    """There is one system bundle, whatever version or alias the file knows it by."""
    names = {facts.bundles[facts.system].name, SYSTEM_ALIAS}

    def ours(key: str) -> str:
        return facts.system if key not in facts.bundles and key.rpartition("@")[0] in names else key

    def renamed(wire: WireEntry) -> WireEntry:
        return wire._replace(
            requirer=ours(wire.requirer),
            provider=ours(wire.provider),
            version=wire.version if ours(wire.provider) == wire.provider else "",
            requirer_host=ours(wire.requirer_host),
            provider_host=ours(wire.provider_host),
        )

    return listed._replace(resolved=tuple(map(ours, listed.resolved)), wires=tuple(map(renamed, listed.wires)))


def _rows(facts: BundleFacts, wires: list[WireEntry]) -> dict[str, list[Row]]:
    named: dict[tuple[str, str, str], list[str]] = {}
    for key, capability in facts.capabilities.items():
        # Outside packages a wire's name says little, and may be left empty.
        for name in {*capability.names, *([] if capability.namespace == PACKAGE else [""])}:
            named.setdefault((declarer(key), capability.namespace, name), []).append(key)

    def meant(wire: WireEntry) -> list[str]:
        keys = named.get((wire.provider, wire.namespace, wire.name), [])
        return [key for key in keys if str(facts.capabilities[key].version) == wire.version] or keys

    numbered = list(enumerate(wires))
    return {
        "listed_wire": [(number, wire.requirer, wire.provider) for number, wire in numbered],
        "listed_capability": [(number, key) for number, wire in numbered for key in meant(wire)],
        "listed_requirer_host": [(number, wire.requirer_host) for number, wire in numbered if wire.requirer_host],
        "listed_provider_host": [(number, wire.provider_host) for number, wire in numbered if wire.provider_host],
    }

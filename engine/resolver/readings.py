"""Finds the wires that make a legal wiring fragile. rules/search/readings.dl says what that means."""

from collections.abc import Callable, Iterator
from typing import Any, cast

from ...facts.relations import declarer
from ..datalog.proof import Prover
from .checking import violations
from .problem import Problem, Wire, Wiring

Changes = dict[tuple[str, str], Wire | None]  # for a class space and a requirement, the wire that is read instead


def fragile_combinations(problem: Problem, wiring: Wiring) -> set[frozenset[Wire]]:
    problem = problem.only(wiring.resolved)
    combinations = set()
    for changes in _second_readings(problem, wiring):
        if broken := _broken(problem, wiring, changes):
            combinations |= set(_causes(problem, wiring, changes, broken))
    return combinations


def _second_readings(problem: Problem, wiring: Wiring) -> Iterator[Changes]:
    found = problem.derive("also_reads", "unrecorded", wiring=wiring)
    alternatives: dict[tuple[str, str], list[Wire]] = {}
    for wire in found["also_reads"]:
        alternatives.setdefault(wire[:2], []).append(wire)
    for wire in wiring.wires:
        if wire[:2] in alternatives:
            alternatives[wire[:2]].append(wire)
    pickers: tuple[Callable[..., Wire], ...] = (min, max)
    for pick in pickers if alternatives else ():
        picked = {key: pick(wires, key=lambda wire: (wire[3], wire[2])) for key, wires in alternatives.items()}
        yield {key: wire for key, wire in picked.items() if wire not in wiring.wires}
    if found["unrecorded"]:
        yield dict.fromkeys(found["unrecorded"])


def _reread(wiring: Wiring, changes: Changes) -> Wiring:
    unchanged = (wire for wire in wiring.wires if wire[:2] not in changes)
    return Wiring(wiring.resolved, frozenset([*unchanged, *filter(None, changes.values())]))


def _broken(problem: Problem, wiring: Wiring, changes: Changes) -> list[Any]:
    found = violations(problem, _reread(wiring, changes)) if changes else ()
    return sorted(violation for violation in found if violation[0] not in ("unwired", "pinned"))


def _causes(problem: Problem, wiring: Wiring, changes: Changes, broken: list[Any]) -> Iterator[frozenset[Wire]]:
    """For each violation, the real wires on which its proof rests, and those that make the misread ones ambiguous."""
    prover = Prover.of(problem.program(), problem.relations(_reread(wiring, changes)), ["violation"], problem.engine)
    for violation in broken:
        used = set(cast("list[Wire]", prover.prove("violation", violation).rows("wire")))
        misread = used - wiring.wires
        requirements = {wire[1] for wire in misread}
        spaces = {violation[1], *(wire[2] for wire in used)}
        requirements |= {key[1] for key, wire in changes.items() if wire is None and key[0] in spaces}
        ends = {declarer(key) for wire in misread for key in (wire[1], wire[3])}
        fragments = {end for end in ends if problem.facts.bundles[end].fragment}
        yield frozenset(w for w in wiring.wires if w in used or w[1] in requirements or w[0] in fragments)

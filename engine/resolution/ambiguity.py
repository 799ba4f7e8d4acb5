"""Finds the wires that make a legal wiring ambiguous. rules/resolution/equinox/ambiguity.dl says what that means."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import cast

from ...facts.relations import declarer
from ..datalog.proof import Prover
from .problem import Violation, Wire, Wiring
from .search import Search

_Broken = Callable[[Wiring], Iterator[tuple[Violation, set[Wire]]]]


def ambiguous_combinations(search: Search) -> set[frozenset[Wire]]:
    """Of the last wiring found. Each is kept small, or the search would avoid it by changing an unrelated wire."""
    wiring, found = search.latest, search.latest_checked
    assert wiring
    broken = partial(_broken, search)
    return {
        *_of_hosts(broken, wiring, set(found["other_host"])),
        *_of_unrecorded(broken, wiring, set(found["unrecorded_import"])),
    }


def _of_hosts(broken: _Broken, wiring: Wiring, also_read: set[Wire]) -> Iterator[frozenset[Wire]]:
    """Where it matters which host supplies a fragment's capability, the ambiguity is that it has several."""
    choices: dict[tuple[str, str], list[Wire]] = {}
    for wire in also_read:
        choices.setdefault(wire[:2], []).append(wire)
    settled = {wire for wire in wiring.wires if wire[:2] not in choices}
    for wire in wiring.wires - settled:
        choices[wire[:2]].append(wire)
    pickers: tuple[Callable[[list[Wire]], Wire], ...] = (min, max)
    for pick in pickers if choices else ():
        reading = wiring._replace(wires=frozenset([*settled, *map(pick, choices.values())]))
        for _, used in broken(reading):
            for fragment in {declarer(wire[3]) for wire in used - wiring.wires}:
                yield frozenset(wire for wire in wiring.wires if wire[0] == fragment)


def _of_unrecorded(broken: _Broken, wiring: Wiring, unrecorded: set[tuple[str, str]]) -> Iterator[frozenset[Wire]]:
    dropped = {wire for wire in wiring.wires if wire[:2] in unrecorded}
    for violation, used in broken(wiring._replace(wires=wiring.wires - dropped)) if dropped else ():
        # A bundle that is resolved is not checked again, so only others can trip over it.
        met = {wire[2] for wire in used} - {violation[1]}
        for wire in dropped:
            if wire[0] in met:
                yield frozenset([wire, *used])


def _broken(search: Search, reading: Wiring) -> Iterator[tuple[Violation, set[Wire]]]:
    """Each violation, with the wires on which its proof rests."""
    assert search.latest
    reading = reading.around(search.problem.facts, {wire[0] for wire in reading.wires ^ search.latest.wires})
    found = sorted(each for each in search.checking(reading)["violation"] if each[0] not in ("unwired", "pinned"))
    if found:
        problem = search.problem.only(reading.resolved)
        prover = Prover.of(problem.program(), problem.relations(reading), ["violation"], problem.engine)
        for violation in found:
            yield violation, set(cast("list[Wire]", prover.prove("violation", violation).rows("wire")))

"""Whether a framework finds a wiring at its first try."""

from ....facts.relations import declarer
from ...datalog.graph import reachable
from ...resolution.checking import violations
from ..attempts import Attempt
from ..model import Detour, Step


def detours(attempt: Attempt, bundle: str) -> tuple[Detour, ...]:
    """The new wires within the bundle's reach that are no first choice. None if the first choices are legal too."""
    problem, before, wiring = attempt.problem, attempt.before, attempt.after
    facts, reach = problem.facts, wiring.reach(problem.facts, [bundle])
    new = {wire[:2] for wire in wiring.wires - before.wires if wire[0] in reach}
    choices = {key for _, key in new if len(facts.matches[key]) > 1}
    if not choices:
        return ()
    offering = {declarer(match) for key in choices for match in facts.matches[key]} & wiring.resolved
    nearby = wiring.reach(facts, [*reach, *offering, facts.system])
    problem, wiring = problem.only(nearby), wiring.only(nearby)
    rows = problem.tables(wiring, ["diagnosis/first_choices.dl"])["passed_over"]
    first = {row[:2]: row for row in sorted(rows, reverse=True) if row[:2] in new}
    if not first:
        return ()
    tried = wiring._replace(wires=frozenset(first.get(wire[:2], wire) for wire in wiring.wires))
    failing = {key for kind, key, _ in violations(problem, tried) if key in reach and kind == "uses"}
    suppliers: dict[str, set[str]] = {}
    for space, _, supplier, _ in wiring.wires:
        suppliers.setdefault(space, set()).add(supplier)
    below = set(reachable(failing, lambda key: suppliers.get(key, ())))
    taken = sorted(wire for wire in wiring.wires if wire[:2] in first and wire[0] in below)
    return tuple(
        Detour(Step(*wire), facts.requirements[wire[1]], str(first[wire[:2]][2]), wire[0] == bundle)
        for wire in sorted(taken, key=lambda wire: wire[0] == bundle)
    )

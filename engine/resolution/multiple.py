"""Wires requirements with cardinality:=multiple after the search. See rules/resolution/search/multiple.dl."""

from collections.abc import Callable

from .. import rulebook
from ..datalog.bottom_up import Tables
from .budget import Budget, is_dense
from .outcome import Found, Outcome, Unknown
from .problem import Problem, Wiring, column

_MANY_MATCHES = 2000  # in all; fewer cost the search little


def with_multiple_wires_last(
    problem: Problem, budget: Budget, resolve: Callable[[Problem], Outcome[Wiring]]
) -> Found[Wiring] | Unknown:
    """Unknown where the search had better choose those wires too."""
    facts = problem.facts
    matches = sum(len(facts.matches.get(str(key), ())) for (key,) in facts["multiple"])
    if matches < _MANY_MATCHES or not problem.separable:
        return Unknown()
    tables = Tables(rulebook.narrowed(problem.program(), "check"), problem.relations())
    put_off = {key for (key,) in tables["may_put_off"] if facts.matches[key]}
    while put_off:
        fewer = facts.matching({key: [] if key in put_off else found for key, found in facts.matches.items()})
        outcome = resolve(problem._replace(facts=fewer, exact=False).supposing(waived=column(put_off)))
        if not isinstance(outcome, Found):
            break
        wiring, unwired = _completed(tables.varied(tables.program, {"put_off": column(put_off)}), outcome.value)
        if not (broken := tables.varied(tables.program, wiring.relations())["violation"]):
            # The search proves a wiring best by one core for each wire that it lacks.
            within_reach = 0 < unwired <= budget.cores(len(facts.bundles)) and not is_dense(facts)
            return Unknown() if within_reach else Found(wiring._replace(optimal=wiring.optimal and not unwired))
        if put_off.isdisjoint(starved := {subject for _, _, subject in broken}):
            break
        put_off -= starved
    return Unknown()


def _completed(tables: Tables, wiring: Wiring) -> tuple[Wiring, int]:
    """With each late wire that is legal, and the number of options that are left unwired."""
    before = tables.varied(tables.program, wiring.relations())
    trial = tables.varied(
        tables.program, {"resolved": before["resolved"], "wire": [*before["wire"], *before["late_wire"]]}
    )
    legal = set(before["late_wire"]).difference(trial["clashing_wire"])
    return wiring._replace(wires=wiring.wires | legal), len(before["unwired_option"]) - len(legal)

"""The causes of every unresolved bundle at once, for audits, reports and diffs.

Finding every cause of a bundle takes several searches. That is done where the budget allows. Otherwise each bundle is
given the causes that need no search of its own, and its diagnosis says that there may be more.
"""

from collections.abc import Collection, Iterable

from ..clock import check_time, progress
from ..resolution.budget import Budget, possible_wires
from ..resolution.extending import with_those_that_fit
from ..resolution.parts import Links
from ..resolution.problem import Problem, Wiring, column
from ..resolution.resolving import resolved
from .brief import lost_to_rivals
from .causes import causes_of
from .missing import Doom
from .model import NOT_TOGETHER, Cause, Diagnosis, left_unresolved
from .trial import first_violations
from .what_if import WhatIf, neighbourhood

_ONLY_DOOMED = ("diagnosis/missing.dl", "diagnosis/only_doomed.dl")


def diagnose_all(
    problem: Problem, wiring: Wiring, among: Iterable[str] | None = None, brief: bool = False
) -> dict[str, Diagnosis]:
    """The causes of every judged bundle that is unresolved, with no fixes. If `brief`, a rival is cause enough."""
    keys = [key for key in (problem.facts.judged if among is None else among) if key not in wiring.resolved]
    if not keys:
        return {}
    if problem.recorded:
        stopped = diagnose_all(problem._replace(recorded=None), resolved(problem), keys, brief)
        return {k: stopped[k]._replace(problem=problem) if k in stopped else left_unresolved(problem, k) for k in keys}
    part = neighbourhood(problem, Links(problem.facts), keys)
    wiring, budget = wiring.only(part.facts.bundles), Budget.of(part)
    doom = Doom(part.of_the_unresolved(wiring), problem.facts)
    found = {key: Diagnosis(problem, key, tuple(doom.all_causes[key])) for key in _only_doomed(part, wiring, doom)}
    first = first_causes(part, wiring, [key for key in keys if key not in found], doom)
    unproved = [key for key, causes in first.items() if causes[0].unproved]
    for group in (unproved, [key for key in first if key not in unproved and (key in doom or not brief)]):
        # To search for a few of many would only make the answer slower.
        is_affordable = budget.allows(3 * len(group), len(group) * len(part.facts.requirements))
        for done, key in enumerate(group if is_affordable else ()):
            progress("explaining", done, len(group))
            if budget.allows() and (each := causes_of(WhatIf(problem, key, wiring), budget)).causes:
                found[key] = each
    check_time()
    return {key: found.get(key) or Diagnosis(problem, key, first[key], first_only=True) for key in keys}


def first_causes(
    problem: Problem, wiring: Wiring, keys: Collection[str], doom: Doom | None = None
) -> dict[str, tuple[Cause, ...]]:
    """What each lacks or has lost to, however indirectly. Failing that, what it breaks in one trial wiring."""
    if not keys:
        return {}
    failing = problem.of_the_unresolved(wiring)
    if (losers := lost_to_rivals(failing, wiring)) or not doom:
        doom = Doom(failing.supposing(given_up=losers), doom.whole if doom else problem.facts)
    found = dict(doom.all_causes)
    if any(key not in found for key in keys):
        progress("explaining")
        left_out = [key for key in problem.facts.bundles if key not in wiring.resolved and key not in doom]
        found |= {key: [cause] for key, cause in first_violations(problem, wiring, left_out).items()}
    return {key: tuple(found.get(key) or [Cause("conflict", key, key, NOT_TOGETHER, unproved=True)]) for key in keys}


def _only_doomed(problem: Problem, wiring: Wiring, doom: Doom) -> list[str]:
    """Doomed bundles that have no other cause, found by one search in which all that is missing is waived."""
    budget, wires = Budget.of(problem), possible_wires(problem.facts, problem.facts.bundles)
    if not (doom.bundles and budget.allows(rows=sum(wires[key] for key in doom.bundles))):
        return []
    avoided = sorted(problem.derive("avoidable", topics=_ONLY_DOOMED)["avoidable"])
    supplied = problem.supposing(waived=column(doom.missing), hidden=avoided)
    wiring = with_those_that_fit(supplied, wiring, set(doom.bundles), budget)
    return [key for (key,) in problem.derive("only_doomed", wiring=wiring, topics=_ONLY_DOOMED)["only_doomed"]]

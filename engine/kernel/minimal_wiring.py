"""The best wiring or, with --no-optional, one from which no bundle can be removed."""

from ..resolution.minimising import minimal
from ..resolution.outcome import Found, Impossible
from ..resolution.problem import Problem, Wiring, column
from ..resolution.resolving import best, resolved


def wiring_of(problem: Problem, with_optional: bool) -> Found[Wiring] | Impossible:
    outcome = best(problem)
    if with_optional or isinstance(outcome, Impossible):
        return outcome
    wiring, on_demand = outcome.value, {key for (key,) in problem.given["on_demand"]}
    problem = _among(problem.supposing(wanted=column(wiring.resolved - on_demand)), wiring.resolved)
    kept = minimal(problem, wiring, reversed(problem.facts.bundles))
    proved = wiring.optimal and kept.optimal
    if kept.resolved != wiring.resolved:
        wiring = resolved(_among(problem, kept.resolved))
    if problem.given["unprovisioned_optional"]:
        # Now that the bundles are fixed, optional requirements may be wired to them.
        fixed = _among(problem, wiring.resolved)
        wiring = resolved(fixed._replace(given={**fixed.given, "on_demand": [], "wanted": column(wiring.resolved)}))
    return Found(wiring._replace(optimal=proved and wiring.optimal))


def _among(problem: Problem, bundles: frozenset[str]) -> Problem:
    on_demand = [row for row in problem.given["on_demand"] if row[0] in bundles]
    return problem._replace(given={**problem.given, "on_demand": on_demand}).only(bundles)

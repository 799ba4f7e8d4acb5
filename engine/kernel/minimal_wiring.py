"""The best wiring or, with --no-optional, one from which no bundle can be removed."""

from ..resolution.problem import Problem, Wiring, column
from ..resolution.resolving import best_wiring
from ..selection.minimising import minimal


def wiring_of(problem: Problem, with_optional: bool) -> Wiring | None:
    wiring = best_wiring(problem)
    if with_optional or wiring is None:
        return wiring
    on_demand = {key for (key,) in problem.given["on_demand"]}
    problem = _among(problem.supposing(wanted=column(wiring.resolved - on_demand)), wiring.resolved)
    kept = minimal(problem, wiring, reversed(problem.facts.bundles))
    proved = wiring.optimal and kept.optimal
    if kept.resolved != wiring.resolved:
        wiring = best_wiring(_among(problem, kept.resolved)) or wiring
    if problem.given["unprovisioned_optional"]:
        # Now that the bundles are fixed, optional requirements may be wired to them.
        fixed = _among(problem, wiring.resolved)
        wiring = best_wiring(fixed._replace(given={**fixed.given, "on_demand": [], "wanted": column(wiring.resolved)}))
    return wiring and wiring._replace(optimal=proved and wiring.optimal)


def _among(problem: Problem, bundles: frozenset[str]) -> Problem:
    on_demand = [row for row in problem.given["on_demand"] if row[0] in bundles]
    return problem._replace(given={**problem.given, "on_demand": on_demand}).only(bundles)

"""Why a bundle does or does not resolve."""

from ...facts.errors import OutOfTime
from ..clock import check_time, no_time_limit
from ..resolution.budget import Budget
from ..resolution.problem import Problem, Wiring
from .causes import Causes
from .dropped import dropped
from .fixes.code import Code
from .fixes.fixer import Fixer
from .fixes.for_conflicts import is_stale, split_kind
from .fixes.plans import ranked
from .hazards import hazards, narrowed
from .model import Diagnosis, Fix, left_unresolved
from .so_far import tell
from .unresolved import first_causes
from .what_if import WhatIf


def diagnose(
    problem: Problem, wiring: Wiring | None, bundle: str, fixes: bool = True, budget: Budget | None = None
) -> Diagnosis:
    """`wiring` is the problem's best, if that is known. Raises OutOfTime only if not one cause is known by then.

    Unless they are to share a `budget` with other questions, the causes and the fixes have one each.
    """
    if problem.recorded and bundle not in problem.recorded.resolved:
        found = diagnose(problem._replace(recorded=None), None, bundle, fixes)
        return found._replace(problem=problem) if found.causes else left_unresolved(problem, bundle)
    posed = _about(problem, bundle)
    what_if, code = WhatIf(posed, bundle, wiring if posed is problem else None), Code(posed)
    fixer = Fixer(what_if, code, budget or Budget.of(what_if.part))
    if (wiring or bundle not in what_if.doom) and bundle in what_if.wiring.resolved:
        return _of_a_resolved_bundle(what_if, fixer, fixes)._replace(problem=problem)
    budget = budget or Budget.of(what_if.part)
    causes = Causes(what_if, budget)

    def told(found: Diagnosis) -> Diagnosis:
        with no_time_limit():
            split = tuple(cause._replace(split=split_kind(posed.facts, cause, code)) for cause in found.causes)
            found = found._replace(problem=problem, causes=split)
            if found.causes:
                tell(found)
        return found

    found = told(causes.alone())
    # Fixes need the wiring anyway. Without them, a bundle that lacks something does not wait for a long search.
    if fixes or wiring or bundle not in what_if.doom or budget.allows_resolving(what_if.part):
        found = causes.beside_the_others()
    else:
        found = found.cut_short()
    if not found.causes:
        check_time()
        found = found._replace(causes=first_causes(what_if.part, what_if.wiring, [bundle])[bundle])
    found, tried = told(found), list[Fix]()
    try:
        # With a cause that is not proved, an edit could get the credit for what other wires did.
        if fixes and all(not cause.unproved or is_stale(posed.facts, cause, bundle) for cause in found.causes):
            for fix in fixer.fixes(found):
                tried.append(fix)
    except OutOfTime:
        found = found._replace(out_of_time=True)
    rejected = tuple(fix for fix in tried if fix.rejected)
    return found._replace(fixes=ranked(tried), rejected=rejected, fixes_cut_short=fixer.is_cut_short)


def _of_a_resolved_bundle(what_if: WhatIf, fixer: Fixer, fixes: bool) -> Diagnosis:
    problem, wiring, bundle = what_if.problem, what_if.wiring, what_if.bundle
    found = hazards(problem, wiring, bundle)
    edits = [edit for hazard in found if fixes and (edit := narrowed(problem.facts, hazard))]
    fix = fixer.tried(edits) if edits else None
    offered = (fix,) if fix and not (fix.rejected or fix.breaks) else ()
    diagnosis = Diagnosis(problem, bundle, (), dropped(problem, wiring, bundle), offered, hazards=found)
    return diagnosis._replace(fixes_cut_short=not fix and fixer.is_cut_short)


def _about(problem: Problem, bundle: str) -> Problem:
    """A question about one bundle must have an answer even if it fails, and asks for that bundle's own sake."""
    on_demand = problem.given.get("on_demand", ())
    if not problem.given.get("wanted") and (bundle,) not in on_demand:
        return problem
    return problem._replace(
        given={**problem.given, "wanted": [], "on_demand": [r for r in on_demand if r != (bundle,)]}
    )

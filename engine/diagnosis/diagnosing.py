"""Why a bundle does or does not resolve."""

from collections.abc import Iterator
from itertools import islice

from ...facts.errors import OutOfTime
from ..installations.left_unresolved import left_unresolved
from ..resolution.parts import Links
from ..resolution.problem import Problem, Wiring
from .causes import conflicts, supposing_fixed
from .dropped import dropped
from .fixes.code import Code
from .fixes.fixer import Fixer
from .fixes.for_conflicts import is_stale, split_kind
from .hazards import hazards, narrowed
from .missing import Doom
from .model import Cause, Diagnosis, Fix
from .routes import on_one_route
from .what_if import WhatIf

_MOST_IN_A_CONTEXT = 150  # bundles; among more, each further diagnosis would cost a whole search
_MOST_FURTHER_CONFLICTS = 4
_OF_A_MANIFEST = {"widen", "amend", "import", "add-import"}


def diagnose(problem: Problem, wiring: Wiring | None, bundle: str, fixes: bool = True) -> Diagnosis:
    """`wiring` is the problem's best, if that is known. Raises OutOfTime only if not one cause is known by then."""
    if problem.recorded and bundle not in problem.recorded.resolved:
        diagnosis = diagnose(problem._replace(recorded=None), None, bundle, fixes)
        return diagnosis._replace(problem=problem) if diagnosis.causes else left_unresolved(problem, bundle)
    posed = _about(problem, bundle)
    what_if = WhatIf(posed, bundle, wiring if posed is problem else None)
    causes: list[Cause] = []
    found: list[Fix] = []
    code, out_of_time = Code(posed), False
    try:
        doom = None if wiring and posed is problem and bundle in wiring.resolved else what_if.doom
        if doom is None or (bundle not in doom and bundle in what_if.wiring.resolved):
            return _of_a_resolved_bundle(what_if, code, fixes)._replace(problem=problem)
        for cause in causes_of(what_if, doom):
            causes.append(cause._replace(split=split_kind(posed.facts, cause, code)))
        # With a cause that is not proved, an edit could get the credit for what other wires did.
        if fixes and all(not cause.unproved or is_stale(posed.facts, cause, bundle) for cause in causes):
            for fix in Fixer(what_if, code, _RemainingCauses(what_if)).fixes(causes):
                found.append(fix)
    except OutOfTime:
        if not causes:
            raise
        out_of_time = True
    offered = sorted((fix for fix in found if not fix.rejected), key=_drawbacks)
    harmless = [fix for fix in offered if not fix.breaks]
    harmless = [fix for fix in harmless if not _drops_a_version(fix)] or harmless
    rejected = tuple(fix for fix in found if fix.rejected)
    return Diagnosis(problem, bundle, tuple(causes), (), tuple(harmless or offered), out_of_time, rejected=rejected)


def _drops_a_version(fix: Fix) -> bool:
    """A range that is widened to take an export with no version accepts anything, so it is the last resort."""
    return any("unversioned" in edit.cautions for edit in fix.edits)


def _drawbacks(fix: Fix) -> tuple[bool, bool]:
    """An edit that needs a framework to backtrack in another bundle comes after those that do not."""
    kinds = {edit.kind for edit in fix.edits}
    needs_backtracking = kinds <= _OF_A_MANIFEST and any(not each.is_own for each in fix.detours)
    return "optional" in kinds, needs_backtracking


def _of_a_resolved_bundle(what_if: WhatIf, code: Code, fixes: bool) -> Diagnosis:
    problem, wiring, bundle = what_if.problem, what_if.wiring, what_if.bundle
    found = hazards(problem, wiring, bundle)
    edits = [edit for hazard in found if fixes and (edit := narrowed(problem.facts, hazard))]
    fix = Fixer(what_if, code, lambda _: []).tried(edits) if edits else None
    offered = (fix,) if fix and not (fix.rejected or fix.breaks) else ()
    return Diagnosis(problem, bundle, (), dropped(problem, wiring, bundle), offered, hazards=found)


class _RemainingCauses:
    """What is missing after an edit, or else the conflicts.

    In a large part those cost as much as the first diagnosis did. So they are looked for once, only within the bundle's
    own context, and only the first few.
    """

    def __init__(self, before: WhatIf) -> None:
        self._before, self._has_searched = before, False

    def __call__(self, edited: Problem) -> list[Cause]:
        bundle, most = self._before.bundle, None
        if bundle in (doom := Doom(edited)):
            return on_one_route(edited.facts, doom, bundle, doom.causes(bundle))
        if not self._before.is_small:
            edited = edited.only(edited.facts.bundles.keys() - doom.bundles)
            edited = edited.only(Links(edited.facts).context([bundle]))
            if self._has_searched or len(edited.facts.bundles) > _MOST_IN_A_CONTEXT:
                return []
            self._has_searched, most = True, _MOST_FURTHER_CONFLICTS
        what_if = WhatIf(edited, bundle)
        return [] if bundle in what_if.wiring.resolved else list(islice(causes_of(what_if, what_if.doom), most))


def causes_of(what_if: WhatIf, doom: Doom) -> Iterator[Cause]:
    missing = doom.causes(what_if.bundle)
    yield from missing
    seen = {(cause.bundle, cause.subject) for cause in missing}
    for cause in conflicts(what_if, supposing_fixed(what_if.part, missing) if missing else what_if.part, doom):
        if cause.kind != "missing" or (cause.bundle, cause.subject) not in seen:
            seen.add((cause.bundle, cause.subject))
            yield cause


def _about(problem: Problem, bundle: str) -> Problem:
    """A question about one bundle must have an answer even if it fails, and asks for that bundle's own sake."""
    on_demand = problem.given.get("on_demand", ())
    if not problem.given.get("wanted") and (bundle,) not in on_demand:
        return problem
    return problem._replace(
        given={**problem.given, "wanted": [], "on_demand": [r for r in on_demand if r != (bundle,)]}
    )

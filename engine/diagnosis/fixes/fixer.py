"""Fixes that are known to work: each is applied to the facts, resolved again and, with class files, linked again."""

from collections.abc import Iterator, Sequence
from itertools import product

from ...clock import progress
from ...resolution.budget import FEW, Budget
from ..attempts import Attempt
from ..causes import causes_of
from ..model import Diagnosis, Edit, Fix
from ..what_if import WhatIf
from .code import Code
from .first_choices import detours
from .plans import Plan, table
from .proposals import joined, of_sort, proposals

_MOST_OPTIONAL = 5  # to make more requirements optional than this is no way to fix a bundle


class Fixer:
    def __init__(self, what_if: WhatIf, code: Code, budget: Budget) -> None:
        self._what_if, self._problem, self._bundle = what_if, what_if.problem, what_if.bundle
        self._code, self._budget = code, budget
        self._attempts: list[tuple[Sequence[Edit], Attempt]] = []
        self._callers: set[str] = set()
        self._has_skipped = self._has_fix = False

    @property
    def is_cut_short(self) -> bool:
        return self._has_skipped or any(attempt.is_cut_short for _, attempt in self._attempts)

    def fixes(self, diagnosis: Diagnosis) -> Iterator[Fix]:
        """In the order of rules/diagnosis/fixes.dl. Those that are `rejected` come too."""
        self._callers = {self._bundle, *(cause.bundle for cause in diagnosis.causes)}
        plans = proposals(self._what_if, diagnosis, self._code, self._budget)
        told: list[Sequence[Edit]] = []
        found: list[str] = []  # the sorts of the harmless fixes
        # Plans that seldom work, and those that uncover further causes, wait until the others have failed.
        for last_resort, persist, plan in product((False, True), (False, True), plans):
            if len(found) > FEW or (found and (persist or last_resort)):
                return
            is_advice = not plan.only_to_reject and all((plan.sort, s) not in table("needless_after") for s in found)
            if plan.last_resort != last_resort or not (is_advice or (not persist and self._may_be_rejected(plan))):
                continue
            fix = self._completed(plan, persist or (plan.sort,) in table("worth_completing"))
            if fix and fix.edits not in told and (is_advice or fix.rejected):
                told.append(fix.edits)
                found += [plan.sort] * (not fix.rejected and not fix.breaks)
                self._has_fix = bool(found)
                yield fix
                if not fix.resolves:
                    return

    def tried(self, edits: Sequence[Edit]) -> Fix | None:
        """None if the bundle still does not resolve, or is not known to."""
        if not ((attempt := self._attempt(edits)) and attempt.is_promising and self._bundle in attempt.after.resolved):
            return None
        bundles, before, after = attempt.problem.facts.bundles, attempt.before.resolved, attempt.after.resolved
        others = [key for key in self._problem.facts.bundles if key in bundles and key != self._bundle]
        mends = tuple(key for key in others if key in after and key not in before and not bundles[key].in_target)
        fix = Fix(
            tuple(map(self._cautioned, edits)),
            mends,
            tuple(key for key in others if key in before and key not in after),
        )
        if fix.breaks and any(edit.kind in ("remove", "upgrade") for edit in edits):
            return fix._replace(rejected=True)
        # An author who wrote resolution=optional has code that copes, and a merge moves classes.
        is_beyond_linking = any(
            edit.kind == "merge" or (edit.kind == "respell" and edit.requirements[0][1].optional) for edit in edits
        )
        touched = [edit.bundle for edit in edits if edit.requirements]
        if not is_beyond_linking and (linkage := self._code.linkage(attempt, touched, self._callers)):
            fix = fix._replace(broken=linkage.broken, rejected=bool(linkage.broken))
            if not any(edit.supposed for edit in edits):
                fix = fix._replace(checked=linkage.checked, doubts=linkage.doubts)
        return fix if fix.rejected else fix._replace(detours=detours(attempt, self._bundle))

    def _cautioned(self, edit: Edit) -> Edit:
        """To give the framework another package or platform is to configure it, and not to edit it."""
        facts = self._problem.facts
        is_theirs = edit.bundle in facts.bundles and facts.bundles[edit.bundle].in_target
        if is_theirs and edit.kind not in ("system-package", "platform", "refresh"):
            return edit._replace(cautions=(*edit.cautions, "target"))
        return edit

    def _may_be_rejected(self, plan: Plan) -> bool:
        bundles = self._problem.facts.bundles
        edited = [edit.bundle for edit in plan.edits if edit.requirements and not edit.supposed]
        return any(key in bundles and self._code.of(bundles[key]) for key in edited)

    def _completed(self, plan: Plan, persist: bool) -> Fix | None:
        """With edits of the same sort for the causes that the plan uncovers, and without those that prove needless."""
        parts = list(plan.parts or [plan])
        while True:
            edits = _edits_of(parts)
            if removal := tuple(edit for edit in edits if edit.kind == "remove" and edit.bundle == self._bundle):
                return Fix(removal, resolves=False)  # nothing else about it then needs a fix
            if sum(edit.kind == "optional" for edit in edits) > _MOST_OPTIONAL or not (attempt := self._attempt(edits)):
                return None
            if attempt.is_promising:
                break
            if not (persist and (more := self._further(attempt, plan.sort, parts))):
                return None
            parts += more
        for part in [part for part in reversed(parts) if part.may_be_needless]:
            fewer = [other for other in parts if other is not part]
            if fewer and (attempt := self._attempt(_edits_of(fewer))) and attempt.is_promising:
                parts = fewer
        return self.tried(_edits_of(parts)) or self.tried(edits)

    def _further(self, attempt: Attempt, sort: str, used: Sequence[Plan]) -> list[Plan]:
        """For what is still missing after the edits, or else for the conflicts."""
        what_if = WhatIf(attempt.problem, self._bundle, attempt.before.only(attempt.problem.facts.bundles))
        found = Diagnosis(attempt.problem, self._bundle, tuple(what_if.doom.causes(self._bundle)))
        found = found if found.causes else causes_of(what_if, self._budget)
        self._has_skipped |= found.first_only and not found.causes
        made = _edits_of(used)
        plans = proposals(what_if, found, self._code, self._budget) if found.causes else []
        fresh = [plan for plan in plans if not plan.only_to_reject and _edits_of([*used, plan]) != made]
        if not fresh:
            return []
        chosen = of_sort(fresh, sort)
        return [plan._replace(may_be_needless=True) for plan in chosen.parts or [chosen]]

    def _attempt(self, edits: Sequence[Edit]) -> Attempt | None:
        """None once the budget is spent. It may be overdrawn for the sake of a first fix."""
        for known, attempt in self._attempts:
            if known == edits:
                return attempt
        if self._budget.is_overdrawn or (self._has_fix and not self._budget.allows()):
            self._has_skipped = True
            return None
        progress("trying fixes")
        self._attempts.append((edits, Attempt(self._what_if, edits, self._budget)))
        return self._attempts[-1][1]


def _edits_of(plans: Sequence[Plan]) -> list[Edit]:
    return joined([edit for plan in plans for edit in plan.edits])

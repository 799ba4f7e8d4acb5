"""Fixes that are known to work: each is applied to the facts, resolved again and, with class files, linked again."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import product

from ....facts.installations.model import LISTED_FILE
from ...clock import progress
from ...resolution.doomed import viable_bundles
from ...resolution.problem import Problem
from ..attempts import Attempt, attempt
from ..edits import applied
from ..merging import by_provider
from ..model import Cause, Edit, Fix
from ..routes import on_one_route
from ..what_if import WhatIf
from .code import Code
from .first_choices import detours
from .for_conflicts import plans_for_conflict
from .for_missing import plans_for_missing
from .plans import Plan, rank, table
from .requirements import both_widenings
from .widening import least_widening

_MOST = 4
_MOST_ROUNDS = 6
_MOST_OPTIONAL = 5  # to make more requirements optional than this is no way to fix a bundle
_TRIES = 40
_TRIES_IN_A_LARGE_PART = 6
_MOST_IN_A_LARGE_PART = 2
_MANY_CAUSES = 50


class Fixer:
    """`causes_in` finds the causes that the bundle still has in an edited problem."""

    def __init__(self, what_if: WhatIf, code: Code, causes_in: Callable[[Problem], list[Cause]]) -> None:
        self._what_if, self._problem, self._bundle = what_if, what_if.problem, what_if.bundle
        self._code, self._causes_in = code, causes_in
        self._tries_left = _TRIES if what_if.is_small else _TRIES_IN_A_LARGE_PART
        self._attempts: list[tuple[Sequence[Edit], Attempt]] = []
        self._callers: set[str] = set()

    def fixes(self, causes: Sequence[Cause]) -> Iterator[Fix]:
        """In the order of rules/diagnosis/fixes.dl. Those that are `rejected` come too."""
        if len(causes) > _MANY_CAUSES and not self._what_if.is_small:
            self._tries_left = 1  # so many come from many releases, among which a try costs as much as a search
        self._callers = {self._bundle, *(cause.bundle for cause in causes)}
        needed = on_one_route(self._problem.facts, self._what_if.doom, self._bundle, causes, self._what_if.route)
        groups = self._plans(self._problem, needed)
        candidates: list[tuple[Plan, list[tuple[Cause, Plan]]]] = [(plan, []) for plan in self._real(causes)]
        has_provider = bool(candidates)
        candidates += self._candidates(groups)
        told: list[Fix] = []
        found: list[str] = []
        most = _MOST if self._what_if.is_small else _MOST_IN_A_LARGE_PART
        # A plan that uncovers further causes costs a diagnosis a round, so it waits until the others have failed.
        for last_resort, persist in product((False, True), repeat=2):
            for plan, parts in (each for each in candidates if each[0].last_resort == last_resort):
                if len(found) == most or (found and (persist or last_resort)):
                    return
                is_needless = any((plan.sort, sort) in table("needless_after") for sort in found)
                is_needless |= plan.sort == "optional" and has_provider
                is_real = any(edit.kind in ("install", "upgrade") and edit.newcomer for edit in plan.edits)
                if is_real and "installed" in found:
                    continue
                if (plan.only_to_reject or is_needless) and (persist or not self._may_be_rejected(plan)):
                    continue
                fix = self._completed(plan, parts, persist or plan.sort in ("installed", "correction"))
                if not fix or any(fix.edits == other.edits for other in told):
                    continue
                if fix.rejected or not (plan.only_to_reject or is_needless):
                    told.append(fix)
                    found += [plan.sort] * (not fix.rejected and not fix.breaks)
                    yield fix
                    if not fix.resolves:
                        return

    def tried(self, edits: Sequence[Edit]) -> Fix | None:
        """None if the bundle still does not resolve."""
        if removal := self._own_removal(edits):
            return Fix(removal, resolves=False)  # it is not resolved, so nothing is wired to it
        if not ((made := self._attempt(edits)) and (outcome := made.outcome)):
            return None
        bundles, before, after = outcome.problem.facts.bundles, outcome.before.resolved, outcome.after.resolved
        others = [key for key in self._problem.facts.bundles if key in bundles and key != self._bundle]
        mends = tuple(key for key in others if key in after and key not in before)
        fix = Fix(tuple(edits), mends, tuple(key for key in others if key in before and key not in after))
        if fix.breaks and any(edit.kind in ("remove", "upgrade") for edit in edits):
            return fix._replace(rejected=True)
        # An author who wrote resolution=optional has code that copes, and a merge moves classes.
        is_beyond_linking = any(
            edit.kind == "merge" or (edit.kind == "respell" and edit.requirements[0][1].optional) for edit in edits
        )
        touched = [edit.bundle for edit in edits if edit.requirements]
        if not is_beyond_linking and (linkage := self._code.linkage(outcome, touched, self._callers)):
            fix = fix._replace(broken=linkage.broken, rejected=bool(linkage.broken))
            if not any(edit.supposed for edit in edits):
                fix = fix._replace(checked=linkage.checked, doubts=linkage.doubts)
        return fix if fix.rejected else fix._replace(detours=detours(outcome, self._bundle))

    def _candidates(self, groups: list[tuple[Cause, list[Plan]]]) -> list[tuple[Plan, list[tuple[Cause, Plan]]]]:
        """For several conflicts, one search widens far fewer ranges than their own plans do together."""
        combined, causes = list(_combinations(groups)), [cause for cause, _ in groups]
        if len(causes) < 2 or not all(cause.kind in ("uses", "substitution") and not cause.split for cause in causes):
            return combined
        others = [key for cause in causes for key in cause.others]
        if not (least := least_widening(self._problem, self._bundle, self._what_if.wiring, others)):
            return combined
        size = len(_joined(least.edits)) if self._what_if.is_small else 0  # in a large part, an alternative costs much
        rest = [
            (plan._replace(last_resort=plan.sort in ("own", "other") and len(_joined(plan.edits)) > size), parts)
            for plan, parts in combined
        ]
        return sorted([(least, []), *rest], key=lambda each: rank(each[0].sort))

    def _own_removal(self, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        """If the bundle itself is to go, nothing else about it needs a fix."""
        return tuple(edit for edit in edits if edit.kind == "remove" and edit.bundle == self._bundle)

    def _real(self, causes: Sequence[Cause]) -> list[Plan]:
        if not self._problem.available or self._problem.topics or any(cause.pins for cause in causes):
            return []
        missing = (self._problem.facts.requirements[cause.subject] for cause in causes if cause.kind == "missing")
        if any(each.namespace == LISTED_FILE for each in missing):  # it is to be restored, not replaced
            return []
        from .providers import real_providers

        progress("looking for providers")
        return list(real_providers(self._what_if, self._problem, causes))

    def _plans(self, problem: Problem, causes: Sequence[Cause]) -> list[tuple[Cause, list[Plan]]]:
        groups = []
        for group in by_provider(problem, causes):
            if group[0].kind == "missing":
                plans = plans_for_missing(problem, group, self._bundle, self._code)
                groups.append((group[0], [plan for plan in plans if not self._upgrades_a_doomed_bundle(plan)]))
            else:
                groups.append((group[0], plans_for_conflict(problem, group[0], self._bundle, self._code)))
        return groups

    def _upgrades_a_doomed_bundle(self, plan: Plan) -> bool:
        """What a later release of it would need is not known, so a provider is supposed instead."""
        return plan.sort == "newer-provider" and plan.edits[0].bundle not in self._viable

    @cached_property
    def _viable(self) -> set[str]:
        return viable_bundles(self._problem)

    def _may_be_rejected(self, plan: Plan) -> bool:
        bundles = self._problem.facts.bundles
        edited = [edit.bundle for edit in plan.edits if edit.requirements and not edit.supposed]
        return any(key in bundles and self._code.of(bundles[key]) for key in edited)

    def _completed(self, plan: Plan, parts: list[tuple[Cause, Plan]], persist: bool) -> Fix | None:
        """With edits of the same sort for the causes that the plan uncovers, and without those that prove needless."""
        edits, used = _joined(plan.edits), [part for _, part in parts] or [plan]
        spare = [part for cause, part in parts if _avoidable(self._problem, cause)]
        for _ in range(_MOST_ROUNDS):
            if sum(edit.kind == "optional" for edit in edits) > _MOST_OPTIONAL:
                return None
            if self._own_removal(edits):
                return self.tried(edits)
            if self._is_promising(edits):
                break
            if not persist or self._tries_left <= 0:
                return None
            if not (more := self._further(applied(self._problem, edits), plan.sort, used)):
                return None
            used += more
            spare += more
            edits = _joined([edit for part in used for edit in part.edits])
        whole = edits
        for part in reversed(spare):
            fewer = _joined([edit for other in used if other is not part for edit in other.edits])
            if fewer and fewer != edits and self._is_promising(edits) and self._is_promising(fewer):
                edits, used = fewer, [other for other in used if other is not part]
        return self.tried(edits) or self.tried(whole)

    def _further(self, edited: Problem, sort: str, used: Sequence[Plan]) -> list[Plan]:
        """For the causes that remain. In a large part a search for ranges to widen costs less than finding those."""
        if not self._what_if.is_small and (least := least_widening(edited, self._bundle, self._what_if.wiring)):
            return [least]
        groups = self._plans(edited, self._causes_in(edited))
        fresh = [[each for each in plans if each not in used and not each.only_to_reject] for _, plans in groups]
        return [_of_sort(plans, sort) for plans in fresh if plans]

    def _is_promising(self, edits: Sequence[Edit]) -> bool:
        made = self._attempt(edits)
        return made is not None and made.promising

    def _attempt(self, edits: Sequence[Edit]) -> Attempt | None:
        """None if no try is left."""
        for known, made in self._attempts:
            if known == edits:
                return made
        if self._tries_left <= 0:
            return None
        self._tries_left -= 1
        progress("trying fixes")
        touched = [key for edit in edits for key in (edit.bundle, edit.newcomer and edit.newcomer.id) if key]
        self._attempts.append((edits, attempt(self._what_if, applied(self._problem, edits), touched)))
        return self._attempts[-1][1]


def _combinations(groups: list[tuple[Cause, list[Plan]]]) -> Iterator[tuple[Plan, list[tuple[Cause, Plan]]]]:
    """For one cause, each plan. For several, the best plan for each, and then those of each other sort."""
    groups = [(cause, plans) for cause, plans in groups if plans]
    if len(groups) == 1:
        yield from ((plan, []) for plan in groups[0][1])
        return
    sorts = {plan.sort for _, plans in groups for plan in plans if not plan.last_resort}
    seen = []
    for sort in sorted(sorts, key=rank):
        parts = [(cause, _of_sort(plans, sort)) for cause, plans in groups]
        if parts not in seen:
            seen.append(parts)
            edits = tuple(edit for _, plan in parts for edit in plan.edits)
            yield Plan(sort, edits, any(plan.only_to_reject for _, plan in parts)), parts


def _of_sort(plans: list[Plan], sort: str) -> Plan:
    """Or else the best. One manifest is rather edited along with another than with a supposed release."""
    likely = [plan for plan in plans if not plan.last_resort]
    wanted = (sort, "own", "other") if sort in ("own", "other") else (sort,)
    return next((plan for each in wanted for plan in likely if plan.sort == each), plans[0])


def _joined(more: Sequence[Edit]) -> list[Edit]:
    """Two widenings of one requirement become one, and a bundle comes or goes only once."""
    edits: list[Edit] = []
    for new in more:
        for index, old in enumerate(edits):
            if old.bundle != new.bundle or old.kind != new.kind:
                continue
            if old.kind == "widen" and old.requirements[0][0] == new.requirements[0][0]:
                edits[index] = both_widenings(old, new)
                break
            if old.kind == "add" and old.newcomer and new.newcomer and old.about != new.about:
                further = tuple(each for each in new.newcomer.capabilities if each not in old.newcomer.capabilities)
                both = old.newcomer._replace(capabilities=old.newcomer.capabilities + further)
                edits[index] = old._replace(about=old.about + new.about, newcomer=both)
                break
            if old == new or old.kind in ("remove", "refresh", "wrap", "add"):
                break
        else:
            edits.append(new)
    return edits


def _avoidable(problem: Problem, cause: Cause) -> bool:
    """Whether fixing some other cause might make this one harmless."""
    return cause.kind != "missing" or any(len(problem.facts.matches[step.requirement]) > 1 for step in cause.path)

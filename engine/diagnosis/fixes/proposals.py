"""The plans for all the causes of a bundle together, in the order in which to try them."""

from collections.abc import Iterator, Sequence

from ....facts.installations.model import LISTED_FILE
from ...resolution.budget import Budget
from ...resolution.problem import Problem
from ..merging import by_provider
from ..model import Cause, Diagnosis, Edit
from ..routes import on_one_route
from ..what_if import WhatIf
from .code import Code
from .for_conflicts import plans_for_conflict
from .for_missing import plans_for_missing
from .plans import Plan, rank
from .providers import real_providers
from .requirements import both_widenings
from .widening import least_widening


def proposals(what_if: WhatIf, found: Diagnosis, code: Code, budget: Budget) -> list[Plan]:
    causes, are_several = found.causes, len(found.causes) > 1 or found.first_only
    groups = _plans_by_cause(what_if, causes, code, budget)
    plans = list(_combinations(groups))
    # For several conflicts, one search widens far fewer ranges than their own plans do together. Nor can those be
    # enough, if there are more causes than are known.
    if are_several and all(cause.kind in ("uses", "substitution") and not cause.split for cause in causes):
        others = [key for cause in causes for key in cause.others]
        if least := least_widening(what_if.problem, what_if.bundle, what_if.wiring, budget, others):
            size = len(joined(least.edits))
            are_worse = (
                found.first_only or (p.sort in ("own", "other") and len(joined(p.edits)) > size) for p in plans
            )
            rest = (plan._replace(last_resort=is_worse) for plan, is_worse in zip(plans, are_worse, strict=True))
            plans = sorted([least, *rest], key=lambda plan: rank(plan.sort))
    if _may_install(what_if.problem, causes) and (real := list(real_providers(what_if, causes, budget))):
        return real + [plan._replace(only_to_reject=True) if plan.sort == "optional" else plan for plan in plans]
    return plans


def _plans_by_cause(what_if: WhatIf, causes: Sequence[Cause], code: Code, budget: Budget) -> list[list[Plan]]:
    """For each cause that has to be fixed, or those that one provider would fix, its plans."""
    problem, groups = what_if.problem, []
    for group in by_provider(problem, on_one_route(what_if, causes, budget)):
        cause = group[0]
        if cause.kind == "missing":
            plans = plans_for_missing(problem, group, what_if.bundle, code)
            # What a later release of a doomed bundle would need is not known, so a provider is supposed instead.
            plans = [p for p in plans if p.sort != "newer-provider" or not what_if.is_doomed(p.edits[0].bundle)]
        else:
            plans = plans_for_conflict(problem, cause, what_if.bundle, code)
        has_rival = any(len(problem.facts.matches[step.requirement]) > 1 for step in cause.path)
        groups.append([plan._replace(may_be_needless=cause.kind != "missing" or has_rival) for plan in plans])
    return [plans for plans in groups if plans]


def _may_install(problem: Problem, causes: Sequence[Cause]) -> bool:
    """A missing file is to be restored, and not replaced."""
    missing = (problem.facts.requirements[cause.subject] for cause in causes if cause.kind == "missing")
    is_barred = problem.topics or any(c.pins for c in causes) or any(each.namespace == LISTED_FILE for each in missing)
    return bool(problem.available) and not is_barred


def _combinations(groups: list[list[Plan]]) -> Iterator[Plan]:
    """For one cause, each plan. For several, the best plan for each, and then those of each other sort."""
    if len(groups) == 1:
        yield from groups[0]
        return
    sorts = {plan.sort for plans in groups for plan in plans if not plan.last_resort}
    seen = []
    for sort in sorted(sorts, key=rank):
        if (parts := tuple(of_sort(plans, sort) for plans in groups)) not in seen:
            seen.append(parts)
            edits = tuple(edit for plan in parts for edit in plan.edits)
            yield Plan(sort, edits, any(plan.only_to_reject for plan in parts), parts=parts)


def of_sort(plans: list[Plan], sort: str) -> Plan:
    """Or else the best. One manifest is rather edited along with another than with a supposed release."""
    likely = [plan for plan in plans if not plan.last_resort]
    wanted = (sort, "own", "other") if sort in ("own", "other") else (sort,)
    return next((plan for each in wanted for plan in likely if plan.sort == each), plans[0])


def joined(more: Sequence[Edit]) -> list[Edit]:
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

"""What is proposed before it is tried, and the tables of rules/diagnosis/fixes.dl."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from ... import rulebook
from ...datalog.bottom_up import Tables
from ..model import Edit, Fix


class Plan(NamedTuple):
    """Edits that belong together, for one cause or for those that one provider would fix."""

    sort: str  # as in fix_order
    edits: tuple[Edit, ...]
    only_to_reject: bool = False  # no advice, but people try it, so they are told if it would break the code
    last_resort: bool = False  # seldom works, so it is tried only when all else has failed
    parts: "tuple[Plan, ...]" = ()  # if it is for several causes, the plan for each
    may_be_needless: bool = False  # whether fixing some other cause might make its own harmless


@cache
def table(predicate: str) -> frozenset[Any]:
    return frozenset(Tables(rulebook.topics("diagnosis/fixes.dl"), {})[predicate])


def rank(sort: str) -> int:
    return int(dict(table("fix_order"))[sort])


def in_order(plans: Iterable[Plan]) -> list[Plan]:
    distinct: list[Plan] = []
    for plan in plans:
        if plan.edits and all(plan.edits != other.edits for other in distinct):
            distinct.append(plan)
    return sorted(distinct, key=lambda plan: (plan.last_resort, rank(plan.sort)))


def editing(edits: Iterable[Edit], asked: str) -> Plan:
    edits = tuple(edits)
    return Plan("own" if all(edit.bundle == asked for edit in edits) else "other", edits)


def ranked(fixes: Iterable[Fix]) -> tuple[Fix, ...]:
    """Those to offer, of the fixes that were tried. Among equals the order stays."""

    def weight(fix: Fix, predicate: str) -> int:
        traits = {each for edit in fix.edits for each in (edit.kind, *edit.cautions)} | {"breaks" * bool(fix.breaks)}
        if all((edit.kind,) in table("edits_a_manifest") for edit in fix.edits):
            traits |= {"backtracking" for each in fix.detours if not each.is_own}
        return sum(weight for trait, weight in table(predicate) if trait in traits)

    offered = sorted((fix for fix in fixes if not fix.rejected), key=lambda fix: weight(fix, "drawback"))
    least = min((weight(fix, "harm") for fix in offered), default=0)
    return tuple(fix for fix in offered if weight(fix, "harm") == least)

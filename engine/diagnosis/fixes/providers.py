"""The fewest available bundles with which a bundle would resolve."""

from collections.abc import Collection, Iterator, Sequence

from ....facts.model import Bundle
from ....facts.relations import BundleFacts, declarer
from ...clock import progress
from ...datalog.graph import reachable
from ...resolution.budget import FEW, Budget
from ...resolution.minimising import minimal
from ...resolution.outcome import Found
from ...resolution.problem import Problem, column
from ...resolution.wanted import any_wiring
from ..missing import Doom
from ..model import Cause, Edit
from ..what_if import WhatIf
from .for_missing import on_offer
from .plans import Plan


def real_providers(what_if: WhatIf, causes: Sequence[Cause], budget: Budget) -> Iterator[Plan]:
    """First in place of the older versions that are installed, and then beside them.

    What no available bundle meets is left for a supposed one.
    """
    progress("looking for providers")
    problem, installed = what_if.problem, what_if.problem.facts.bundles
    offered = on_offer(problem)
    if not offered:
        return
    pool = _within_reach(what_if, problem, offered, causes)
    new = pool.facts.bundles.keys() - installed.keys()
    if not new:
        return
    pool = pool.supposing(waived=[(cause.subject,) for cause in Doom(pool).causes(what_if.bundle)])
    chosen = [pool.facts.bundles[key] for key in _fewest(pool, new, what_if.bundle, budget)]
    beside = tuple(Edit("install", each.id, newcomer=each) for each in chosen)
    upgrading = tuple(_in_place_of_an_older(problem.facts, edit, what_if.bundle) for edit in beside)
    if upgrading != beside and len({edit.bundle for edit in upgrading}) == len(upgrading):
        yield Plan("available", upgrading)
    if beside:
        yield Plan("available", beside)


def _within_reach(what_if: WhatIf, problem: Problem, offered: list[Bundle], causes: Sequence[Cause]) -> Problem:
    """An available bundle is considered only for what no resolved one provides, or what is part of a conflict."""
    facts = BundleFacts([*problem.facts.bundles.values(), *offered])
    installed, resolved = problem.facts.bundles, what_if.wiring.resolved
    conflicts = [cause for cause in causes if cause.kind != "missing"]
    contested = {step.requirement for cause in conflicts for chain in (cause.path, *cause.sides) for step in chain}

    def providers(bundle: str) -> Iterator[str]:
        for key, each in facts.requirements_of(bundle):
            if not each.dynamic:
                found = [declarer(match) for match in facts.matcher.matches(each)]
                is_met = each.optional or not (resolved | {facts.system}).isdisjoint(found)
                yield from (other for other in found if other in installed or key in contested or not is_met)

    reached = set(reachable([what_if.bundle], providers))
    facts = BundleFacts(each for key, each in facts.bundles.items() if key in reached or key == facts.system)
    return Problem(facts, problem.model, problem.engine).supposing(
        wanted=[(what_if.bundle,)],
        on_demand=column(facts.bundles.keys() - {what_if.bundle, facts.system}),
        left_unwired=facts["optional"],
        favoured=[(key, c) for key, matches in facts.matches.items() for c in matches if declarer(c) in installed],
    )


def _fewest(pool: Problem, new: Collection[str], bundle: str, budget: Budget) -> list[str]:
    """A selection from which none can go. It is made again without some of its bundles, in case that is smaller."""

    def selection(without: str = "") -> list[str]:
        kept = [key for key in pool.facts.bundles if key != without]
        demanded = [row for row in pool.given["on_demand"] if row != (without,)]
        problem = pool.only(kept)._replace(given={**pool.given, "on_demand": demanded})
        if not isinstance(found := any_wiring(problem, bundle, budget), Found):
            return []
        needed = minimal(problem, found.value, (key for key in reversed(kept) if key in new)).reach(
            pool.facts, [bundle]
        )
        return [key for key in kept if key in new and key in needed]

    best = selection()
    rivalled = {declarer(c) for found in pool.facts.matches.values() if len(found) > 1 for c in found}
    for key in [key for key in best if key in rivalled][:FEW]:
        if len(best) > 1 and 0 < len(other := selection(without=key)) < len(best):
            best = other
    return best


def _in_place_of_an_older(facts: BundleFacts, edit: Edit, asked: str) -> Edit:
    new = edit.newcomer
    assert new is not None
    older = [facts.bundles[key] for key in facts.versions.get(new.name, ()) if key != asked]
    old = max((each for each in older if each.version < new.version), key=lambda each: each.version, default=None)
    if old is None:
        return edit
    return Edit("upgrade", old.id, newcomer=new, cautions=("major-upgrade",) * (old.version.major < new.version.major))

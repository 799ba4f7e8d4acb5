"""Finds the clones that scopes need, and the wiring that goes with them."""

from collections.abc import Iterable
from typing import NamedTuple

from ...facts.kernel.scripts import Name
from ...facts.model import Notice
from ...facts.relations import declarer
from ...facts.version import ANY_VERSION
from ..clock import progress
from ..datalog.syntax import Row
from ..resolution.budget import Budget
from ..resolution.outcome import Found, Impossible, Unknown
from ..resolution.problem import Problem, Wiring
from ..resolution.search import Search
from .change import Refusal
from .companions import companions_of
from .lookup import best_matches
from .minimal_wiring import wiring_of
from .pool import Clones, Pool
from .state import COMPANION, FRAGMENT_HOST, OPTIONAL_IMPORT, PINNING, PRIVATE_STATICS, Entry


class Solution(NamedTuple):
    problem: Problem
    wiring: Wiring
    needed: Clones  # those that a directive, a companion or an optional import requires
    chosen: Clones  # those that the search added, so that the scope resolves


class Unresolvable(Exception):
    def __init__(self, needed: Clones) -> None:
        self.needed = needed


def solve(pool: Pool) -> Solution:
    """Raises Unresolvable or Refusal. Mandated clones come first, and the set of clones only grows."""
    if not pool.scopes:
        return _search(pool, {}, [])
    plain = best = _until_stable(pool, _mandated(pool, pool.problem({}), None), [])
    must_wire: list[Row] = []
    while True:
        osgi = best.problem._replace(model="osgi")  # only this model follows uses far enough
        found = osgi.derive("needs_reinstating", "forbidden", wiring=best.wiring, topics=["kernel/discarded.dl"])
        if not (needs := sorted(found["needs_reinstating"])):
            return best
        clones = {}
        for scope, bundle, requirement, package in needs:
            clone = pool.clone(scope, bundle, OPTIONAL_IMPORT, package)
            clones[clone.id] = clone
            if declarer(requirement) == bundle:
                must_wire.append((clone.id + requirement.removeprefix(bundle),))
        forbidden = {row[:2] for row in found["forbidden"]} & {row[:2] for row in needs}
        fresh = _new(pool, clones.values(), best.needed)
        try:
            if forbidden or not fresh or not pool.settings.clone:
                break
            best = _until_stable(pool, {**best.needed, **fresh}, must_wire)
        except (Unresolvable, Refusal):
            break
    for scope, _, requirement, package in needs:
        message = f"the scope {scope} has {package}, but {declarer(requirement)} dropped its import and is not cloned"
        pool.change.notify(Notice("not-cloned", message, pool.facts.requirements[requirement].location))
    return plain


def fewest_clones(pool: Pool, needed: Clones, among: set[str], allowed: str = "clonable", **more: list[Row]) -> Clones:
    """Empty if cloning does not help. `allowed` is the predicate that says what may be cloned.

    If the budget runs out the clones still suffice, but may not be the fewest, and the change is no longer `optimal`.
    """
    rows = sorted(pool.problem(needed, {}, among, **more).derive(allowed)[allowed])
    possible = _new(pool, (pool.clone(scope, bundle, PINNING) for scope, bundle in rows), needed)
    if not possible:
        return {}
    progress("looking for the fewest clones")
    problem = pool.problem(needed, possible, among, **more)
    search = Search(problem, Budget(), "forbid", "rank", "clones", any_size=True)
    if isinstance(outcome := search.find(), Unknown):
        pool.change.optimal = False
        outcome = search.unranked().find(to_the_end=True)
        clones = {key: literal for (key,), literal in search.literals("resolved").items() if key in possible}
        for key in clones:  # any legal wiring is quick to find, and its clones are then dropped one by one
            if isinstance(outcome, Found) and key in (taken := outcome.value.resolved):
                without = [-literal for each, literal in clones.items() if each == key or each not in taken]
                outcome = fewer if isinstance(fewer := search.find(without), Found) else outcome
    chosen = outcome.value.resolved if isinstance(outcome, Found) else ()
    return {key: entry for key, entry in possible.items() if key in chosen}


def with_reasons(solution: Solution) -> list[Entry]:
    """All the clones. Those that the search chose get a reason and evidence."""
    if not solution.chosen:
        return list(solution.needed.values())
    topics = ["kernel/clone_evidence.dl"]
    found = solution.problem.derive("hosts_scoped_fragment", "rewired", wiring=solution.wiring, topics=topics)
    reasons = {row[0]: (PINNING, row[1:]) for row in sorted(found["rewired"], reverse=True)}
    reasons |= {row[0]: (FRAGMENT_HOST, row[1:]) for row in sorted(found["hosts_scoped_fragment"], reverse=True)}
    clones = dict(solution.needed)
    for key, entry in solution.chosen.items():
        reason, evidence = reasons.get(key, (PINNING, ()))
        clones[key] = entry._replace(clone=entry.clone and entry.clone._replace(reason=reason, evidence=evidence))
    return list(clones.values())


def _until_stable(pool: Pool, needed: Clones, must_wire: list[Row]) -> Solution:
    """Searches again while the wiring requires further clones, by sharing:=clone or as companions."""
    while True:
        solution = _search(pool, needed, must_wire)
        more = _mandated(pool, solution.problem, solution.wiring) | _companions(pool, solution)
        if more.keys() <= needed.keys():
            return solution
        needed = {**more, **needed}


def _search(pool: Pool, needed: Clones, must_wire: list[Row]) -> Solution:
    among = pool.in_reach(pool.problem(needed))
    chosen: Clones = {}
    problem = pool.problem(needed, among=among, must_wire=must_wire)
    outcome = wiring_of(problem, pool.settings.optional)
    if isinstance(outcome, Impossible) and pool.scopes and pool.settings.clone:
        chosen = fewest_clones(pool, needed, among, must_wire=must_wire)
        problem = pool.problem(needed, chosen, among, must_wire=must_wire)
        outcome = wiring_of(problem, pool.settings.optional) if chosen else outcome
    if isinstance(outcome, Impossible):
        raise Unresolvable(needed)
    wiring = outcome.value
    pool.change.optimal &= wiring.optimal
    return Solution(problem, wiring, needed, {key: each for key, each in chosen.items() if key in wiring.resolved})


def _new(pool: Pool, clones: Iterable[Entry], besides: Clones) -> dict[str, Entry]:
    """Without clones of bundles that the scope has already."""
    return {each.id: each for each in clones if each.id not in pool.entries and each.id not in besides}


def _mandated(pool: Pool, problem: Problem, wiring: Wiring | None) -> dict[str, Entry]:
    if not problem.given["import_sharing"] and not problem.given["own_sharing"]:
        return {}
    found = problem.derive("mandated", "contradiction", wiring=wiring)
    for bundle, demanding, forbidding in sorted(found["contradiction"]):
        label = pool.entries[bundle].label
        raise Refusal(f"{demanding} says sharing:=clone of {label}, but {forbidding} says sharing:=share")
    rows = sorted(found["mandated"], reverse=True)
    clones = _new(pool, (pool.clone(scope, bundle, PRIVATE_STATICS, place) for scope, bundle, place in rows), {})
    for entry in () if pool.settings.clone else clones.values():
        place = entry.clone.evidence[0] if entry.clone else ""
        raise Refusal(f"{place} says sharing:=clone of {entry.artefact.label}, but cloning is turned off")
    return dict(sorted(clones.items()))


def _companions(pool: Pool, solution: Solution) -> dict[str, Entry]:
    """The companions, and the clones that they accompany, which become required."""
    clones = with_reasons(solution)
    if not clones:
        return {}
    pairs = companions_of(pool.facts, {each.artefact.name for each in clones}, pool.settings)
    requests = [(each, other) for each in clones for name, other in pairs if name == each.artefact.name]
    held = {(each.scope, each.artefact.name) for each in (*pool.entries.values(), *solution.needed.values())}
    among = [each.artefact for each in pool.entries.values() if not each.scope]
    names = [Name("", other, ANY_VERSION) for _, other in requests]
    forbidden = pool.forbidden({}) if requests else {}
    more = {}
    for (clone, _), found in zip(
        requests, best_matches(names, among, pool.settings.engine, pool.change.entries), strict=True
    ):
        if found and (place := forbidden.get((clone.scope, found.id))):
            message = f"{found.label} should be cloned with {clone.artefact.label}, but {place} says sharing:=share"
            pool.change.notify(Notice("not-cloned", message, found.location))
        elif found:
            more[clone.id] = clone
            if (clone.scope, found.name) not in held and clone.clone:
                companion = pool.clone(clone.scope, found.id, COMPANION, clone.clone.original)
                more.setdefault(companion.id, companion)
    return more

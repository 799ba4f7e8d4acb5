"""Why there is no selection: `why`, asked about the application."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from ...facts.errors import OutOfTime
from ...facts.location import Location
from ...facts.model import Notice
from ...facts.relations import BundleFacts, declarer
from ...facts.selection.model import APPLICATION, INSTALLED, is_greedy
from ..datalog.graph import reachable
from ..diagnosis.diagnosing import diagnose
from ..diagnosis.model import Cause, Diagnosis, Fix
from ..resolution.outcome import Found
from ..resolution.problem import Problem, Wiring
from .pool import Pool
from .rounds import doubts_of_a_fix, earlier_rounds
from .selecting import verdict

_MOST_TRIED, _MOST_ADDITIONS = 4, 2


class Change(NamedTuple):
    """A change to the request itself, with which there is a selection."""

    kind: str  # allow, for blacklisted resources; drop, for roots; or install, for further roots
    keys: tuple[str, ...]  # of those resources or those requirements of the application, or the further roots as typed
    location: Location | None = None  # where the first of the further roots is defined


class Failure(NamedTuple):
    diagnosis: Diagnosis
    changes: tuple[Change, ...]
    tried_fixes: bool
    unchecked: tuple[Notice, ...] = ()


def explain(pool: Pool, fixes: bool = True) -> Failure:
    problem = _with_every_need_greedy(pool)
    problem = problem._replace(given={**problem.given, "wanted": []})
    diagnosis = diagnose(problem, Wiring(frozenset([problem.facts.system])), APPLICATION, fixes)
    if not diagnosis.causes:  # the search has proved that there is no selection, whatever the explainer can show
        diagnosis = Diagnosis(
            diagnosis.problem, APPLICATION, (Cause("conflict", APPLICATION, APPLICATION, unproved=True),)
        )
    # Nothing is installed yet, so a fix breaks nothing and fixes nothing else.
    kept = (fix._replace(mends=(), breaks=()) for fix in diagnosis.fixes if not _gives_up_a_root(fix))
    diagnosis = diagnosis._replace(fixes=tuple(fix for fix in kept if not _adds_what_is_excluded(pool, fix)))
    changes: list[Change] = []
    if fixes and not diagnosis.out_of_time:
        with suppress(OutOfTime):
            for change in chain(_allowing(pool), _adding(pool, diagnosis), _dropping(pool, diagnosis)):
                changes.append(change)
            if any(change.kind == "install" for change in changes):  # better than any edit, or a supposed bundle
                diagnosis = diagnosis._replace(fixes=())
            return Failure(diagnosis, tuple(changes), fixes, doubts_of_a_fix(pool) if diagnosis.fixes else ())
        diagnosis = diagnosis._replace(out_of_time=True)
    return Failure(diagnosis, tuple(changes), fixes)


def _with_every_need_greedy(pool: Pool) -> Problem:
    """A mandatory requirement that brings nothing in is missing if nothing else brings in its provider.

    The explainer knows only of wires, so those providers are hidden from it.
    """
    requirements = pool.problem.facts.requirements
    modest = [key for (key,) in pool.problem.given["non_greedy"] if not requirements[str(key)].optional]
    matches = {str(key): pool.whole.matcher.matches(requirements[str(key)]) for key in modest}
    problem = pool.with_near_misses(declarer(each) for found in matches.values() for each in found)
    if not modest:
        return problem

    optional = [row for row in problem.given["non_greedy"] if problem.facts.requirements[str(row[0])].optional]
    relaxed = [row for row in problem.given["non_greedy"] if row not in optional]
    within = pool.problem.facts.bundles
    hidden = [(key, each) for key, found in matches.items() for each in found if declarer(each) not in within]
    problem = problem._replace(given={**problem.given, "non_greedy": optional}).supposing(hidden=hidden, greedy=relaxed)
    while isinstance(found := verdict(problem), Found):
        wiring = found.value
        brought = _brought_in(problem.facts, wiring)
        wires = (wire for wire in sorted(wiring.wires) if wire[1] in matches and wire[0] in brought)
        if not (undrawn := [(wire[1], wire[3]) for wire in wires if declarer(wire[3]) not in brought]):
            break
        problem = problem.supposing(hidden=undrawn)
    return problem


def _brought_in(facts: BundleFacts, wiring: Wiring) -> set[str]:
    """Those of the resolved that a chain of greedy requirements leads to."""

    enforced = set(facts["enforced"])

    def providers(key: str) -> Iterator[str]:
        greedy = (
            name
            for name, each in facts.requirements_of(key)
            if is_greedy(each) and (not each.deferred or (name,) in enforced)
        )
        found = (declarer(match) for name in greedy for match in facts.matches[name])
        return filter(wiring.resolved.__contains__, found)

    return set(reachable([APPLICATION, facts.system], providers))


def _adds_what_is_excluded(pool: Pool, fix: Fix) -> bool:
    names = {pool.whole.bundles[key].name for key in pool.request.excluded if key in pool.whole.bundles}
    return any(edit.kind == "add" and edit.bundle.rpartition("@")[0] in names for edit in fix.edits)


def _gives_up_a_root(fix: Fix) -> bool:
    edits = (edit for edit in fix.edits if edit.bundle == APPLICATION)
    return any(edit.kind == "optional" or any(INSTALLED in each.directives for each in edit.about) for edit in edits)


def _allowing(pool: Pool) -> Iterator[Change]:
    """A set of blacklisted resources that is enough, and of which each is needed."""
    request, roots = pool.request, pool.whole.bundles[APPLICATION].requirements

    def taken(allowed: list[str]) -> list[str]:
        excluded = {key: said for key, said in request.excluded.items() if key not in allowed}
        found = verdict(pool.changed(request._replace(excluded=excluded), roots).problem) if allowed else None
        return [key for key in allowed if isinstance(found, Found) and key in found.value.resolved]

    allowed = taken(
        [key for key, said in request.excluded.items() if said.by_user and key in pool.problem.facts.bundles]
    )
    for key in list(allowed):
        allowed = taken([other for other in allowed if other != key]) or allowed
    if allowed:
        yield Change("allow", tuple(allowed))


def _adding(pool: Pool, diagnosis: Diagnosis) -> Iterator[Change]:
    if not pool.request.additions or any(cause.kind != "missing" for cause in diagnosis.causes):
        return
    missing = [diagnosis.problem.facts.requirements[cause.subject] for cause in diagnosis.causes]
    tried = islice(pool.request.additions(missing), _MOST_TRIED)
    working = (each for each in tried if _works(pool.asking(each.request)))
    yield from (Change("install", each.roots, each.location) for each in islice(working, _MOST_ADDITIONS))


def _works(pool: Pool) -> bool:
    return isinstance(found := verdict(pool.problem), Found) and not earlier_rounds(pool, found.value.resolved).failing


def _dropping(pool: Pool, diagnosis: Diagnosis) -> Iterator[Change]:
    """Any one root of a single conflict. Of several causes, each takes its last root with it."""
    roots = {key: each for key, each in pool.whole.requirements.items() if declarer(key) == APPLICATION}
    asked = [key for key, each in roots.items() if INSTALLED not in each.directives]
    involved = []
    for cause in diagnosis.causes:
        on_chains = {step.requirement for steps in (cause.path, *cause.sides) for step in steps}
        keys = {cause.subject, *on_chains, *(key for _, key in cause.requirements)}
        involved.append([key for key in asked if key in keys])
    lasts = {keys[-1] for keys in involved if keys}
    for dropped in [{key} for key in reversed(involved[0])][:_MOST_TRIED] if len(involved) == 1 else [lasts]:
        if 0 < len(dropped) < len(asked) and _works(pool.without(dropped)):
            yield Change("drop", tuple(key for key in asked if key in dropped))

"""Why there is no selection: `why`, asked about the application."""

from collections.abc import Iterator

from ...facts.relations import BundleFacts, declarer
from ...facts.selection.model import APPLICATION, INSTALLED, is_greedy
from ..datalog.graph import reachable
from ..diagnosis.diagnosing import diagnose
from ..diagnosis.model import Diagnosis, Fix
from ..resolution.outcome import Found
from ..resolution.problem import Problem, Wiring
from .pool import Pool
from .selecting import verdict


def explain(pool: Pool, fixes: bool = True) -> Diagnosis:
    problem = _with_every_need_greedy(pool)
    problem = problem._replace(given={**problem.given, "wanted": []})
    found = diagnose(problem, Wiring(frozenset([problem.facts.system])), APPLICATION, fixes)
    # Nothing is installed yet, so a fix breaks nothing and fixes nothing else.
    kept = (fix._replace(mends=(), breaks=()) for fix in found.fixes if not _gives_up_a_root(fix))
    return found._replace(fixes=tuple(fix for fix in kept if not _adds_what_is_excluded(pool, fix)))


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

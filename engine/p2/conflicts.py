"""Conflicts that need no search. Two builds of a product have hundreds, and a search for each would take minutes."""

from ...facts.selection.model import APPLICATION
from ..diagnosis.missing import Doom
from ..diagnosis.model import Cause, Chain, Diagnosis, Step
from ..resolution.outcome import Found, Impossible
from ..resolution.problem import Problem, Wiring, column
from ..selection import selecting
from ..selection.ecosystem import Failure
from ..selection.explaining import explain
from ..selection.pool import Pool


def verdict(pool: Pool) -> Found[Wiring] | Impossible:
    return Impossible(pool.problem) if _forced_conflicts(pool.problem) else selecting.verdict(pool.problem)


def explained(pool: Pool, fixes: bool = False) -> Failure:
    """Published metadata cannot be edited, so no fix that would edit any is tried."""
    problem = pool.with_near_misses()
    missing = Doom(problem).causes(APPLICATION)
    conflicts = _forced_conflicts(problem.supposing(waived=column(each.subject for each in missing)))
    if not conflicts:
        return Failure(explain(pool, fixes=False), fixes, decided=pool.decided)
    nearest = sorted(conflicts, key=lambda pair: len(pair[1].path) + len(pair[1].sides[0]))
    firsts: dict[frozenset[str], Cause] = {}
    for origin, cause in nearest:
        firsts.setdefault(origin, cause)
    diagnosis = Diagnosis(problem, APPLICATION, (*missing, *firsts.values()))
    return Failure(diagnosis, fixes, repeats=len(conflicts) - len(firsts), decided=pool.decided)


def forced_chains(problem: Problem) -> dict[str, Chain]:
    """A shortest one to each unit that every plan has."""
    onward: dict[str, list[Step]] = {}
    for wire in sorted(problem.derive("forced_wire", topics=["selection/forced.dl"])["forced_wire"]):
        onward.setdefault(wire[0], []).append(Step(*wire))
    chains: dict[str, Chain] = {APPLICATION: ()}
    nearest_first = [APPLICATION]
    for key in nearest_first:
        for step in onward.get(key, ()):
            if step.provider not in chains:
                chains[step.provider] = (*chains[key], step)
                nearest_first.append(step.provider)
    return chains


def _forced_conflicts(problem: Problem) -> list[tuple[frozenset[str], Cause]]:
    """Each with its origin."""
    chains = forced_chains(problem)
    declared = (str(key) for (key,) in problem.given["max_zero"] if key in problem.facts.requirements)
    last_steps = [(key, chain[-1].bundle) for key, chain in chains.items() if chain]
    posed = problem._replace(facts=problem.facts.keeping(declared)).supposing(reached_from=last_steps)
    found = posed.derive("origin", wiring=Wiring(frozenset(chains)), topics=["p2/conflicts.dl"])["origin"]
    return [
        (frozenset(origin), Cause(kind, one, other, path=chains[one], sides=(chains[other],)))
        for kind, one, other, *origin in sorted(found)
    ]

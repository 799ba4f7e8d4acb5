"""Finds the doomed bundles in time that grows with the distinct requirements, however many bundles repeat them."""

from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer
from .problem import Problem

_MANY_MATCHES = 4  # for each requirement, on average


def without_doomed(problem: Problem) -> Problem:
    """A problem with the same wirings. Only where requirements have many matches does this save more than it costs."""
    counts = list(map(len, problem.facts.matches.values()))
    constrained = problem.pinned.resolved or problem.given.get("wanted") or not problem.separable
    if constrained or all(counts) or sum(counts) <= _MANY_MATCHES * len(counts):
        return problem
    return problem.only(viable_bundles(problem))


def viable_bundles(problem: Problem) -> set[str]:
    return {key for (key,) in sharing_requirements(problem)[0].derive("viable")["viable"]}


def sharing_requirements(problem: Problem) -> tuple[Problem, dict[str, str]]:
    """A problem with the same doomed bundles in which equal requirements share a key, and that key for each."""
    if problem.topics:  # further rules may tell equal requirements apart
        return problem, {key: key for key in problem.facts.requirements}
    apart = {row[0] for predicate in ("waived", "hidden") for row in problem.given.get(predicate, ())}
    facts, firsts = problem.facts.sharing(frozenset([*apart, *_of_extensions(problem.facts)]))
    return problem._replace(facts=facts), firsts


def _of_extensions(facts: BundleFacts) -> set[str]:
    """These have fewer candidates than an equal requirement of an ordinary bundle: see standard/extensions.dl."""
    hosts = (key for key, each in facts.requirements.items() if each.namespace == HOST)
    extensions = {declarer(key) for key in hosts if facts.system in map(declarer, facts.matches.get(key, ()))}
    return {key for key in facts.requirements if declarer(key) in extensions} if extensions else set()

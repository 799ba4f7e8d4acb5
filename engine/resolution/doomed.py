"""Finds the doomed bundles in time that grows with the distinct requirements, however many bundles repeat them."""

from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer
from .problem import Problem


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

"""Leaves out of a search the facts that cannot change its answer, which in real repositories is about half of them.

A test holds the search on thinned facts equal to that on all of them.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ...facts.model import BUNDLE, HOST, PACKAGE
from ...facts.relations import BundleFacts, declarer
from ..datalog.graph import reachable
from .problem import Problem, Wire, Wiring


class Thinned(NamedTuple):
    problem: Problem
    twins: dict[str, list[Wire]]  # for a requirement that is kept, the wires that are made exactly when it is wired

    def restored(self, wiring: Wiring) -> Wiring:
        more = [twin for wire in wiring.wires if wire[1] in self.twins for twin in self.twins[wire[1]]]
        return wiring._replace(wires=wiring.wires.union(more))


def thinned(problem: Problem) -> Thinned:
    """Of the requirements that can only say "B needs A", one is kept. So is each capability that something can meet."""
    if problem.topics or problem.model != "osgi":
        return Thinned(problem, {})
    facts = problem.facts
    fragments = {declarer(key) for key, each in facts.requirements.items() if each.namespace == HOST}
    entangled = _entangled_capabilities(facts, fragments)
    conditional = {key for key in entangled if {"mandatory", "effective"} & facts.capabilities[key].directives.keys()}
    mentioned = {value for rows in (*problem.given.values(), problem.pinned.wires) for row in rows for value in row}
    forced = [
        key
        for key, matches in facts.matches.items()
        if len(matches) == 1 and matches[0] not in conditional and key not in mentioned and _is_plain(facts, key)
    ]
    # One that must be kept anyway can speak for the rest.
    kept = {key for key in forced if facts.requirements[key].namespace == BUNDLE or facts.matches[key][0] in entangled}
    firsts: dict[tuple[str, str], str] = {}
    twins: dict[str, list[Wire]] = {}
    left_out = set()
    for key in sorted(forced, key=lambda key: key not in kept):
        capability = facts.matches[key][0]
        ends = declarer(key), declarer(capability)
        if fragments.isdisjoint(ends) and firsts.setdefault(ends, key) != key and key not in kept:
            twins.setdefault(firsts[ends], []).append((ends[0], key, ends[1], capability))
            left_out.add(key)
    requirements = [key for key in facts.requirements if key not in left_out]
    return Thinned(problem._replace(facts=facts.keeping(requirements, entangled)), twins)


def _is_plain(facts: BundleFacts, key: str) -> bool:
    return facts.requirements[key].directives.keys() <= {"filter", "visibility"}


def of_the_unresolved(problem: Problem, wiring: Wiring) -> Problem:
    """Enough to tell what is doomed and what lost to a rival, since nothing that is resolved lacks anything."""
    if problem.topics:
        return problem
    facts = problem.facts
    requirements = [
        key
        for key, each in facts.requirements.items()
        if each.namespace == HOST or declarer(key) not in wiring.resolved
    ]
    return problem._replace(facts=facts.keeping(requirements))


def _entangled_capabilities(facts: BundleFacts, fragments: set[str]) -> set[str]:
    """Those with a condition attached, and the exports from which uses can lead to a package with rival sources."""
    exports: dict[object, list[str]] = {}
    users: dict[object, list[object]] = {}
    entangled = set()
    for key, capability in facts.capabilities.items():
        directives = capability.directives
        if capability.namespace == PACKAGE:
            name = capability.name
            exports.setdefault(name, []).append(key)
            for used in capability.uses if "uses" in directives else ():
                users.setdefault(used, []).append(name)
        if (
            "mandatory" in directives
            or "effective" in directives
            or ("uses" in directives and capability.namespace != PACKAGE)
        ):
            entangled.add(key)
    rivalled: Iterable[object] = (
        name for name, keys in exports.items() if len(keys) > 1 or declarer(keys[0]) in fragments
    )
    return entangled.union(*(exports[name] for name in reachable(rivalled, lambda name: users.get(name, ()))))

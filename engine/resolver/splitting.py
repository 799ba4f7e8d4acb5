"""Resolves the parts of a large problem apart, where that is sure to give the answer for the whole."""

from collections.abc import Callable

from ...facts.model import BUNDLE, HOST, PACKAGE
from ...facts.relations import BundleFacts, declarer
from ..threads import in_threads
from .parts import Links
from .problem import Problem, Wiring

Resolver = Callable[[Problem], Wiring | None]
_SMALLEST_PART = 200


def part_by_part(problem: Problem, resolve: Resolver) -> Wiring | None:
    """None if the problem has to be resolved at once."""
    facts = problem.facts
    if len(facts.bundles) < 2 * _SMALLEST_PART or not problem.separable:
        return None
    if problem.pinned.resolved or any(problem.given.values()):
        return _in_parts(problem, Links(facts), resolve)
    # Two kinds of requirement join products that have nothing else to do with each other. If every bundle resolves
    # without their help, they decide nothing.
    of_framework, loose = _weak_links(facts)
    wiring = _in_parts(problem, Links(facts, of_framework | loose), resolve)
    if wiring is None or not (of_framework or loose):
        return wiring
    if not _is_flawless(facts, wiring, of_framework, loose):
        return _in_parts(problem, Links(facts), resolve)
    requirements = [key for key, each in facts.requirements.items() if key in loose or each.namespace == HOST]
    across = resolve(problem._replace(facts=facts.keeping(requirements))) or Wiring()
    wires = [*(w for w in wiring.wires if w[1] not in loose), *(w for w in across.wires if w[1] in loose)]
    same_hosts = {w for w in across.wires if w[1] not in loose} <= wiring.wires
    return Wiring(wiring.resolved, frozenset(wires)) if same_hosts else None


def _weak_links(facts: BundleFacts) -> tuple[set[str], set[str]]:
    """Imports that the framework and a rival both meet, and generic requirements that bring no uses with them."""
    of_framework, loose = set(), set()
    for key, matches in facts.matches.items():
        if len(matches) < 2:
            continue
        namespace = facts.requirements[key].namespace
        if namespace == PACKAGE:
            if facts.system in map(declarer, matches):
                of_framework.add(key)
        elif namespace not in (BUNDLE, HOST) and not any(facts.capabilities[match].uses for match in matches):
            loose.add(key)
    return of_framework, loose


def _is_flawless(facts: BundleFacts, wiring: Wiring, of_framework: set[str], loose: set[str]) -> bool:
    """Whether nothing is left that a wire to another part could improve."""
    wired = {wire[1] for wire in wiring.wires}
    wirable = (key for key, matches in facts.matches.items() if matches and key not in loose)
    return (
        len(wiring.resolved) == len(facts.bundles)
        and all(wire[2] == facts.system for wire in wiring.wires if wire[1] in of_framework)
        and all(key in wired or facts.requirements[key].deferred for key in wirable)
    )


def _in_parts(problem: Problem, links: Links, resolve: Resolver) -> Wiring | None:
    """None unless there are several, and they all come to the same answer for the bundles that they share."""
    parts = links.parts(_SMALLEST_PART)
    if len(parts) < 2:
        return None
    found = in_threads(lambda part: resolve(problem.only(part)), parts, "resolving unrelated parts")
    wirings = [wiring for wiring in found if wiring]
    if len(wirings) < len(parts) or len({wiring.only(links.shared) for wiring in wirings}) > 1:
        return None
    return Wiring(frozenset().union(*(w.resolved for w in wirings)), frozenset().union(*(w.wires for w in wirings)))

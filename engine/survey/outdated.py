"""The causes of many bundles, with no search for those that a newer version has displaced."""

from collections.abc import Iterable

from ...facts.relations import BundleFacts
from ..diagnosis.diagnosing import diagnose_all
from ..diagnosis.findings import NOT_TOGETHER, Cause, Diagnosis
from ..diagnosis.missing import Doom
from ..resolver.problem import Problem, Wiring


def batch_diagnoses(problem: Problem, wiring: Wiring, among: Iterable[str] | None = None) -> dict[str, Diagnosis]:
    """As `diagnose_all`, but a displaced bundle has only its rival and what is missing, and not its conflicts."""
    facts = problem.facts
    unresolved = [key for key in (facts.bundles if among is None else among) if key not in wiring.resolved]
    rivals: dict[str, Cause] = {}
    if any(len(facts.versions[facts.bundles[key].name]) > 1 for key in unresolved):
        hosting = wiring._replace(wires=frozenset(wire for wire in wiring.wires if facts.bundles[wire[0]].fragment))
        for key, kind, rival in sorted(
            problem.derive("displaced", wiring=hosting, topics=["survey/outdated.dl"])["displaced"]
        ):
            rivals[key] = Cause(kind, key, rival, NOT_TOGETHER, others=(rival,))
    found = diagnose_all(problem, wiring, [key for key in unresolved if key not in rivals])
    if displaced := [key for key in unresolved if key in rivals]:
        doom = Doom(problem, facts)
        found |= {key: Diagnosis(problem, key, (*doom.causes(key), rivals[key])) for key in displaced}
    return {key: found[key] for key in unresolved}


def is_displacement(facts: BundleFacts, cause: Cause) -> bool:
    """Whether the cause is only that the bundle itself has a newer rival, which is resolved."""
    if cause.kind not in ("singleton", "fragment") or cause.path or cause.others != (cause.subject,):
        return False
    return facts.bundles[cause.subject].version > facts.bundles[cause.bundle].version

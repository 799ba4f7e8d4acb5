"""All that a batch report says of a repository's wiring, apart from its audit and its start order."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ...facts.relations import declarer
from ..clock import check_time, progress
from ..diagnosis.diagnosing import diagnose
from ..diagnosis.dropped import dropped
from ..diagnosis.model import Diagnosis, Dropped
from ..resolution.doomed import sharing_requirements
from ..resolution.problem import Problem, Wiring
from .ranking import Ranking


class Details(NamedTuple):
    dropped: tuple[Dropped, ...]
    rival_exports: Mapping[str, int]  # for each such capability, the number of bundles that import it
    waiting: list[tuple[list[str], list[str]]]  # who has a requirement, and the unresolved bundles that could meet it


class Analysis(NamedTuple):
    problem: Problem
    wiring: Wiring
    diagnoses: Mapping[str, Diagnosis]
    with_fixes: bool
    ranking: Ranking
    details: Details


def details_of(problem: Problem, wiring: Wiring) -> Details:
    found = problem.derive("rival_export", "takes_rival_export", wiring=wiring, topics=["batch/exporters.dl"])
    importers = Counter(capability for _, capability in found["takes_rival_export"])
    facts, exports = problem.facts, [capability for _, _, capability in found["rival_export"]]
    # Of a target's packages, only those that the user's bundles export or are wired to.
    ends = [*((declarer(key), key) for key in exports), *found["takes_rival_export"]]
    names = {facts.capabilities[key].name for bundle, key in ends if bundle in facts.judged}
    rivals = {key: importers[key] for key in exports if facts.capabilities[key].name in names}
    return Details(
        dropped(problem, wiring, *(wiring.resolved & facts.judged.keys())), rivals, _waiting(problem, wiring)
    )


def _waiting(problem: Problem, wiring: Wiring) -> list[tuple[list[str], list[str]]]:
    if not wiring.unresolved(problem.facts):
        return []
    shared, _ = sharing_requirements(problem.of_the_unresolved(wiring))
    found = shared.derive("awaits", "awaited", wiring=Wiring(wiring.resolved), topics=["batch/waiting.dl"])
    groups: dict[str, tuple[list[str], list[str]]] = {}
    for requirement, provider in sorted(found["awaited"]):
        groups.setdefault(requirement, ([], []))[1].append(provider)
    for bundle, requirement in sorted(found["awaits"]):
        if requirement in groups:
            groups[requirement][0].append(bundle)
    return list(groups.values())


def with_fixes(problem: Problem, wiring: Wiring, diagnoses: Mapping[str, Diagnosis]) -> dict[str, Diagnosis]:
    fixed: dict[str, Diagnosis] = {}
    for key, each in diagnoses.items():
        progress("trying fixes", len(fixed), len(diagnoses))
        found = diagnose(problem, wiring, key)
        fixed[key] = each._replace(fixes=found.fixes, fixes_cut_short=found.fixes_cut_short)
    check_time()  # a diagnosis that is cut short does not say so here, and would leave fixes out
    return fixed

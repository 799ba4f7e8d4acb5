"""All that a batch report says of a repository's wiring, apart from its audit and its start order."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ..diagnosis.diagnosing import diagnose
from ..diagnosis.dropped import dropped
from ..diagnosis.findings import Diagnosis, Dropped
from ..resolver.problem import Problem, Wiring
from ..threads import in_threads
from .ranking import Ranking, rank


class Survey(NamedTuple):
    problem: Problem
    wiring: Wiring
    diagnoses: Mapping[str, Diagnosis]
    ranking: Ranking
    dropped: tuple[Dropped, ...]
    rival_exports: Mapping[str, int]  # for each such capability, the number of bundles that import it
    waiting: list[tuple[str, str]]  # as awaits(B, A)
    with_fixes: bool


def survey(problem: Problem, wiring: Wiring, diagnoses: Mapping[str, Diagnosis], fixes: bool) -> Survey:
    ranking = rank(problem, wiring, diagnoses)
    if fixes:
        fixed = in_threads(lambda key: diagnose(problem, wiring, key), list(diagnoses), "trying fixes")
        diagnoses = {each.bundle: diagnoses[each.bundle]._replace(fixes=each.fixes) for each in fixed}
    goals = "rival_export", "takes_rival_export", *(["awaits"] if diagnoses else [])
    found = problem.derive(*goals, wiring=wiring, topics=["survey/exporters.dl", "survey/waiting.dl"])
    importers = Counter(capability for _, capability in found["takes_rival_export"])
    rivals = {capability: importers[capability] for _, _, capability in found["rival_export"]}
    without = dropped(problem, wiring, *wiring.resolved)
    return Survey(problem, wiring, diagnoses, ranking, without, rivals, sorted(found.get("awaits", ())), fixes)

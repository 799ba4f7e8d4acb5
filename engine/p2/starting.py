"""What p2 does not check: whether a framework would resolve the bundles of a plan."""

from typing import NamedTuple

from ...facts.options import LoadOptions
from ...facts.p2.bundles import PlanBundles, bundles_of
from ...facts.p2.model import Question
from ...facts.relations import BundleFacts
from ..clock import progress
from ..diagnosis.model import Diagnosis
from ..diagnosis.unresolved import diagnose_all
from ..resolution.problem import Problem, Wiring
from ..resolution.resolving import resolved
from ..selection.selecting import Selected


class Start(NamedTuple):
    bundles: PlanBundles
    problem: Problem
    wiring: Wiring | None  # None if nothing is known of the bundles beyond what p2 has checked
    diagnoses: dict[str, Diagnosis]


def planned_bundles(question: Question, selected: Selected, options: LoadOptions) -> PlanBundles:
    return bundles_of(question, [question.sites.units[each.id] for each in selected.resources], options)


def start_of(question: Question, selected: Selected, options: LoadOptions) -> Start:
    progress("resolving the bundles")
    bundles = planned_bundles(question, selected, options)
    problem = Problem(BundleFacts(bundles.inventory.bundles), options.model, options.engine, exact=options.exact)
    if not (bundles.from_jars or bundles.with_uses):
        return Start(bundles, problem, None, {})
    wiring = resolved(problem)
    return Start(bundles, problem, wiring, diagnose_all(problem, wiring))

"""Whether what was given as --repo was meant as the target."""

from ...facts.location import Location
from ...facts.matching import Matcher
from ...facts.model import Notice
from ...facts.notices import unchecked
from ...facts.p2.recognising import is_site
from ..diagnosis.model import Diagnosis
from ..resolution.problem import Problem


def meant_as_target(problem: Problem, repo: list[str], diagnosis: Diagnosis | None) -> list[Notice]:
    """It was if it has what the bundles lack. A diagnosis uses it for fixes, so there it must look like a platform."""
    facts, available = problem.facts, problem.available
    if diagnosis:
        keys = [cause.subject for cause in diagnosis.causes if cause.kind == "missing"]
    else:
        keys = [key for key, matches in facts.matches.items() if not matches]
    lacking = [each for key in keys if not ((each := facts.requirements[key]).optional or each.deferred)]
    if not lacking or (diagnosis and not (available.frameworks() or any(map(is_site, repo)))):
        return []
    offered = [*available.besides(facts.bundles), *available.frameworks()]
    matcher = Matcher({f"{b.id}/{n}": each for b in offered for n, each in enumerate(b.capabilities)})
    if not (met := list(dict.fromkeys(each.name or each.namespace for each in lacking if matcher.matches(each)))):
        return []
    what = f"--repo is not installed, though it has {met[0]}" + f" and {len(met) - 1:,} more" * (len(met) > 1)
    remedy = "if your bundles run on it, name it with --target"
    return [unchecked("option", f"{what}, which the bundles lack", remedy, Location(repo[0]))]

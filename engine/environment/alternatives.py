"""The other Javas, platforms and effective directives under which a bundle's verdict would differ.

That it would resolve is found by the search. That it would not is said only where a requirement would be missing.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

from ...facts.environment.model import Environment
from ...facts.environment.platforms import COMMON_PLATFORMS, PLATFORM_NAMESPACES, PLATFORMS, on_platform
from ...facts.environment.profile import RELEASES, depends_on_java
from ...facts.environment.system import has_own_java, system_bundle
from ...facts.relations import BundleFacts, declarer
from ..datalog.graph import reachable
from ..diagnosis.missing import Doom
from ..diagnosis.model import Cause, Diagnosis
from ..diagnosis.what_if import neighbourhood
from ..resolution.parts import Links
from ..resolution.problem import Problem, column
from ..resolution.resolving import resolved
from .platforms import Change, changes_by, doomed_if

_Value = TypeVar("_Value")


class Alternative(NamedTuple):
    """Any one of the Javas, together with any one of the platforms. A part that is empty stays as it is."""

    resolves: bool
    javas: Sequence[int] = ()
    platforms: Sequence[str] = ()
    effective: str = ""
    missing: Sequence[Cause] = ()  # with that effective directive


def alternatives(diagnosis: Diagnosis, environment: Environment) -> Iterator[Alternative]:
    problem, bundle = diagnosis.problem, diagnosis.bundle
    if problem.pinned.resolved or bundle == problem.facts.system:  # a pinned wiring belongs to its own environment
        return
    nearby = problem.only(_providers_within_reach(problem.facts, bundle))
    facts = nearby.facts
    binding = {key: facts.requirements[key] for key in facts.matches if declarer(key) != facts.system}
    bare = facts.bundles[facts.system]._replace(capabilities=())
    of_java = [] if has_own_java(environment) else [key for key, each in binding.items() if depends_on_java(each)]
    javas = changes_by(facts, of_java, RELEASES, lambda java: system_bundle(environment._replace(java=java)))
    of_platform = [key for key, each in binding.items() if each.namespace in PLATFORM_NAMESPACES]
    known = PLATFORMS if diagnosis.causes else COMMON_PLATFORMS  # that it fails on a rare one is no news
    platforms = changes_by(facts, of_platform, known, lambda platform: on_platform(bare, platform))
    if not diagnosis.causes:
        if failing := _failing(nearby, bundle, javas):
            yield Alternative(False, javas=sorted(failing))
        if failing_on := _failing(nearby, bundle, platforms):
            yield Alternative(False, platforms=sorted(failing_on, key=PLATFORMS.index))
        yield from _with_effective(nearby, bundle)
        return
    missing = {cause.subject for cause in diagnosis.causes if cause.kind == "missing"}

    def resolves(change: Change, java: Sequence[int] = (), platform: Sequence[str] = ()) -> bool:
        if (missing and missing.isdisjoint(change.gained)) or bundle in doomed_if(nearby, *change):
            return False
        changed = environment.overridden_by(
            Environment(java=next(iter(java), None), platform=next(iter(platform), None))
        )
        others = (each for key, each in problem.facts.bundles.items() if key != problem.facts.system)
        tried = problem._replace(facts=BundleFacts([system_bundle(changed), *others]))
        return bundle in resolved(neighbourhood(tried, Links(tried.facts), [bundle])).resolved

    releases = sorted(java for change, group in javas.items() if resolves(change, java=group) for java in group)
    names = [name for change, group in platforms.items() if resolves(change, platform=group) for name in group]
    if releases:
        yield Alternative(True, javas=releases)
    if names:
        yield Alternative(True, platforms=sorted(names, key=PLATFORMS.index))
    for (one, java), (other, platform) in () if releases or names else product(javas.items(), platforms.items()):
        both = Change(one.gained | other.gained, one.lost | other.lost)
        if missing & one.gained and missing & other.gained and resolves(both, java, platform):
            yield Alternative(True, java, platform)
            return


def _providers_within_reach(facts: BundleFacts, bundle: str) -> set[str]:
    providers: dict[str, set[str]] = {}
    for key, matches in facts.matches.items():
        providers.setdefault(declarer(key), set()).update(map(declarer, matches))
    return set(reachable([bundle], lambda key: providers.get(key, ())))


def _failing(problem: Problem, bundle: str, changes: dict[Change, list[_Value]]) -> list[_Value]:
    def dooms(change: Change) -> bool:
        needed = any(not problem.facts.requirements[key].optional for key in change.lost)
        return needed and bundle in doomed_if(problem, *change)

    return [value for change, group in changes.items() if dooms(change) for value in group]


def _with_effective(problem: Problem, bundle: str) -> Iterator[Alternative]:
    facts = problem.facts
    enforced = {str(key) for (key,) in facts["enforced"]}
    deferred: dict[str, list[str]] = {}
    for key, each in facts.requirements.items():
        if each.deferred and not each.optional and key not in enforced:
            deferred.setdefault(each.directives["effective"], []).append(key)
    for name, keys in sorted(deferred.items()):
        if causes := Doom(problem.supposing(enforced=column([*enforced, *keys]))).causes(bundle):
            yield Alternative(False, effective=name, missing=causes)

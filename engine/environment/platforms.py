"""Which bundles are for another platform, and for which."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from ...facts.environment.platforms import (
    PLATFORM_NAMESPACES,
    PLATFORMS,
    excludes_platform,
    on_platform,
)
from ...facts.matching import Matcher
from ...facts.model import Bundle
from ...facts.relations import BundleFacts, declarer
from ..clock import check_time
from ..datalog.syntax import Row
from ..resolution.problem import Problem, column

_TOPICS = ["environment/platforms.dl", "query/platforms.dl"]
_Value = TypeVar("_Value")


class Change(NamedTuple):
    gained: frozenset[str] = frozenset()  # the requirements that the system bundle would meet, and does not now
    lost: frozenset[str] = frozenset()


class OtherPlatform(NamedTuple):
    bundle: str
    declared: bool  # whether it says so itself, rather than needing a bundle that does
    platform: str | None  # the first on which none of its requirements is missing


def met_by(system: Bundle, facts: BundleFacts, keys: Iterable[str]) -> frozenset[str]:
    """Those of these requirements whose filter some capability of this system bundle passes."""
    asking = {key: facts.requirements[key] for key in keys}
    namespaces = {each.namespace for each in asking.values()}
    matcher = Matcher({str(n): each for n, each in enumerate(system.capabilities) if each.namespace in namespaces})
    return frozenset(key for key, each in asking.items() if matcher.matches(each))


def changes_by(
    facts: BundleFacts, keys: list[str], values: Iterable[_Value], system_for: Callable[[_Value], Bundle]
) -> dict[Change, list[_Value]]:
    """Values under which the system bundle meets the same requirements need only one try."""
    now = met_by(facts.bundles[facts.system], facts, keys)
    alike: dict[str, list[str]] = {}
    for key in keys:
        alike.setdefault(f"{facts.requirements[key].namespace};{facts.requirements[key].filter}", []).append(key)
    groups = {group[0]: group for group in alike.values()}
    changes: dict[Change, list[_Value]] = {}
    for value in values if keys else ():
        met = frozenset(key for first in met_by(system_for(value), facts, groups) for key in groups[first])
        if met != now:
            changes.setdefault(Change(met - now, now - met), []).append(value)
    return changes


def doomed_if(problem: Problem, gained: Iterable[str], lost: Iterable[str]) -> set[str]:
    """The bundles that are doomed if the system bundle also meets some requirements, and no longer meets others."""
    check_time()
    facts = problem.facts
    hidden = [(key, match) for key in lost for match in facts.matches[key] if declarer(match) == facts.system]
    return {key for (key,) in problem.supposing(waived=column(gained), hidden=hidden).derive("doomed")["doomed"]}


def viable_on(problem: Problem) -> list[Row]:
    facts = problem.facts
    foreign = {str(key) for (key,) in excludes_platform(facts) if not facts.requirements[str(key)].optional}
    if not foreign:
        return []
    keys = [key for key in facts.matches if facts.requirements[key].namespace in PLATFORM_NAMESPACES]
    system = facts.bundles[facts.system]
    here, bare = met_by(system, facts, keys), system._replace(capabilities=())
    first: dict[frozenset[str], str] = {}  # platforms that meet the same requirements need only one try
    for platform in PLATFORMS:
        first.setdefault(met_by(on_platform(bare, platform), facts, keys), platform)
    doomed = doomed_if(problem, (), ())
    rows: list[Row] = []
    for met, platform in first.items():
        if doomed and met & foreign:
            freed = doomed - doomed_if(problem, met & foreign, here - met)
            rows += [(key, platform) for key in sorted(freed)]
            doomed -= freed
    return rows


def other_platforms(problem: Problem) -> tuple[list[OtherPlatform], set[str]]:
    """Those bundles in the order read, and the requirements by which they are for another platform."""
    if not (excluding := excludes_platform(problem.facts)):
        return [], set()
    viable = viable_on(problem)
    goals = "other_platform", "needs_other_platform", "foreign_requirement"
    found = problem.supposing(excludes_platform=excluding, viable_on=viable).derive(*goals, topics=_TOPICS)
    platforms = {str(key): str(platform) for key, platform in viable}
    bundles = [
        OtherPlatform(key, (key,) in found["other_platform"], platforms.get(key))
        for key in problem.facts.judged
        if (key,) in found["other_platform"] or (key,) in found["needs_other_platform"]
    ]
    return bundles, {key for _, key in found["foreign_requirement"]}

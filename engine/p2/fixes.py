"""Changes to a question with which there is a plan. Published metadata cannot be edited, so no fix edits any."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ...facts.environment.platforms import COMMON_PLATFORMS, PLATFORM_FILTER
from ...facts.model import ENVIRONMENT, Requirement
from ...facts.notices import Unsupported
from ...facts.options import LoadOptions
from ...facts.p2.model import PACKAGE_NAMESPACE, Question, Root
from ...facts.p2.resources import Resources
from ...facts.p2.slicing import applicable_roots, request_for
from ...facts.relations import declarer, requirement_key
from ...facts.selection.model import APPLICATION, COMMAND_LINE
from ...facts.version import exactly
from ..clock import progress
from ..diagnosis.model import Cause, Diagnosis
from ..resolution.outcome import Found
from .patches import attempt

_MOST_TRIED = 3  # of roots, and of the other versions of each
_JAVAS = (8, 11, 17, 21, 25)


class Change(NamedTuple):
    kind: str  # platform, java, install, respell, upgrade, downgrade, drop or add-site
    value: str = ""  # the platform, the Java or the other version
    roots: tuple[Root, ...] = ()  # those that are added, replaced or left out
    missing: tuple[Requirement, ...] = ()  # what a further site would have to provide. None is known to


def changes(question: Question, diagnosis: Diagnosis, options: LoadOptions) -> Iterator[Change]:
    """Each but add-site was tried. The causes are all that there are, so that one holds for the site it supposes."""
    facts = diagnosis.problem.facts
    causes = diagnosis.causes
    missing = {cause.subject: facts.requirements[cause.subject] for cause in causes if cause.kind == "missing"}

    def first(tries: Iterable[tuple[Change, Question]]) -> Iterator[Change]:
        for change, changed in tries:
            progress("trying fixes")
            with suppress(Unsupported):
                if isinstance(attempt(request_for(changed), options).found, Found):
                    yield change
                    return

    def with_roots(without: Iterable[Root], added: Iterable[Root] = ()) -> Question:
        return question._replace(roots=(*(root for root in question.roots if root not in without), *added))

    is_foreign = any(each.namespace == PLATFORM_FILTER for each in missing.values())
    if is_foreign and not question.installed:
        others = (name for name in COMMON_PLATFORMS if name != question.platform)
        yield from first((Change("platform", name), question._replace(platform=name)) for name in others)
    of_java = [each for each in missing.values() if _is_of_the_jdk(each)]
    if of_java and len(of_java) == len(causes):
        yield from first((Change("java", str(java)), question._replace(java=java)) for java in _JAVAS)
    undrawn = [cause for cause in causes if any(miss.kind == "hidden" for miss in cause.near_misses)]
    if undrawn:
        sets = (tuple(dict.fromkeys(_to_add(question, cause, scope) for cause in undrawn)) for scope in (True, False))
        yield from first((Change("install", roots=added), with_roots((), added)) for added in dict.fromkeys(sets))
    roots = applicable_roots(question, Resources(question))
    if respelt := _respelt(question, roots, causes):
        change = Change("respell", roots=(*respelt, *respelt.values()))
        yield from first([(change, with_roots(respelt, respelt.values()))])
    involved = [[root for n, root in enumerate(roots) if _involves(cause, n)] for cause in causes]
    in_all = [root for root in reversed(involved[0]) if all(root in each for each in involved)][:_MOST_TRIED]
    for root in in_all:
        yield from first((each, with_roots([root], each.roots[1:])) for each in _other_versions(question, root))
    if len(missing) == len(causes) and not (is_foreign or undrawn) and any(c.bundle != APPLICATION for c in causes):
        distinct = {(each.namespace, each.directives["filter"]): each for each in missing.values()}
        yield Change("add-site", missing=tuple(distinct.values()))
    singly: list[tuple[Root, ...]] = [(root,) for root in in_all]
    for dropped in singly or [tuple(dict.fromkeys(r for each in involved for r in each[-1:]))]:
        # Without the unit that was asked for, or without all that is installed, it would be another question.
        left = {root.installed for root in roots if root not in dropped}
        if dropped and left == {root.installed for root in roots}:
            yield from first([(Change("drop", roots=dropped), with_roots(dropped))])


def _respelt(question: Question, roots: Sequence[Root], causes: Iterable[Cause]) -> dict[Root, Root]:
    """Each root that no unit has as its id, and the same with the id that was probably meant."""
    meant = {
        cause.subject: question.sites.units[declarer(miss.capability)].name
        for cause in causes
        for miss in cause.near_misses[:1]
        if miss.kind in ("feature", "spelling")
    }
    keyed = ((root, requirement_key(APPLICATION, number)) for number, root in enumerate(roots))
    return {root: root._replace(name=meant[key]) for root, key in keyed if key in meant and not root.installed}


def _is_of_the_jdk(requirement: Requirement) -> bool:
    if requirement.namespace != PACKAGE_NAMESPACE:
        return requirement.namespace == ENVIRONMENT
    return requirement.name.startswith(("java.", "javax.", "org.w3c.", "org.xml.", "org.ietf."))


def _involves(cause: Cause, number: int) -> bool:
    key = requirement_key(APPLICATION, number)
    steps = (step.requirement for chain in (cause.path, *cause.sides) for step in chain)
    return key == cause.subject or key in steps or (APPLICATION, key) in cause.requirements


def _to_add(question: Question, cause: Cause, scope: bool) -> Root:
    """What a patch is for, or else the provider that nothing brings in."""
    units = question.sites.units
    unit = units[declarer(next(miss.capability for miss in cause.near_misses if miss.kind == "hidden"))]
    if scope:
        names = (each.name for each, _ in units[cause.bundle].required if each.part.startswith("scope"))
        unit = next((found for name in names for found in question.sites.versions(name) if found.version), unit)
    assert unit.version
    return Root(unit.name, exactly(unit.version), COMMAND_LINE)


def _other_versions(question: Question, root: Root) -> list[Change]:
    """Higher ones first. An installed unit is never taken back to a lower one."""
    versions = [
        u.version for u in question.sites.versions(root.name) if u.version and not root.range.includes(u.version)
    ]
    asked = [each.range for each in question.roots if each.name == root.name]
    found = [
        Change(
            "upgrade" if version > root.range.low else "downgrade",
            str(version),
            (root, root._replace(range=exactly(version), installed=False)),
        )
        for version in versions
        if (version > root.range.low or not root.installed) and (root.installed or exactly(version) not in asked)
    ]
    return found[:_MOST_TRIED]

"""What p2 would install, and the changes to a question with which there is a plan."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import cast

from ...facts.environment.platforms import COMMON_PLATFORMS, PLATFORM_FILTER
from ...facts.errors import InputError
from ...facts.loading import Inventory
from ...facts.location import Location
from ...facts.model import ENVIRONMENT, Requirement
from ...facts.p2.feature_ids import FEATURE_SUFFIX
from ...facts.p2.model import PACKAGE_NAMESPACE, UNITS, Question, Root, Unit
from ...facts.p2.resources import Resources
from ...facts.p2.slicing import applicable_roots, request_for
from ...facts.relations import declarer, requirement_key
from ...facts.selection.model import APPLICATION, COMMAND_LINE, Request
from ...facts.target import with_target
from ...facts.version import ANY_VERSION, exactly
from ..diagnosis.model import Cause, Diagnosis, Edit, Named
from ..resolution.budget import FEW
from ..resolution.outcome import Found
from ..selection.ecosystem import Change, Ecosystem, Failure, roots_in, to_leave_out
from ..selection.pool import Pool
from ..selection.selecting import Selected, selected_from
from .conflicts import explained
from .listing import to_list
from .patches import attempt
from .starting import planned_bundles

_LONG_TERM_JAVAS = (8, 11, 17, 21, 25)


class P2(Ecosystem):
    @property
    def question(self) -> Question:
        return cast("Question", self.request.question)

    def select(self, request: Request) -> Selected | Pool:
        pool, found = attempt(request, self.options)
        return selected_from(pool, found.value) if isinstance(found, Found) else pool

    def explain(self, pool: Pool, fixes: bool) -> Failure:
        return explained(pool, fixes)

    def installed(self) -> tuple[Inventory, None]:
        if not isinstance(selected := self.select(self.request), Selected):
            cause = "these units cannot be installed, so there are no bundles to ask about; select says why"
            files = (root.location._replace(line=0) for root in self.question.roots if root.location != COMMAND_LINE)
            raise InputError(cause, next(files, None))
        bundles = planned_bundles(self.question, selected, self.options)
        notices = (*self.request.inventory.notices, *bundles.inventory.notices, *bundles.caveat())
        inventory = bundles.inventory._replace(notices=notices)
        if self.options.target:
            own = {unit.bundle.id for unit in self.question.sites.units.values() if unit.own and unit.bundle}
            inventory = with_target(inventory, own)
        return inventory, None

    def changes(self, pool: Pool, diagnosis: Diagnosis) -> Iterator[Iterable[Change]]:
        """Another environment, further or other roots, a further site, and last fewer roots."""
        question, causes, facts = self.question, diagnosis.causes, diagnosis.problem.facts
        missing = [facts.requirements[cause.subject] for cause in causes if cause.kind == "missing"]
        roots = applicable_roots(question, Resources(question))
        is_foreign = any(each.namespace == PLATFORM_FILTER for each in missing)
        if is_foreign and not question.installed:
            others = (name for name in COMMON_PLATFORMS if name != question.platform)
            yield (_in_environment("platform", name, question._replace(platform=name)) for name in others)
        if sum(map(_is_of_the_jdk, missing)) == len(causes):
            yield (_in_environment("java", str(java), question._replace(java=java)) for java in _LONG_TERM_JAVAS)
        undrawn = [cause for cause in causes if any(miss.kind == "hidden" for miss in cause.near_misses)]
        if undrawn and question.listed_only:
            yield self._listing(pool, question.listed_only)
        elif undrawn:
            sets = (tuple(dict.fromkeys(_to_add(question, c, scope) for c in undrawn)) for scope in (True, False))
            yield (_with_roots("install", question, (), added) for added in dict.fromkeys(sets))
        if respelt := _respelt(question, roots, causes):
            yield [_with_roots("respell", question, list(respelt), list(respelt.values()))]
        to_drop = to_leave_out(causes, len(roots))
        for number, *_ in to_drop:
            if all(number in roots_in(cause, len(roots)) for cause in causes):
                yield islice(_other_versions(question, roots[number]), FEW)
        # If the causes are all that there are, a site that has what they lack would do.
        has_all = len(missing) == len(causes) and not (diagnosis.first_only or diagnosis.out_of_time)
        if has_all and not (is_foreign or undrawn) and any(c.bundle != APPLICATION for c in causes):
            distinct = {(each.namespace, each.directives["filter"]): each for each in missing}
            yield [(Edit("add-site", APPLICATION, tuple(distinct.values()), supposed=True), None)]
        for dropped in ([roots[number] for number in numbers] for numbers in to_drop):
            # Without the unit that was asked for, or without all that is installed, it would be another question.
            if {root.installed for root in roots if root not in dropped} == {root.installed for root in roots}:
                yield [_with_roots("drop", question, dropped, ())]

    def _listing(self, pool: Pool, product: Location) -> Iterator[Change]:
        question = self.question
        if isinstance(plan := self.select(request_for(question._replace(listed_only=None))), Selected):
            added = to_list(question, pool, plan)
            roots = [Root(unit.name, exactly(unit.version), product) for unit in added if unit.version]
            named = tuple(
                Named(
                    _id(unit),
                    home.location if home else product,
                    into=f"the feature {_id(home)}" if home else "the product",
                )
                for unit, home in added.items()
            )
            yield (
                Edit("install", APPLICATION, named=named),
                request_for(question._replace(roots=(*question.roots, *roots))),
            )


def _id(unit: Unit) -> str:
    """As a feature.xml or a .product file has it."""
    return unit.name.removesuffix(FEATURE_SUFFIX)


def _in_environment(kind: str, value: str, changed: Question) -> Change:
    return Edit(kind, APPLICATION, note=value), request_for(changed)


def _with_roots(
    kind: str, question: Question, without: Sequence[Root], added: Sequence[Root], note: str = ""
) -> Change:
    def named(root: Root) -> Named:
        version = root.range.low if root.range.low == root.range.high else root.range
        return Named(
            f"{UNITS}:{root.name}" + f"/{version}" * (root.range != ANY_VERSION), root.location, root.installed
        )

    roots = (*(root for root in question.roots if root not in without), *added)
    edit = Edit(kind, APPLICATION, note=note, named=tuple(map(named, (*without, *added))))
    return edit, request_for(question._replace(roots=roots))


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


def _to_add(question: Question, cause: Cause, scope: bool) -> Root:
    """What a patch is for, or else the provider that nothing brings in."""
    units = question.sites.units
    unit = units[declarer(next(miss.capability for miss in cause.near_misses if miss.kind == "hidden"))]
    if scope:
        names = (each.name for each, _ in units[cause.bundle].required if each.part.startswith("scope"))
        unit = next((found for name in names for found in question.sites.versions(name) if found.version), unit)
    assert unit.version
    return Root(unit.name, exactly(unit.version), COMMAND_LINE)


def _other_versions(question: Question, root: Root) -> Iterator[Change]:
    """Higher ones first. An installed unit is never taken back to a lower one."""
    asked = [each.range for each in question.roots if each.name == root.name]
    for version in filter(None, (unit.version for unit in question.sites.versions(root.name))):
        is_higher, other = version > root.range.low, root._replace(range=exactly(version), installed=False)
        if not root.range.includes(version) and (is_higher if root.installed else other.range not in asked):
            note = str(version if root.installed else root.range.low)
            yield _with_roots("upgrade" if is_higher else "downgrade", question, [root], [other], note)

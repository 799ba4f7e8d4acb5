"""A question as a request for a selection, with only the units that its roots could lead to."""

from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from functools import cache

from ..available import Available
from ..environment.model import GIVEN, Environment
from ..filter import parse_filter
from ..loading import Inventory
from ..model import ENVIRONMENT, IDENTITY, Bundle, Capability, Notice, Requirement
from ..selection.model import GREEDY, INSTALLED, Request
from ..version import exactly
from .feature_ids import as_feature
from .model import UNIT_NAMESPACE, UNITS, Metadata, Question, Required, Root, Sites, Unit
from .relations import conflict_relations
from .resources import Resources, asked_by, filter_for

RULES = "selection/p2.dl"
_SHOWN = 8  # of the providers for a requirement that is not greedy: enough to say what could be added


def request_for(question: Question, notices: Iterable[Notice] = ()) -> Request:
    resources = Resources(question)
    roots = applicable_roots(question, resources)
    near = _near(question.sites, resources, [root.name for root in roots])
    found = [resources.resource(unit) for unit in question.sites.units.values() if unit in near]
    inventory = inventory_of(resources, found, notices)._replace(roots=tuple(map(_requirement, roots)))
    request = Request(inventory, topics=(RULES,), kinds=(UNITS,), favoured=tuple(question.installed), question=question)
    return request._replace(given=conflict_relations(found))


def applicable_roots(question: Question, resources: Resources) -> list[Root]:
    return [root for root in question.roots if resources.passes(root.filter, root.location)]


def inventory_of(resources: Resources, available: list[Bundle], notices: Iterable[Notice]) -> Inventory:
    system, said = resources.system, (*notices, *dict.fromkeys(resources.notices))
    return Inventory((), Available(lambda notify: available), (), Environment(system, GIVEN), None, system, said)


def _requirement(root: Root) -> Requirement:
    directives = {"filter": filter_for(UNIT_NAMESPACE, root.name, root.range)}
    if root.optional:
        directives |= {"resolution": "optional", GREEDY: "true"}
    return Requirement(IDENTITY, directives | ({INSTALLED: "true"} if root.installed else {}), root.location)


def _near(sites: Sites, resources: Resources, names: list[str]) -> set[Unit]:
    """More than any plan can have: it follows names and not ranges, so it also has what nearly matches.

    The rules decide what is brought in. This only spares making resources of a whole release train, which takes as long
    as reading it.
    """
    ids = sites.providers.get(UNIT_NAMESPACE, {})

    @cache
    def offered(namespace: str) -> list[tuple[Unit, Capability]]:
        units = dict.fromkeys(unit for some in sites.providers.get(namespace, {}).values() for unit in some)
        return [(unit, resources.capability(unit, p)) for unit in units for p in unit.provided if p[0] == namespace]

    def namesakes(required: Required) -> list[Unit]:
        if not required.match:
            return sites.providers.get(required.namespace, {}).get(required.name, [])
        if not (asked := asked_by(required)):
            return []
        test, is_jdk = parse_filter(asked[1]), asked[0] == ENVIRONMENT  # one that is too old is worth showing
        return [unit for unit, each in offered(asked[0]) if is_jdk or test.matches(each.attributes)]

    pending = [unit for name in names for unit in ids.get(name) or _alike(name, ids)]
    near: set[Unit] = set()
    followed: set[Required] = set()
    for unit in pending:
        if unit not in near:
            near.add(unit)
            for required, _ in unit.required if resources.passes(unit.filter, unit.location) else ():
                if required not in followed and not required.conflict and (required.greedy or not required.optional):
                    followed.add(required)
                    if resources.passes(required.filter, unit.location):
                        pending += namesakes(required)[: None if required.greedy else _SHOWN]
    return near


def _alike(name: str, ids: dict[str, list[Unit]]) -> list[Unit]:
    names = [each for each in ids if abs(len(each) - len(name)) <= 2]
    meant = [each for each in as_feature(name) if each in ids] or get_close_matches(name, names, 1, 0.9)
    return [unit for each in meant for unit in ids[each]]


def whole_site(question: Question, notices: Iterable[Notice]) -> Inventory:
    """Every unit, as if it were installed, and with no patch applied. They go by id, as p2 writes them in no order."""
    resources = Resources(question)
    by_id = sorted(question.sites.units.values(), key=lambda unit: unit.name)
    units = [resources.resource(unit) for unit in by_id if unit.provided]
    if left := len(question.sites.units) - len(units):
        message = (
            f"{left:,} of its units provide nothing, not even their ids, so no plan has them and they are not listed"
        )
        notices = [*notices, Notice("read-as", message, question.sites.files[0].location)]
    return inventory_of(resources, [], notices)._replace(installed=tuple(units), available=Available())


def alone(question: Question, key: str) -> Question:
    """About this one unit of the sites. One that does not provide its own id is asked about as if it did."""
    sites, unit = question.sites, question.sites.units[key]
    own = UNIT_NAMESPACE, unit.name, unit.written_version, unit.location.line, None
    if all(each[:3] != own[:3] for each in unit.provided):
        sites = Sites([Metadata(unit.location, [replace(unit, provided=[*unit.provided, own])]), *sites.files])
    assert unit.version
    return question._replace(sites=sites, roots=(Root(unit.name, exactly(unit.version), unit.location),))

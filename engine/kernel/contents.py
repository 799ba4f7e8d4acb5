"""Adds an artefact to the model, with its children."""

import os

from ...facts.errors import InputError
from ...facts.io.urls import local_path
from ...facts.kernel.model import TYPES, Artefact, Child
from ...facts.kernel.reading import ArtefactReader
from ...facts.kernel.scripts import Name
from ...facts.limits import limit, over_limit
from ...facts.location import Location
from ...facts.model import Notice
from ...facts.version import ANY_VERSION
from .change import Change, Refusal
from .lookup import alternatives, best_matches
from .state import entry_of


def add_with_contents(
    change: Change,
    artefact: Artefact,
    scope: str = "",
    asked_at: Location | None = None,
    ancestors: tuple[Artefact, ...] = (),
) -> str:
    """Returns its id. An installed artefact is left unchanged. `ancestors` are the plans and PARs that contain it."""
    place, key = asked_at or artefact.location, artefact.id_in(scope)
    _check_place(change, artefact, scope, place, ancestors)
    if present := change.entries.get(key):
        if present.scope != scope:
            raise Refusal(f"{present.label} has the name {artefact.name_in(scope)} in the framework already")
        if not same_source(present.artefact, artefact):
            message = f"{artefact.label} is already installed from {present.artefact.location.path}, which is used"
            change.notify(Notice("duplicate", message, place))
        return key
    if key == change.system.id:
        raise Refusal(f"{artefact.label} is the system bundle")
    if artefact.scoped and (owner := change.scope_owners().get(artefact.scope_name)):
        raise Refusal(f"{change.entries[owner].label} has the scope {artefact.scope_name} already")
    change.add(entry_of(artefact, scope))
    inner = artefact.scope_name if artefact.scoped else scope
    ancestors = (*ancestors, artefact)
    for part, asked in [*((part, part.location) for part in artefact.contents), *_children(change, inner, ancestors)]:
        change.record_dependency(key, add_with_contents(change, part, inner, asked, ancestors))
    return key


def same_source(one: Artefact, other: Artefact) -> bool:
    """Whether they were read from one place, or from copies of one manifest."""
    places = {(os.path.realpath(each.location.file), each.location.entry) for each in (one, other)}
    first, second = ({header[:2] for header in each.bundle.headers} if each.bundle else set() for each in (one, other))
    return len(places) == 1 or (bool(first) and first == second)


def _check_place(
    change: Change, artefact: Artefact, scope: str, place: Location, ancestors: tuple[Artefact, ...]
) -> None:
    if artefact.type not in change.settings.types:
        supported = ", ".join(change.settings.types) or "nothing"
        raise InputError(f'the type "{artefact.type}" is not supported: this kernel installs {supported}', place)
    if artefact.id in (ids := [each.id for each in ancestors]):
        loop = " -> ".join(each.name for each in (*ancestors[ids.index(artefact.id) :], artefact))
        raise InputError(f"{artefact.label} contains itself: {loop}", place)
    if len(ancestors) > limit("plan_depth"):
        raise over_limit("plan_depth", "the nesting of plans", place)
    if artefact.scoped and scope:
        raise InputError(f"{artefact.label} is scoped, and cannot be inside the scope {scope}", place)


def _children(change: Change, scope: str, ancestors: tuple[Artefact, ...]) -> list[tuple[Artefact, Location]]:
    """An unscoped plan takes what is installed. A scope gets its own copy: from its PAR, or else the highest."""
    children = ancestors[-1].children
    if not children:
        return []
    for child in children:
        if child.type and child.type not in TYPES:
            raise InputError(f'"{child.type}" is an unknown type: expected {", ".join(TYPES)}', child.location)
    installed = [entry.artefact for entry in change.entries.values() if not entry.scope]
    own = [entry.artefact for entry in change.entries.values() if entry.scope == scope and not entry.clone]
    own += [part for outer in ancestors for part in outer.contents]
    among = [*own, *change.catalogue.artefacts, *installed]
    names = [Name(child.type, child.name, child.range) for child in children]
    chosen = best_matches(names, among, change.settings.engine, [each.id for each in own])
    found = []
    for child, name, artefact in zip(children, names, chosen, strict=True):
        artefact = _at_uri(change, child) if child.uri else artefact
        if artefact is None:
            asked = f"{child.type} {child.name}" + ("" if child.range == ANY_VERSION else f" {child.range}")
            raise InputError(
                f"{asked} is not installed or in the repository{alternatives(name, among)}", child.location
            )
        found.append((artefact, child.location))
    return found


def _at_uri(change: Change, child: Child) -> Artefact:
    if (written := local_path(child.uri)) is None:
        raise InputError(f"{child.uri} is not read: only a file: URI with no host, or a path, is", child.location)
    path = os.path.join(os.path.dirname(child.location.file), written)
    if not os.path.exists(path):
        raise InputError(f"{child.uri}: there is no such file or folder", child.location)
    return ArtefactReader(change.catalogue.java, change.notify).path(path)

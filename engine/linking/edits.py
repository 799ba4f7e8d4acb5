"""Whether the code still links after an edit."""

from collections.abc import Collection
from typing import NamedTuple

from ...facts.linking.classes import Classes
from ...facts.model import BUNDLE, HOST, PACKAGE, Notice, Requirement
from ...facts.relations import BundleFacts, declarer
from ..datalog.graph import reachable
from ..datalog.syntax import Row
from ..resolution.problem import Wiring
from .linker import LinkageError, Linker, not_at_hand

_CHANGES = ("changed_requirement", "lost", "lost_package", "lost_unknown_bundle", "lost_reexport")
_Name = tuple[str, str, str]  # a requirement's bundle, namespace and name, which outlast a change of its key


class Linkage(NamedTuple):
    broken: tuple[LinkageError, ...]  # linked before, or was meant to, and does not after. Holds even if not `checked`.
    doubts: tuple[Notice, ...]  # what the edit affects and was not resolved to a known member

    @property
    def checked(self) -> bool:
        return not self.doubts

    @property
    def status(self) -> str:
        return "checked" if self.checked else "unchecked"


class _Side:
    """The facts and the wiring on one side of the edit."""

    def __init__(self, facts: BundleFacts, wiring: Wiring) -> None:
        self.facts, self.wiring = facts, wiring
        self.keys: dict[_Name, str] = {
            (declarer(key), each.namespace, each.name): key
            for key, each in facts.requirements.items()
            if each.namespace in (PACKAGE, BUNDLE) and not each.dynamic
        }
        self.wired = {(host, key): (provider, declarer(capability)) for host, key, provider, capability in wiring.wires}

    def providers(self, key: str) -> set[str]:
        return {declarer(capability) for capability in self.facts.matches[key]}


def linkage_after(
    classes: Classes,
    before: tuple[BundleFacts, Wiring],
    after: tuple[BundleFacts, Wiring],
    touched: Collection[str] = (),
) -> Linkage:
    """Compares the bundles that are resolved `after` the edit with the same ones `before` it.

    `after` may be a part of the whole, and `before` must cover that part. The bundles that the edit affects are found
    by comparing the two, and only their classes and their providers' are read. The `touched` count as changed anyway.
    """
    old, new = _Side(*before), _Side(*after)
    spaces, earlier = (Linker(classes, side.facts, side.wiring).spaces for side in (new, old))
    given = _changes(old, new, spaces)
    given["newcomer"] = [(host,) for host in spaces if host not in old.facts.bundles]
    changed = {str(row[0]) for rows in given.values() for row in rows}
    changed |= {host for host, keys in spaces.items() if host in earlier and keys != earlier[host]}
    changed |= {
        host for host, keys in spaces.items() if any(key in touched and key in old.facts.bundles for key in keys)
    }
    changed.discard(new.facts.system)
    linker = Linker(classes, new.facts, new.wiring, _with_dependants(new, changed))
    given["resolved_before"] = [(host,) for host in earlier]
    tables = linker.linked.varied(linker.linked.program, given)
    errors = linker.errors(set(tables["blamed"]))
    if suspects := {error.host for error in errors if error.host in earlier}:
        pairs = {(error.host, error.name) for error in errors}
        known = {_reference(error) for error in Linker(classes, old.facts, old.wiring, suspects).errors(pairs)}
        errors = [error for error in errors if known.isdisjoint([_reference(error), _reference(error, "")])]
    affected: dict[str, list[str]] = {host: [] for host in linker.hosts if host in changed}
    for host, package in sorted(tables["package_affected"]):
        if host in linker.hosts:
            affected.setdefault(host, []).append(package)
    # A bundle with no classes may need a package for what its XML names.
    paths = {host: linker.paths[host] for host in affected}
    unread = (host for host, path in paths.items() if not (path.complete and path.classes) or path.damaged)
    # A type that is only in a descriptor is loaded by reflection, or for a lambda.
    types = [(host, name) for host, path in paths.items() for name in path.types_in(affected[host])]
    unverified = [*tables["unverified"], *((host, name, "", "absent") for host, name in linker.unfound(types))]
    return Linkage(tuple(errors), (*not_at_hand(new.facts, unread), *linker.unknown(dict.fromkeys(unverified))))


def _reference(error: LinkageError, member: str | None = None) -> tuple[str, ...]:
    return error.host, error.caller, error.method, error.name, error.member if member is None else member


def _changes(old: _Side, new: _Side, spaces: dict[str, list[str]]) -> dict[str, list[Row]]:
    """The rows that rules/linking/edits.dl declares."""
    given: dict[str, list[Row]] = {name: [] for name in _CHANGES}
    names: dict[str, list[_Name]] = {}
    for name in old.keys | new.keys:
        names.setdefault(name[0], []).append(name)
    for host, name in ((host, name) for host, keys in spaces.items() for key in keys for name in names.get(key, ())):
        was, now = old.keys.get(name, ""), new.keys.get(name, "")
        wire = new.wired.get((host, now))
        if host in old.wiring.resolved and name[0] in old.wiring.resolved:
            needed = (host, was) in old.wired
            differs = wire != old.wired.get((host, was))
        else:
            needed = bool(was) and not old.facts.requirements[was].optional
            # With several providers the wire may be the edit's doing too, as when it settles a uses constraint.
            differs = bool(wire) and (len(new.providers(now)) > 1 or _is_edited(old, new, name))
        if wire and differs:
            given["changed_requirement"].append((host, now))
        elif needed and not wire:
            given["lost"].append((host, *name[1:]))
            if name[1] == BUNDLE:
                packages = _packages_of(old.facts, old.facts.requirements[was])
                given["lost_package"] += [(host, package) for package in packages or ()]
                given["lost_unknown_bundle"] += [(host,)] * (packages is None)
                if old.facts.requirements[was].directives.get("visibility") == "reexport":
                    given["lost_reexport"].append((host,))
    return given


def _is_edited(old: _Side, new: _Side, name: _Name) -> bool:
    """A newly installed bundle is taken as it is."""
    if name not in old.keys:
        return name[0] in old.facts.bundles
    was, now = old.keys[name], new.keys[name]
    return old.facts.requirements[was] != new.facts.requirements[now] or old.providers(was) != new.providers(now)


def _packages_of(facts: BundleFacts, requirement: Requirement) -> list[str] | None:
    """What any version of a required bundle exports or re-exports. None if one of those bundles is not there."""

    def reexported(name: str) -> list[str]:
        declared = (each for key in facts.versions.get(name, ()) for each in facts.bundles[key].requirements)
        return [each.name for each in declared if each.directives.get("visibility") == "reexport"]

    names = list(reachable([requirement.name], reexported))
    if not all(name in facts.versions for name in names):
        return None
    keys = [key for name in names for key in facts.versions[name]]
    keys += [declarer(key) for key, each in facts.requirements.items() if each.namespace == HOST and each.name in names]
    return [each.name for key in keys for each in facts.bundles[key].capabilities if each.namespace == PACKAGE]


def _with_dependants(side: _Side, changed: set[str]) -> set[str]:
    """A change reaches the users of a bundle through inheritance and re-exports."""
    users: dict[str, list[str]] = {}
    for host, key, provider, _ in side.wiring.wires:
        if side.facts.requirements[key].namespace in (PACKAGE, BUNDLE):
            users.setdefault(provider, []).append(host)
    return set(reachable(changed, lambda key: users.get(key, ())))

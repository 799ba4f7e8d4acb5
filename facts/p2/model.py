"""Installable units as they are written. Only those that a question reaches become resources."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..filter import Attribute
from ..location import Location
from ..model import Bundle
from ..version import Version, VersionRange

UNITS = "unit"  # the kind of resource
UNIT_NAMESPACE = "org.eclipse.equinox.p2.iu"
PACKAGE_NAMESPACE, BUNDLE_NAMESPACE, FRAGMENT_NAMESPACE = "java.package", "osgi.bundle", "osgi.fragment"
USES = "java.package.directive.uses"
# The effective directive of a requirement to which nothing is wired: it has max=0, a filter fails, or it is of a patch.
CONFLICT, FILTERED, PATCH = "conflict", "filtered", "patch"
PART = "whywire.part"  # the directive that says which part of a patch: scope, from or to, and the number of that
OMNI = "omni.version"  # the attribute that a filter tests in place of a range of omni versions

Provided = tuple[str, str, str, int, dict[str, Attribute] | None]  # namespace, name, version, line, properties


class Required(NamedTuple):
    """It asks for a name and a range, or for properties, or else it is a match expression."""

    namespace: str
    name: str
    range: str
    match: str
    parameters: str
    optional: bool
    greedy: bool
    conflict: bool
    filter: str = ""
    part: str = ""  # of a patch
    included: bool = False  # a feature lists it. A site says so only by an exact version


@dataclass(slots=True, eq=False)
class Unit:
    name: str
    written_version: str
    version: Version | None  # None if it is in a format that is not understood
    singleton: bool
    location: Location
    filter: str = ""
    provided: list[Provided] = field(default_factory=list)
    required: list[tuple[Required, int]] = field(default_factory=list)  # each with its line
    bundle: Bundle | None = None  # the one that it was made from, if no site published it
    own: bool = False  # it is the user's, and hides every other unit of its id

    @property
    def key(self) -> str:
        return f"{UNITS}:{self.name}@{self.version or self.written_version}"

    def __str__(self) -> str:
        return f"{self.name} {self.written_version}"


@dataclass
class Metadata:
    """One file: a repository, a composite or a profile."""

    location: Location
    units: list[Unit] = field(default_factory=list)
    children: list[tuple[str, Location]] = field(default_factory=list)
    references: list[str] = field(default_factory=list)
    properties: dict[str, str] = field(default_factory=dict)
    unit_properties: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)  # by id and version
    has_uses: bool = False
    omni_ranges: list[Required] = field(default_factory=list)


@dataclass
class Sites:
    """All the metadata that was read. Of two units with one id and version, the first counts."""

    files: list[Metadata] = field(default_factory=list)
    not_followed: list[str] = field(default_factory=list)  # references, and children that are not on this machine
    pools: list[Location] = field(default_factory=list)  # folders and archives that may have a plugins folder
    made: dict[object, dict[Unit, Bundle]] = field(default_factory=dict)  # the resources, for each environment

    @cached_property
    def units(self) -> dict[str, Unit]:
        units: dict[str, Unit] = {}
        for unit in (unit for each in self.files for unit in each.units):
            units.setdefault(unit.key, unit)
        return units

    @cached_property
    def providers(self) -> dict[str, dict[str, list[Unit]]]:
        """By namespace and name."""
        index: dict[str, dict[str, list[Unit]]] = {}
        for unit in self.units.values():
            for namespace, name, _, _, _ in unit.provided:
                index.setdefault(namespace, {}).setdefault(name, []).append(unit)
        return index

    @cached_property
    def omni_ranges(self) -> dict[tuple[str, str], list[str]]:
        """By namespace and name."""
        index: dict[tuple[str, str], list[str]] = {}
        for required in (required for each in self.files for required in each.omni_ranges):
            index.setdefault(required[:2], []).append(required.range)
        return index

    def versions(self, name: str) -> list[Unit]:
        """The highest first."""
        found = dict.fromkeys(u for u in self.providers.get(UNIT_NAMESPACE, {}).get(name, ()) if u.name == name)
        return sorted(found, key=lambda unit: unit.version or Version(), reverse=True)


class Root(NamedTuple):
    name: str
    range: VersionRange
    location: Location
    installed: bool = False  # it is a root of the installation
    optional: bool = False
    filter: str = ""


class Question(NamedTuple):
    """Can these roots be installed from these sites?"""

    sites: Sites
    roots: tuple[Root, ...]
    platform: str
    properties: Mapping[str, str]  # what filters test, besides the platform
    java: int | None = None  # in place of the sites' units for the JDK
    installed: frozenset[str] = frozenset()  # the keys of the units in the installation's profile
    listed_only: Location | None = None  # a product that has only what it and its features list

"""What a framework offers because of the Java and the machine that it runs on."""

import os
import re
from functools import cache

from ..errors import WhywireError
from ..filter import Attribute
from ..identity import identity_attributes
from ..io.decoding import read_text
from ..location import Location
from ..manifests.manifest import bundle_from_manifest
from ..model import ENVIRONMENT, PACKAGE, Bundle, Capability, Requirement
from ..version import ZERO, Version
from .platforms import DEFAULT_PLATFORM, platform_capabilities

DEFAULT_JAVA = 17
RELEASES = range(8, 26)  # those that have a profile
LAST_NUMBER = 99  # anything higher is a slip, such as a year


def check_release(java: int) -> None:
    if not RELEASES[0] <= java <= LAST_NUMBER:
        raise WhywireError(f"there is no profile for Java {java}: choose {RELEASES[0]} or a later release")


def profile_for(java: int) -> int:
    """The nearest release whose packages are known."""
    return min(max(java, RELEASES[0]), RELEASES[-1])


def release_in(text: str) -> int | None:
    """8 for `1.8.0_80`, and 26 for `26.0.1`."""
    found = re.match(r"(?:1[._])?([1-9][0-9]?)(?![0-9])", text.strip())
    return int(found[1]) if found else None


def specification_version(java: int) -> str:
    return f"1.{java}" if java <= 8 else str(java)


@cache
def built_in_framework(java: int) -> Bundle:
    """A stand-in for Equinox, with its services and the packages of OSGi Core R8. `on_java` adds Java's."""
    return bundle_from_manifest(_data("framework.MF"), _location(profile_for(java)))._replace(headers=())


def on_java(framework: Bundle, java: int) -> Bundle:
    """The framework with the packages and environments of this release of Java, in place of any other's.

    A release that has no profile gets its own environments, and the packages of the nearest that has.
    """
    location, releases = _location(profile_for(java)), _package_releases()
    had_java = provides_java(framework)
    kept = [
        capability
        for capability in framework.capabilities
        if capability.namespace != ENVIRONMENT
        and not (had_java and capability.namespace == PACKAGE and capability.name in releases)
    ]
    exported = {capability.name for capability in kept if capability.namespace == PACKAGE}
    shared = {"version": ZERO, **identity_attributes(PACKAGE, framework.name, framework.version)}
    added = [
        Capability(PACKAGE, {**shared, PACKAGE: package}, {}, location)
        for package, present in releases.items()
        if profile_for(java) in present and package not in exported
    ]
    added += [Capability(ENVIRONMENT, attributes, {}, location) for attributes in _environments(java)]
    namespaces = {capability.namespace for capability in kept}
    added += [each for each in platform_capabilities(DEFAULT_PLATFORM, location) if each.namespace not in namespaces]
    return framework._replace(capabilities=(*kept, *added))


def provides_java(framework: Bundle) -> bool:
    return any(capability.namespace == ENVIRONMENT for capability in framework.capabilities)


def jdk_packages(framework: Bundle) -> list[str]:
    """The JDK's public packages: those of the latest release, and any older ones that this framework exports."""
    exported = {capability.name for capability in framework.capabilities if capability.namespace == PACKAGE}
    return [name for name, present in _package_releases().items() if RELEASES[-1] in present or name in exported]


def depends_on_java(requirement: Requirement) -> bool:
    """Whether some releases of Java may meet it and others not."""
    if requirement.namespace == PACKAGE:
        return any(java not in _package_releases().get(requirement.name, RELEASES) for java in RELEASES)
    return requirement.namespace == ENVIRONMENT


def java_of(framework: Bundle) -> int | None:
    versions = [c.version for c in framework.capabilities if c.namespace == ENVIRONMENT and c.name == "JavaSE"]
    return max((each.minor if each.major == 1 else each.major for each in versions), default=None)


def profiled_release(location: Location) -> int | None:
    """The release whose profile a fact came from, if it came from one."""
    return next((java for java in RELEASES if location.file == _location(java).file), None)


def _environments(java: int) -> list[dict[str, Attribute]]:
    versions = [Version(1, release) if release <= 8 else Version(release) for release in range(java + 1)]
    compact = {f"JavaSE/compact{size}": versions[8:] for size in (1, 2, 3)}
    named = {"OSGi/Minimum": versions[:3], "JRE": versions[:2], "JavaSE": versions, **compact}
    return [{ENVIRONMENT: name, "version": [*offered]} for name, offered in named.items() if offered]


@cache
def _package_releases() -> dict[str, range]:
    rows = (line.split() for line in _data("jdk-packages.txt").splitlines() if not line.startswith("#"))
    return {name: range(int(first), int(last[0]) + 1 if last else RELEASES.stop) for name, first, *last in rows}


def _location(java: int) -> Location:
    return Location(f"<profile for Java {java}>")


def _data(name: str) -> str:
    return read_text(os.path.join(os.path.dirname(__file__), "profiles", name))

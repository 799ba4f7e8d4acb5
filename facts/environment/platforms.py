"""Operating systems and processors, under the names that native code and Eclipse-PlatformFilter use.

The names in osgi.native are those of Equinox's osname.aliases and processor.aliases.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ..errors import WhywireError
from ..filter import Attribute, Filter
from ..location import Location
from ..model import NATIVE, Bundle, Capability
from ..relations import BundleFacts, Rows
from ..version import Version

PLATFORM_FILTER = "eclipse.platform"
PLATFORM_NAMESPACES = (NATIVE, PLATFORM_FILTER)
DEFAULT_PLATFORM = "linux-x86_64"  # not this machine's, so that the same input gives the same answer everywhere


class _System(NamedTuple):
    os: str  # as osgi.os
    ws: str  # as osgi.ws
    names: list[str]
    version: Version


_SYSTEMS = {
    "linux": _System("linux", "gtk", ["Linux"], Version(6, 1)),
    "macos": _System("macosx", "cocoa", ["MacOSX", "Mac OS X"], Version(14)),
    "windows": _System("win32", "win32", ["Windows10", "Windows 10", "Win10", "Win32"], Version(10)),
    "freebsd": _System("freebsd", "gtk", ["FreeBSD"], Version(14)),
    "aix": _System("aix", "gtk", ["AIX"], Version(7, 3)),
    "solaris": _System("solaris", "gtk", ["Solaris", "SunOS"], Version(5, 11)),
}
_PROCESSORS = {  # by osgi.arch
    "x86_64": ["x86-64", "amd64", "em64t", "x86_64"],
    "aarch64": ["aarch64", "arm64"],
    "x86": ["x86", "pentium", "i386", "i486", "i586", "i686"],
    "arm": ["ARM"],
    "ppc64le": ["PowerPC-64-LE", "ppc64le"],
    "ppc64": ["PowerPC-64", "ppc64"],
    "ppc": ["PowerPC", "power", "ppc"],
    "s390x": ["s390x"],
    "s390": ["s390"],
    "riscv64": ["riscv64"],
    "loongarch64": ["loongarch64", "LoongArch64"],
    "sparc": ["Sparc"],
}
PLATFORMS = [f"{system}-{processor}" for processor in _PROCESSORS for system in _SYSTEMS]
COMMON_PLATFORMS = [f"{system}-{arch}" for system in ("linux", "macos", "windows") for arch in ("x86_64", "aarch64")]
_OS_NAME, _PROCESSOR = "osgi.native.osname", "osgi.native.processor"
_IDENTIFYING = (_OS_NAME, _PROCESSOR, "osgi.os", "osgi.ws", "osgi.arch")


def check_platform(text: str) -> str:
    """Its usual name. The other names of a system or a processor are accepted too."""
    system, _, processor = text.strip().partition("-")
    found = _system_named(system), _processor_named(processor)
    if not all(found):
        raise WhywireError(
            f'there is no platform "{text}": give OS-ARCH, such as macos-aarch64. '
            f"OS is one of {', '.join(_SYSTEMS)}, and ARCH one of {', '.join(_PROCESSORS)}"
        )
    return "-".join(found)


def platform_capabilities(platform: str, location: Location) -> list[Capability]:
    name, _, arch = platform.partition("-")
    system, processors = _SYSTEMS[name], _PROCESSORS[arch]
    eclipse: dict[str, Attribute] = {"osgi.os": system.os, "osgi.ws": system.ws, "osgi.arch": arch, "osgi.nl": "en_US"}
    native: dict[str, Attribute] = {
        _OS_NAME: [*system.names],
        _PROCESSOR: [*processors],
        "osgi.native.osversion": system.version,
        "osgi.native.language": "en",
        # The launching properties are attributes too, and are what a selection-filter tests.
        "org.osgi.framework.os.name": system.names[0],
        "org.osgi.framework.os.version": str(system.version),
        "org.osgi.framework.processor": processors[0],
        "org.osgi.framework.language": "en",
        **eclipse,
    }
    return [Capability(NATIVE, native, {}, location), Capability(PLATFORM_FILTER, eclipse, {}, location)]


def on_platform(framework: Bundle, platform: str) -> Bundle:
    kept = [each for each in framework.capabilities if each.namespace not in PLATFORM_NAMESPACES]
    return framework._replace(capabilities=(*kept, *platform_capabilities(platform, Location(f"<{platform}>"))))


def platform_attributes(framework: Bundle) -> dict[str, list[str]]:
    """The names that the framework gives to its operating system, window system and processor."""
    return {
        name: [str(item) for item in (value if isinstance(value, list) else [value])]
        for capability in framework.capabilities
        if capability.namespace in PLATFORM_NAMESPACES
        for name, value in capability.attributes.items()
        if name in _IDENTIFYING and value
    }


def platform_of(framework: Bundle) -> str | None:
    said = platform_attributes(framework)
    system, processor = said.get("osgi.os") or said.get(_OS_NAME), said.get("osgi.arch") or said.get(_PROCESSOR)
    if not (system and processor):
        return None
    return f"{_system_named(system[0]) or system[0]}-{_processor_named(processor[0]) or processor[0]}"


def fits_platform(test: Filter, platform: Mapping[str, list[str]]) -> bool | None:
    """By the platform's attributes alone, and None if that leaves it open, as a misspelt name does."""
    if test.operands:
        parts = {fits_platform(operand, platform) for operand in test.operands}
        if test.operator == "!":
            return None if None in parts else False in parts
        decisive = test.operator == "|"
        return decisive if decisive in parts else None if None in parts else not decisive
    if test.attribute not in platform or _meant(test, platform):
        return None
    return test.matches({test.attribute: [*platform[test.attribute]]})


def misspellings(test: Filter, platform: Mapping[str, list[str]]) -> Iterator[tuple[Filter, str]]:
    """The terms that nearly name this platform, such as aarch_64, each with the name that is meant."""
    for operand in test.operands:
        yield from misspellings(operand, platform)
    if not test.operands and (meant := _meant(test, platform)):
        yield test, meant


def _meant(term: Filter, platform: Mapping[str, list[str]]) -> str | None:
    names = platform.get(term.attribute, [])
    if len(term.pieces) != 1 or term.matches({term.attribute: [*names]}):
        return None
    return next((name for name in names if _plain(name) == _plain(term.pieces[0])), None)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name)).lower()


def _system_named(text: str) -> str:
    names = {_plain(name): key for key, each in _SYSTEMS.items() for name in (key, each.os, *each.names)}
    return (names | dict.fromkeys(["darwin", "mac", "osx"], "macos")).get(_plain(text), "")


def _processor_named(text: str) -> str:
    return next((key for key, names in _PROCESSORS.items() if _plain(text) in map(_plain, names)), "")


def excludes_platform(facts: BundleFacts, keys: Iterable[str] | None = None) -> Rows:
    here = platform_attributes(facts.bundles[facts.system])
    requirements = facts.requirements.items() if keys is None else ((key, facts.requirements[key]) for key in keys)
    tests = ((key, each.filter) for key, each in requirements if each.namespace in PLATFORM_NAMESPACES)
    return [(key,) for key, test in tests if test and fits_platform(test, here) is False]


def names_no_platform_here(facts: BundleFacts, key: str) -> bool:
    """Whether the requirement fails on the platform's names: it has another's, or has misspelt this one's."""
    requirement = facts.requirements[key]
    if requirement.namespace not in PLATFORM_NAMESPACES or not (test := requirement.filter):
        return False
    here = platform_attributes(facts.bundles[facts.system])
    return fits_platform(test, here) is False or any(misspellings(test, here))

"""A request for a selection, in the same terms for every kind of root."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from ..errors import InputError, WhywireError
from ..filter import escape, joined
from ..loading import Inventory
from ..location import Location
from ..model import IDENTITY, ROOTS, Bundle, Capability, Notice, Requirement
from ..version import ANY_VERSION, ZERO, Version, VersionRange, exactly, parse_range, parse_version

APPLICATION = "the application"  # the key of the resource whose requirements are the roots
COMMAND_LINE = Location("<roots>")  # where a root that was typed comes from
NO_ROOT = "there is no root: name a bundle, a .bndrun file, feature:NAME or unit:ID"
GREEDY = "whywire.greedy"  # a requirement's directive, "true" or "false": whether it brings its provider in
INSTALLED = "whywire.installed"  # the directive of a root that only keeps an installed bundle resolved


class Exclusion(NamedTuple):
    by: str  # such as -runblacklist
    location: Location
    by_user: bool = True  # whether the user can take it back


class Listed(NamedTuple):
    """An entry of a list of bundles that was written down earlier, such as -runbundles."""

    asked: Requirement
    bundle: Bundle | None  # the one that it stands for, if any repository has one


class Request(NamedTuple):
    """The inventory's `available` may hold resources that are not bundles. Among equals, the earlier is preferred."""

    inventory: Inventory
    preferred: tuple[str, ...] = ()  # symbolic names
    excluded: Mapping[str, Exclusion] = MappingProxyType({})  # available resources that must not be selected
    topics: tuple[str, ...] = ()  # rule files that join the resolver's. With any, the search takes fewer shortcuts.
    given: Mapping[str, list[tuple[str | int | Version, ...]]] = MappingProxyType({})  # rows for those files
    kinds: tuple[str, ...] = ()  # of the resources that an answer lists besides bundles, even if it has none of them
    policy: tuple[str, ...] = ()  # rule files with refused(A, Why) or preferred(A), evaluated once before the search
    favoured: tuple[str, ...] = ()  # resources that are preferred as installed ones are, though they need not stay
    listed: tuple[Listed, ...] | InputError = ()  # or why the list could not be read
    is_prerequisite: bool = False  # whether it has to have a selection before the request that was made
    replaceable: frozenset[str] = frozenset()  # bundles that are installed, and stay only if they are selected
    of_the_target: frozenset[str] = frozenset()  # the installed bundles that other questions do not judge
    derived: frozenset[str] = frozenset()  # bundles whose manifests were worked out, not read
    caveats: tuple[str, ...] = ()  # what the answer must say if there is no selection
    unchecked: tuple[Notice, ...] = ()  # one that names resources counts only where one of them is selected
    # What was asked in the terms of Karaf or p2, from which its provider makes further requests.
    question: object = None


def is_greedy(requirement: Requirement) -> bool:
    """Unless its reader says otherwise, a mandatory requirement brings its provider in and an optional one does not."""
    said = requirement.directives.get(GREEDY)
    return not (requirement.optional or requirement.dynamic) if said is None else said == "true"


def resource(
    kind: str,
    name: str,
    version: Version,
    capabilities: Iterable[Capability],
    requirements: Iterable[Requirement],
    location: Location,
    singleton: bool = False,
) -> Bundle:
    """A resource that is not a bundle. Its symbolic name is `kind:name`, so that a bundle may have the same name."""
    directives = {"singleton": "true"} if singleton else {}
    identity = Capability(IDENTITY, {IDENTITY: f"{kind}:{name}", "version": version}, directives, location)
    return Bundle(f"{kind}:{name}", version, (identity, *capabilities), tuple(requirements), location, kind=kind)


def plain_name(each: Bundle) -> str:
    return each.name.removeprefix(f"{each.kind}:")


def identity_requirement(name: str, location: Location, range_: VersionRange = ANY_VERSION) -> Requirement:
    terms = [f"({IDENTITY}={escape(name)})"]
    if range_ != ANY_VERSION:
        terms.append(f"(version={range_.low})" if range_.low == range_.high else range_.filter_terms("version"))
    return Requirement(IDENTITY, {"filter": joined("&", terms)}, location)


def root_range(name: str, version: str) -> VersionRange:
    """As it is typed after a root's name: a range, exactly one version, or nothing for any."""
    if not version:
        return ANY_VERSION
    try:
        return parse_range(version) if version[0] in "[(" else exactly(parse_version(version))
    except InputError as error:
        raise WhywireError(f"in the root {name}, {error.cause}") from None


def application(roots: Iterable[Requirement], installed: Iterable[Bundle] = ()) -> Bundle:
    """It requires the roots, and the installed bundles that have to stay resolved."""
    roots, kept = tuple(roots), [identity_requirement(b.name, b.location, exactly(b.version)) for b in installed]
    kept = [each._replace(directives={**each.directives, INSTALLED: "true"}) for each in kept]
    location = roots[0].location._replace(line=0) if roots else COMMAND_LINE
    return Bundle(APPLICATION, ZERO, (), (*roots, *kept), location, kind=ROOTS)

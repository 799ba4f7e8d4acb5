"""Bundles in OSGi's generic terms: every header is a capability or a requirement in some namespace."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from .filter import Attribute, Filter, escape, parse_filter
from .location import Location
from .version import ANY_VERSION, ZERO, Version, VersionRange, version_or_none

PACKAGE = "osgi.wiring.package"
BUNDLE = "osgi.wiring.bundle"
HOST = "osgi.wiring.host"
IDENTITY = "osgi.identity"
ENVIRONMENT = "osgi.ee"
NATIVE = "osgi.native"
EFFECTIVE = "whywire.effective"  # by this capability the system bundle names further effective directives that count
# Nothing meets a requirement in these namespaces. It stands for an obstacle, which its `reason` directive names.
REFUSED = "whywire.refused"  # a framework would not install the bundle
HELD_BACK = "whywire.held-back"  # a selection cannot have the resource
UNLISTED = "whywire.unlisted"  # the directive of a requirement that only what a product lists can meet
SYSTEM_ALIAS = "system.bundle"
BUNDLES, ROOTS = "bundle", "roots"  # kinds of resource. A selection may have others, such as "feature" and "unit"
MALFORMED = "malformed-filter"  # a malformed filter is replaced by a test of this attribute, which nothing has


def version_attribute(namespace: str) -> str:
    return "bundle-version" if namespace in (BUNDLE, HOST) else "version"


def is_deferred(directives: Mapping[str, str]) -> bool:
    return directives.get("effective", "resolve") != "resolve"


def _listed(directive: str | None) -> list[str]:
    return [item for item in map(str.strip, directive.split(",")) if item] if directive else []


class Capability(NamedTuple):
    namespace: str
    attributes: Mapping[str, Attribute]
    directives: Mapping[str, str]
    location: Location

    @property
    def names(self) -> list[str]:
        """The system bundle has two: its own and its alias."""
        value = self.attributes.get(self.namespace, [])
        return [str(item) for item in value] if isinstance(value, list) else [str(value)]

    @property
    def name(self) -> str:
        return next(iter(self.names), "")

    @property
    def version(self) -> Version:
        value = self.attributes.get(version_attribute(self.namespace))
        if isinstance(value, list):
            return max((item for item in value if isinstance(item, Version)), default=ZERO)
        return value if isinstance(value, Version) else ZERO

    @property
    def uses(self) -> list[str]:
        return _listed(self.directives.get("uses"))

    @property
    def mandatory(self) -> list[str]:
        return _listed(self.directives.get("mandatory"))

    @property
    def skipped(self) -> list[str]:
        """In the namespace EFFECTIVE: the namespaces whose requirements are still not enforced."""
        return _listed(self.directives.get("skip"))


class Requirement(NamedTuple):
    """What it asks for is in its `filter` directive, which the reader has checked."""

    namespace: str
    directives: Mapping[str, str]
    location: Location
    attributes: tuple[tuple[str, str], ...] = ()  # of one in an index. They mean nothing to a framework

    @property
    def filter(self) -> Filter | None:
        text = self.directives.get("filter")
        return None if text is None else parse_filter(text)

    @property
    def name(self) -> str:
        """The name that the filter requires, wildcards included; empty if there is none."""
        return _name_and_range(self.namespace, self.directives.get("filter"))[0]

    @property
    def range(self) -> VersionRange:
        return _name_and_range(self.namespace, self.directives.get("filter"))[1]

    @property
    def optional(self) -> bool:
        """Equinox ignores case in this one value, and in no other directive. Fragment-Host has no such directive."""
        return self.directives.get("resolution", "").lower() == "optional" and self.namespace != HOST

    @property
    def deferred(self) -> bool:
        return is_deferred(self.directives)

    @property
    def obstacle(self) -> str:
        """What stops its bundle, in words that follow the bundle's name. Empty for any real requirement."""
        return self.directives.get("reason", "") if self.namespace in (REFUSED, HELD_BACK) else ""

    @property
    def dynamic(self) -> bool:
        return self.directives.get("resolution") == "dynamic"


class Header(NamedTuple):
    name: str
    value: str
    line: int


class Bundle(NamedTuple):
    name: str
    version: Version
    capabilities: tuple[Capability, ...]
    requirements: tuple[Requirement, ...]
    location: Location
    headers: tuple[Header, ...] = ()  # the manifest's main section; an index has none
    scope: str = ""  # the application that it belongs to; empty for the global scope
    kind: str = BUNDLES
    in_target: bool = False  # it is someone else's: it resolves with the user's bundles, and is not judged

    @property
    def id(self) -> str:
        return self.name if self.kind == ROOTS else f"{self.name}@{self.version}"

    @property
    def singleton(self) -> bool:
        return any(c.namespace == IDENTITY and c.directives.get("singleton") == "true" for c in self.capabilities)

    @property
    def fragment(self) -> bool:
        return any(requirement.namespace == HOST for requirement in self.requirements)

    @property
    def refused(self) -> bool:
        return any(requirement.namespace == REFUSED for requirement in self.requirements)

    def stopped(self, namespace: str, reason: str, location: Location) -> "Bundle":
        """The same with an obstacle, so that it never resolves and every answer gives the same cause."""
        directives = {"filter": f"({namespace}={escape(self.name)})", "reason": reason}
        return self._replace(requirements=(*self.requirements, Requirement(namespace, directives, location)))


class Notice(NamedTuple):
    """Something that the user should know. Those that are `unchecked` are the record of what was not examined."""

    kind: str
    message: str
    location: Location
    skipped: bool = False  # whether what it is about was left out
    unchecked: bool = False  # whether something was skipped, guessed or cut short that could change an answer
    remedy: str = ""  # what would let that be checked, where the message does not say
    bundles: tuple[str, ...] = ()  # those that went unchecked, where they are known

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location.file else self.message


def narrowed(range_: VersionRange, term: Filter, attribute: str) -> VersionRange | None:
    """`range_` within the bound that `term` puts on `attribute`, or None if the term is no such bound."""
    negated = term.operator == "!"
    test = term.operands[0] if negated else term
    if test.attribute != attribute or len(test.pieces) != 1 or (bound := version_or_none(test.pieces[0])) is None:
        return None
    if test.operator in ("=", "~="):
        return None if negated else VersionRange(bound, bound, True, True)
    if (test.operator == ">=") != negated:
        tighter = (bound, negated) > (range_.low, not range_.includes_low)
        return range_._replace(low=bound, includes_low=not negated) if tighter else range_
    tighter = range_.high is None or (bound, not negated) < (range_.high, range_.includes_high)
    return range_._replace(high=bound, includes_high=not negated) if tighter else range_


@lru_cache(maxsize=1 << 17)
def _name_and_range(namespace: str, filter_text: str | None) -> tuple[str, VersionRange]:
    name, range_ = "", ANY_VERSION
    for term in parse_filter(filter_text).terms() if filter_text is not None else ():
        if term.attribute == namespace and term.operator == "=":
            name = name or "*".join(term.pieces)
        else:
            range_ = narrowed(range_, term, version_attribute(namespace)) or range_
    return name, range_

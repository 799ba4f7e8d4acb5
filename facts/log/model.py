"""What a log says. None of it has been checked against any bundle."""

from collections.abc import Hashable
from typing import NamedTuple

from ..location import Location
from ..model import Notice, Requirement
from ..version import Version

UNSTATED = "unstated"  # the namespace of a requirement that bnd 3 printed without one


class Resource(NamedTuple):
    """A bundle or a feature, with as much as the message tells of it."""

    name: str = ""
    version: Version | None = None
    number: str = ""  # the framework's bundle id
    type: str = "bundle"  # or feature, or root for the request itself
    is_title: bool = False  # the name is the Bundle-Name, which need not be the symbolic name


class Link(NamedTuple):
    """The next link's resource would meet the requirement. The last link of a uses chain has none."""

    resource: Resource
    requirement: Requirement | None = None


Chain = tuple[Link, ...]


class LoggedCause(NamedTuple):
    kind: str  # missing, uses, singleton, fragment, platform, hook or unexplained
    resource: Resource  # where it is
    path: Chain = ()  # from the first resource of the message to that one
    requirement: Requirement | None = None
    package: str = ""  # of a uses constraint violation
    rivals: tuple[Resource, ...] = ()  # the sources of that package, or the other singletons
    chains: tuple[Chain, ...] = ()
    provider_may_exist: bool = False  # this form of message does not tell a missing provider from an unresolved one
    may_be_harmless: bool = False  # this form also lists requirements that stop nothing, such as optional ones


class Failure(NamedTuple):
    resource: Resource
    causes: tuple[LoggedCause, ...]
    source: str  # whose form of message it is: equinox, felix, karaf, bnd, p2, virgo or web-console
    line: int = 0  # where it is first told
    last_line: int = 0
    times: int = 0


class Log(NamedTuple):
    location: Location
    failures: tuple[Failure, ...]
    unread: int = 0  # the further messages, past the limit
    notices: tuple[Notice, ...] = ()


def is_partial(requirement: Requirement) -> bool:
    """Whether the message gives only its name, as when it was cut short."""
    return "partial" in requirement.directives


def identity(cause: LoggedCause) -> Hashable:
    """The same for a cause that is reached by another path, or is told in another form."""
    required, who = cause.requirement, cause.resource
    asked = required and (required.namespace, required.name or required.directives.get("filter"), required.range)
    if required and required.namespace == "osgi.service":
        asked = required.namespace, required.directives.get("filter"), required.range
    return cause.kind, who.name or who.number, asked, cause.package, tuple(each[:2] for each in cause.rivals)


def failure(source: str, *causes: LoggedCause) -> Failure:
    """It is about the first bundle on the way to the cause: what comes before is a feature, or the request."""
    resources = [*(link.resource for link in causes[0].path), causes[0].resource]
    return Failure(next((each for each in resources if each.type == "bundle"), resources[-1]), causes, source)

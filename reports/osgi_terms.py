"""Requirements, capabilities and places, as an OSGi developer would say them."""

import os
from collections.abc import Sequence
from functools import lru_cache

from ..facts.environment.platforms import PLATFORM_FILTER, PLATFORM_NAMESPACES
from ..facts.filter import Filter
from ..facts.installations.model import LISTED_FILE
from ..facts.location import Location
from ..facts.manifests.slips import slip_in, unparsed
from ..facts.model import (
    BUNDLE,
    ENVIRONMENT,
    HELD_BACK,
    HOST,
    IDENTITY,
    NATIVE,
    PACKAGE,
    REFUSED,
    Capability,
    Requirement,
    narrowed,
    version_attribute,
)
from ..facts.version import ANY_VERSION
from .english import listed
from .marks import PLACE, marked

_VERBS = {
    PACKAGE: "imports",
    BUNDLE: "requires bundle",
    HOST: "is a fragment of",
    IDENTITY: "requires",
    ENVIRONMENT: "needs",
    NATIVE: "has native code for",
    PLATFORM_FILTER: "has a platform filter for",
    LISTED_FILE: "needs its file",
    "import-bundle": "imports bundle",
    "import-library": "imports library",
}
_OBSTACLES = {REFUSED: "cannot be installed", HELD_BACK: "is held back"}
_LONGEST_FILTER = 120


def verb(requirement: Requirement) -> str:
    return _VERBS.get(requirement.namespace, "requires")


def subject(requirement: Requirement) -> str:
    """The package, bundle or capability that is asked for, by name alone."""
    if requirement.namespace == ENVIRONMENT:
        return asked_for(requirement)
    slip = unparsed(requirement) and slip_in(requirement)
    return (slip.meant if slip else requirement).name or requirement.namespace


def range_text(requirement: Requirement) -> str:
    """Empty where any version will do."""
    range_ = requirement.range
    if range_ == ANY_VERSION:
        return ""
    return f"{range_.low.short} or later" if range_.high is None and range_.includes_low else str(range_)


def asked_for(requirement: Requirement) -> str:
    """Such as `org.json [1,2) vendor=acme`."""
    return _asked_for(requirement.namespace, requirement.directives.get("filter"))


def all_asked_for(requirements: Sequence[Requirement], conjunction: str = "and") -> str:
    """Such as `a.b and a.b.c [1,2)`: what they have in common is said once."""
    texts = list(dict.fromkeys(map(asked_for, requirements)))
    endings = {text.partition(" ")[2] for text in texts}
    if len(endings) > 1 or any(each.namespace != PACKAGE for each in requirements):
        return listed(texts, conjunction=conjunction)
    return f"{listed([text.partition(' ')[0] for text in texts], conjunction=conjunction)} {endings.pop()}".rstrip()


@lru_cache(maxsize=1 << 12)  # many releases repeat the same requirements
def _asked_for(namespace: str, filter_text: str | None) -> str:
    requirement = Requirement(namespace, {} if filter_text is None else {"filter": filter_text}, Location(""))
    test = requirement.filter
    if text := unparsed(requirement):
        if slip := slip_in(requirement):
            return f"{slip.meant.name} {slip.written}{slip.meant.range}"
        return f"{namespace} {_shortened(text)}"
    if namespace == ENVIRONMENT and test:
        return " or ".join(_environment(each) for each in (test.operands if test.operator == "|" else [test]))
    if namespace in PLATFORM_NAMESPACES and test:
        return _platforms(test, f"{NATIVE}." if namespace == NATIVE else "osgi.")
    if not requirement.name:
        return f"{namespace} {_shortened(str(test))}" if test else namespace
    further = [
        _shortened(str(term) if term.operands else str(term)[1:-1])
        for term in (test.terms() if test else ())
        if term.attribute != namespace and narrowed(ANY_VERSION, term, version_attribute(namespace)) is None
    ]
    prefix = "" if namespace in _VERBS else namespace
    return " ".join(filter(None, [prefix, requirement.name, range_text(requirement), *further]))


def demand(requirement: Requirement) -> str:
    """Such as `imports org.json [1,2)`."""
    return _OBSTACLES.get(requirement.namespace) or f"{verb(requirement)} {asked_for(requirement)}"


def offer(capability: Capability) -> str:
    """Such as `exports org.json 1.8.0`."""
    if capability.namespace == PACKAGE:
        return f"exports {capability.name} {capability.version}"
    if capability.namespace in (BUNDLE, HOST, IDENTITY):
        return "is here"
    if capability.namespace == ENVIRONMENT:
        return f"is {capability.name} {capability.version.short}"
    attributes = [
        f"{name}={value[0] if isinstance(value, list) and value else value}"
        for name, value in capability.attributes.items()
        if name != capability.namespace
    ]
    return _shortened(" ".join(filter(None, ["provides", capability.namespace, capability.name, *attributes])))


@marked(PLACE)
def place(location: Location) -> str:
    """Short, for the margin of an answer. JSON has the whole path."""
    if location.label:
        return location.label + (f" line {location.line}" if location.line else "")
    folders = os.path.normpath(location.file).split(os.sep)
    inner = location.entry.split("!/") if location.entry else []
    if not inner and len(folders) > 2 and folders[-2].upper() == "META-INF":
        folders, inner = folders[:-2], folders[-1:]
    parts = [folders[-1], *(entry.rpartition("/")[2] for entry in inner)]
    return ", ".join(parts) + (f" line {location.line}" if location.line else "")


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_FILTER else f"{text[:_LONGEST_FILTER]}..."


def _environment(test: Filter) -> str:
    values = {term.attribute: "*".join(term.pieces) for term in test.terms() if term.operator == "="}
    if ENVIRONMENT not in values or len(values) != len(list(test.terms())) or set(values) - {ENVIRONMENT, "version"}:
        return _shortened(str(test))
    version = values.get("version", "")
    return f"{values[ENVIRONMENT]} {version.removesuffix('.0') if version.count('.') == 2 else version}".strip()


def _platforms(test: Filter, prefix: str) -> str:
    def values(part: Filter) -> list[str]:
        if not any(name.startswith(prefix) for name in part.attributes()):
            return [str(part)]  # a selection-filter
        if part.operands:
            inner = [value for operand in part.operands for value in values(operand)]
            return [f"not ({' '.join(inner)})"] if part.operator == "!" and inner else inner
        return (
            ["*".join(part.pieces)] if part.attribute.endswith((".osname", ".processor", ".os", ".ws", ".arch")) else []
        )

    clauses = dict.fromkeys(" ".join(values(each)) for each in (test.operands if test.operator == "|" else [test]))
    return _shortened(", ".join(filter(None, clauses)) or str(test))

"""Units as resources, for one platform. What p2 writes is put in OSGi's terms, and rules/p2 has what is left over."""

from collections.abc import Iterator
from functools import cache, lru_cache

from ..environment.platforms import PLATFORM_FILTER, platform_capabilities
from ..environment.profile import built_in_framework, on_java
from ..filter import Attribute, Filter, escape, parse_filter
from ..location import Location
from ..model import ENVIRONMENT, IDENTITY, PACKAGE, UNLISTED, Bundle, Capability, Notice, Requirement
from ..notices import Unsupported, excerpt, unchecked
from ..selection.model import GREEDY
from ..version import ANY_VERSION, ZERO, Version, VersionRange
from .expressions import as_filter
from .model import (
    CONFLICT,
    FILTERED,
    OMNI,
    PACKAGE_NAMESPACE,
    PART,
    PATCH,
    UNIT_NAMESPACE,
    UNITS,
    Provided,
    Question,
    Required,
    Unit,
)
from .recognising import PROFILE
from .versions import OmniVersion, is_omni, range_of, version_of

UNCHECKED = "p2-expression"  # the kind of notice
_OF_THE_JDK = (PACKAGE_NAMESPACE, ENVIRONMENT)
_JDKS = ("a.jre", "a.jre.javase")
_NO_DIRECTIVES: dict[str, str] = {}
_SINGLETON = {"singleton": "true"}


@cache
def namespace_for(written: str) -> str:
    """To p2 no namespace is special, so those that are to OSGi get another name. A unit's id is its identity."""
    if written == UNIT_NAMESPACE:
        return IDENTITY
    return f"p2.{written}" if written == IDENTITY or written.startswith(("osgi.wiring.", "whywire.")) else written


def name_term(namespace: str, name: str) -> str:
    return f"({namespace_for(namespace)}={escape(f'{UNITS}:{name}' if namespace == UNIT_NAMESPACE else name)})"


def filter_for(namespace: str, name: str, range_: VersionRange) -> str:
    if range_ == ANY_VERSION:
        return name_term(namespace, name)
    terms = f"(version={range_.low})" if _is_exact(range_) else range_.filter_terms("version")
    return f"(&{name_term(namespace, name)}{f'({OMNI}={escape(_text(range_))})' if is_omni(range_) else terms})"


def _is_exact(range_: VersionRange) -> bool:
    return range_.low == range_.high and range_.includes_low and range_.includes_high


def is_included(required: Required) -> bool:
    range_ = required.namespace == UNIT_NAMESPACE and not required.match and range_of(required.range)
    return required.included or bool(range_ and _is_exact(range_))


def _text(range_: VersionRange) -> str:
    if _is_exact(range_):
        return str(range_.low)
    return f"{range_} or later" if range_.high is None and range_.includes_low else str(range_)


@lru_cache(maxsize=1 << 15)
def asked_by(required: Required) -> tuple[str, str] | None:
    """The namespace as it is written, and the filter. None if its expression or its range is not understood."""
    if not required.namespace:
        return as_filter(required.match, required.parameters, name_term)
    if required.match:
        return required.namespace, required.match
    range_ = range_of(required.range)
    return range_ and (required.namespace, filter_for(required.namespace, required.name, range_))


@lru_cache(maxsize=1 << 15)
def _directives(required: Required, text: str, passes: bool) -> dict[str, str]:
    directives = {"filter": text, "resolution": "optional"} if required.optional else {"filter": text}
    if required.greedy == required.optional:  # in OSGi's terms, just the mandatory ones are greedy
        directives[GREEDY] = str(required.greedy).lower()
    if (range_ := range_of(required.range)) and is_omni(range_):
        directives[OMNI] = required.range
    if required.part:
        directives |= {"effective": PATCH, PART: required.part}
    elif required.conflict:
        directives = {"filter": text, "effective": CONFLICT}
    return directives if passes else directives | {"effective": FILTERED}


class Resources:
    def __init__(self, question: Question) -> None:
        self._question = question
        here = Location(f"<{question.platform}>")
        platform = platform_capabilities(question.platform, here)[-1].attributes
        self._context: dict[str, Attribute] = {name: value for name, value in platform.items() if name != "osgi.nl"}
        self._context |= {name.lower(): value for name, value in question.properties.items()}
        capabilities = [Capability(PLATFORM_FILTER, self._context, {}, here)]
        if question.java:
            capabilities += _jdk(question.java)
        self.system = Bundle(PROFILE, ZERO, tuple(capabilities), (), here)
        self.notices: list[Notice] = []
        self._passes: dict[str, bool] = {"": True}
        self._made = question.sites.made.setdefault(
            (question.platform, question.java, question.listed_only, *question.properties.items()), {}
        )

    def passes(self, text: str, location: Location) -> bool:
        if text not in self._passes:
            if not text.startswith("("):
                raise Unsupported(f"the filter {excerpt(text)} is not an LDAP filter, and is not evaluated", location)
            self._passes[text] = _in_lower_case(parse_filter(text)).matches(self._context)
        return self._passes[text]

    def resource(self, unit: Unit) -> Bundle:
        """Notices are given only the first time."""
        if unit not in self._made:
            self._made[unit] = self._resource(unit)
        return self._made[unit]

    def _resource(self, unit: Unit) -> Bundle:
        """A filter that fails makes the requirements under it not effective. A unit's is its platform filter too."""
        if unit.version is None:
            raise _unknown_format(unit, unit.written_version, unit.location.line)
        requirements = list(self._requirements(unit, passes := self.passes(unit.filter, unit.location)))
        if not passes:
            test = str(_in_lower_case(parse_filter(unit.filter)))
            requirements.append(Requirement(PLATFORM_FILTER, {"filter": test}, unit.location))
        capabilities = tuple(self._capabilities(unit))
        return Bundle(
            f"{UNITS}:{unit.name}", unit.version, capabilities, tuple(requirements), unit.location, kind=UNITS
        )

    def _capabilities(self, unit: Unit) -> Iterator[Capability]:
        own = _SINGLETON if unit.singleton else _NO_DIRECTIVES
        is_replaced = self._question.java and unit.name in _JDKS
        for provided in unit.provided:
            if provided[0] == UNIT_NAMESPACE:
                yield self.capability(unit, provided, own)
                own = _NO_DIRECTIVES
            elif not (is_replaced and provided[0] in _OF_THE_JDK):
                yield self.capability(unit, provided)
        if own:
            yield Capability(IDENTITY, {}, own, unit.location)

    def capability(self, unit: Unit, provided: Provided, directives: dict[str, str] = _NO_DIRECTIVES) -> Capability:
        namespace, name, text, line, properties = provided
        if (version := version_of(text)) is None:
            raise _unknown_format(unit, text, line)
        attributes: dict[str, Attribute] = {**(properties or {}), namespace: name, "version": version}
        if (renamed := namespace_for(namespace)) != namespace:
            attributes[renamed] = f"{UNITS}:{name}" if renamed == IDENTITY else name
        if isinstance(version, OmniVersion) or (namespace, name) in self._question.sites.omni_ranges:
            attributes[OMNI] = [str(version), *self._omni_ranges(namespace, name, version)]
        return Capability(renamed, attributes, directives, Location(unit.location.file, line, unit.location.entry))

    def _omni_ranges(self, namespace: str, name: str, version: Version) -> list[str]:
        """A filter cannot hold an omni version, so it names the range, and a capability names those that it is in."""
        ranges = filter(None, map(range_of, self._question.sites.omni_ranges.get((namespace, name), ())))
        return [_text(each) for each in dict.fromkeys(ranges) if each.includes(version) and not _is_exact(each)]

    def _requirements(self, unit: Unit, is_effective: bool) -> Iterator[Requirement]:
        seen = set()
        for required, line in unit.required:
            location = Location(unit.location.file, line, unit.location.entry)
            passes = is_effective and self.passes(required.filter, location)
            if is_unlisted := self._question.listed_only and not (is_included(required) or required.part):
                required = required._replace(greedy=False)
            if asked := asked_by(required):
                if (
                    key := (asked, required.optional, required.greedy, required.conflict, required.part, passes)
                ) not in seen:
                    seen.add(key)
                    directives = _directives(required, asked[1], passes)
                    directives = directives | {UNLISTED: "true"} if is_unlisted else directives
                    yield Requirement(namespace_for(asked[0]), directives, location)
            elif passes and (required.greedy or required.conflict or not required.optional):
                if required.namespace:
                    raise _unknown_format(unit, required.range, line)
                message = f"{unit} has a match expression that is not understood, so that requirement is not checked"
                self.notices.append(
                    unchecked(UNCHECKED, f"{message}: {excerpt(required.match)}", "ask p2 itself", location)
                )


def _unknown_format(unit: Unit, text: str, line: int) -> Unsupported:
    cause = f"the answer depends on {unit.name}, whose {excerpt(text)} is in a format that is not understood"
    return Unsupported(f"{cause}; write it with raw:, as p2 does", unit.location._replace(line=line))


def _in_lower_case(test: Filter) -> Filter:
    """p2 ignores case in the names of a profile's properties."""
    return test._replace(attribute=test.attribute.lower(), operands=tuple(map(_in_lower_case, test.operands)))


def _jdk(java: int) -> Iterator[Capability]:
    for each in on_java(built_in_framework(java)._replace(capabilities=()), java).capabilities:
        if each.namespace == PACKAGE:
            yield Capability(PACKAGE_NAMESPACE, {PACKAGE_NAMESPACE: each.name, "version": ZERO}, {}, each.location)
        elif each.namespace == ENVIRONMENT:
            yield each

"""bnd's form of the header syntax. It also allows single quotes, a quote that is never closed, and empty parts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from ..filter import escape, joined
from ..indexes.resources import checked_capability
from ..limits import limit, over_limit
from ..location import Location
from ..manifests.requirements import checked_requirement
from ..model import IDENTITY, Capability, Requirement
from ..notices import Notify, excerpt
from ..parameters import typed_attributes
from ..version import ANY_VERSION, VersionRange, parse_range

_WORD = r"""\s*+(?:"((?:[^"\\]++|\\.?)*+)"?\s*+|'((?:[^'\\]++|\\.?)*+)'?\s*+|([^{ends}]*+))(.?)"""
_NAME, _VALUE = (re.compile(_WORD.format(ends=ends), re.DOTALL) for ends in (";,=", ";,"))
_ANY = ("latest", "snapshot", "project", "")


class Parameter(NamedTuple):
    name: str
    attributes: dict[str, str]  # as bnd keeps them: a directive's key ends in a colon, and an attribute's in its type
    location: Location
    repeated: Sequence[str] = ()  # the keys that were given more than once

    @property
    def range(self) -> VersionRange:
        version = self.attributes.get("version", "").strip()
        try:
            return ANY_VERSION if version in _ANY else parse_range(version)
        except InputError as error:
            raise InputError(f"for {excerpt(self.name)}, {error.cause}", self.location) from None

    @property
    def directives(self) -> dict[str, str]:
        return {key[:-1].strip(): value for key, value in self.attributes.items() if key.endswith(":")}


def parse_parameters(text: str, location: Location) -> list[Parameter]:
    """Names that share attributes, as in `a;b;version=1`, are one parameter each."""
    if text.count(",") + text.count(";") > limit("manifest_facts"):
        raise over_limit("manifest_facts", "the number of its clauses and attributes", location)
    parameters: list[Parameter] = []
    attributes: dict[str, str] = {}
    repeated: list[str] = []
    position, following = 0, ","
    while following:
        if following == ",":
            attributes, repeated = {}, []
        start = position
        word, following, position = _word(_NAME, text, position)
        if following == "=":
            repeated += [word] * (word in attributes)
            attributes[word], following, position = _word(_VALUE, text, position)
            if not (parameters and parameters[-1].attributes is attributes):
                raise InputError(f"expected a name before {excerpt(text[start:position].strip())}", location)
        elif word:
            parameters.append(Parameter(word, attributes, location, repeated))
        if following not in (",", ";", ""):
            raise InputError(f"expected a comma or a semicolon before {excerpt(text[position - 1 :])}", location)
    return parameters


def _word(pattern: re.Pattern[str], text: str, position: int) -> tuple[str, str, int]:
    found = pattern.match(text, position)
    assert found
    double, single, bare, following = found.groups()
    word = bare.strip() if bare is not None else (double or "").replace('\\"', '"') + (single or "").replace("\\'", "'")
    return word, following, found.end()


def as_capability(parameter: Parameter) -> Capability:
    written = (each for each in parameter.attributes.items() if not each[0].endswith(":"))
    attributes = typed_attributes(written, parameter.location)
    return checked_capability(parameter.name, attributes, parameter.directives, parameter.location)


def as_requirement(parameter: Parameter, notify: Notify) -> Requirement:
    """With the aliases bnd.identity and bnd.literal written out."""
    namespace, directives = parameter.name, parameter.directives
    if key := {"bnd.identity": "id", "bnd.literal": "bnd.literal"}.get(namespace):
        if not (named := parameter.attributes.get(key)):
            raise InputError(f"{namespace} needs the attribute {key}", parameter.location)
        namespace = IDENTITY if key == "id" else named
        if key == "id":
            directives["filter"] = identity_filter(named, parameter.range)
    return checked_requirement(namespace, directives, parameter.location, notify)


def identity_filter(name: str, range_: VersionRange) -> str:
    """As in bnd, a * in the name is a wildcard."""
    named = f"({IDENTITY}={'*'.join(map(escape, name.split('*')))})"
    return joined("&", [named, *([range_.filter_terms("version")] if range_ != ANY_VERSION else [])])

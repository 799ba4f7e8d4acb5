"""Common mistakes in how a manifest writes a requirement, and what was meant."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from ..errors import InputError
from ..filter import parse_filter
from ..model import BUNDLE, HOST, MALFORMED, PACKAGE, Requirement, version_attribute
from ..version import parse_range

_TERM = re.compile(r"\(([\w.-]+)=([\[(][^()\[\]]*[\])]|[^()]*)\)")
_DIRECTIVES = {"resolution": ("optional", "mandatory"), "visibility": ("reexport", "private")}
_FOR_A_VERSION = re.compile(r"(?i)(bundle[-_.]?)?(versions?|verison|vesion|versoin)")


class Slip(NamedTuple):
    meant: Requirement
    written: str  # such as `version=`
    right: str  # such as `bundle-version=`


def unparsed(requirement: Requirement) -> str:
    """The text of a malformed filter. Empty for any other."""
    test = requirement.filter
    return test.pieces[0] if test and test.attribute == MALFORMED else ""


def slip_in(requirement: Requirement) -> Slip | None:
    """A directive that is written as an attribute, or a version range under the wrong name."""
    if requirement.namespace not in (PACKAGE, BUNDLE, HOST):
        return None
    text = unparsed(requirement) or requirement.directives.get("filter", "")
    directives, slips = _corrections(text, version_attribute(requirement.namespace))
    if not slips:
        return None
    meant = requirement._replace(directives={**requirement.directives, **directives})
    return Slip(meant, " and ".join(slips), " and ".join(slips.values()))


@lru_cache(maxsize=4096)  # the releases of a bundle repeat its filters
def _corrections(text: str, right: str) -> tuple[Mapping[str, str], Mapping[str, str]]:
    """The directives that a filter was meant to be, and each slip with its right form."""
    directives, slips = {}, {}

    def corrected(term: re.Match[str]) -> str:
        name, value = term.groups()
        if value.lower() in _DIRECTIVES.get(name, ()):
            directives[name], slips[f"{name}="] = value.lower(), f"{name}:="
            return ""
        if name not in (right, "bundle-version") and _FOR_A_VERSION.fullmatch(name):
            slips[f"{name}="] = f"{right}="
            return parse_range(value).filter_terms(right)
        return term[0]

    try:
        directives["filter"] = _TERM.sub(corrected, text)
        if slips:
            parse_filter(directives["filter"])
    except InputError:
        return {}, {}
    return directives, slips

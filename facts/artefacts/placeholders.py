"""Versions in plans and libraries, which in a source tree still wait for the build to fill in @NAMES@."""

import re

from ..errors import InputError
from ..location import Location
from ..readers.notices import Notify, as_saved, excerpt
from ..version import ANY_VERSION, ZERO, Version, VersionRange, parse_range, parse_version

_UNFILLED = re.compile(r"@[\w.-]+@")


def version_at(text: str, location: Location, notify: Notify) -> Version:
    if _UNFILLED.search(text):
        notify(as_saved(f"a build has yet to fill in {excerpt(text)}, so it counts as version 0.0.0", location))
        return ZERO
    try:
        return parse_version(text)
    except InputError as error:
        raise error.at(location) from None


def range_at(text: str, location: Location, notify: Notify) -> VersionRange:
    if _UNFILLED.search(text):
        notify(as_saved(f"a build has yet to fill in {excerpt(text)}, so any version will do", location))
        return ANY_VERSION
    try:
        return parse_range(text) if text.strip() else ANY_VERSION
    except InputError as error:
        raise error.at(location) from None

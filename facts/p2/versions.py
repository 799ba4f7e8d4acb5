"""p2's versions and ranges: OSGi's, and omni versions, which compare with those."""

import re
from functools import lru_cache
from typing import Any

from ..errors import InputError
from ..notices import excerpt
from ..version import ANY_VERSION, ZERO, Version, VersionRange, parse_range, parse_version, version_or_none
from .vectors import (
    GREATEST,
    GREATEST_STRING,
    NO_PAD,
    NUMBER,
    STRING,
    Segment,
    Unreadable,
    Vector,
    compare,
    read_vector,
)
from .version_formats import formatted

_RAW, _FORMAT = "raw:", "format("
_OSGI_FORMAT = "n[.n=0;[.n=0;[.S='';=[A-Za-z0-9_-];]]]"
_FORMATTED = re.compile(r"format\((.*?)\):(.+)", re.DOTALL)
_BOUND = r"((?:[^\\\s,)\]]|\\.)++)"
_BOUNDS = re.compile(rf"\s*+([\[(])\s*+{_BOUND}\s*+,\s*+{_BOUND}\s*+([\])])\s*+(?:/.*)?", re.DOTALL)
_HIGHEST = Vector((), Segment(GREATEST))


class OmniVersion(Version):
    """One that OSGi has no equal of. Its qualifier is its text, so that equal ones are equal as tuples."""

    vector: Vector

    def __str__(self) -> str:
        return self.qualifier

    def __lt__(self, other: Any) -> bool:
        return compare(self.vector, _vector(other)) < 0

    def __le__(self, other: Any) -> bool:
        return compare(self.vector, _vector(other)) <= 0

    def __gt__(self, other: Any) -> bool:
        return compare(self.vector, _vector(other)) > 0

    def __ge__(self, other: Any) -> bool:
        return compare(self.vector, _vector(other)) >= 0


def _vector(version: Version) -> Vector:
    """To p2, 0.0.0 is the least of all versions, and zzz the greatest qualifier."""
    if isinstance(version, OmniVersion):
        return version.vector
    last = Segment(GREATEST_STRING) if version.qualifier == "zzz" else Segment(STRING, version.qualifier)
    segments = (*(Segment(NUMBER, each) for each in version[:3]), last)
    return Vector(() if version == ZERO else segments, NO_PAD)


def _version(vector: Vector) -> Version:
    if vector in (_vector(ZERO), Vector((Segment(NUMBER, 0),) * 3, NO_PAD)):
        return ZERO
    parts = ("zzz" if each.kind == GREATEST_STRING else str(each.value) for each in vector.segments)
    plain = version_or_none(".".join(parts).removesuffix("."))
    if plain and _vector(plain) == vector:
        return plain
    version = OmniVersion(qualifier=f"{_RAW}{vector}")
    version.vector = vector
    return version


@lru_cache(maxsize=1 << 14)
def version_of(text: str) -> Version | None:
    """None for a format(...) that is not understood. Raises InputError for what is no version."""
    text = text.strip()
    if not text.startswith((_RAW, _FORMAT)):
        return parse_version(text)
    try:
        if found := _FORMATTED.fullmatch(text):
            return version_or_none(found[2]) if found[1] == _OSGI_FORMAT else _version(formatted(*found.groups()))
        vector, end = read_vector(text, len(_RAW))
        if text[end : end + 1] in ("", "/"):  # what follows is how its author wrote it
            return _version(vector)
    except Unreadable:
        if text.startswith(_FORMAT):
            return None
    raise InputError(f"{excerpt(text)} is not a raw version: expected a form such as raw:1.2.'beta'")


@lru_cache(maxsize=1 << 14)
def range_of(text: str) -> VersionRange | None:
    """Likewise."""
    if not (text := text.strip()):
        return ANY_VERSION
    if _RAW not in text and _FORMAT not in text:
        return parse_range(text)
    found = _FORMATTED.fullmatch(text)
    prefix = text[: found.start(2)] if found else _RAW * text.startswith(_RAW)
    if not (bounds := _BOUNDS.fullmatch(text, len(prefix))):
        least = version_of(_unescaped(text))
        return least and VersionRange(least)
    low, high = (version_of(prefix + _unescaped(each)) for each in bounds.group(2, 3))
    if low and high and _vector(high) == _HIGHEST:
        return VersionRange(low, None, bounds[1] == "[")
    return low and high and VersionRange(low, high, bounds[1] == "[", bounds[4] == "]")


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)


def is_omni(range_: VersionRange) -> bool:
    return isinstance(range_.low, OmniVersion) or isinstance(range_.high, OmniVersion)


def overlap(one: VersionRange, other: VersionRange) -> bool:
    return not (_is_below(one, other) or _is_below(other, one))


def _is_below(one: VersionRange, other: VersionRange) -> bool:
    if one.high is None:
        return False
    return one.high < other.low or (one.high == other.low and not (one.includes_high and other.includes_low))

"""Maven's versions, as Karaf turns them into OSGi's and as Maven orders them."""

import re

from ..errors import InputError
from ..location import Location
from ..notices import excerpt
from ..version import ANY_VERSION, ZERO, Version, VersionRange, exactly, version_or_none

_NUMBERS = re.compile(r"(?s)([0-9]{1,9})(?:\.([0-9]{1,9})(?:\.([0-9]{1,9}))?)?(?![0-9])[._-]?(.*)")
_RANGE = re.compile(r"([\[(])([^,]*)(?:,([^,]*))?([\])])")
_STAGES = {"alpha": 0, "a": 0, "beta": 1, "b": 1, "milestone": 2, "m": 2, "rc": 3, "cr": 3, "snapshot": 4, "sp": 6}
_RELEASE, _OTHER_WORD, _NUMBER = 5, 7, 8


def osgi_version(text: str) -> Version:
    """2.1-SNAPSHOT is 2.1.0.SNAPSHOT. Any text gives a version."""
    if version := version_or_none(text):
        return version
    found = _NUMBERS.fullmatch(text.strip())
    major, minor, micro, rest = found.groups() if found else ("", "", "", text.strip())
    return Version(int(major or 0), int(minor or 0), int(micro or 0), re.sub(r"[^A-Za-z0-9_-]", "_", rest))


def is_range(text: str) -> bool:
    return text.lstrip()[:1] in ("[", "(")


def feature_range(text: str, location: Location) -> VersionRange:
    """A bare version is exact, but none at all, or 0.0.0, is any."""
    if not is_range(text):
        return ANY_VERSION if (version := osgi_version(text)) == ZERO else exactly(version)
    opening, low, high, closing = _ends(text, location)
    return VersionRange(osgi_version(low), osgi_version(high) if high else None, opening == "[", closing == "]")


def in_maven_range(version: str, text: str, location: Location) -> bool:
    opening, low, high, closing = _ends(text, location)
    key = maven_order(version)
    above = not low or key > maven_order(low) or (opening == "[" and key == maven_order(low))
    return above and (not high or key < maven_order(high) or (closing == "]" and key == maven_order(high)))


def maven_order(version: str) -> list[tuple[int, int, str]]:
    """A key by which 1-alpha < 1-SNAPSHOT < 1 = 1.0.Final < 1.0_1."""
    key: list[tuple[int, int, str]] = []
    for token in [*re.findall(r"[0-9]{1,18}|[a-z]+", version.lower()), "final"]:
        if token.isdigit():
            key.append((_NUMBER, int(token), ""))
            continue
        while key[-1:] == [(_NUMBER, 0, "")]:
            key.pop()
        if token not in ("final", "ga", "release"):
            key.append((_STAGES[token], 0, "") if token in _STAGES else (_OTHER_WORD, 0, token))
    return [*key, (_RELEASE, 0, "")]


def _ends(text: str, location: Location) -> tuple[str, str, str, str]:
    """An end that is left open is empty."""
    if not (found := _RANGE.fullmatch(text.strip())):
        raise InputError(f"{excerpt(text)} is not a version range: expected a form such as [1.2,2)", location)
    high = (found[2] if found[3] is None else found[3]).strip()
    return found[1], found[2].strip(), "" if high == "*" else high, found[4]

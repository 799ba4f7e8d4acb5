"""OSGi versions and version ranges (Core R8, 3.2.5 and 3.2.6)."""

import re
from functools import lru_cache
from typing import NamedTuple

from .errors import InputError

_NUMBER = r"\+?0*([0-9]{1,10})"
_VERSION = re.compile(rf"{_NUMBER}(?:\.{_NUMBER}(?:\.{_NUMBER}(?:\.([A-Za-z0-9_-]+))?)?)?")
_LARGEST_PART = 2**31 - 1


class Version(NamedTuple):
    major: int = 0
    minor: int = 0
    micro: int = 0
    qualifier: str = ""

    def __str__(self) -> str:
        numbers = f"{self.major}.{self.minor}.{self.micro}"
        return f"{numbers}.{self.qualifier}" if self.qualifier else numbers

    @property
    def short(self) -> str:
        """Without trailing zeros, as people write the ends of a range."""
        return str(self) if self.qualifier else str(self).removesuffix(".0").removesuffix(".0")


ZERO = Version()


@lru_cache(maxsize=1 << 14)
def version_or_none(text: str) -> Version | None:
    found = _VERSION.fullmatch(text.strip())
    if not found:
        return None
    major, minor, micro = (int(part or 0) for part in found.groups()[:3])
    return Version(major, minor, micro, found[4] or "") if max(major, minor, micro) <= _LARGEST_PART else None


def parse_version(text: str) -> Version:
    """An empty text is 0.0.0, as it is to a framework."""
    version = version_or_none(text) if text.strip() else ZERO
    if version is None:
        raise InputError(f'"{text}" is not a version: expected major.minor.micro.qualifier, such as 1.2.0')
    return version


class VersionRange(NamedTuple):
    low: Version = ZERO
    high: Version | None = None
    includes_low: bool = True
    includes_high: bool = False

    def includes(self, version: Version) -> bool:
        if version < self.low or (version == self.low and not self.includes_low):
            return False
        return self.high is None or version < self.high or (version == self.high and self.includes_high)

    def filter_terms(self, attribute: str) -> str:
        """The LDAP terms that express this range, to be put inside an `(&...)`."""
        terms = f"({attribute}>={self.low})" if self.includes_low else f"(!({attribute}<={self.low}))"
        if self.high is not None:
            terms += f"({attribute}<={self.high})" if self.includes_high else f"(!({attribute}>={self.high}))"
        return terms

    def __str__(self) -> str:
        if self.high is None and self.includes_low:
            return str(self.low)
        high = "" if self.high is None else self.high.short
        return f"{'[' if self.includes_low else '('}{self.low.short},{high}{']' if self.includes_high else ')'}"


ANY_VERSION = VersionRange()


@lru_cache(maxsize=1 << 14)
def parse_range(text: str) -> VersionRange:
    """A bare version means that version or any later one."""
    bare = text.strip()
    if bare[:1] in ("[", "(") and bare[-1] in "])" and bare.count(",") == 1:
        low, high = map(version_or_none, bare[1:-1].split(","))
        if low is not None and high is not None:
            return VersionRange(low, high, bare[0] == "[", bare[-1] == "]")
    elif (least := version_or_none(bare)) is not None:
        return VersionRange(least)
    raise InputError(f'"{text}" is not a version range: expected a form such as 1.2 or [1.2,2)')


def exactly(version: Version) -> VersionRange:
    return VersionRange(version, version, True, True)

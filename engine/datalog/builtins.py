"""Comparisons and tests: the literals that are computed and not looked up."""

import operator
from collections.abc import Callable
from typing import Any

from ...facts.errors import InputError
from ...facts.version import Version, VersionRange, parse_range, version_or_none
from .syntax import Value

Test = Callable[[Value, Value], bool]


def _as_version(value: Value) -> Version | None:
    return value if isinstance(value, Version) else version_or_none(str(value))


def _ordering(holds: Callable[[Any, Any], bool]) -> Test:
    """Beside a version the other side is read as one. Otherwise values of different kinds have no order."""

    def test(left: Value, right: Value) -> bool:
        if isinstance(left, Version) or isinstance(right, Version):
            versions = _as_version(left), _as_version(right)
            return None not in versions and holds(*versions)
        return type(left) is type(right) and holds(left, right)

    return test


def as_range(value: Value) -> VersionRange:
    """Also reads `(1,)`, as which a filter's "later than 1" is printed."""
    text = str(value).strip()
    if text.startswith(("(", "[")) and text.endswith(",)") and (low := version_or_none(text[1:-2])):
        return VersionRange(low, includes_low=text[0] == "[")
    return parse_range(text)


def _in_range(value: Value, range_: Value) -> bool:
    version = _as_version(value)
    try:
        return version is not None and as_range(range_).includes(version)
    except InputError:
        return False


TESTS: dict[str, Test] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": _ordering(operator.lt),
    "<=": _ordering(operator.le),
    ">": _ordering(operator.gt),
    ">=": _ordering(operator.ge),
    "in_range": _in_range,
    "starts_with": lambda text, prefix: str(text).startswith(str(prefix)),
    "ends_with": lambda text, suffix: str(text).endswith(str(suffix)),
    "contains": lambda text, part: str(part) in str(text),
}

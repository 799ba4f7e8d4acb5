"""p2's omni version: a vector of segments, padded for ever, which `raw:` spells out and `format(...)` derives."""

import re
from itertools import zip_longest
from typing import Any, NamedTuple

# The kinds of segment, the lowest first.
LEAST, STRING, GREATEST_STRING, ENUM, VECTOR, NUMBER, GREATEST = range(7)
_MARKS = {"-M": LEAST, "m": GREATEST_STRING, "M": GREATEST}
_SEGMENT = re.compile(r"""(-M|[mM])|(-?[0-9]{1,10})|((?:'[^']*+'|"[^"]*+")++)|\{([\w,^-]++)\}|<""")
_DEEPEST = 20


class Segment(NamedTuple):
    kind: int
    value: Any = None  # of an enum, its identifiers and the one that is meant

    def __str__(self) -> str:
        if self.kind == STRING:
            return "'" + str(self.value).replace("'", "'\"'\"'") + "'"
        if self.kind == ENUM:
            return f"{{^{self.value[1]}}}"
        if self.kind == VECTOR:
            return f"<{self.value}>"
        return next((mark for mark, kind in _MARKS.items() if kind == self.kind), str(self.value))


NO_PAD = Segment(LEAST)


class Vector(NamedTuple):
    segments: tuple[Segment, ...]
    pad: Segment

    def __str__(self) -> str:
        """Equal vectors have one text."""
        return ".".join(map(str, self.segments or [self.pad])) + f"p{self.pad}" * (self.pad != NO_PAD)


class Unreadable(Exception):
    pass


def vector(segments: list[Segment], pad: Segment = NO_PAD) -> Vector:
    while segments and segments[-1] == pad:
        segments.pop()
    return Vector(tuple(segments), pad)


def compare(one: Vector, other: Vector) -> int:
    pairs = ((a or one.pad, b or other.pad) for a, b in zip_longest([*one.segments, None], [*other.segments, None]))
    return next(filter(None, (_compare_segments(*pair) for pair in pairs)), 0)


def _compare_segments(one: Segment, other: Segment) -> int:
    a, b = one.value, other.value
    if one.kind != other.kind or a is None:
        return one.kind - other.kind
    if one.kind == VECTOR:
        return compare(a, b)
    if one.kind == ENUM:  # by the enums that have both identifiers, and if there is none or they differ, by the enums
        places = [(each.index(a[1]), each.index(b[1])) for each in (a[0], b[0]) if {a[1], b[1]} <= set(each)]
        a, b = places[0] if len({x < y for x, y in places}) == 1 else ((len(a[0]), a[0]), (len(b[0]), b[0]))
    return int(a > b) - int(a < b)


def read_vector(text: str, position: int = 0, depth: int = 0) -> tuple[Vector, int]:
    """The one that starts there, and where it ends."""
    segments: list[Segment] = []
    while not (segments or text.startswith("p", position)) or text.startswith(".", position):
        segment, position = read_segment(text, position + bool(segments), depth)
        segments.append(segment)
    pad, position = read_segment(text, position + 1, depth) if text.startswith("p", position) else (NO_PAD, position)
    return vector(segments, pad), position


def read_segment(text: str, position: int, depth: int = 0) -> tuple[Segment, int]:
    if depth > _DEEPEST or not (found := _SEGMENT.match(text, position)):
        raise Unreadable
    mark, number, quoted, enum = found.groups()
    if mark or number:
        return Segment(_MARKS[mark]) if mark else Segment(NUMBER, int(number)), found.end()
    if quoted:
        return Segment(STRING, "".join(part[1:-1] for part in re.findall("'[^']*'|\"[^\"]*\"", quoted))), found.end()
    if enum and len(meant := re.findall(r"(?:^|,)\^([\w-]*)", enum)) == enum.count("^") == 1:
        return Segment(ENUM, (tuple(enum.replace("^", "").split(",")), meant[0])), found.end()
    inner, end = read_vector(text, found.end(), depth + 1)
    if enum or not text.startswith(">", end):
        raise Unreadable
    return Segment(VECTOR, inner), end + 1

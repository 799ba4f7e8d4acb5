"""The patterns of `format(...)`, such as n[.n=0;[.n=0;]][d?S=M;], which is p2's for Maven's versions.

p2 takes as much as it can for each part, and steps back if the rest then fails. Only its first try is made here, so a
version is read as p2 reads it or not at all.
"""

import re
from typing import NamedTuple

from .vectors import NO_PAD, NUMBER, STRING, VECTOR, Segment, Unreadable, Vector, read_segment, vector

_RULES = {"n": "[0-9]+", "s": "[A-Za-z]+", "S": ".+", "a": "[0-9]+|[A-Za-z]+", "d": "[^0-9A-Za-z]"}
_CLOSING = {"(": ")", "[": "]", "<": ">"}
_START = re.compile(r"([(\[<])|([nsSad])|([.:_~/-])|'([^'\\]++)'")
_CHARACTERS = re.compile(r"=\[((?:[0-9]-[0-9]|[a-z]-[a-z]|[A-Z]-[A-Z]|[\w.])++-?)\];")
_LONGEST = 200


class _Part(NamedTuple):
    rule: str  # a letter, an opening bracket, or empty for literal text
    pattern: str
    inner: list["_Part"]
    default: Segment | None
    ignored: bool
    times: str  # ?, * or +, or empty for once


def formatted(format_: str, original: str) -> Vector:
    """Raises Unreadable."""
    pad = NO_PAD
    if max(len(format_), len(original)) > _LONGEST:
        raise Unreadable
    if padded := re.fullmatch(r"(\(.*\))=p([^;]*);", format_):
        format_, pad = padded[1], read_segment(padded[2], 0)[0]
    found = _taken(_parts(format_, 0, "")[0], original, 0)
    if not found or found[1] < len(original):
        raise Unreadable
    return vector(found[0], pad)


def _parts(text: str, position: int, closing: str) -> tuple[list[_Part], int]:
    parts = []
    while text[position : position + 1] != closing:
        if not (found := _START.match(text, position)):
            raise Unreadable
        rule, default, ignored = found[1] or found[2] or "", None, False
        pattern = _RULES.get(rule) or re.escape(found[3] or found[4] or "")
        inner, position = _parts(text, found.end(), _CLOSING[rule]) if found[1] else ([], found.end())
        while found[2] and text.startswith("=", position):
            if rule == "S" and (characters := _CHARACTERS.match(text, position)):
                if any(low > high for low, high in re.findall(r"(\w)-(\w)", characters[1])):
                    raise Unreadable
                pattern, position = f"[{characters[1]}]+", characters.end()
            elif text.startswith("=!;", position):
                ignored, position = True, position + 3
            else:
                default, position = read_segment(text, position + 1)
                if not text.startswith(";", position):
                    raise Unreadable
                position += 1
        times = text[position] if rule != "[" and text.startswith(("?", "*", "+"), position) else ""
        parts.append(_Part(rule, pattern, inner, default, ignored, "?" if rule == "[" else times))
        position += len(times)
    return parts, position + 1


def _taken(parts: list[_Part], text: str, position: int) -> tuple[list[Segment], int] | None:
    segments: list[Segment] = []
    for part in parts:
        count = 0
        while (not count or part.times in ("*", "+")) and (found := _once(part, text, position)):
            if found[1] == position and part.times in ("*", "+"):
                raise Unreadable
            segments, position, count = segments + found[0], found[1], count + 1
        if not count and part.times in ("", "+"):
            return None
        if not count and part.times == "?":
            segments += _defaults(part)
    return segments, position


def _once(part: _Part, text: str, position: int) -> tuple[list[Segment], int] | None:
    if part.rule in _CLOSING:
        inner = _taken(part.inner, text, position)
        return inner and ([Segment(VECTOR, vector(inner[0]))], inner[1]) if part.rule == "<" else inner
    if not (found := re.compile(part.pattern).match(text, position)):
        return None
    if part.default and found[0] in ("zzz", "-"):  # p2 may take these for the greatest and the least string
        raise Unreadable
    is_number = part.rule in ("n", "a") and found[0].isdigit()
    segment = Segment(NUMBER, int(found[0])) if is_number else Segment(STRING, found[0])
    return [] if part.ignored or part.rule in ("", "d") else [segment], found.end()


def _defaults(part: _Part) -> list[Segment]:
    inner = [segment for each in part.inner for segment in _defaults(each)]
    if part.rule == "<" and inner:
        raise Unreadable
    return [part.default] if part.default and not part.ignored else inner

"""A log as plain text, without what terminals, web pages, JSON and mail have added. Lines keep their numbers."""

import codecs
import io
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any

from ..errors import InputError
from ..io.archives import decompressed, is_tar, is_zip
from ..io.decoding import wide_encoding
from ..io.files import File, StrPath, reading
from ..limits import limit, over_limit
from ..location import Location

LogSource = StrPath | IO[str] | IO[bytes]

PIECE = 1 << 20
_HEAD = 512
_NARROWEST_TERMINAL = 40
_COLOUR = re.compile(r"\x1b\[[0-9;?]{0,30}[A-Za-z]")
_BUNDLE_FILE = re.compile(r'file:[^\s"]{1,400}?(?:\.jar|_\d)')
_QUOTED = re.compile(r"\n>[> ]{0,20}(?<=[ >])(?!=)")
_SANITIZED = re.compile(r"_(?=_{0,2}(?:  | \[Sanitized\]|Chain \d| ?\n|\Z))")  # Liferay's logger writes a line end so
# A line end inside a JSON string or a page becomes \v, which is white space but does not count as a line.
_MEANT = {"r": "", "n": "\v", "t": "\t", "br": "\v", "amp": "&", "gt": ">", "lt": "<", "quot": '"', "nbsp": " "}
_MEANT |= {"#39": "'", "#x27": "'", "#034": '"', "*": ""}
_MEANT |= {f"u{ord(sign):04{case}}": sign for sign in "&'<=>⇒" for case in "xX"}
_ESCAPES = {  # by their first character. JSON may be inside JSON, and a page may be escaped twice
    "\\": re.compile(r'\\\\{0,3}(["/rnt]|u00(?:2[67]|3[c-eC-E])|u21[dD]2)'),
    "&": re.compile(r"&(?:amp;)?(amp|gt|lt|quot|nbsp|#39|#x27|#034);"),
    "<": re.compile(r"<(br) ?/?>"),
    "*": re.compile(r"\*(\*)"),
}
_TYPOGRAPHY = {"⮡": "⇒", "\xe2\u2021\u2019": "⇒", "\u201c": '"', "\u201d": '"', "\u2033": '"', "\u2018": "'"}
_TYPOGRAPHY |= {"\u2019": "'", "\xa0": " ", "\u200b": "", "\ufeff": ""}


def location_of(source: LogSource) -> Location:
    if isinstance(source, str | os.PathLike):
        return Location("<stdin>" if os.fspath(source) == "-" else os.fspath(source))
    return Location(str(getattr(source, "name", "<text>")))


def pieces(source: LogSource) -> Iterator[str]:
    """Each ends at a line's end, or at a blank in a very long line, so that no escape is cut in two."""
    rest = ""
    for text in _decoded(source):
        text, rest = rest + text, ""
        if len(text) < PIECE:
            rest = text
            continue
        end = max(text.rfind("\n", PIECE // 2), 0) or max(text.rfind(" ", PIECE // 2), 0) or len(text)
        text, rest = text[:end], text[end:]
        yield plain(text)
    yield plain(rest)


def plain(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r", "" if "\n" in text else "\n")
    if "_" in text and ("_  " in text or "[Sanitized]" in text):
        text = _SANITIZED.sub("\v", text)
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if "\\" in text:  # in the Windows path plugins\net.app_1.0.0.jar there is no line end
        text = _BUNDLE_FILE.sub(lambda found: found[0].replace("\\", "/"), text)
    for sign, escape in _ESCAPES.items():
        if sign in text:
            text = escape.sub(lambda found: _MEANT.get(found[1], found[1]), text)
    for written, meant in () if text.isascii() else _TYPOGRAPHY.items():
        text = text.replace(written, meant)
    return _QUOTED.sub("\n", text) if ">" in text else text


def unwrapped(text: str, count_phrases: Callable[[str], int]) -> str:
    """A terminal breaks lines at its width, even inside a word. They are joined where that makes more sense of them."""
    lines = text.split("\n")
    widths = Counter(length for length in map(len, lines) if length >= _NARROWEST_TERMINAL)
    for width in dict.fromkeys([max(widths), widths.most_common(1)[0][0]] if widths else []):
        joined: list[str] = []
        start = 0
        for end, line in enumerate(lines, 1):
            if len(line) != width or end == len(lines):
                joined += ["".join(lines[start:end]), *[""] * (end - start - 1)]
                start = end
        before, after = (sum(map(_is_unbalanced, each)) for each in (lines, joined))
        gain = count_phrases("\n".join(joined)) - count_phrases(text)
        if (gain > 0 and after <= before) or (gain == 0 and after * 2 < before):
            return "\n".join(joined)
    return text


def _is_unbalanced(line: str) -> bool:
    """A version range opens with one kind of bracket and closes with the other."""
    return line.count("(") + line.count("[") != line.count(")") + line.count("]") or line.count('"') % 2 == 1


class _Stream(File):
    """A stream whose head has been read already. It may be a pipe."""

    def __init__(self, head: bytes, rest: IO[Any], location: Location) -> None:
        self.location, self._head, self._rest = location, head, rest

    def open(self) -> IO[bytes]:
        return io.BufferedReader(_Resumed(self._head, self._rest))


class _Resumed(io.RawIOBase):
    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _decoded(source: LogSource) -> Iterator[str]:
    location = location_of(source)
    with reading(location), ExitStack() as stack:
        stream: IO[Any]
        if not isinstance(source, str | os.PathLike):
            stream = source
        elif os.fspath(source) == "-":
            if sys.stdin is None:
                raise InputError("cannot be read: it is closed", location)
            stream = sys.stdin.buffer
        elif os.path.isdir(source):
            raise InputError("is a folder, not a log; the log comes first, and then the bundles", location)
        else:
            stream = stack.enter_context(open(source, "rb"))
        data = stream.read(_HEAD)
        if isinstance(data, str):
            yield data
            yield from iter(lambda: stream.read(PIECE), "")
            return
        packed = _Stream(data, stream, location)
        file, left = decompressed(packed, data), limit("unpacked_bytes")
        stream = stack.enter_context(file.open())
        data = stream.read(_HEAD)
        if is_zip(data) or is_tar(data):
            raise InputError("is an archive, not a log; the log comes first, and then the bundles", location)
        decoder = codecs.getincrementaldecoder(wide_encoding(data) or "utf-8")("replace")
        while data:
            yield decoder.decode(data)
            data = stream.read(PIECE)
            if file is not packed and (left := left - len(data)) < 0:
                raise over_limit("unpacked_bytes", "its unpacked size", location)

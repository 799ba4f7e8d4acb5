"""Java properties files, with the includes and ${variables} that Karaf and bnd add to them."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ..errors import InputError
from ..limits import limit, over_limit
from ..location import Location
from ..notices import Notify, excerpt, ignore, unchecked
from .decoding import Document, read_document
from .files import File, canonical

_BRACE = re.compile(r"(\$\{|\})")


class Property(NamedTuple):
    value: str
    location: Location


class Include(NamedTuple):
    path: str  # relative to the file that names it
    location: Location
    required: bool = True
    overrides: bool = True  # whether its values replace those of the file that names it


Properties = dict[str, Property]


def located_properties(document: Document, notify: Notify = ignore) -> Properties:
    import javaproperties  # which is slow to import

    properties, line, previous, was_cut_off = {}, 1, "", False
    try:
        for element in javaproperties.parse(document.text):
            if isinstance(element, javaproperties.KeyValue):
                # What is cut off may be a run of such lines, for which one notice is enough.
                if (cause := _broken_continuation(previous, element.source)) and not was_cut_off:
                    what = f"this line continues no value, and what it lists is left out: {cause}"
                    notify(
                        unchecked(
                            "as-saved",
                            what,
                            "end each line but the last with a backslash",
                            document.location._replace(line=line),
                        )
                    )
                previous, was_cut_off = element.source, bool(cause)
                properties[element.key] = Property(element.value, document.location._replace(line=line))
            line += element.source.count("\n")
    except javaproperties.InvalidUEscapeError as error:
        line = document.text.count("\n", 0, max(document.text.find(error.escape), 0)) + 1
        cause = "\\u is not a Unicode escape here; write a backslash as \\\\"  # quotes nothing: it may be a secret
        raise InputError(cause, document.location._replace(line=line)) from None
    return properties


def _broken_continuation(previous: str, entry: str) -> str:
    """Why an entry does not continue the one before it, if it was meant to. It quotes nothing: that may be secret."""
    text = previous.rstrip(" \t\n")
    dangling = (len(text) - len(text.rstrip("\\"))) % 2
    value = text[: len(text) - dangling].rstrip()
    is_listing = value.endswith((",", ";", "=", ":")) or entry.lstrip().startswith((",", ";"))
    if dangling and previous[len(text) :][:1] in (" ", "\t"):
        return "a space follows the backslash that ends the line before" * (is_listing or _indent(entry) > 0)
    if previous and is_listing and _indent(entry) > _indent(previous):
        return "the entry before does not end with a backslash, or a blank line follows it"
    return ""


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" \t"))


def parse_properties(document: Document, notify: Notify = ignore) -> dict[str, str]:
    return {name: each.value for name, each in located_properties(document, notify).items()}


def read_properties(
    file: File, notify: Notify, includes: Callable[[Properties], Iterable[Include]] = lambda _: ()
) -> Properties:
    """`includes` is given the properties of each file, and says which files that one includes, in order."""
    done: dict[tuple[str, str], Properties | None] = {}  # None while the file is being read

    def read(file: File, named_at: Location, depth: int) -> Properties:
        key = canonical(file.location.file), file.location.entry
        if key not in done:
            if depth > limit("referral_depth"):
                raise over_limit("referral_depth", "the length of the chain of includes", named_at)
            done[key] = None
            merged = located_properties(read_document(file, notify), notify)
            for include in list(includes(merged)):
                if included := file.beside(include.path):
                    theirs = read(included, include.location, depth + 1)
                    merged = merged | theirs if include.overrides else theirs | merged
                elif include.required:
                    raise InputError(f"includes {excerpt(include.path)}, but there is no such file", include.location)
            done[key] = merged
        if (properties := done[key]) is None:
            raise InputError(f"includes {file.location}, which makes a cycle of includes", named_at)
        return properties

    return read(file, file.location, 0)


class Variables:
    """Replaces each ${name}, the innermost first. `otherwise` gives the text for what is not a property's name."""

    def __init__(self, properties: Mapping[str, Property], otherwise: Callable[[str, Location], str]) -> None:
        self._properties, self._otherwise = properties, otherwise
        self._values: dict[str, str] = {}
        self._open: list[str] = []
        self._room = limit("manifest_bytes")  # a few lines that each double the last would fill any memory

    def get(self, name: str) -> Property | None:
        if not (written := self._properties.get(name)):
            return None
        if name not in self._values:
            if name in self._open:
                raise InputError(f"${{{name}}} is defined in terms of itself", written.location)
            if len(self._open) >= limit("referral_depth"):
                raise over_limit("referral_depth", "the length of the chain of variables", written.location)
            self._open.append(name)
            try:
                self._values[name] = self.expanded(written.value.strip(), written.location)
            finally:
                self._open.pop()
        return written._replace(value=self._values[name])

    def value(self, name: str) -> str:
        """Empty if it is not set."""
        return found.value if (found := self.get(name)) else ""

    def expanded(self, text: str, location: Location) -> str:
        levels: list[list[str]] = [[]]
        for piece in _BRACE.split(text):
            if piece == "${":
                levels.append([])
            elif piece == "}" and len(levels) > 1:
                name = "".join(levels.pop())
                value = found.value if (found := self.get(name)) else self._otherwise(name, location)
                self._room -= len(value)
                if self._room < 0:
                    raise over_limit("manifest_bytes", "the text that its variables expand to", location)
                levels[-1].append(value)
            else:
                levels[-1].append(piece)
        return "${".join(map("".join, levels))  # one that is never closed stays as it is written

"""The XML of a p2 repository or profile, as p2's MetadataParser reads it."""

import re
from collections.abc import Iterator
from sys import intern
from typing import cast

from ..errors import InputError
from ..filter import Attribute, Scalar, parse_filter
from ..io.decoding import Document, decode
from ..io.files import File, reading
from ..io.markup import XmlStream
from ..java_numbers import double_or_none, long_or_none
from ..limits import limit, over_limit
from ..notices import Notify, Unsupported, excerpt
from .model import USES, Metadata, Required, Unit
from .versions import is_omni, range_of, version_of

_CHUNK = 1 << 20
# Licences, descriptions and install instructions are most of a site, and no plan depends on them. They are cut out
# where they are written exactly as p2 writes them, which is several times quicker than parsing them.
_PROPERTIES = rb"properties size='\d++'>(?:\s*+<property name='[^']*+' value='[^']*+'/>)*+\s*+</properties>"
_UNUSED = b"|".join(
    [
        _PROPERTIES + rb"(?=\s*+<provides )",
        rb"update id='[^']*+' range='[^']*+' severity='\d'/>",
        rb"artifacts size='1'>\s*+<artifact classifier='[^']*+' id='[^']*+' version='[^']*+'/>\s*+</artifacts>",
        rb"touchpoint id='[^']*+' version='[^']*+'/>",
        rb"touchpointData size='1'>\s*+<instructions size='\d++'>(?:\s*+<instruction [^<]*+</instruction>)*+"
        rb"\s*+</instructions>\s*+</touchpointData>",
        rb"licenses size='1'>\s*+<license[ >][^<]*+</license>\s*+</licenses>",
        rb"copyright[ >][^<]*+</copyright>",
    ]
)
_UNUSED_RUN = re.compile(b"<(?:%b)(?:\\s*+<(?:%b))*+" % (_UNUSED, _UNUSED))
_NO_FILTER = ("", "(&(|)(|)(|))")  # early publishers wrote the second, and p2 makes an exception for it
_REQUIREMENT_LISTS = ("requires", "hostRequirements", "metaRequirements", "lifeCycle")


class NotASite(Unsupported):
    """It has no metadata of p2's, and may hold bundles."""


def read_metadata(file: File, notify: Notify) -> Metadata:
    text = decode(b"".join(_used_parts(file)), file.location, notify)
    return _Reader(Document(text, file.location)).read()


def _used_parts(file: File) -> Iterator[bytes]:
    """Every line keeps its number."""
    most, size, rest, is_plain = limit("index_bytes"), 0, b"", True
    with reading(file.location), file.open() as stream:
        while (file.size or 0) <= most and size <= most and (chunk := stream.read(_CHUNK)):
            size += len(chunk)
            part = rest + chunk
            cut = end + len(b"</unit>") if (end := part.rfind(b"</unit>")) >= 0 else len(part) - 1
            part, rest = part[:cut], part[cut:]
            is_plain = is_plain and b"<!" not in part  # in a comment, what looks like an element is none
            yield _UNUSED_RUN.sub(lambda found: b"\n" * found[0].count(b"\n"), part) if is_plain else part
    if max(size, file.size or 0) > most:
        raise over_limit("index_bytes", "its unpacked size", file.location)
    yield rest


class _Reader:
    def __init__(self, document: Document) -> None:
        self._stream = XmlStream(document)
        self._found = Metadata(document.location)
        self._open = [""]
        self._deepest = limit("xml_depth")
        self._unit = self._no_unit = Unit("", "", None, False, document.location)
        self._part: str | None = None  # of the unit, that the next requirement is in
        self._parts = 0
        self._properties: dict[str, str] = {}
        self._text: list[str] = []
        self._known: dict[object, Required] = {}  # most requirements are written many times

    def read(self) -> Metadata:
        try:
            self._stream.run(self._start, self._end)
        except InputError as error:
            raise error.at(self._stream.here()) from None
        return self._found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self._open[-1]
        self._open.append(tag)
        if len(self._open) > self._deepest:
            raise self._stream.too_deep()
        try:
            if tag == "provided" and parent == "provides":
                version_of(version := intern(attributes["version"]))
                provided = intern(attributes["namespace"]), attributes["name"], version, self._stream.line(), None
                self._unit.provided.append(provided)
            elif tag in ("required", "requiredProperties"):
                if (key := (self._part, *attributes.items())) not in self._known:
                    self._known[key] = self._required(tag, attributes)
                if self._part is not None:
                    self._unit.required.append((self._known[key], self._stream.line()))
            else:
                self._other(tag, parent, attributes)
        except KeyError as error:
            raise InputError(f"<{tag}> has no {error.args[0]} attribute") from None

    def _required(self, tag: str, attributes: dict[str, str]) -> Required:
        namespace = attributes["namespace"] if tag == "requiredProperties" else attributes.get("namespace", "")
        greedy, part = attributes.get("greedy", "true").lower() == "true", self._part or ""
        if tag == "required" and namespace:
            name, text, optional = attributes["name"], attributes["range"], attributes.get("optional", "").lower()
            required = Required(namespace, name, text, "", "", optional == "true", greedy, False, "", part)
            if (range_ := range_of(text)) and is_omni(range_):
                self._found.omni_ranges.append(required)
            return required
        match, parameters = attributes["match"], attributes.get("matchParameters", "")
        if namespace:
            parse_filter(match)
        least, most = (long_or_none(attributes.get(name, "1")) for name in ("min", "max"))
        if least is None or most is None:
            name = "min" if least is None else "max"
            raise InputError(f"{name} must be a number, not {excerpt(attributes[name])}")
        return Required(namespace, "", "", match, parameters, least <= 0, greedy, most == 0, "", part)

    def _other(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        found, depth = self._found, len(self._open) - 1
        if depth == 1 and (tag not in ("repository", "profile") or "ArtifactRepository" in attributes.get("type", "")):
            raise NotASite(f"is not a p2 metadata repository or profile: its root is <{tag}>")
        if tag == "unit" and parent == "units":
            written, singleton = attributes["version"], attributes.get("singleton", "true").lower() == "true"
            self._unit = Unit(attributes["id"], written, version_of(written), singleton, self._stream.here())
            found.units.append(self._unit)
        elif tag in _REQUIREMENT_LISTS and parent == "unit":
            self._part = ""
        elif tag == "property" and parent == "properties":
            self._property(self._open[-3], attributes)
        elif tag == "filter":
            self._text = []
            self._stream.collect_text(self._text.append)
        elif tag in ("scope", "change", "from", "to"):
            self._parts += tag in ("scope", "change")
            self._part = f"{tag} {self._parts}"
        elif tag == "child" and parent == "children":
            found.children.append((attributes["location"], self._stream.here()))
        elif tag == "repository" and parent == "references" and attributes.get("type") == "0":
            found.references.append(attributes.get("uri") or attributes["url"])
        elif tag == "iuProperties":
            self._properties = found.unit_properties.setdefault((attributes["id"], attributes["version"]), {})
        elif tag == "resource" and depth == 2:
            raise NotASite("is an OSGi repository index, not p2 metadata")

    def _property(self, owner: str, attributes: dict[str, str]) -> None:
        name, value = attributes["name"], attributes["value"]
        if owner == "provided" and self._unit.provided:
            *start, properties = self._unit.provided[-1]
            properties = {} if properties is None else properties
            properties[name] = _typed(attributes.get("type", "String"), value)
            self._unit.provided[-1] = (*cast("tuple[str, str, str, int]", start), properties)
            self._found.has_uses |= name == USES
        elif owner == "iuProperties":
            self._properties[name] = value
        elif owner in ("repository", "profile"):
            self._found.properties[name] = value

    def _end(self, tag: str) -> None:
        self._open.pop()
        if tag == "filter":
            self._stream.collect_text(None)
            if (text := "".join(self._text).strip()) not in _NO_FILTER:
                self._filter(text)
        elif tag == "unit":
            self._unit, self._part = self._no_unit, None

    def _filter(self, text: str) -> None:
        if text.startswith("("):  # or else it is an expression, which is reported if a question reaches it
            parse_filter(text)
        if self._open[-1] == "unit":
            self._unit.filter = text
        elif self._open[-1] in ("required", "requiredProperties") and self._unit.required:
            required, line = self._unit.required.pop()
            self._unit.required.append((required._replace(filter=text), line))


def _typed(type_: str, text: str) -> Attribute:
    if type_.startswith("List"):
        return [_scalar(type_[5:-1], item.strip()) for item in text.split(",")]
    return _scalar(type_, text)


def _scalar(type_: str, text: str) -> Scalar:
    value: Scalar | None = text
    if type_ in ("Integer", "Long", "Byte", "Short"):
        value = long_or_none(text)
    elif type_ in ("Float", "Double"):
        value = double_or_none(text)
    elif type_ == "Version":
        value = version_of(text) or text
    if value is None:
        raise InputError(f"{excerpt(text)} is not of the type {type_}")
    return value

"""Configurations in .properties, .cfg and .config files. Their values may be secrets, so no message quotes one."""

import os
import re
import struct
from collections.abc import Iterable, Iterator, Mapping

from ..errors import InputError
from ..filter import Attribute, Scalar
from ..formats import format_of, is_candidate
from ..io.decoding import Document, read_document
from ..io.files import DiskFile, File, named_file
from ..io.folders import walk
from ..io.properties import parse_properties
from ..location import Location
from ..manifests.jars import MANIFEST
from ..notices import Notify, excerpt, ignore, left_out
from .configurator import parse_configurator
from .model import UNKNOWN, Configuration
from .service_terms import typed_or_none

ENDINGS = (".properties", ".cfg", ".config", ".json")

_TYPES = dict(zip("tilfdxscb", "String int long float double byte short char boolean".split(), strict=True))  # noqa: SIM905
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_GAP = r"(?:\s|\\\r?\n)*+"
_ITEMS = rf"{_GAP}(?:{_QUOTED}{_GAP},?{_GAP})*+"
_TYPED = re.compile(rf"((?:[^\s=\\]|\\.)++)\s*+=\s*+([TILFDXSCBilfdxscb]?)({_QUOTED}|\[{_ITEMS}]|\({_ITEMS}\))", re.S)
_BLANK = re.compile(r"(?:\s++|#[^\n]*+)*+")
_ESCAPES = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r"}
_PLACEHOLDER = re.compile(r"\$\{([^${}]*)\}")
_LONGEST_SUBSTITUTED = _HEAD = 1 << 16


def parse_configurations(document: Document, notify: Notify = ignore) -> list[Configuration]:
    """The file's name gives the format, and the PID unless a .properties file states one."""
    location = document.location
    stem, ending = os.path.splitext(os.path.basename(location.entry or location.file))
    if (ending := ending.lower()) == ".json":
        return parse_configurator(document, notify, stem.removesuffix(".cfg") if stem.endswith(".cfg") else None)
    if ending not in (".cfg", ".config"):
        written = parse_properties(document, notify)
        if factory := written.get("service.factoryPid", "").strip():
            return [Configuration(factory, written, location, stem)]
        return [Configuration(written.get("service.pid", "").strip() or stem, written, location)]
    try:
        properties: Mapping[str, Attribute] = _typed_properties(document)
    except InputError:
        if ending == ".config":
            raise
        properties = parse_properties(document, notify)  # File Install takes both syntaxes in a .cfg file
    pid, separator, instance = stem.partition("~" if "~" in stem else "-")
    if not (pid and separator):
        return [Configuration(stem, _substituted(properties), location)]
    return [Configuration(pid, _substituted(properties), location, instance)]


def _typed_properties(document: Document) -> dict[str, Attribute]:
    """The format of Felix Configuration Admin: `port=I"80"`, `hosts=["a","b"]`."""
    text, at = document.text, 0
    properties: dict[str, Attribute] = {}

    def refusal(cause: str) -> InputError:
        return InputError(cause, document.location._replace(line=text.count("\n", 0, at) + 1))

    while (blank := _BLANK.match(text, at)) and (at := blank.end()) < len(text):
        if not (found := _TYPED.match(text, at)):
            raise refusal('expected a property such as name="text", port=I"80" or hosts=["a","b"]')
        key, type_name = _unescaped(found[1]), _TYPES[found[2].lower() or "t"]
        values = [_typed(type_name, _unescaped(each[1:-1])) for each in re.findall(_QUOTED, found[3], re.S)]
        if len(scalars := [each for each in values if each is not None]) < len(values):
            raise refusal(f"the value of {excerpt(key)} is not of type {type_name}")
        properties[key], at = scalars[0] if found[3].startswith('"') else scalars, found.end()
    return properties


def _typed(type_name: str, text: str) -> Scalar | None:
    if "${" in text:
        return text if type_name == "String" else UNKNOWN
    if type_name in ("float", "double"):  # Felix writes their bits as a whole number
        whole, formats = ("int", "if") if type_name == "float" else ("long", "qd")
        if (bits := typed_or_none(whole, text)) is not None:
            number = struct.unpack(formats[1], struct.pack(formats[0], bits))[0]
            return float(f"{number:.7g}" if type_name == "float" else number)
    return typed_or_none(type_name, text)


def _unescaped(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        return chr(int(found[1], 16)) if found[1] else _ESCAPES.get(found[2], found[2])

    return re.sub(r"(?s)\\(?:u([0-9a-fA-F]{4})|(.))", character, text)


def _substituted(properties: Mapping[str, Attribute]) -> dict[str, Attribute]:
    """File Install fills in ${name} from the same file, or else from what only the running system knows."""

    def own(found: re.Match[str]) -> str:
        value = properties.get(found[1])
        return value if type(value) is str and len(value) < _LONGEST_SUBSTITUTED // len(found.string) else found[0]

    def filled(value: Scalar) -> Scalar:
        if type(value) is not str:
            return value
        for _ in range(4):
            value = _PLACEHOLDER.sub(own, value)
        return UNKNOWN if "${" in value or "$[" in value else value

    return {key: list(map(filled, v)) if isinstance(v, list) else filled(v) for key, v in properties.items()}


def read_configurations(named: Iterable[str], inputs: Iterable[str], notify: Notify) -> list[Configuration]:
    """Those beside the bundles of the `inputs`, and then those in the files and folders `named`."""
    found = []
    sources = [(file, False) for folder in inputs for file in _beside_bundles(folder)]
    for path in named:
        files = walk([path], is_configuration, notify) if os.path.isdir(path) else [named_file(path)]
        sources += [(file, True) for file in files]
    for file, expected in dict((os.path.realpath(each[0].location.file), each) for each in sources).values():  # noqa: C402
        told = notify if expected or not file.name.endswith((".json", ".properties")) else ignore
        try:
            found += parse_configurations(read_document(file, told), told)
        except InputError as error:
            # Any JSON may be beside bundles. It is meant for the Configurator only if it says so.
            (notify if _is_meant(file) else told)(left_out(error, Location(file.location.file)))
    return found


def is_configuration(name: str) -> bool:
    return name.lower().endswith(ENDINGS)


def holds_only_configurations(path: str) -> bool:
    """A configuration file, a pattern for such files, or a folder that has some and no bundle."""
    if not os.path.isdir(path):
        return is_configuration(path)
    return any(_beside_bundles(path)) and not any(map(_holds_bundles, walk([path], is_candidate, ignore)))


def _holds_bundles(file: File) -> bool:
    try:
        return format_of(file.name, file.head(_HEAD), named=False) is not None
    except InputError:
        return True  # reading it as an input tells what it is


def _is_meant(file: File) -> bool:
    try:
        return (
            not file.name.endswith(".json") or file.name.endswith(".cfg.json") or b":configurator:" in file.head(_HEAD)
        )
    except InputError:
        return True


def _beside_bundles(folder: str) -> Iterator[File]:
    """In the folder itself, and in an etc/ such as Karaf's, whose .properties files are not configurations."""
    if not os.path.isdir(folder) or os.path.exists(os.path.join(folder, MANIFEST)):
        return
    for place, endings in [(folder, ENDINGS), (os.path.join(folder, "etc"), ENDINGS[1:])]:
        names = sorted(os.listdir(place)) if os.path.isdir(place) and os.access(place, os.R_OK) else []
        paths = (os.path.join(place, name) for name in names if name.lower().endswith(endings))
        yield from (DiskFile(path) for path in paths if os.path.isfile(path))

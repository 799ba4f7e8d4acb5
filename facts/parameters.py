"""The attributes of a clause, for the formats that borrow the syntax of manifest headers."""

from collections.abc import Iterable

from .errors import InputError
from .filter import Attribute
from .location import Location
from .manifests.attributes import typed_value


def typed_attributes(written: Iterable[tuple[str, str]], location: Location) -> dict[str, Attribute]:
    """A key is `name` or `name:Type`."""
    attributes: dict[str, Attribute] = {}
    for key, text in written:
        name, colon, type_name = key.partition(":")
        try:
            attributes[name.strip()] = typed_value(type_name, text) if colon else text
        except InputError as error:
            raise error.at(location) from None
    return attributes


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

"""The fact tables: their columns and the form of their cells, for the writer and the reader alike."""

import re
from collections.abc import Mapping

from ..errors import InputError
from ..filter import Attribute
from ..manifests.attributes import type_and_text, typed_value
from ..notices import excerpt
from ..parameters import quoted

FORMAT_VERSION = 1
TARGET = "target"  # this column is written only where there is one

# The columns that each table must have, and those that it may.
COLUMNS = {
    "format": (("format", "version"), ()),
    "bundles": (("name", "version"), ("bundle", "system", "file", "line", TARGET)),
    "capabilities": (("bundle", "namespace"), ("name", "version", "uses", "attributes", "directives", "file", "line")),
    "requirements": (("bundle", "namespace"), ("name", "range", "resolution", "filter", "directives", "file", "line")),
    "headers": (("bundle", "header", "value"), ("line",)),
    "libraries": (("file", "text"), ()),
}
ESSENTIAL = ("bundles", "capabilities", "requirements")

_WORD = r'\s*+(?:"((?:[^"\\]|\\.)*+)"\s*+|([^"{}]*+))'
_PARAMETER = re.compile(rf"{_WORD.format(':=;')}(?::([^=;]*+))?={_WORD.format(';')}(?:;\s*+|\Z)", re.DOTALL)


def parameters_text(parameters: Mapping[str, Attribute]) -> str:
    """Attributes or directives much as a manifest has them: `vendor=acme; size:Long=3`."""
    written = []
    for name, value in parameters.items():
        type_name, text = type_and_text(value)
        written.append(f"{_quoted(name)}{'' if type_name == 'String' else f':{type_name}'}={_quoted(text)}")
    return "; ".join(written)


def parse_parameters(text: str) -> dict[str, Attribute]:
    parameters: dict[str, Attribute] = {}
    position = 0
    while position < len(text):
        found = _PARAMETER.match(text, position)
        if not found:
            raise InputError(f"expected name=value or name:Type=value, not {excerpt(text[position:])}")
        quoted_name, name, type_name, quoted_value, value = found.groups()
        parameters[_unquoted(quoted_name, name)] = typed_value(type_name or "String", _unquoted(quoted_value, value))
        position = found.end()
    return parameters


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[\w.-]+", text) else quoted(text)


def _unquoted(inside: str | None, bare: str) -> str:
    return bare.strip() if inside is None else re.sub(r"(?s)\\(.)", r"\1", inside)

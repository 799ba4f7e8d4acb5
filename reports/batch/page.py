"""One self-contained page. Its first screen is plain HTML; the rest is drawn from embedded data when it is visited."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Any

from markupsafe import Markup

from ..english import one_line
from ..rendering import asset, render
from ..table import Cell, Table
from .sections import sections_about, size

_SCRIPTS = ("base.js", "tables.js", "drawings.js", "details.js", "routes.js")


def page(template: str, tables: Mapping[str, Table], details: Mapping[str, Any], **values: Any) -> str:
    script = "\n".join(map(asset, _SCRIPTS))
    noun = values.get("noun", "bundle")
    known = sections_about(noun)
    sections = {name: {**known[name]._asdict(), **packed(table)} for name, table in tables.items()}
    return render(
        template,
        style=Markup(asset("page.css")),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        sections=[(name, known[name].title, size(name, table)) for name, table in tables.items()],
        data={"tables": sections, "noun": noun, **details},
        **values,
    )


def packed(table: Table) -> dict[str, Any]:
    columns = {column: _packed([row[n] for row in table.rows]) for n, column in enumerate(table.columns)}
    return {"size": len(table.rows), "columns": columns}


def _packed(cells: Sequence[Cell]) -> tuple[list[Cell], list[int]]:
    """The distinct values, and each row's index among them. Most columns repeat themselves."""
    indexes = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
    return [one_line(cell) if isinstance(cell, str) else cell for cell in indexes], [indexes[cell] for cell in cells]

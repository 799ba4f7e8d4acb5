"""The templates. Whatever they print is escaped for their language, unless it is marked as already safe."""

import os
import re
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from .english import counted, label, one_line

_FOLDER = os.path.join(os.path.dirname(__file__), "templates")
_LONGEST_CELL = 200  # so that a summary fits a comment, whatever a manifest holds
_LONGEST_ENTRY = 400  # of what was not checked, which starts with a path and ends with its remedy


def render(template: str, **values: Any) -> str:
    return _environment(template.endswith(".html")).get_template(template).render(values)


def asset(name: str) -> str:
    with open(os.path.join(_FOLDER, name), encoding="utf-8") as file:
        return file.read()


@cache
def _environment(html: bool) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=html,
        finalize=_for_html if html else _for_markdown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"counted": lambda *words: Markup(counted(*words)), "label": label}
    environment.filters["entry"] = lambda line: Markup(_for_markdown(line, _LONGEST_ENTRY))
    return environment


def _for_html(value: object) -> object:
    if isinstance(value, str):
        return value if isinstance(value, Markup) else one_line(value)
    return f"{value:,}" if isinstance(value, int) else value


def _for_markdown(value: object, longest: int = _LONGEST_CELL) -> object:
    """For a table's cell. Only in a code span is text safe from becoming a link, a mention or an emoji."""
    if value is None or isinstance(value, int | Markup):
        return "" if value is None else _for_html(value)
    text = one_line(str(value)).strip()
    text = text if len(text) <= longest else f"{text[:longest]}…"
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " * ("`" in text)
    # Parsers disagree on whether a pipe after several backslashes is escaped.
    text = text.replace("\\|", "\\ |").replace("|", "\\|")
    return f"{fence}{padding}{text}{padding}{fence}" if text else ""

"""A report's files, and their way into a folder."""

import os
from collections.abc import Iterable, Iterator, Mapping
from importlib.util import find_spec
from typing import Any, Protocol

from ...facts.errors import WhywireError
from ..files import encoded
from ..table import Table, json_text
from .sections import SECTIONS

FORMAT_VERSION = 1
FORMATS = ("html", "markdown", "json", "csv", "xlsx", "parquet")
DEFAULT_FORMATS = FORMATS[:4]  # the others need an extra
PAGE, SUMMARY, DATA, WORKBOOK, PARTS = "index.html", "summary.md", "report.json", "report.xlsx", "each"
FILES = (PAGE, SUMMARY, DATA, WORKBOOK, *(f"{name}.{ending}" for name in SECTIONS for ending in ("csv", "parquet")))
_LIBRARIES = {"xlsx": "xlsxwriter", "parquet": "pyarrow", "dask": "distributed"}

Formats = str | Iterable[str]


class Writable(Protocol):
    _tables: Mapping[str, Table]

    def to_html(self) -> str: ...
    def to_markdown(self) -> str: ...
    def to_dict(self) -> dict[str, Any]: ...


def require_extra(extra: str) -> None:
    if find_spec(_LIBRARIES[extra]) is None:
        raise WhywireError(f"{extra} needs {_LIBRARIES[extra]}, which is not installed: pip install 'whywire[{extra}]'")


def check_formats(given: Formats) -> tuple[str, ...]:
    """Called before the work is done, so that a missing library wastes none of it."""
    names = ",".join([given] if isinstance(given, str) else given).replace(",", " ").lower().split()
    for name in names or [""]:
        if name not in (*FORMATS, "all"):
            raise WhywireError(f'a report has no format "{name}": choose from {", ".join(FORMATS)}, or all')
    chosen = tuple(name for name in FORMATS if name in names or "all" in names)
    for name in chosen:
        if name in _LIBRARIES:
            require_extra(name)
    return chosen


def report_files(report: Writable, formats: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    tables = report._tables
    for format_ in formats:
        match format_:
            case "html":
                yield PAGE, encoded(report.to_html())
            case "markdown":
                yield SUMMARY, encoded(report.to_markdown())
            case "json":
                yield DATA, encoded(json_text(report.to_dict()) + "\n")
            case "csv":
                yield from ((f"{name}.csv", encoded(table.csv())) for name, table in tables.items())
            case "xlsx":
                from .workbook import workbook

                yield WORKBOOK, workbook(tables)
            case "parquet":
                from .parquet import parquet

                yield from ((f"{name}.parquet", parquet(table)) for name, table in tables.items())


def outdated_files(folder: str | os.PathLike[str], with_parts: bool = False) -> tuple[str, ...]:
    """What an earlier report left there, which must not outlive it. Refuses a folder where a report would do harm."""
    path = os.fspath(folder)
    if os.path.exists(path) and not os.path.isdir(path):
        raise WhywireError(f"{path}: cannot be written: it is a file, not a folder")
    if os.path.exists(os.path.join(path, "requirements.csv")):
        raise WhywireError(
            f"{path}: holds fact tables, whose bundles.csv a report would replace; choose another folder"
        )
    parts = os.path.join(path, PARTS)
    ours = os.path.isdir(parts) and all(name in FILES for _, _, names in os.walk(parts) for name in names)
    for name in (*FILES, PARTS) if with_parts and not ours else FILES:
        if os.path.isdir(inside := os.path.join(path, name)) or (name == PARTS and os.path.lexists(inside)):
            raise WhywireError(
                f"{inside}: is not a part of an earlier report, and would be lost; choose another folder"
            )
    return (*FILES, PARTS) if ours else FILES

"""A report's files."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from importlib.util import find_spec
from typing import Any, Protocol

from ...facts.errors import WhywireError
from ..files import encoded
from ..folders import Kind
from ..table import Table, json_text
from .old_reports import is_report_file
from .sections import SECTIONS

FORMAT_VERSION = 1
FORMATS = ("html", "markdown", "json", "csv", "xlsx", "parquet")
DEFAULT_FORMATS = FORMATS[:4]  # the others need an extra
PAGE, SUMMARY, DATA, WORKBOOK = "index.html", "summary.md", "report.json", "report.xlsx"
REPORT = Kind("report", is_report_file, (WORKBOOK, SUMMARY, DATA, PAGE))
_ONLY_IN_A_SUMMARY = ("repositories", "shared_causes")
SUMMARY_TABLES = (*_ONLY_IN_A_SUMMARY, "unchecked")
_KERNEL_TABLES = ("scopes", "clones", "services")
_LIBRARIES = {"xlsx": "xlsxwriter", "parquet": "pyarrow", "dask": "distributed"}

Formats = str | Iterable[str]


class Writable(Protocol):
    @property
    def _tables(self) -> Mapping[str, Table]: ...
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


def table_names(fixes: bool = False, kernel: bool = False) -> list[str]:
    """Those that the report of one repository will have."""
    absent = {*_ONLY_IN_A_SUMMARY, *(() if fixes else ["fixes"]), *(() if kernel else _KERNEL_TABLES)}
    return [name for name in SECTIONS if name not in absent]


def file_names(formats: Iterable[str], tables: Collection[str]) -> list[str]:
    """What `report_files` will give, for the folder to be checked before the work is done."""
    single = {"html": PAGE, "markdown": SUMMARY, "json": DATA, "xlsx": WORKBOOK}
    return [
        name
        for format_ in formats
        for name in ([single[format_]] if format_ in single else [f"{table}.{format_}" for table in tables])
    ]

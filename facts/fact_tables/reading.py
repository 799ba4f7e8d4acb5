"""Bundles from fact tables, in CSV files or in DataFrames."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import InputError
from ..filter import escape, parse_filter
from ..identity import OF_A_BUNDLE, identity_attributes
from ..indexes.resources import checked_capability
from ..io.decoding import Document, read_document
from ..io.files import File
from ..java_numbers import double_or_none
from ..location import Location
from ..model import IDENTITY, Bundle, Capability, Header, Requirement, version_attribute
from ..notices import Notify, Unsupported, excerpt, left_out
from ..version import parse_range, parse_version
from .columns import COLUMNS, ESSENTIAL, FORMAT_VERSION, TARGET, parse_parameters
from .spreadsheets import Row, rows_of_csv, rows_of_frame

_YES, _NO = ("yes", "true", "1", "x"), ("", "no", "false", "0")


class Stored(NamedTuple):
    bundles: list[Bundle]
    system: Bundle | None  # the bundle that is marked as the system bundle
    libraries: list[Document]


def read_table_files(one: File, notify: Notify) -> Stored:
    """The tables in the folder of this one."""
    tables = {}
    for table, (required, optional) in COLUMNS.items():
        if file := one.beside(f"{table}.csv"):
            tables[table] = rows_of_csv(read_document(file, notify, "index_bytes"), required, optional, notify)
            _check_format(tables.get("format", []))  # before another version's columns are reported as missing
        elif table in ESSENTIAL:
            raise InputError(f"there is no {table}.csv beside it", one.location)
    return _stored(tables, notify)


def read_table_frames(frames: Mapping[str, Any], notify: Notify) -> Stored:
    tables = {}
    for key, frame in frames.items():
        table = str(key).lower().removesuffix(".csv")
        if table not in COLUMNS:
            raise InputError(f"{excerpt(str(key))} is not a fact table: those are {', '.join(COLUMNS)}")
        tables[table] = rows_of_frame(frame, Location(f"<{table}>"), *COLUMNS[table], notify)
    if missing := [table for table in ESSENTIAL if table not in tables]:
        raise InputError(f"the fact tables lack {' and '.join(missing)}")
    _check_format(tables.get("format", []))
    return _stored(tables, notify)


def _check_format(rows: list[Row]) -> None:
    for row in rows:
        if (version := row.text("version")) != str(FORMAT_VERSION):
            cause = f"the tables are in format {version}, and this whywire reads format {FORMAT_VERSION}; upgrade it"
            raise Unsupported(cause, row.location)


def _stored(tables: dict[str, list[Row]], notify: Notify) -> Stored:
    owned: dict[str, dict[str, list[Row]]] = {}
    for table in ("capabilities", "requirements", "headers"):
        for row in tables.get(table, []):
            owned.setdefault(row.text("bundle"), {}).setdefault(table, []).append(row)
    bundles, systems, keys = [], [], set()
    for row in tables["bundles"]:
        try:
            keys.add(key := row.text("bundle") or f"{row.text('name')}@{row.text('version')}")
            is_system, in_target = _is_marked(row, "system"), _is_marked(row, TARGET)
            bundles.append(bundle := _bundle(row, owned.get(key, {}))._replace(in_target=in_target))
        except InputError as error:
            notify(left_out(error, row.location))
            continue
        if is_system:
            systems.append(bundle)
        if len(systems) > 1:
            raise InputError("a second bundle is marked as the system bundle", row.location)
    for key, rows in owned.items():
        if key not in keys:
            message = f"the rows of {excerpt(key)} are left out: the bundles table has no such bundle"
            notify(left_out(InputError(message), next(iter(rows.values()))[0].location))
    libraries = [Document(row.text("text"), _origin(row)) for row in tables.get("libraries", [])]
    return Stored(bundles, systems[0] if systems else None, libraries)


def _is_marked(row: Row, column: str) -> bool:
    if (marked := row.text(column).lower()) not in _YES + _NO:
        raise InputError(f"expected yes or nothing under {column}, not {excerpt(marked)}")
    return marked in _YES


def _bundle(row: Row, owned: dict[str, list[Row]]) -> Bundle:
    if not row.text("name"):
        raise InputError("the bundle has no name")
    bare = Bundle(row.text("name"), parse_version(row.version_text("version")), (), (), _origin(row))
    capabilities, requirements, headers = [], [], []
    try:
        for part in owned.get("capabilities", []):
            capabilities.append(_capability(part, bare))
        for part in owned.get("requirements", []):
            requirements.append(_requirement(part, bare))
        for part in owned.get("headers", []):
            headers.append(Header(part.text("header"), part.text("value"), _line(part)))
    except InputError as error:
        raise error.at(part.location) from None
    bundle = bare._replace(requirements=tuple(requirements), headers=tuple(headers))
    return bundle._replace(capabilities=(*_implied_capabilities(bundle, capabilities), *capabilities))


def _implied_capabilities(bundle: Bundle, written: list[Capability]) -> list[Capability]:
    """A bundle that was added by hand has no identity row, and gets what any manifest would give it."""
    namespaces = {capability.namespace for capability in written}
    if IDENTITY in namespaces:
        return []
    capabilities = []
    for namespace in (IDENTITY,) if bundle.fragment else OF_A_BUNDLE:
        attributes = identity_attributes(namespace, bundle.name, bundle.version)
        if namespace == IDENTITY:
            attributes["type"] = "osgi.fragment" if bundle.fragment else "osgi.bundle"
        if namespace not in namespaces:
            capabilities.append(Capability(namespace, attributes, {}, bundle.location))
    return capabilities


def _capability(row: Row, bundle: Bundle) -> Capability:
    namespace = _namespace(row)
    implied = identity_attributes(namespace, bundle.name, bundle.version)
    given = implied | parse_parameters(row.text("attributes"))
    attributes = {name: value for name, value in given.items() if value != "" or name not in implied}
    if name := row.text("name"):
        attributes[namespace] = name
    if version := row.version_text("version"):
        attributes[version_attribute(namespace)] = parse_version(version)
    directives = _directives(row)
    if uses := row.text("uses"):
        directives["uses"] = uses
    return checked_capability(namespace, attributes, directives, row.location)._replace(location=_origin(row, bundle))


def _requirement(row: Row, bundle: Bundle) -> Requirement:
    namespace, directives = _namespace(row), _directives(row)
    if resolution := row.text("resolution").lower():
        directives["resolution"] = resolution
    if resolution not in ("", "mandatory", "optional", "dynamic"):
        raise InputError(f"expected optional, dynamic or nothing under resolution, not {excerpt(resolution)}")
    terms = f"({namespace}={'*'.join(map(escape, name.split('*')))})" if (name := row.text("name")) else ""
    if range_ := row.version_text("range"):
        terms += parse_range(range_).filter_terms(version_attribute(namespace))
    if further := row.text("filter") or directives.get("filter", ""):
        parsed = parse_filter(further)
        further = "".join(map(str, parsed.operands)) if terms and parsed.operator == "&" else further
    directives.pop("filter", None)
    if terms or further:
        directives["filter"] = f"(&{terms}{further})" if range_ or (name and further) else terms or further
        parse_filter(directives["filter"])
    return Requirement(namespace, directives, _origin(row, bundle))


def _namespace(row: Row) -> str:
    if not row.text("namespace"):
        raise InputError("the row has no namespace")
    return row.text("namespace")


def _directives(row: Row) -> dict[str, str]:
    return {name: str(value) for name, value in parse_parameters(row.text("directives")).items()}


def _line(row: Row) -> int:
    number = double_or_none(row.text("line").replace(",", "") or "0")  # such as 7.0 from pandas, or 1,234
    if number is None or not 0 <= number < 2**53:
        raise InputError(f"expected a number under line, not {excerpt(row.text('line'))}")
    return int(number)


def _origin(row: Row, bundle: Bundle | None = None) -> Location:
    """Where the fact was first read, if the row says, and else the row itself."""
    file, _, entry = row.text("file").partition("!/")
    if file:
        return Location(file, _line(row), entry)
    return bundle.location._replace(line=_line(row)) if bundle and _line(row) else row.location

"""An inventory as the CSV tables that facts/fact_tables/reading.py reads back."""

import csv
import io
from collections.abc import Iterator

from ...facts.fact_tables.columns import COLUMNS, FORMAT_VERSION, TARGET, parameters_text
from ...facts.fact_tables.spreadsheets import to_cell
from ...facts.filter import Filter, joined, parse_filter
from ...facts.identity import identity_attributes
from ...facts.loading import Inventory
from ...facts.location import Location
from ...facts.model import BUNDLE, HOST, PACKAGE, SYSTEM_ALIAS, Bundle, Capability, Requirement, version_attribute
from ...facts.version import Version

Cells = dict[str, str]

# These are in the other tables already, and a second copy would go stale when those are edited.
_TRANSLATED = {
    "bundle-symbolicname",
    "bundle-version",
    "export-package",
    "provide-package",
    "import-package",
    "dynamicimport-package",
    "require-bundle",
    "fragment-host",
    "provide-capability",
    "require-capability",
    "bundle-requiredexecutionenvironment",
    "bundle-nativecode",
    "eclipse-platformfilter",
}


def fact_files(inventory: Inventory) -> Iterator[tuple[str, str]]:
    """The name and the text of each table's file."""
    for table, rows in _tables(inventory).items():
        columns = sorted((*COLUMNS[table][0], *COLUMNS[table][1]), key=lambda column: column != "bundle")
        columns = [column for column in columns if column != TARGET or any(row[TARGET] for row in rows)]
        written = io.StringIO()
        # A spreadsheet that splits at semicolons would start a cell, and perhaps a formula, inside an unquoted one.
        writer = csv.writer(written, lineterminator="\n", quoting=csv.QUOTE_ALL)
        written.write(",".join(columns) + "\n")
        writer.writerows([to_cell(row.get(column, "")) for column in columns] for row in rows)
        text = written.getvalue()
        yield f"{table}.csv", text if text.isascii() else f"\ufeff{text}"  # Excel takes unmarked text for a code page


def _tables(inventory: Inventory) -> dict[str, list[Cells]]:
    bundles = inventory.bundles
    return {
        "format": [{"format": "whywire-facts", "version": str(FORMAT_VERSION)}],
        "bundles": [_bundle(bundle, system=bundle is bundles[0]) for bundle in bundles],
        "capabilities": [_capability(b, each, system=b is bundles[0]) for b in bundles for each in b.capabilities],
        "requirements": [_requirement(bundle, each) for bundle in bundles for each in bundle.requirements],
        "headers": [
            {"bundle": bundle.id, "header": header.name, "value": header.value, "line": str(header.line)}
            for bundle in bundles
            for header in bundle.headers
            if header.name.lower() not in _TRANSLATED
        ],
        "libraries": [{"file": library.location.path, "text": library.text} for library in inventory.libraries],
    }


def _bundle(bundle: Bundle, system: bool) -> Cells:
    cells = {"bundle": bundle.id, "name": bundle.name, "version": str(bundle.version)}
    return cells | {"system": "yes" * system, TARGET: "yes" * bundle.in_target} | _origin(bundle.location)


def _capability(bundle: Bundle, capability: Capability, system: bool) -> Cells:
    namespace, attributes, directives = capability.namespace, dict(capability.attributes), dict(capability.directives)
    cells = {"bundle": bundle.id, "namespace": namespace}
    # These are not written, so that a bundle is renamed, or given another version, in one cell.
    implied = identity_attributes(namespace, bundle.name, bundle.version)
    for name, value in implied.items():
        given = attributes.setdefault(name, "")
        if given == value or (system and given == [value, SYSTEM_ALIAS]):
            del attributes[name]
    if isinstance(own_name := attributes.get(namespace), str) and own_name:
        cells["name"] = str(attributes.pop(namespace))
    if isinstance(attributes.get(version_attribute(namespace)), Version):
        cells["version"] = str(attributes.pop(version_attribute(namespace)))
    if directives.get("uses"):
        cells["uses"] = directives.pop("uses")
    cells |= {"attributes": parameters_text(attributes), "directives": parameters_text(directives)}
    return cells | _origin(capability.location, bundle)


def _requirement(bundle: Bundle, requirement: Requirement) -> Cells:
    cells, directives = {"bundle": bundle.id, "namespace": requirement.namespace}, dict(requirement.directives)
    if test := requirement.filter:
        text = directives.pop("filter")
        cells |= _name_range_and_rest(requirement, test) or {"filter": text}
    if directives.get("resolution") in ("mandatory", "optional", "dynamic"):
        cells["resolution"] = directives.pop("resolution")
    return cells | {"directives": parameters_text(directives)} | _origin(requirement.location, bundle)


def _name_range_and_rest(requirement: Requirement, test: Filter) -> Cells:
    """A term moves to the name or the range column only if that gives back the very same term."""
    namespace, terms = requirement.namespace, list(test.terms())
    naming = Filter("=", namespace, tuple(requirement.name.split("*")))
    if namespace not in (PACKAGE, BUNDLE, HOST) or not requirement.name or naming not in terms:
        return {}
    terms.remove(naming)
    cells, range_ = {"name": requirement.name}, requirement.range
    bounds = parse_filter(f"(&{range_.filter_terms(version_attribute(namespace))})").operands
    if set(bounds) <= set(terms) and (range_.high is not None or range_.includes_low):
        cells["range"] = str(range_)
        terms = [term for term in terms if term not in bounds]
    return cells | {"filter": joined("&", [str(term) for term in terms])}


def _origin(location: Location, bundle: Bundle | None = None) -> Cells:
    understood = bundle is not None and location.line and location.path == bundle.location.path
    return {"file": "" if understood else location.path, "line": str(location.line or "")}

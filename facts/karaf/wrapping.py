"""The manifest that Pax URL's `wrap:` handler would make for a plain jar.

It has no `uses` directives but those that the instructions give: bnd takes them from the public API alone, and any more
would invent conflicts.
"""

import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import NamedTuple
from urllib.parse import unquote_plus

from ..errors import InputError
from ..io.archives import is_zip, open_archive
from ..io.decoding import read_document
from ..io.files import File
from ..linking.class_path import ClassPath
from ..linking.classes import Classes
from ..location import Location
from ..manifests.clauses import Clause, parse_clauses
from ..manifests.headers import parse_headers
from ..manifests.jars import MANIFEST
from ..manifests.manifest import bundle_from_headers
from ..model import Bundle, Header
from ..notices import Notify, excerpt, ignore
from ..parameters import quoted
from .versions import osgi_version

GENERATED_FROM = "Generated-By-Ops4j-Pax-From"


class Wrapped(NamedTuple):
    bundle: Bundle
    complete: bool  # false if the jar has no classes at hand, so that its packages are not known


def parts(url: str) -> tuple[str, str, str]:
    """Of wrap:JAR[,FILE][$INSTRUCTIONS]. The comma of a version range does not start a FILE."""
    jar, _, instructions = url.removeprefix("wrap:").replace("\\$", "$").partition("$")
    jar, *file = re.split(r",(?=[a-z]+:)", jar, maxsplit=1)
    return jar, "".join(file), instructions


def instructions_in(text: str, location: Location) -> dict[str, str]:
    pairs = [each.strip().partition("=") for each in text.split("&") if each.strip()]
    if odd := next((name for name, _, value in pairs if not (name and value)), None):
        raise InputError(f"{excerpt(odd)} is not an instruction for wrap: expected Name=value", location)
    return {name: unquote_plus(value) for name, _, value in pairs}


def wrapped(
    file: File, url: str, instructions: Mapping[str, str], named_at: Location, classes: Classes, notify: Notify
) -> Wrapped | None:
    """None if the jar is left as it is, because it has its own imports or exports and `overwrite` is not given."""
    said = {name.lower(): Header(name, value, named_at.line) for name, value in instructions.items() if value.strip()}
    mode = said.pop("overwrite").value.lower() if "overwrite" in said else ""
    own, has_files = _listing(file)
    if mode not in ("merge", "full") and not own.keys().isdisjoint(("import-package", "export-package")):
        return None
    headers = {key: each._replace(line=named_at.line) for key, each in own.items() if mode == "merge"} | said

    def put(name: str, value: str) -> None:
        headers.pop(name.lower(), None)
        if value:
            headers[name.lower()] = Header(name, value, named_at.line)

    def value(name: str, default: str) -> str:
        return headers[name].value if name in headers else default

    def clauses(name: str, default: str) -> list[Clause]:
        return parse_clauses(headers.get(name) or Header(name, default, named_at.line), named_at)

    code = classes.of_jar(file.location) if has_files else ClassPath((), complete=has_files is None)
    held = [each for each in code.packages if each]
    exports = _selected(clauses("export-package", "*"), held, literal=not code.complete)
    used = [each for each in code.referred_packages if each and each not in held and not each.startswith("java.")]
    imports = _selected(clauses("import-package", "*;resolution:=optional"), used, literal=True)
    name, semicolon, directives = value("bundle-symbolicname", f"wrap:{parts(url)[0]}").partition(";")
    put("Bundle-SymbolicName", re.sub(r"[^A-Za-z0-9_.-]", "_", name.strip()) + semicolon + directives)
    put("Bundle-Version", str(osgi_version(value("bundle-version", "0"))))
    put("Bundle-ManifestVersion", "2")
    put("Export-Package", ",".join(package + parameters for package, parameters in exports.items()))
    put("Import-Package", ",".join(package + parameters for package, parameters in imports.items()))
    put(GENERATED_FROM, url)
    bundle = bundle_from_headers(headers, named_at._replace(line=0), notify)
    return Wrapped(bundle._replace(location=file.location), code.complete)


def _listing(file: File) -> tuple[dict[str, Header], bool | None]:
    """The jar's own headers, and whether it has more than a manifest. None if it is no jar."""
    if not is_zip(file.head(4)):  # such as a pom, of which wrap: makes an empty bundle
        return {}, None
    with open_archive(file) as jar:
        if not (manifest := jar.find(MANIFEST)):
            return {}, True
        text = read_document(manifest, ignore, "manifest_bytes").text
        return parse_headers(text, manifest.location), len(jar.members) > 1


def _selected(clauses: list[Clause], packages: Iterable[str], literal: bool) -> dict[str, str]:
    """As in bnd, the first pattern that fits a package decides. With `literal`, a plain name counts even if absent."""
    patterns = [(path, clause) for clause in clauses for path in clause.paths]
    named = [path for path, _ in patterns if literal and not set(path) & set("*!?")]
    chosen = {}
    for package in dict.fromkeys([*packages, *named]):
        for path, clause in patterns:
            pattern = path.removeprefix("!")
            if fnmatchcase(package, pattern) or pattern == f"{package}.*":
                if pattern == path:
                    chosen[package] = _parameters(clause)
                break
    return chosen


def _parameters(clause: Clause) -> str:
    """Without bnd's own directives, such as -noimport."""
    directives = [(f"{name}:", value) for name, value in clause.directives if not name.startswith("-")]
    attributes = [
        (name, str(osgi_version(value)) if name == "version" and value[:1].isdigit() else value)
        for name, value in clause.attributes
    ]
    return "".join(f";{name}={quoted(value)}" for name, value in (*attributes, *directives))

"""Requirements and bundles, in each of the ways that frameworks and tools print them."""

import re
from collections.abc import Mapping
from functools import lru_cache

from ..errors import InputError
from ..filter import escape, parse_filter
from ..location import Location
from ..manifests.environment_headers import environment_filter
from ..model import BUNDLE, ENVIRONMENT, HOST, IDENTITY, PACKAGE, Requirement, version_attribute
from ..version import parse_range, version_or_none
from .model import UNSTATED, Resource
from .phrases import compiled

# Parts of the phrases' patterns. Every repetition is bounded, or ends at a character that any other message has.
NAME = r"[\w.-]{1,300}+"
VERSION = r"\d{1,10}\.\d{1,10}\.\d{1,10}(?:\.[\w-]{1,200}+)?"
RANGE = r"(?:[\[(] [\w.-]{1,200}+ (?:, [\w.-]{1,200}+ )?[\])]|\d[\w-]{0,200}+(?:\.[\w-]{1,200}+){0,3})"
FILTER = r"(?=\()(?:\( [&|!] |\([^()]{1,300}+\) |\) ){1,200}+"
_QUOTED = r""""(?:[^":]{1,30000}+|:(?!\s)){0,9}+"|'[^']{0,500}+\'"""
_VALUE = rf"""(?:["']?{FILTER}["']?|{_QUOTED}|{RANGE}|[\w.*/-]{{1,300}}+)"""
PARAMETERS = rf"(?: ; [\w.:<>-]{{1,100}}+={_VALUE}){{0,30}}+;?"
HEADER = rf"[A-Z][a-z]{{5,7}}-[A-Za-z]{{4,30}}+: [\w.*/-]{{1,300}}+(?:,[\w./-]{{1,50}}+){{0,9}}+{PARAMETERS}"
_BND_2 = rf"Require\[{NAME}\]\{{[^{{}}]{{0,300}}+\}}\{{[^{{}}]{{0,2000}}+\}}"
REQUIREMENT = rf"(?:{_BND_2}|{FILTER}|{NAME}(?:; {FILTER}|={NAME}|{PARAMETERS}))"

HEADER_NAMESPACES = {"Import-Package": PACKAGE, "Require-Bundle": BUNDLE, "Fragment-Host": HOST}
_OLD_NAMESPACES = {"package": PACKAGE, "bundle": BUNDLE, "module": BUNDLE, "host": HOST}
_OLD_ATTRIBUTE = re.compile(r"\((?:package|bundle-symbolic-name)=")
_PARAMETER = compiled(rf"[;,{{] (?P<key>[\w.-]++)(?::[\w<>]*+)?=(?P<value>{_VALUE})")
_FIRST_TERM = re.compile(r"\(([^()&|!=<>~]+)[<>~]?=([^()]*)\)")
_LINE_BREAK = re.compile(r"[ \t]*+[\n\v]\s*+")
_LONGEST_FILTER = 2000
_NOWHERE = Location("the log")

_IDENTITY = re.compile(rf"osgi\.identity=\"?({NAME})")
_FIRST_NAME = re.compile(r"[\w.#<>-]{0,300}")
_PRINTED_VERSION = re.compile(rf"(?:\bversion(?::Version)?=\"?|\bver=|/)({VERSION})")
_NUMBER = re.compile(r"(?:^|\[)(\d{1,18})(?:\.\d+)?(?:\]|$)")
_FILE_NAME = re.compile(rf"(.+?)_({VERSION})")


@lru_cache(maxsize=1 << 10)
def requirement(text: str) -> Requirement | None:
    """From a HEADER or a REQUIREMENT. None where too little of it is left to tell what is required."""
    text = _LINE_BREAK.sub("", text).strip()
    header, colon, clause = text.partition(":")
    if colon and re.fullmatch(r"[A-Z]\w+-\w+", header):
        text = clause.strip()
        if header == "Bundle-RequiredExecutionEnvironment":
            return with_filter(ENVIRONMENT, environment_filter(text.split(",")))
    name = re.split("[;{]", text, maxsplit=1)[0].strip().removeprefix("Require[").removesuffix("]")
    given = {found["key"]: found["value"].strip("\"' ") for found in _PARAMETER.finditer(text)}
    directives = {key: given.pop(key) for key in ("resolution", "effective") if key in given}
    after_name = text.partition(";")[2].strip()
    if header in HEADER_NAMESPACES:
        for key in ("visibility", "extension", "cardinality", "multiple-hosts", "x-installation"):
            given.pop(key, None)
        return by_name(HEADER_NAMESPACES[header], name, given, directives, partial=text.endswith(";"))
    if text.startswith("("):
        return with_filter("", text)
    if after_name.startswith("(") or "filter" in given:
        return with_filter(name, after_name if after_name.startswith("(") else given["filter"], directives)
    if name in given:  # Karaf's own requirements have attributes and no filter
        return by_name(name, given.pop(name), given, directives, partial=text.endswith(";"))
    if "=" in name:
        return with_filter("", f"({name})")
    if text.endswith(";"):
        return _of_namespace(name, directives)
    if header == "Require-Capability":
        return Requirement(name, directives, _NOWHERE)
    return by_name(UNSTATED, name, given, directives) if "." in name and not name.startswith("osgi.wir") else None


def _of_namespace(namespace: str, directives: Mapping[str, str]) -> Requirement | None:
    """That an extender is missing is worth telling. That some package is missing is not."""
    if "." not in namespace or namespace in (PACKAGE, BUNDLE, HOST, IDENTITY, ENVIRONMENT):
        return None
    return Requirement(namespace, {**directives, "partial": "true"}, _NOWHERE)


def by_name(
    namespace: str,
    name: str,
    attributes: Mapping[str, str],
    directives: Mapping[str, str] | None = None,
    partial: bool = False,
) -> Requirement | None:
    terms = ""
    for key, value in attributes.items():
        if key not in ("version", "bundle-version"):
            terms += f"({key}={escape(value)})"
            continue
        exact = re.fullmatch(r"\[([^,]+)\]", value)  # as old releases of p2 print it
        try:
            terms += parse_range(f"[{exact[1]},{exact[1]}]" if exact else value).filter_terms(key)
        except InputError:
            partial = True
    own = {**(directives or {}), **({"partial": "true"} if partial else {})}
    return with_filter(namespace, f"(&({namespace}={name}){terms})", own)


def in_range(namespace: str, name: str, range_: str) -> Requirement | None:
    return by_name(namespace, name, {version_attribute(namespace): "".join(range_.split())} if range_ else {})


def with_filter(namespace: str, text: str, directives: Mapping[str, str] | None = None) -> Requirement | None:
    """The filter may be cut short, or be followed by other brackets. With no namespace, its first term tells that."""
    text, directives = _LINE_BREAK.sub("", text), dict(directives or {})
    if not (first := _FIRST_TERM.search(text)):
        return _of_namespace(namespace, directives)
    namespace = namespace or {"objectClass": "osgi.service"}.get(first[1], first[1].strip())
    if namespace in _OLD_NAMESPACES:
        namespace = _OLD_NAMESPACES[namespace]
        text = _OLD_ATTRIBUTE.sub(f"({namespace}=", text, count=1)
    whole = _balanced(text[:_LONGEST_FILTER])
    name = next((term[0] for term in _FIRST_TERM.finditer(text) if term[1] in (namespace, "objectClass")), "")
    for filter_, partial in ((whole, {}), (name, {"partial": "true"})):
        try:
            parse_filter(filter_)
        except InputError:
            continue
        return Requirement(namespace, {**directives, **partial, "filter": filter_}, _NOWHERE)
    return _of_namespace(namespace, directives)


def _balanced(text: str) -> str:
    depth = 0
    for bracket in re.finditer(r"\\.|[()]", text):
        depth += {"(": 1, ")": -1}.get(bracket[0], 0)
        if not depth:
            return text[: bracket.end()]
    return ""


def is_harmless(required: Requirement | None) -> bool:
    return required is not None and (required.optional or required.dynamic)


def resource(text: str) -> Resource:
    """Such as `a [7](R 7.0)`, `7.0`, `a/1.2.0`, `a version=1.2.0` or `a [osgi.identity; ...]`."""
    text = " ".join(text.split())
    identity, first = _IDENTITY.search(text), _FIRST_NAME.match(text)
    name = identity[1] if identity else first[0] if first else ""
    number, version = _NUMBER.search(text), _PRINTED_VERSION.search(text)
    if name == "root" or name.startswith(("<", "root#")):
        return Resource(name if name.startswith("root") else "<<INITIAL>>", type="root")
    if number and number.start() == 0:
        name = ""
    return Resource(name, version_or_none(version[1]) if version else None, number[1] if number else "")


def resource_in_file_name(text: str) -> Resource:
    """Such as `a_1.2.0 [7]` or `reference:file:plugins/a_1.2.0.jar`."""
    text = _LINE_BREAK.sub("", text)
    number = _NUMBER.search(text)
    stem = re.split(r"[/:@\\]", text.partition("[")[0].strip().rstrip("/"))[-1].removesuffix(".jar")
    parts = _FILE_NAME.fullmatch(stem)
    name, version = (parts[1], version_or_none(parts[2])) if parts else (stem, None)
    return Resource(name, version, number[1] if number else "")


def unit(name: str, version: str = "") -> Resource:
    """One of p2's installable units."""
    is_feature = name.endswith((".feature.group", ".feature.jar"))
    return Resource(name, version_or_none(version), type="feature" if is_feature else "bundle")


def wants_feature(required: Requirement) -> bool:
    if required.namespace != IDENTITY:
        return False
    return "(type=karaf." in required.directives.get("filter", "") or unit(required.name).type == "feature"

"""A features file, in any version of Karaf's schema."""

import re
from typing import NamedTuple

from ..errors import InputError
from ..io.decoding import Document
from ..io.markup import Element, children, parse_xml
from ..location import Location
from ..version import Version
from .versions import osgi_version

_BEFORE_SERVICES = re.compile(r".*/v1\.[012]\.[01]")
_COPIED = ("configfile", "library")
_ELEMENTS = {
    "bundle",
    "feature",
    "capability",
    "requirement",
    "condition",
    "conditional",
    "scoping",
    "config",
    "details",
    *_COPIED,
}


class Entry(NamedTuple):
    """The text of an element. For a bundle that is its URL, and for a nested feature its name."""

    text: str
    location: Location
    version: str = ""
    dependency: bool = False  # whether it is installed only if something needs it
    prerequisite: bool = False


class Feature(NamedTuple):
    """A conditional is a feature too, under the name that Karaf gives it."""

    name: str
    written_version: str
    location: Location
    old_schema: bool = False  # before 1.3.0
    bundles: tuple[Entry, ...] = ()
    features: tuple[Entry, ...] = ()
    capabilities: tuple[Entry, ...] = ()
    requirements: tuple[Entry, ...] = ()
    conditions: tuple[Entry, ...] = ()
    conditionals: tuple["Feature", ...] = ()
    indexes: tuple[Entry, ...] = ()  # the resource repositories of its file
    scoping: Location | None = None
    files: tuple[Entry, ...] = ()  # the URLs of configuration files and libraries, which Karaf copies
    unknown: tuple[Entry, ...] = ()  # the names of the elements that no schema has

    @property
    def version(self) -> Version:
        return osgi_version(self.written_version)

    @property
    def key(self) -> str:
        return f"feature:{self.name}@{self.version}"


class FeaturesFile(NamedTuple):
    features: list[Feature]
    repositories: list[Entry]


def read_features(document: Document) -> FeaturesFile:
    if document.text.lstrip().startswith("{"):
        raise InputError("is a features file in JSON, which is not read; give its XML form", document.location)
    root = parse_xml(document)
    if root.name != "features":
        raise InputError(f"is not a Karaf features file: its root element is <{root.name}>", root.location)
    old, indexes = bool(_BEFORE_SERVICES.fullmatch(root.namespace)), _entries(root, "resource-repository")
    features = [feature_in(each, old)._replace(indexes=indexes) for each in children(root, "feature")]
    return FeaturesFile(features, list(_entries(root, "repository")))


def feature_in(element: Element, old_schema: bool) -> Feature:
    if not (name := element.attributes.get("name", "").strip()):
        raise InputError("this <feature> has no name", element.location)
    feature = _content(element, name, element.attributes.get("version", "").strip() or "0.0.0", old_schema)
    # Karaf knows a conditional by its conditions, so two with the same are one.
    alike: dict[str, Element] = {}
    for each in children(element, "conditional"):
        conditions = re.sub(r"[^A-Za-z0-9 ]", "_", "_".join(entry.text for entry in _entries(each, "condition")))
        alike.setdefault(conditions, each._replace(children=[])).children.extend(each.children)
    conditionals = (
        _content(each, f"{name}-condition-{conditions}", feature.written_version, old_schema)
        for conditions, each in alike.items()
    )
    return feature._replace(conditionals=tuple(conditionals))


def is_set(element: Element, attribute: str) -> bool:
    return element.attributes.get(attribute, "").strip() in ("true", "1")


def _content(element: Element, name: str, version: str, old_schema: bool) -> Feature:
    parts = (_entries(element, tag) for tag in ("bundle", "feature", "capability", "requirement", "condition"))
    bundles, features, capabilities, requirements, conditions = parts
    exported = element._replace(children=[each for each in children(element, "library") if is_set(each, "export")])
    bundles += tuple(each._replace(dependency=True) for each in _entries(exported, "library"))
    scoping = next((each.location for each in children(element, "scoping")), None)
    feature = Feature(name, version, element.location, old_schema, bundles, features, capabilities, requirements)
    files = (Entry(each.text, each.location) for each in element.children if each.name in _COPIED and each.text)
    unknown = (Entry(each.name, each.location) for each in element.children if each.name not in _ELEMENTS)
    return feature._replace(conditions=conditions, scoping=scoping, files=tuple(files), unknown=tuple(unknown))


def _entries(parent: Element, tag: str) -> tuple[Entry, ...]:
    entries = []
    for each in children(parent, tag):
        if not each.text:
            raise InputError(f"this <{tag}> is empty", each.location)
        text = " ".join(map(str.strip, each.text.splitlines()))
        version, first = each.attributes.get("version", "").strip(), is_set(each, "prerequisite")
        entries.append(Entry(text, each.location, version, is_set(each, "dependency") and not first, first))
    return tuple(entries)

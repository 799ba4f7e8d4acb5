"""The roots of a target definition or of a product definition, as PDE writes them."""

import os
import re
from typing import NamedTuple

from ..environment.platforms import check_platform
from ..environment.profile import release_in
from ..errors import InputError, WhywireError
from ..filter import escape, joined
from ..io.decoding import read_document
from ..io.files import named_file
from ..io.markup import Element, children, parse_xml
from ..io.urls import local_path
from ..location import Location
from ..model import Notice
from ..notices import Notify, excerpt, unchecked
from ..version import ANY_VERSION, ZERO, Version, VersionRange, exactly, parse_range, parse_version
from .feature_ids import FEATURE_SUFFIX
from .model import Root

UNREAD = "p2-location"  # the kind of notice


class Definition(NamedTuple):
    roots: list[Root]
    sites: list[tuple[str, Location]]  # as they are written, except that a local one is a path
    platform: str | None = None
    java: int | None = None


def read_definition(path: str, notify: Notify) -> Definition:
    root = parse_xml(read_document(named_file(path), notify))
    if root.name not in ("target", "product"):
        raise InputError(f"is neither a target nor a product definition: its root is <{root.name}>", root.location)
    found = _target(root, notify) if root.name == "target" else _product(root, notify)
    if not found.roots:
        lack = (
            "unit in an InstallableUnit location, and no other is read"
            if root.name == "target"
            else "feature or plug-in"
        )
        raise InputError(f"names no {lack}", root.location)
    folder = os.path.dirname(path)
    sites = [(os.path.join(folder, p) if (p := local_path(s)) and "${" not in s else s, at) for s, at in found.sites]
    return found._replace(sites=sites)


def _target(target: Element, notify: Notify) -> Definition:
    jres = [(each.attributes.get("path", ""), each.location) for each in children(target, "targetJRE")]
    found = Definition([], [], java=_java(jres, notify))
    for location in _within(target, "locations", "location"):
        if (type_ := location.attributes.get("type", "")) != "InstallableUnit":
            cause = f'a location of the type "{type_}" is not read, and units may need what it holds'
            notify(unchecked(UNREAD, cause, "give it as a p2 site with --repo", location.location, skipped=True))
            continue
        if location.attributes.get("includeMode") == "slicer":
            message = "includeMode=slicer is read as planner: PDE would not ask that these can be installed together"
            notify(Notice("p2-slicer", message, location.location))
        found.roots.extend(map(_root, children(location, "unit")))
        found.sites.extend(map(_site, children(location, "repository")))
    said = {each.name: each.text for block in children(target, "environment") for each in block.children}
    if not (said.get("os") or said.get("arch")):
        return found
    try:
        return found._replace(platform=check_platform(f"{said.get('os') or 'linux'}-{said.get('arch') or 'x86_64'}"))
    except WhywireError as error:
        raise InputError(str(error), target.location) from None


def _java(containers: list[tuple[str, Location]], notify: Notify) -> int | None:
    """From the path of a JRE container, which may end in an execution environment or in the name of a JDK."""
    for path, location in containers:
        if len(parts := path.strip("/ \n").split("/")) > 2:
            named = re.search(r"(?i)(?:SE|jdk|jre|java|temurin|zulu|corretto)-?([0-9].*)", parts[-1])
            if java := named and release_in(named[1]):
                return java
            what = f"the release of the Java {excerpt(parts[-1])} cannot be told from its name"
            notify(unchecked("java", what, "name it with --java", location))
    return None


def _product(product: Element, notify: Notify) -> Definition:
    kind = product.attributes.get("type") or ("features" if product.attributes.get("useFeatures") == "true" else "")
    features = _within(product, "features", "feature") if kind in ("features", "mixed") else []
    plugins = _within(product, "plugins", "plugin") if kind != "features" else []
    vms = [(each.text, each.location) for vm in children(product, "vm") for each in vm.children]
    return Definition(
        [*(_root(each, FEATURE_SUFFIX) for each in features), *map(_root, plugins)], [], java=_java(vms, notify)
    )


def _within(parent: Element, block: str, name: str) -> list[Element]:
    return [each for outer in children(parent, block) for each in children(outer, name)]


def _site(element: Element) -> tuple[str, Location]:
    if not (location := element.attributes.get("location", "").strip()):
        raise InputError("<repository> has no location", element.location)
    return location, element.location


def _root(element: Element, suffix: str = "") -> Root:
    attributes = element.attributes
    if not (name := attributes.get("id", "").strip()):
        raise InputError(f"<{element.name}> has no id", element.location)
    try:
        range_ = _range(attributes.get("version", "").strip())
    except InputError as error:
        raise error.at(element.location) from None
    tests = [
        joined("|", [f"(osgi.{key}={escape(value.strip())})" for value in attributes[key].split(",")])
        for key in ("os", "ws", "arch")
        if attributes.get(key)
    ]
    return Root(name + suffix, range_, element.location, filter=joined("&", tests))


def _range(text: str) -> VersionRange:
    """0.0.0 is any version, and 1.2.3.qualifier any build of 1.2.3."""
    if text[:1] in ("[", "("):
        return parse_range(text)
    version = parse_version(text)
    if version.qualifier == "qualifier":
        return VersionRange(version._replace(qualifier=""), Version(version.major, version.minor, version.micro + 1))
    return ANY_VERSION if version == ZERO else exactly(version)

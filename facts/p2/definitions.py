"""The roots of a target, a product, a category or a feature definition, as PDE writes them."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ..environment.platforms import check_platform
from ..environment.profile import release_in
from ..errors import InputError, WhywireError
from ..filter import escape, joined, parse_filter
from ..io.decoding import read_document
from ..io.files import named_file
from ..io.markup import Element, children, parse_xml
from ..io.urls import local_path
from ..location import Location
from ..model import Notice
from ..notices import Notify, excerpt, unchecked
from ..projects import is_any_build
from ..version import ANY_VERSION, ZERO, Version, VersionRange, exactly, parse_range, parse_version
from .feature_ids import FEATURE_SUFFIX
from .model import Root

UNREAD = "p2-location"  # the kind of notice


class Definition(NamedTuple):
    roots: list[Root]
    sites: list[tuple[str, Location]]  # as they are written, except that a local one is a path
    platform: str | None = None
    java: int | None = None
    folders: Sequence[str] = ()  # of plug-ins, all of which a target has
    listed_only: Location | None = None  # where a product says that it does not take in what its plug-ins require


def read_definition(path: str, notify: Notify, mapped: Mapping[str, str] | None = None) -> Definition:
    """`mapped` gives the local folder for a path as a target writes it."""
    root = parse_xml(read_document(named_file(path), notify))
    folder = os.path.dirname(path)
    if root.name == "target":
        found = _target(root, notify, lambda written: (mapped or {}).get(written, os.path.join(folder, written)))
        lack = "unit in an InstallableUnit location, nor a folder that is there"
    elif root.name == "product":
        found, lack = product_in(root, notify), "feature or plug-in"
    elif root.name == "site":
        found, lack = _category(root, notify), "feature, bundle or unit"
    elif root.name == "feature":
        return Definition([root_of(root, FEATURE_SUFFIX)._replace(filter="")], [])
    else:
        raise InputError(f"is neither a target nor a product definition: its root is <{root.name}>", root.location)
    if not (found.roots or found.folders):
        raise InputError(f"names no {lack}", root.location)
    sites = [(os.path.join(folder, p) if (p := local_path(s)) and "${" not in s else s, at) for s, at in found.sites]
    return found._replace(sites=sites)


def _target(target: Element, notify: Notify, local: Callable[[str], str]) -> Definition:
    jres = [(each.attributes.get("path", ""), each.location) for each in children(target, "targetJRE")]
    found = Definition([], [], java=_java(jres, notify))
    for location in _within(target, "locations", "location"):
        type_, written = location.attributes.get("type", ""), location.attributes.get("path", "")
        if type_ in ("Directory", "Profile") and written and os.path.isdir(local(written)):
            found = found._replace(folders=(*found.folders, local(written)))
            continue
        if type_ != "InstallableUnit":
            cause = f'a location of the type "{type_}" is not read, and units may need what it holds'
            remedy = "give what it holds as a further --target, or for select with --repo"
            remedy = f"map it with -D {written}=PATH" if type_ in ("Directory", "Profile") else remedy
            notify(unchecked(UNREAD, cause, remedy, location.location, skipped=True))
            continue
        if location.attributes.get("includeMode") == "slicer":
            message = "includeMode=slicer is read as planner: PDE would not ask that these can be installed together"
            notify(Notice("p2-slicer", message, location.location))
        found.roots.extend(map(root_of, children(location, "unit")))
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


def product_in(product: Element, notify: Notify) -> Definition:
    kind = product.attributes.get("type") or ("features" if product.attributes.get("useFeatures") == "true" else "")
    features = _within(product, "features", "feature") if kind in ("features", "mixed") else []
    plugins = _within(product, "plugins", "plugin") if kind != "features" else []
    vms = [(each.text, each.location) for vm in children(product, "vm") for each in vm.children]
    roots = [*(root_of(each, FEATURE_SUFFIX) for each in features), *map(root_of, plugins)]
    is_closed = product.attributes.get("autoIncludeRequirements") == "false"
    return Definition(roots, [], java=_java(vms, notify), listed_only=product.location if is_closed else None)


def _category(site: Element, notify: Notify) -> Definition:
    roots = [root_of(each, FEATURE_SUFFIX) for each in children(site, "feature")]
    for each in (*children(site, "bundle"), *children(site, "iu")):
        if "id" in each.attributes or each.name == "bundle":
            roots.append(root_of(each))
        else:
            notify(unchecked(UNREAD, "a query for units is not evaluated", "name them by id", each.location))
    return Definition(roots, [])


def _within(parent: Element, block: str, name: str) -> list[Element]:
    return [each for outer in children(parent, block) for each in children(outer, name)]


def _site(element: Element) -> tuple[str, Location]:
    if not (location := element.attributes.get("location", "").strip()):
        raise InputError("<repository> has no location", element.location)
    return location, element.location


def root_of(element: Element, suffix: str = "") -> Root:
    attributes = element.attributes
    if not (name := attributes.get("id", "").strip()):
        raise InputError(f"<{element.name}> has no id", element.location)
    try:
        range_ = _range((attributes.get("version") or attributes.get("range", "")).strip())
    except InputError as error:
        raise error.at(element.location) from None
    return Root(name + suffix, range_, element.location, filter=filter_of(element))


def filter_of(element: Element) -> str:
    attributes = element.attributes
    tests = [
        joined("|", [f"(osgi.{key}={escape(value.strip())})" for value in attributes[key].split(",")])
        for key in ("os", "ws", "arch", "nl")
        if attributes.get(key)
    ]
    if written := attributes.get("filter", "").strip():
        try:
            tests.append(str(parse_filter(written)))
        except InputError as error:
            raise error.at(element.location) from None
    return joined("&", tests)


def _range(text: str) -> VersionRange:
    """0.0.0 is any version, and 1.2.3.qualifier any build of 1.2.3."""
    if text[:1] in ("[", "("):
        return parse_range(text)
    version = parse_version(text)
    if is_any_build(version):
        return VersionRange(version._replace(qualifier=""), Version(version.major, version.minor, version.micro + 1))
    return ANY_VERSION if version == ZERO else exactly(version)

"""The jar or the folder that an installation names as a bundle's content."""

import os
from functools import cache
from urllib.parse import unquote

from ..errors import InputError
from ..filter import escape
from ..identity import identity_capabilities
from ..io.files import DiskFile, named_file
from ..io.urls import escaped_path
from ..location import Location
from ..manifests.jars import MANIFEST, bundle_from_file, bundle_from_jar
from ..model import Bundle, Requirement
from ..notices import NotABundle, Notify, unchecked
from ..version import Version
from .model import LISTED_FILE


def bundle_at(path: str, java: int | None, notify: Notify) -> Bundle:
    if os.path.isfile(path):
        return bundle_from_jar(named_file(path), java, notify)
    if not os.path.isdir(path):
        raise InputError("is not a file or a folder", Location(path))
    if not os.path.isfile(manifest := os.path.join(path, *MANIFEST.split("/"))):
        raise NotABundle(f"not a bundle: it has no {MANIFEST}", Location(path))
    return bundle_from_file(DiskFile(manifest), java, notify)


def location_path(location: str, home: str = "") -> str | None:
    """The path in a bundle's location, such as `reference:file:a.jar`, for `existing`. None if it is not local."""
    return escaped_path(location.removeprefix("initial@").removeprefix("reference:"), home)


def existing(folder: str, path: str) -> str | None:
    """Some launchers escape a path as a URL and some do not, so both readings are tried."""
    readings = (os.path.normpath(os.path.join(folder, each)) for each in (path, unquote(path)))
    return next(filter(os.path.exists, readings), None)


def label(number: int | str, location: str) -> str:
    """How a framework's console names a bundle."""
    return f"bundle {number} ({location})"


def labelled(bundle: Bundle, text: str) -> Bundle:
    @cache
    def place(location: Location) -> Location:
        return location._replace(label=text)

    return bundle._replace(
        capabilities=tuple(each._replace(location=place(each.location)) for each in bundle.capabilities),
        requirements=tuple(each._replace(location=place(each.location)) for each in bundle.requirements),
        location=place(bundle.location),
    )


def missing_bundle(name: str, version: Version, path: str, listed_at: Location, notify: Notify) -> Bundle:
    """It stands in for one whose file is gone and never resolves, so that the missing file is a cause."""
    message = f"{name} {version} is listed here, but its file {path} is missing, so what it exports is not known"
    notify(unchecked("missing-file", message, "restore it", listed_at, skipped=True))
    file = Requirement(LISTED_FILE, {"filter": f"({LISTED_FILE}={escape(path)})"}, listed_at)
    return Bundle(name, version, identity_capabilities(name, version, listed_at), (file,), listed_at)

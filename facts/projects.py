"""The projects of a PDE or Tycho checkout: which manifests are sources, and where a build puts its output."""

import os
import re

from .model import Bundle
from .version import Version

BUILD_PROPERTIES = "build.properties"
_MANIFEST = os.path.join("META-INF", "MANIFEST.MF")


def is_any_build(version: Version) -> bool:
    """A build replaces this word with its time stamp."""
    return version.qualifier == "qualifier"


def is_source(bundle: Bundle) -> bool:
    """Whether it was read from a project, and not from something that was built."""
    path = bundle.location.path.replace("\\", "/")
    if not re.search(r"(?i)(?<!\.[jw]ar!)/META-INF/MANIFEST\.MF$", f"/{path}"):
        return False
    return is_any_build(bundle.version) or _is_project(path[: -len(_MANIFEST)])


def is_build_output(path: str) -> bool:
    """Tycho writes to target/ and PDE to bin/. A product's target/ holds a whole Eclipse."""
    folder, name = os.path.split(path)
    if name not in ("target", "bin") or not os.path.isdir(path):
        return False
    if _is_project(folder):
        return True
    return name == "target" and any(
        each in ("feature.xml", "category.xml") or each.endswith(".product") for each in _files_in(folder)
    )


def _is_project(folder: str) -> bool:
    return all(os.path.isfile(os.path.join(folder, name)) for name in (BUILD_PROPERTIES, _MANIFEST))


def _files_in(folder: str) -> list[str]:
    with os.scandir(folder or os.curdir) as entries:
        return [entry.name for entry in entries if entry.is_file()]

"""`mvn:` URLs, and their files in local Maven trees. Nothing is downloaded."""

import os
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..installations.contents import existing, location_path
from ..location import Location
from .versions import in_maven_range, is_range, maven_order


class Coordinates(NamedTuple):
    group: str
    artifact: str
    version: str = ""
    type: str = ""
    classifier: str = ""


def coordinates(url: str) -> Coordinates | None:
    """Of mvn:[repository!]group/artifact[/version[/type[/classifier]]]. None for any other URL."""
    parts = [part.strip() for part in url.removeprefix("mvn:").rpartition("!")[2].split("/")]
    return Coordinates(*parts) if url.startswith("mvn:") and 2 <= len(parts) <= 5 and all(parts[:2]) else None


def locate(
    url: str, trees: Sequence[str], named_at: Location, home: str | None = None, packed: Collection[str] = ()
) -> str | None:
    """The local or `packed` file. A relative path starts at the home, or else beside the file that names it."""
    if found := coordinates(url):
        return _artifact(found, trees, named_at, packed)
    if not (path := location_path(url, home or "")):
        return None
    folders = [*([home] if home else []), os.path.dirname(named_at.file), *trees]
    paths = (existing(folder, path + ending) for folder in folders for ending in ("", ".jar", ".mf"))
    return next(filter(None, paths), None)


def _artifact(wanted: Coordinates, trees: Sequence[str], named_at: Location, packed: Collection[str]) -> str | None:
    if any(part == ".." or set(part) & set("\\\0") for part in wanted):
        return None
    folders = [os.path.join(tree, *wanted.group.split("."), wanted.artifact) for tree in trees]
    versions = [wanted.version]
    if wanted.version in ("", "LATEST", "RELEASE") or is_range(wanted.version):
        versions = sorted(
            {name for folder in folders for name in _listed(folder, packed)}, key=lambda v: (maven_order(v), v)
        )
        if is_range(wanted.version):
            versions = [each for each in versions if in_maven_range(each, wanted.version, named_at)]
        elif wanted.version == "RELEASE":
            versions = [each for each in versions if not each.endswith("-SNAPSHOT")]
    extension = "jar" if wanted.type in ("", "bundle") else wanted.type
    ending = f"-{wanted.classifier}.{extension}" if wanted.classifier else f".{extension}"
    for version in reversed(versions):
        for folder in (os.path.join(each, version) for each in folders):
            path = os.path.join(folder, f"{wanted.artifact}-{version}{ending}")
            if os.path.isfile(path) or path.replace("\\", "/") in packed:
                return path
            if version.endswith("-SNAPSHOT"):  # a deployed snapshot has its time in its name
                start = re.escape(f"{wanted.artifact}-{version.removesuffix('SNAPSHOT')}")
                stamped = re.compile(rf"{start}[0-9]{{8}}\.[0-9]{{6}}-[0-9]+{re.escape(ending)}")
                if names := list(filter(stamped.fullmatch, _listed(folder, packed))):
                    return os.path.join(folder, max(names))
    return None


def _listed(folder: str, packed: Collection[str]) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        start = folder.replace("\\", "/") + "/"
        return [path.removeprefix(start).partition("/")[0] for path in packed if path.startswith(start)]

"""Sling's and AEM's run modes, by which a content package installs some bundles on some instances only."""

import re
from collections.abc import Iterable

from .location import Location
from .model import Bundle, Notice
from .notices import unchecked

_FOLDER = re.compile(r"(?:^|/)(?:jcr_root|install)/(?:[^/]+/)*?(?:install|config)\.([^/!]+)/")


def run_modes(bundles: Iterable[Bundle], named: list[str]) -> list[Notice]:
    """Of the folders below the `named` paths. A user who names such a folder has chosen its run mode."""
    chosen, found = [f"{path}/".replace("\\", "/") for path in named], dict[str, list[str]]()
    for bundle in bundles:
        path = bundle.location.path.replace("\\", "/")
        if (folder := _FOLDER.search(path)) and not any(each.startswith(path[: folder.end()]) for each in chosen):
            found.setdefault(folder[1], []).append(bundle.id)
    if not found:
        return []
    modes = ", ".join(sorted(found))
    what = f"run modes are not applied ({modes}), so their bundles were resolved as if every instance had them all"
    remedy = "unpack it, and name only the install folders of one instance"
    return [unchecked("run-modes", what, remedy, Location(named[0]), (key for keys in found.values() for key in keys))]

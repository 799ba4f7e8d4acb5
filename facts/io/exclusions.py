"""The paths that --exclude leaves out."""

import glob
import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from .files import StrPaths, each_path


class Exclusions:
    """A pattern is matched against the last names of a path. `*` stays within one name, and `**` is any number."""

    def __init__(self, patterns: StrPaths = ()) -> None:
        trimmed = (re.sub(r"(/\*\*)+/*$", "", os.fspath(each).replace(os.sep, "/")) for each in each_path(patterns))
        self._patterns = [names for names in map(_names, trimmed) if names]

    def covers(self, path: str, named: str) -> bool:
        """`path` was found through the path or pattern `named`. The folders above that are not tested."""
        if not self._patterns:
            return False
        names, below = _names(os.path.abspath(path)), len(_names(path)) - len(_names(re.split(r"[*?]", named)[0]))
        # As it was typed too, since the pattern may begin with `..`.
        forms = (form[: len(form) - up] for form in (names, _names(path)) for up in range(max(below, 0) + 1))
        return any(_ends_with(form, pattern) for form in forms for pattern in self._patterns)


def held_by(folders: Iterable[object], inner: StrPaths) -> list[str]:
    """Patterns for those of the `inner` paths that are somewhere below one of the folders."""
    starts = tuple(os.path.join(os.path.abspath(each), "") for each in folders if isinstance(each, str | os.PathLike))
    return [glob.escape(path) for each in each_path(inner) if (path := os.path.abspath(each)).startswith(starts)]


def _names(path: str) -> list[str]:
    return [name for name in path.replace(os.sep, "/").split("/") if name not in ("", ".")]


def _ends_with(names: list[str], pattern: list[str]) -> bool:
    ends = set(range(len(names) + 1))  # the places in the path up to which the pattern so far can reach
    for part in pattern:
        if part == "**":
            ends = set(range(min(ends, default=len(names) + 1), len(names) + 1))
        else:
            ends = {end + 1 for end in ends if end < len(names) and fnmatchcase(names[end], part)}
    return len(names) in ends

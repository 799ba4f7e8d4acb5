"""The files under a folder, and the paths that a pattern stands for."""

import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import suppress

from ..errors import InputError
from ..location import Location
from ..notices import Notify, left_out
from .files import DiskFile, canonical, reading

_NEVER_ENTERED = frozenset({".git", ".hg", ".svn", "__MACOSX"})
# What a whywire that is writing, or was killed while it wrote, has in a folder.
_DRAFT = re.compile(r"(?:^|[/\\])\.whywire-(?:[0-9a-f]{12}|\w+\.(?:draft|lock))(?:$|[/\\])")


def expand(path: str) -> list[str]:
    """A path that exists stands for itself. Any other must be a pattern that matches something; `**` is any depth."""
    if path == "-" or os.path.lexists(path):
        return [path]
    import glob

    full = existing = os.path.expanduser(path)
    drive, rest = os.path.splitdrive(full)
    if drive and not os.path.isdir(drive + os.sep):
        raise InputError(f"there is no drive or share {drive}", Location(path))
    while not os.path.isdir(existing) and existing != os.path.dirname(existing):
        existing = os.path.dirname(existing)
    # A folder that exists may have brackets in its name.
    found = _matches(glob.escape(existing) + full[len(existing) :])
    if matches := [match for match in found if _DRAFT.search(existing) or not _DRAFT.search(match)]:
        return sorted(matches, key=lambda match: os.fsencode(match.replace(os.sep, "/")))  # one order on every system
    cause = "no file matches this pattern" if glob.has_magic(rest) else "there is no such file or folder"
    raise InputError(cause, Location(path))


def _matches(pattern: str) -> set[str]:
    """glob's own `**` would follow a cycle of links for ever."""
    import glob

    before, any_depth, after = pattern.partition("**")
    if not any_depth:
        return set(map(os.path.normpath, glob.glob(pattern)))
    after, separators = after.lstrip("*"), f"/{os.sep}"
    after = after.lstrip(separators) if after.startswith(tuple(separators)) else f"*{after}"
    before, start = os.path.split(before)
    folders = _folders(glob.glob(before or "."))
    return {match for folder in folders for match in _matches(os.path.join(glob.escape(folder), start + after))}


def _folders(roots: list[str]) -> Iterator[str]:
    """These and the folders below them, without following symbolic links. A Windows junction can still make a cycle."""
    seen = set()
    pending = sorted(roots, reverse=True)
    while pending:
        folder = pending.pop()
        with suppress(OSError), os.scandir(folder) as entries:  # as in glob, what cannot be listed has no matches
            if (identity := _identity(folder, os.stat(folder))) not in seen:
                seen.add(identity)
                pending += sorted((e.path for e in entries if e.is_dir(follow_symlinks=False)), reverse=True)
                yield folder


def _identity(path: str, status: os.stat_result) -> tuple[int, int] | str:
    """FAT and some shares have no inode numbers."""
    return (status.st_dev, status.st_ino) if status.st_ino else canonical(path)


def walk(
    roots: list[str],
    wanted: Callable[[str], bool],
    notify: Notify,
    avoid: str | None = None,
    skipped: Callable[[str], bool] = lambda path: False,
) -> Iterator[DiskFile]:
    """The roots that are files, and the files below the others whose names are `wanted`.

    They come in the order of their paths' bytes. A file that several links lead to comes once. The folder `avoid` is
    entered only if it is a root. Below the roots, a file or folder that is `skipped` is not looked at.
    """
    seen = set()
    if avoid and os.path.isdir(avoid) and canonical(avoid) not in map(canonical, roots):
        seen.add(_identity(avoid, os.stat(avoid)))
    pending = roots[::-1]
    while pending:
        path = pending.pop()
        try:
            with reading(Location(path)):
                status = os.stat(path)
                if (identity := _identity(path, status)) in seen:
                    continue
                seen.add(identity)
                if stat.S_ISDIR(status.st_mode):
                    pending += [child for child in _children(path, wanted) if not skipped(child)]
                    continue
            if not stat.S_ISREG(status.st_mode):
                raise InputError("is a pipe or a device, not a file")
        except InputError as error:
            notify(left_out(error, Location(path)))
        else:
            yield DiskFile(path, status.st_size)


def _children(folder: str, wanted: Callable[[str], bool]) -> list[str]:
    """In reverse order. A folder sorts as its name and a slash, as the paths inside it do."""
    children = []
    with os.scandir(folder) as entries:
        for entry in entries:
            if _DRAFT.match(entry.name):
                continue
            if os.path.isdir(entry) if entry.is_symlink() else entry.is_dir():
                if entry.name not in _NEVER_ENTERED:
                    children.append((os.fsencode(entry.name) + b"/", entry.path))
            elif wanted(entry.name):
                children.append((os.fsencode(entry.name), entry.path))
    return [path for _, path in sorted(children, reverse=True)]

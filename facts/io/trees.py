"""The files of a jar, a WAR or a PAR, whether it is zipped or exploded."""

import io
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import cached_property, partial
from typing import IO

from ..limits import limit, over_limit
from ..location import Location
from ..notices import Notify
from .archives import open_archive
from .files import File, reading
from .folders import walk
from .jar_directory import Files, files_in


class Tree:
    """`entries` are by path, in the order stored. `prefix` leads to them in an archive, and is None on a disk."""

    def __init__(self, location: Location, entries: Mapping[str, File], prefix: str | None = None) -> None:
        self.location, self.entries, self.prefix = location, entries, prefix

    @property
    def name(self) -> str:
        return os.path.basename((self.location.entry or os.path.abspath(self.location.file)).rstrip("/"))

    @cached_property
    def files(self) -> dict[str, File]:
        """All but the classes, sorted."""
        return {path: self.entries[path] for path in sorted(p for p in self.entries if not p.endswith(".class"))}

    def find(self, path: str) -> File | None:
        """The file at `path`, or else one whose path differs only in case."""
        return self.files.get(path) or self._caseless.get(path.lower())

    @cached_property
    def _caseless(self) -> dict[str, File]:
        return {path.lower(): file for path, file in self.files.items()}

    def matching(self, pattern: str) -> list[str]:
        """The paths that fit it. A header may name thousands of files, so a plain name is looked up."""
        if (path := pattern.lstrip("/")) in self.files:
            return [path]
        return [path for path in self.files if fits(path, pattern)]

    def location_of(self, path: str) -> Location:
        file = self.location.file
        return Location(os.path.join(file, path)) if self.prefix is None else Location(file, 0, self.prefix + path)

    def below(self, folder: str) -> "Tree":
        """The empty `folder` is the root."""
        if not folder:
            return self
        start = f"{folder}/"
        entries = {path.removeprefix(start): file for path, file in self.entries.items() if path.startswith(start)}
        return Tree(self.location_of(folder), entries, None if self.prefix is None else self.prefix + start)


def fits(path: str, pattern: str) -> bool:
    """`*` stands for a part of one name. Case matters, as it does to a framework."""
    wanted = pattern.lstrip("/").replace("[", "[[]")
    return path.count("/") == wanted.count("/") and fnmatchcase(path, wanted)


def folder_tree(folder: str, notify: Notify) -> Tree:
    files = walk([folder], bool, notify)
    return Tree(Location(folder), {os.path.relpath(f.location.file, folder).replace(os.sep, "/"): f for f in files})


@contextmanager
def archive_tree(file: File, classes: bool = False) -> Iterator[Tree]:
    """Of any archive, which is read as its files are asked for. Only those that are listed count towards a limit."""
    with open_archive(
        file, lambda path: (classes or not path.endswith(".class")) and "__MACOSX/" not in path
    ) as archive:
        yield Tree(file.location, archive.members, _prefix_in(file))


def jar_tree(jar: File) -> Tree:
    """The jar is held in memory, from where its thousands of classes are read far quicker."""
    data = jar.read("archive_bytes")
    with reading(jar.location):
        listed = files_in(data) or _any_zip(data, jar.location)
    if len(listed) > limit("archive_members"):
        raise over_limit("archive_members", "the number of its members", jar.location)
    root = Tree(jar.location, {}, _prefix_in(jar))
    return Tree(root.location, {path: _Entry(root, path, *each) for path, each in listed.items()}, root.prefix)


class _Entry(File):
    def __init__(self, root: Tree, path: str, size: int, unpack: Callable[[], bytes]) -> None:
        self._root, self._path, self.size, self._unpack = root, path, size, unpack

    @property
    def location(self) -> Location:  # type: ignore[override]
        return self._root.location_of(self._path)

    def open(self) -> IO[bytes]:
        return io.BytesIO(self._unpack())

    def head(self, size: int) -> bytes:
        """It is unpacked whole, and so under a limit."""
        return self.read("text_bytes")[:size]

    def whole(self) -> bytes:
        return self._unpack()


def _prefix_in(archive: File) -> str:
    return archive.location.entry and f"{archive.location.entry}!/"


def _any_zip(data: bytes, location: Location) -> Files:
    from .listings import zip_entries  # zipfile is slow to import

    def read(opener: Callable[[], IO[bytes]], size: int) -> bytes:
        with opener() as stream:
            return stream.read(size)

    return {path: (size, partial(read, opener, size)) for path, size, opener in zip_entries(io.BytesIO(data), location)}

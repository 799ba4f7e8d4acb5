"""The files of a bundle, found again from where its manifest was read: in a jar, a folder or an archive of either."""

import io
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO, NamedTuple

from ..errors import InputError
from ..formats import JARS
from ..io.archives import open_archive
from ..io.files import DiskFile, File, reading
from ..io.folders import walk
from ..io.jar_directory import Files, files_in
from ..limits import limit, over_limit
from ..location import Location
from ..manifests.jars import MANIFEST
from ..notices import Notify, left_out


class Contents(NamedTuple):
    root: Location  # a path in `files` is appended to its entry, or to its file if it is a folder on disk
    files: Files
    on_disk: bool = False

    def location(self, path: str) -> Location:
        file, entry = self.root.file, self.root.entry
        return Location(os.path.join(file, path)) if self.on_disk else Location(file, 0, entry + path)

    def below(self, folder: str) -> "Contents":
        """`folder` is empty or ends in a slash."""
        files = {path[len(folder) :]: each for path, each in self.files.items() if path.startswith(folder)}
        return Contents(self.location(folder), files, self.on_disk)

    def read(self, path: str, limit_name: str) -> bytes:
        size, read = self.files[path]
        if size > limit(limit_name):
            raise over_limit(limit_name, "its unpacked size", self.location(path))
        with reading(self.location(path)):
            return read()


def contents_at(locations: Iterable[Location], notify: Notify) -> Iterator[tuple[Location, Contents]]:
    """For each manifest or jar whose files are at hand. Use each before the next: an archive is opened only once."""
    by_file: dict[str, dict[str, Location]] = {}
    for location in locations:
        by_file.setdefault(location.file, {})[location.entry] = location
    for path, entries in by_file.items():
        if not os.path.isfile(path):  # such as a pipe, or a path in fact tables from another machine
            continue
        if "" in entries and _is_manifest(path):
            yield entries[""], _folder(path[: -len(MANIFEST)] or ".", notify)
        else:
            yield from _inside(DiskFile(path, os.path.getsize(path)), entries, notify)


def jar_contents(data: bytes, location: Location) -> Contents:
    with reading(location):
        files = files_in(data) or _any_zip(data, location)
    if len(files) > limit("archive_members"):
        raise over_limit("archive_members", "the number of its members", location)
    return Contents(location._replace(entry=location.entry and f"{location.entry}!/"), files)


def _is_manifest(path: str) -> bool:
    return f"/{path}".replace("\\", "/").upper().endswith(f"/{MANIFEST}")


def _folder(root: str, notify: Notify) -> Contents:
    files = {
        os.path.relpath(file.location.file, root).replace(os.sep, "/"): (file.size or 0, partial(_whole, file.open))
        for file in walk([root], bool, notify)
    }
    return Contents(Location(root), dict(files), on_disk=True)


def _inside(file: File, entries: dict[str, Location], notify: Notify) -> Iterator[tuple[Location, Contents]]:
    """`entries` are relative to this file."""
    try:
        deeper: dict[str, dict[str, Location]] = {}
        for entry, location in entries.items():
            if entry.upper() == MANIFEST and not file.name.endswith(".tar") and file.head(2) == b"PK":
                yield location, jar_contents(file.read("archive_bytes"), file.location)
            elif entry:
                member, _, rest = entry.partition("!/")
                deeper.setdefault(member, {})[rest] = location
            elif file.name.endswith(JARS):
                yield location, jar_contents(file.read("archive_bytes"), file.location)
        if deeper:
            with open_archive(file) as archive:
                outer = file.location
                files = {path: (each.size or 0, partial(_whole, each.open)) for path, each in archive.members.items()}
                whole = Contents(outer._replace(entry=outer.entry and f"{outer.entry}!/"), dict(files))
                # In the order stored, since each step back in a compressed tar starts it over.
                for path in filter(deeper.__contains__, archive.members):
                    if "" in deeper[path] and _is_manifest(path):
                        yield deeper[path][""], whole.below(path[: -len(MANIFEST)])
                    else:
                        yield from _inside(archive.members[path], deeper[path], notify)
    except InputError as error:
        notify(left_out(error, file.location))


def _whole(opener: Callable[[], IO[bytes]]) -> bytes:
    with opener() as stream:
        return stream.read()


def _any_zip(data: bytes, location: Location) -> Files:
    from ..io.listings import zip_entries  # zipfile is slow to import

    def read(opener: Callable[[], IO[bytes]], size: int) -> bytes:
        with opener() as stream:
            return stream.read(size)

    return {path: (size, partial(read, opener, size)) for path, size, opener in zip_entries(io.BytesIO(data), location)}

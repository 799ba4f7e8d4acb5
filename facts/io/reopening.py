"""The tree that a file was read from, found again by that file's location: a jar, a folder or an archive of either."""

import os
import posixpath
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..errors import InputError
from ..location import Location
from ..notices import Notify, left_out
from .archives import is_zip, open_archive
from .files import DiskFile, File
from .trees import Tree, archive_tree, folder_tree, jar_tree

_MANIFEST = "META-INF/MANIFEST.MF"
_JARS = (".jar", ".war")

_Sought = list[tuple[str, Location]]  # each location with its path in some archive, in which "!/" enters a further one


def trees_at(locations: Iterable[Location], notify: Notify) -> Iterator[tuple[Location, Tree]]:
    """For each manifest or jar whose files are at hand. Use each before the next: an archive is then closed."""
    by_file: dict[str, _Sought] = {}
    for location in dict.fromkeys(locations):
        if not os.path.isfile(location.file):  # such as a pipe, or a path in fact tables from another machine
            continue
        if location.path.lower().endswith(_JARS):
            entry = f"{location.entry}!/{_MANIFEST}" if location.entry else _MANIFEST
        elif not f"/{location.path}".replace("\\", "/").upper().endswith(f"/{_MANIFEST}"):
            continue
        elif not (entry := location.entry):
            yield location, _folder_around(location, _MANIFEST, notify)
            continue
        by_file.setdefault(location.file, []).append((entry, location))
    for path, sought in by_file.items():
        for archive, inside in _innermost(DiskFile(path, os.path.getsize(path)), sought, notify):
            try:
                yield from _around_manifests(archive, inside)
            except InputError as error:
                notify(left_out(error, archive.location))


@contextmanager
def tree_at(inner: Location, path: str, notify: Notify) -> Iterator[Tree]:
    """Of any one file, whose path in the tree is `path`."""
    if not inner.entry:
        yield _folder_around(inner, path, notify)
        return
    for archive, [(entry, _)] in _innermost(DiskFile(inner.file), [(inner.entry, inner)], notify):
        with archive_tree(archive) as tree:
            yield _around(tree, entry, path)
        return
    raise InputError(f"no longer holds {inner.entry}", Location(inner.file))


def _innermost(archive: File, sought: _Sought, notify: Notify) -> Iterator[tuple[File, _Sought]]:
    """Each archive that holds some of them directly."""
    own: _Sought = []
    deeper: dict[str, _Sought] = {}
    for entry, location in sought:
        member, _, rest = entry.partition("!/")
        (deeper.setdefault(member, []) if rest else own).append((rest or member, location))
    if own:
        yield archive, own
    if deeper:
        try:
            with open_archive(archive) as opened:
                # In the order stored, since each step back in a compressed tar starts it over.
                for member in filter(deeper.__contains__, opened.members):
                    yield from _innermost(opened.members[member], deeper[member], notify)
        except InputError as error:
            notify(left_out(error, archive.location))


def _around_manifests(archive: File, sought: _Sought) -> Iterator[tuple[Location, Tree]]:
    if all(entry.upper() == _MANIFEST for entry, _ in sought) and is_zip(archive.head(4)):
        jar = jar_tree(archive)
        yield from ((location, jar) for _, location in sought)
        return
    with archive_tree(archive, classes=True) as tree:
        order = {path: number for number, path in enumerate(tree.entries)}
        for entry, location in sorted((each for each in sought if each[0] in order), key=lambda each: order[each[0]]):
            yield location, _around(tree, entry, _MANIFEST)


def _around(archive: Tree, entry: str, path: str) -> Tree:
    return archive.below(posixpath.dirname(entry[: -len(path)]))


def _folder_around(inner: Location, path: str, notify: Notify) -> Tree:
    return folder_tree(os.path.dirname(inner.file[: -len(path)]) or ".", notify)

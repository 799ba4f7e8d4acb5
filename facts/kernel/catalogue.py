"""A kernel's repository: the bundles of the usual inputs, and the other artefacts and libraries among them."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from ..collector import Collector
from ..environment.profile import DEFAULT_JAVA
from ..errors import InputError
from ..formats import is_candidate
from ..import_bundle.libraries import Library, parse_libraries
from ..io.files import File
from ..io.reopening import tree_at
from ..loading import load_inventory
from ..manifests.jars import MANIFEST
from ..model import Bundle, Notice
from ..notices import duplicate, left_out, refuse_left_out
from ..options import LoadOptions
from .model import Artefact, of_bundle
from .reading import ENDINGS, ArtefactReader, headers_of

_NOT_PLAIN_BUNDLES = (".war", ".par", ".plan", ".properties")


class Catalogue(NamedTuple):
    system: Bundle
    java: int | None  # the Java release for which multi-release jars are read
    artefacts: tuple[Artefact, ...] = ()
    libraries: tuple[Library, ...] = ()
    notices: tuple[Notice, ...] = ()


def load_catalogue(paths: Iterable[Any], options: LoadOptions | None = None) -> Catalogue:
    """It may be empty. What cannot be read is left out with a notice, unless the options are strict."""
    options = options or LoadOptions()
    collector = _Collector(options.java or (DEFAULT_JAVA if options.system is None else None))
    inventory = load_inventory(list(paths), options, collector=collector)
    # A kernel cannot install a malformed bundle, which might have been the provider that it would take.
    notices = [each._replace(unchecked=True) if each.kind == "malformed" else each for each in inventory.notices]
    libraries = parse_libraries(inventory.libraries, notices.append)
    first: dict[str, Artefact] = {}
    for artefact in [*(of_bundle(each) for each in inventory.installed if not each.refused), *collector.artefacts]:
        if (kept := first.setdefault(artefact.id, artefact)) is not artefact:
            notices.append(duplicate(artefact.label, artefact.location, kept.location))
    if options.strict:
        refuse_left_out(notices)
    return Catalogue(
        inventory.system_bundle, collector.java, tuple(first.values()), libraries, tuple(dict.fromkeys(notices))
    )


class _Collector(Collector):
    def __init__(self, java: int | None) -> None:
        super().__init__(java)
        self.artefacts: list[Artefact] = []
        self._reader = ArtefactReader(java, self.notices.append)

    def wanted(self, path: str) -> bool:
        name = path.rpartition("/")[2].lower()
        return is_candidate(path) or name == "web.xml" or (name.endswith(ENDINGS) and not name.startswith("._"))

    def _installation_folder(self, path: str) -> bool:
        """A kernel decides what to install, so every file in the folder is a candidate."""
        return False

    def _count(self) -> int:
        return super()._count() + len(self.artefacts)

    def _folder(self, files: Iterable[File], named: frozenset[str] = frozenset(), in_archive: bool = False) -> None:
        """A file inside an exploded artefact is part of it, not a separate artefact."""
        paths = {file.location.path.replace(os.sep, "/"): file for file in files}
        exploded = {root: kind for path, file in paths.items() for root, kind in _exploded_around(path, file)}
        plain, done = [], set()
        for path, file in paths.items():
            parents = [path[:index] for index, letter in enumerate(path) if letter == "/" and path[:index] in exploded]
            if whole := next((parent for parent in parents if exploded[parent] != "bundle"), None):
                if whole not in done:
                    done.add(whole)
                    self._artefact(partial(self._exploded, file, path[len(whole) + 1 :]), file)
            elif not file.name.endswith(_NOT_PLAIN_BUNDLES):
                plain.append(file)
            elif not parents:
                self._file(file, named=False)
        super()._folder(plain, named, in_archive)

    def _exploded(self, inner: File, path: str) -> Artefact:
        with tree_at(inner.location, path, self.notices.append) as tree:
            return self._reader.tree(tree)

    def _file(self, file: File, named: bool, levels: int | None = None, depth: int = 0) -> None:
        if file.name.endswith(_NOT_PLAIN_BUNDLES):
            self._artefact(partial(self._reader.file, file), file)
        else:
            super()._file(file, named, levels, depth)

    def _artefact(self, read: Callable[[], Artefact], file: File) -> None:
        try:
            self.artefacts.append(read())
        except InputError as error:
            self.notices.append(left_out(error, file.location))


def _exploded_around(path: str, file: File) -> list[tuple[str, str]]:
    """The folder that this file marks as an exploded artefact, and its type."""
    if path.upper().endswith(".WAR/WEB-INF/WEB.XML"):
        return [(path[: -len("/WEB-INF/web.xml")], "war")]
    if not path.upper().endswith(f"/{MANIFEST}"):
        return []
    root = path[: -len(MANIFEST) - 1]
    if root.lower().endswith((".par", ".war")):
        return [(root, root[-3:].lower())]
    try:
        headers = headers_of(file)
    except InputError:  # it is reported when it is read as a bundle
        return []
    if "bundle-symbolicname" in headers:
        return [(root, "bundle")]
    return [(root, "par")] if "application-symbolicname" in headers else []

"""Finds a site's metadata, and that of its local children. Nothing is ever fetched."""

import os
import posixpath
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import InputError, LimitError
from ..io.archives import decompressed, is_zip, open_archive
from ..io.files import File, canonical, named_file
from ..io.properties import read_properties
from ..io.urls import local_path
from ..limits import limit, over_limit
from ..location import Location
from ..model import Notice
from ..notices import Notify, Unsupported, left_out
from .metadata import NotASite, read_metadata
from .model import Metadata, Sites
from .recognising import FILES

Folder = Callable[[str], File | None]  # gives the file at a relative path
_ORDER = "metadata.repository.factory.order"


def is_remote(location: str) -> bool:
    return local_path(location) is None


@contextmanager
def opened(place: Location) -> Iterator[Folder]:
    """A folder on the disk, or the folder `entry` of an archive."""
    if os.path.isdir(place.file):
        yield lambda name: named_file(path) if os.path.isfile(path := os.path.join(place.file, name)) else None
    else:
        with open_archive(named_file(place.file)) as archive:
            yield lambda name: archive.find(posixpath.normpath(posixpath.join(place.entry, name)))


def read_file(file: File, notify: Notify) -> Metadata:
    """Plain, compressed, or in a jar."""
    if not is_zip(head := file.head(6)):
        return read_metadata(decompressed(file, head), notify)
    names = ("content.xml", "compositeContent.xml")
    with open_archive(file, names.__contains__) as archive:
        if not (member := next(filter(None, map(archive.find, names)), None)):
            raise NotASite("is not p2 metadata: it holds no content.xml or compositeContent.xml", file.location)
        return read_metadata(member, notify)


class SiteReader:
    def __init__(self, notify: Notify, strict: bool) -> None:
        self.sites = Sites()
        self._notify, self._strict = notify, strict
        self._seen: set[tuple[str, str]] = set()

    def add(self, path: str) -> None:
        """A folder, a zip of one, or the metadata itself."""
        if not os.path.exists(path) and is_remote(path):
            raise Unsupported("is not fetched, since whywire opens no connection; name a local copy", Location(path))
        if os.path.isdir(path) or path.lower().endswith(".zip"):
            self._site(Location(path), 0)
        else:
            self._file(named_file(path, "index_bytes"), Location(os.path.dirname(path) or os.curdir), 0)

    def _site(self, place: Location, depth: int) -> None:
        with opened(place) as folder:
            names = self._order(folder("p2.index"))
            if not (file := next(filter(None, map(folder, names)), None)):
                older = ". A site.xml alone is not read: p2's publisher makes a site of it" * bool(folder("site.xml"))
                raise NotASite(f"is not a p2 site: it has none of {', '.join(names)}{older}", place)
            self._file(file, place, depth)

    def _order(self, index: File | None) -> list[str]:
        said = read_properties(index, self._notify).get(_ORDER) if index else None
        order = [name.strip() for name in said.value.split(",")] if said else []
        order = order[: order.index("!")] if "!" in order[1:] else [*order, *FILES]
        return list(dict.fromkeys(name for reader in order for name in FILES.get(reader, ())))

    def _file(self, file: File, place: Location, depth: int) -> None:
        if (key := (canonical(file.location.file), file.location.entry)) in self._seen:
            return
        self._seen.add(key)
        metadata = read_file(file, self._notify)
        self.sites.files.append(metadata)
        self.sites.pools.append(place)
        self.sites.not_followed += [each for each in metadata.references if each not in self.sites.not_followed]
        for child, location in metadata.children:
            try:
                if depth >= limit("referral_depth"):
                    raise over_limit("referral_depth", "the nesting of composite sites", location)
                self._site(self._child(child, place, location), depth + 1)
            except InputError as error:
                # With a damaged child no answer could be trusted. One that is absent is common in a partial mirror.
                if self._strict or isinstance(error, LimitError) or error.location != location:
                    raise
                self.sites.not_followed.append(child)
                self._notify(left_out(error, location))

    @staticmethod
    def _child(child: str, place: Location, location: Location) -> Location:
        if (relative := local_path(child)) is None:
            raise Unsupported(f"the child {child} is not fetched; name a local copy with --repo", location)
        if not os.path.isdir(place.file):
            return place._replace(entry=posixpath.normpath(posixpath.join(place.entry, relative)))
        path = os.path.normpath(os.path.join(place.file, relative))
        if not os.path.isdir(path):
            raise InputError(f"the child {child} is not there", location)
        return Location(path)


def references_notice(sites: Sites) -> list[Notice]:
    return [
        Notice("read-as", f"its references are not followed: {', '.join(dict.fromkeys(m.references))}", m.location)
        for m in sites.files
        if m.references
    ]

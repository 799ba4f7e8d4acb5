"""The members of zip and tar archives, read in memory and never unpacked to disk."""

import io
import posixpath
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, Any

from ..errors import InputError
from ..limits import limit, over_limit
from ..location import Location
from .files import File, reading
from .jar_directory import manifests_in

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_LARGEST_TAR_HEADER = 1 << 20


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\3\4", b"PK\5\6"))


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\0", b"ustar ")


class Decompressed(File):
    def __init__(self, packed: File, module: str) -> None:
        self.location, self.packed, self._module = packed.location, packed, module

    def open(self) -> IO[bytes]:
        packed = self.packed.open()
        stream: IO[bytes] = __import__(self._module).open(packed)
        return _Closing(stream, packed)

    def beside(self, relative: str) -> File | None:
        return self.packed.beside(relative)


class _Closing(io.BufferedReader):
    """A decompressor leaves open the stream that it was given."""

    def __init__(self, stream: Any, packed: IO[bytes]) -> None:
        super().__init__(stream)
        self._packed = packed

    def close(self) -> None:
        with self._packed:
            super().close()


def decompressed(file: File, head: bytes) -> File:
    """What is inside the gzip, bzip2 or xz file that starts with `head`; any other file as it is."""
    return next((Decompressed(file, module) for magic, module in _COMPRESSIONS.items() if head.startswith(magic)), file)


class Member(File):
    def __init__(self, archive: "Archive", path: str, size: int, opener: Callable[[], IO[bytes] | None]) -> None:
        outer = archive.location
        self.location = Location(outer.file, 0, f"{outer.entry}!/{path}" if outer.entry else path)
        self.archive, self.path, self.size, self._opener = archive, path, size, opener
        self._opened = False

    def open(self) -> IO[bytes]:
        if not self._opened:
            self._opened = True
            self.archive.outermost.spend(self.size or 0)
        return self._opener() or io.BytesIO()

    def beside(self, relative: str) -> File | None:
        return self.archive.find(posixpath.normpath(posixpath.join(posixpath.dirname(self.path), relative)))


class Archive:
    def __init__(self, location: Location, outer: "Archive | None") -> None:
        self.location = location
        self.depth: int = outer.depth + 1 if outer else 1
        self.outermost: Archive = outer.outermost if outer else self
        self.members: dict[str, Member] = {}  # by path, in the order stored
        self._bytes_left, self._members_left = limit("unpacked_bytes"), limit("archive_members")
        self._caseless: dict[str, Member] = {}

    def find(self, path: str) -> Member | None:
        """The member at `path`, or else one whose path differs only in case."""
        return self.members.get(path) or self._caseless.get(path.lower())

    def add(self, name: str, size: int, opener: Callable[[], IO[bytes] | None]) -> None:
        self.outermost._members_left -= 1
        if self.outermost._members_left < 0:
            raise over_limit("archive_members", "the number of its members", self.outermost.location)
        path = name.replace("\\", "/").removeprefix("./").lstrip("/")
        self.members[path] = self._caseless[path.lower()] = Member(self, path, size, opener)

    def spend(self, size: int) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise over_limit("unpacked_bytes", "all that is unpacked from it", self.location)


@contextmanager
def open_archive(
    file: File, wanted: Callable[[str], bool] = bool, *, manifests_suffice: bool = False
) -> Iterator[Archive]:
    """A zip, or a tar that may be compressed, with the members whose names are `wanted`.

    If `manifests_suffice` and it is an ordinary jar, only its manifests are listed, which is far quicker.
    """
    packed = file.packed if isinstance(file, Decompressed) else file
    outer = packed.archive if isinstance(packed, Member) else None
    archive = Archive(file.location, outer)
    if archive.depth > limit("archive_depth"):
        raise over_limit("archive_depth", "the nesting of archives", file.location)
    file = decompressed(file, file.head(6)) if file is packed else file
    tar = is_tar(head := file.head(512)) and not is_zip(head)
    with ExitStack() as stack:
        with reading(file.location):
            # Seeking back in compressed data starts it over, and a zip is read from its end.
            held = outer or (file is not packed and not tar)
            stream = stack.enter_context(io.BytesIO(file.read("archive_bytes")) if held else file.open())
            for name, (size, opener) in manifests_in(stream).items() if manifests_suffice and not tar else ():
                archive.add(name, size, opener)
            if not archive.members:
                (_list_tar if tar else _list_zip)(stream, archive, wanted)
        yield archive


def _list_zip(stream: IO[bytes], archive: Archive, wanted: Callable[[str], bool]) -> None:
    import zipfile

    def opened(info: zipfile.ZipInfo) -> IO[bytes]:
        # zipfile puts no bound on what the other methods unpack, and Java reads none of them.
        if info.flag_bits & 1 or info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            cause = "is encrypted, or compressed by a method other than deflate; pack it again as a plain zip"
            raise InputError(cause, archive.location)
        return contents.open(info)

    try:
        contents = zipfile.ZipFile(stream)
    except zipfile.BadZipFile:
        raise InputError("is truncated, or is not a zip or jar at all", archive.location) from None
    for info in contents.infolist():
        if not info.filename.endswith("/") and wanted(info.filename):
            archive.add(info.filename, info.file_size, partial(opened, info))


class _TarStream:
    """tarfile reads an extended header whole, whatever size it claims."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.seek, self.tell, self.seekable, self._read = stream.seek, stream.tell, stream.seekable, stream.read
        self.listing = True

    def read(self, size: int) -> bytes:
        if self.listing and not 0 <= size <= _LARGEST_TAR_HEADER:
            raise ValueError("a member's header is too large")
        return self._read(size)


def _list_tar(stream: IO[bytes], archive: Archive, wanted: Callable[[str], bool]) -> None:
    import tarfile

    guarded: Any = _TarStream(stream)
    contents = tarfile.TarFile(fileobj=guarded)
    most, last, listed = limit("archive_members"), -1, 0
    for count, info in enumerate(contents, 1):
        if count > most:
            raise over_limit("archive_members", "the number of its members", archive.location)
        if info.size < 0 or info.offset <= last:
            raise ValueError("a member has a negative size")
        last = info.offset
        if not (info.isfile() and wanted(info.name)):
            archive.outermost.spend(info.size)  # to pass over it is to unpack it
        elif info.size > limit("archive_bytes"):
            raise over_limit("archive_bytes", f"the unpacked size of {info.name}", archive.location)
        else:
            listed += info.size
            if listed > limit("unpacked_bytes"):
                raise over_limit("unpacked_bytes", "all that is unpacked from it", archive.location)
            archive.add(info.name, info.size, partial(contents.extractfile, info))
    # tarfile takes a cut or garbled header for the end of the archive, which is really a block of zeros.
    stream.seek(contents.offset)
    if stream.read(512) != bytes(512):
        raise ValueError("it has no end-of-archive mark")
    guarded.listing = False

"""Bytes from a disk, an archive or a pipe, behind one interface and always under a limit."""

import io
import os
import stat
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from ..errors import InputError, WhywireError
from ..limits import limit, over_limit
from ..location import Location

StrPath = str | os.PathLike[str]
StrPaths = StrPath | Iterable[StrPath] | None

_CHUNK = 1 << 20
_KEPT_UNMEASURED = 32 << 20


def each_path(paths: StrPaths) -> list[StrPath]:
    return [paths] if isinstance(paths, str | os.PathLike) else [] if paths is None else list(paths)


def canonical(path: str) -> str:
    """The same for every spelling of a path: through links, and on Windows in any case."""
    return os.path.normcase(os.path.realpath(path))


@contextmanager
def reading(location: Location) -> Iterator[None]:
    """Turns a failure to read into an InputError."""
    try:
        yield
    except (WhywireError, MemoryError):
        raise
    except Exception as error:  # zipfile, tarfile and the decompressors fail on damaged data in too many ways to list
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"cannot be read: {error.strerror.lower()}", location) from error
        raise InputError(f"is truncated or damaged: {str(error) or 'it ends too soon'}", location) from error


def folder_names(folder: str) -> list[str]:
    """The names in it, sorted. Empty if there is no such folder."""
    with reading(Location(folder)):
        return sorted(os.listdir(folder or ".")) if os.path.isdir(folder or ".") else []


class File(ABC):
    location: Location
    size: int | None = None  # where it is known without reading

    @abstractmethod
    def open(self) -> IO[bytes]:
        """A fresh stream. Call it, and use the stream, inside `reading`."""

    def beside(self, relative: str) -> "File | None":
        """The file at a path relative to this one's folder, if there is one; its name may differ in case."""
        return None

    @property
    def name(self) -> str:
        """The last part of the path, in lower case."""
        return os.path.basename(self.location.entry or self.location.file).lower()

    def head(self, size: int) -> bytes:
        with reading(self.location), self.open() as stream:
            return stream.read(size)

    def whole(self) -> bytes:
        """For a caller that reads thousands, has checked `size`, and is inside `reading`."""
        with self.open() as stream:
            return stream.read()

    def read(self, limit_name: str) -> bytes:
        most = limit(limit_name)
        size = self.size or 0
        if size <= most:
            with reading(self.location), self.open() as stream:
                data = stream.read(min(most, size or _KEPT_UNMEASURED) + 1)
                size = len(data)
                # The rest is measured before it is kept, so that refusing a zip bomb takes little memory.
                while size <= most and (chunk := stream.read(_CHUNK)):
                    size += len(chunk)
            if size <= most:
                return data if size == len(data) else self.head(size)
        raise over_limit(limit_name, "its unpacked size", self.location)


class DiskFile(File):
    def __init__(self, path: str, size: int | None = None) -> None:
        self.location = Location(path)
        self.size = size

    def open(self) -> IO[bytes]:
        return open(self.location.file, "rb")

    def beside(self, relative: str) -> File | None:
        path = os.path.normpath(os.path.join(os.path.dirname(self.location.file), relative))
        if not os.path.isfile(path):
            folder, name = os.path.split(path)
            others = folder_names(folder)
            path = next((os.path.join(folder, other) for other in others if other.lower() == name.lower()), path)
        return DiskFile(path) if os.path.isfile(path) else None


class HeldFile(File):
    def __init__(self, data: bytes, location: Location) -> None:
        self.location = location
        self.size = len(data)
        self._data = data

    def open(self) -> IO[bytes]:
        return io.BytesIO(self._data)


def named_file(path: StrPath, limit_name: str = "text_bytes") -> File:
    """The file that a user named. `-` is standard input; it and other pipes are read at once, under the limit."""
    name = os.fspath(path)
    location = Location("<stdin>" if name == "-" else name)
    with reading(location):
        if name == "-":
            if sys.stdin is None:
                raise InputError("cannot be read: it is closed", location)
            return _read_into_memory(sys.stdin.buffer, location, limit_name)
        status = os.stat(name)
        if stat.S_ISREG(status.st_mode):
            return DiskFile(name, status.st_size)
        if stat.S_ISDIR(status.st_mode):  # Windows would say "permission denied"
            raise InputError("cannot be read: is a directory", location)
        with open(name, "rb") as stream:
            return _read_into_memory(stream, location, limit_name)


def _read_into_memory(stream: IO[bytes], location: Location, limit_name: str) -> File:
    most, buffer = limit(limit_name), io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if buffer.tell() + len(chunk) > most:
            raise over_limit(limit_name, "its size", location)
        buffer.write(chunk)
    return HeldFile(buffer.getvalue(), location)

"""Reads a plain jar far faster than zipfile does. It finds nothing in an unusual one, which zipfile must then read."""

import io
import re
import struct
from collections.abc import Callable
from functools import partial
from typing import IO

try:
    from isal import isal_zlib as zlib  # inflates twice as fast, but is not built for every processor
except ImportError:
    import zlib  # type: ignore[no-redef]

Entry = tuple[str, int, Callable[[], IO[bytes]]]  # a member's path, its size, and what opens it
Files = dict[str, tuple[int, Callable[[], bytes]]]  # by path: the size, and what reads it

_END = struct.Struct("<4s8xIIH")
_RECORD = struct.Struct("<4s4xHH4xIIIHHH8xI")
_LOCAL = struct.Struct("<4s22xHH")
_MANIFEST = re.compile(rb"META-INF/(?:versions/[0-9]+/OSGI-INF/)?MANIFEST\.MF")
_LARGEST_DIRECTORY = 32 << 20
_ZIP64 = 0xFFFFFFFF
_STORED, _DEFLATED = 0, 8


def manifests_in(stream: IO[bytes]) -> list[Entry]:
    """Searched for by name, since listing the classes is most of the time that zipfile takes."""
    directory = _directory(stream)
    found: list[Entry] = []
    for name in _MANIFEST.finditer(directory, _RECORD.size):
        record = _RECORD.unpack_from(directory, name.start() - _RECORD.size)
        signature, flags, method, checksum, packed, size, name_length, _, _, offset = record
        if signature != b"PK\1\2" or name_length != len(name[0]):
            continue  # a part of some longer path
        if _is_unusual(flags, method, packed, size, offset):
            return []
        read = partial(_unpacked, stream, offset, method, packed, size, checksum)
        found.append((name[0].decode(), size, partial(_opened, read)))
    return found if any(path == "META-INF/MANIFEST.MF" for path, _, _ in found) else []


def files_in(jar: bytes) -> Files:
    directory, at = _directory(io.BytesIO(jar)), 0
    files: Files = {}
    while at + _RECORD.size <= len(directory):
        record = _RECORD.unpack_from(directory, at)
        signature, flags, method, checksum, packed, size, name, extra, comment, offset = record
        if signature != b"PK\1\2" or _is_unusual(flags, method, packed, size, offset):
            return {}
        at += _RECORD.size + name
        if not (path := directory[at - name : at].decode(errors="replace")).endswith("/"):
            files[path] = size, partial(_unpacked, io.BytesIO(jar), offset, method, packed, size, checksum)
        at += extra + comment
    return files if at == len(directory) else {}


def _directory(stream: IO[bytes]) -> bytes:
    end = stream.seek(0, io.SEEK_END) - _END.size
    if end < 0:
        return b""
    stream.seek(end)
    signature, length, start, comment = _END.unpack(stream.read(_END.size))
    if signature != b"PK\5\6" or comment or start + length != end or length > _LARGEST_DIRECTORY:
        return b""
    stream.seek(start)
    return stream.read(length)


def _is_unusual(flags: int, method: int, packed: int, size: int, offset: int) -> bool:
    return bool(flags & 1) or method not in (_STORED, _DEFLATED) or _ZIP64 in (size, offset) or packed > 2 * size + 64


def _opened(read: Callable[[], bytes]) -> IO[bytes]:
    return io.BytesIO(read())


def _unpacked(stream: IO[bytes], offset: int, method: int, packed: int, size: int, checksum: int) -> bytes:
    stream.seek(offset)
    signature, name_length, extra_length = _LOCAL.unpack(stream.read(_LOCAL.size))
    stream.seek(name_length + extra_length, io.SEEK_CUR)
    data = stream.read(packed)
    if method == _DEFLATED:
        data = zlib.decompressobj(-zlib.MAX_WBITS).decompress(data, size + 1)
    if signature != b"PK\3\4" or len(data) != size or zlib.crc32(data) != checksum:
        raise ValueError("its checksum is wrong")
    return data

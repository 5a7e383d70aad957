"""Bytes out of files, standard input, gzip, bzip2, xz and zip."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from ..errors import InputError, shown
from ..files import PathLike
from ..memory import format_bytes, require_memory

MAX_BYTES = 500_000_000
ZIP_MAGIC = b"PK\x03\x04"
_PACKINGS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_BESIDE_THE_DATA = re.compile(r"(?i)^__MACOSX/|/$|(^|/)(\.|readme|licen[cs]e)[^/]*$")
# zipfile raises the last three for encryption, unknown methods and offsets outside the archive.
_DAMAGE = (gzip.BadGzipFile, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_ZIP_DAMAGE = (*_DAMAGE, OSError, RuntimeError, NotImplementedError, ValueError)


def too_large(name: str, limit: int, remedy: str = "") -> InputError:
    cause = f"{name} is too large: the limit is {format_bytes(limit)}, after decompression"
    return InputError(f"{cause}; {remedy}" if remedy else cause)


def read_at_most(name: str, stream: IO[bytes], limit: int, remedy: str = "") -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 20):
        chunks.append(chunk)
        if (size := size + len(chunk)) > limit:
            raise too_large(name, limit, remedy)
        if len(chunks) % 32 == 0:
            require_memory(2 * size, f"reading {name}")  # joined, and then decoded
    return b"".join(chunks)


def display_name(path: PathLike) -> str:
    return "stdin" if path == "-" else os.fspath(path)


def check_readable(path: PathLike) -> None:
    """Fail as reading would, but without opening a pipe, whose bytes come only once."""
    if not os.path.exists(path) or os.path.isdir(path) or os.path.isfile(path):
        with open_bytes(path):
            pass


class _Replayed(io.RawIOBase):
    """A stream with the bytes already taken from it put back. Pipes cannot seek."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return int(self._head.readinto(buffer) or self._rest.readinto1(buffer))


def peek(stream: Any, count: int) -> tuple[bytes, IO[bytes]]:
    """The first bytes, and a stream that still has them."""
    head = stream.read(count)
    return head, io.BufferedReader(_Replayed(head, stream), 1 << 16)


@contextmanager
def _zip_errors(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _ZIP_DAMAGE as error:
        raise InputError(f"{name}: the zip archive is damaged, cut short or locked ({error})") from None


def member_names(name: str, data: bytes) -> list[str]:
    """The files in a zip archive; none if it is not one."""
    if not data.startswith(ZIP_MAGIC):
        return []
    with _zip_errors(name):
        return [m for m in zipfile.ZipFile(io.BytesIO(data)).namelist() if not _BESIDE_THE_DATA.search(m)]


def members(name: str, data: bytes) -> dict[str, bytes]:
    """All the files of a zip archive, which together must keep to the size limit."""
    found, room = {}, MAX_BYTES
    with _zip_errors(name), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > room:
            raise too_large(name, MAX_BYTES)
        for member in archive.infolist():
            found[member.filename] = read_at_most(name, _member(name, archive, member.filename), room)
            room -= len(found[member.filename])
    return found


def _member(name: str, archive: zipfile.ZipFile, member: str) -> IO[bytes]:
    # zipfile unpacks the other methods without any bound on what one block becomes.
    if archive.getinfo(member).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name}: the zip archive uses a method other than deflate; unpack it")
    return archive.open(member)


def _unzipped(name: str, stream: IO[bytes]) -> IO[bytes]:
    """The one file of an archive. A workbook or an .npz file stays whole."""
    data = read_at_most(name, stream, MAX_BYTES)
    names = member_names(name, data)
    if len(names) == 1:
        with _zip_errors(name):
            return _member(name, zipfile.ZipFile(io.BytesIO(data)), names[0])
    if "xl/workbook.xml" in names or (names and all(member.endswith(".npy") for member in names)):
        return io.BytesIO(data)
    listed = ", ".join(map(shown, names[:4])) + ", …" * (len(names) > 4)
    raise InputError(f"{name}: this zip archive holds {len(names)} files ({listed}); unpack the one to read")


@contextmanager
def open_bytes(path: PathLike) -> Iterator[IO[bytes]]:
    """A file or standard input, unpacked if it is compressed."""
    name, packing = display_name(path), "zip"
    if path == "-" and sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    try:
        with ExitStack() as stack:
            head, stream = peek(
                sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb")), 10
            )
            for kind, (magic, unpack) in _PACKINGS.items():
                if re.match(magic, head):
                    packing, stream = kind, unpack(stream)
            yield _unzipped(name, stream) if head.startswith(ZIP_MAGIC) else stream
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{name}: {error.strerror.lower()}") from None
        raise InputError(f"{name}: the {packing} data is damaged or cut short ({error})") from None

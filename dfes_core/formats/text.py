"""The one place where bytes become text: files, standard input, gzip, encodings."""

import codecs
import gzip
import io
import json
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any

from flint import fmpz

from ..errors import InputError, notice
from ..files import PathLike
from ..memory import format_bytes

MAX_BYTES = 500_000_000

SPREADSHEET_ERRORS = ("#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!")  # not comments

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = {
    b"PK\x03\x04": "a zip archive, a workbook or an .npz file; save it as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as CSV",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
}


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
def open_bytes(path: PathLike) -> Iterator[IO[bytes]]:
    """A file or standard input, unpacked if it is gzipped."""
    name = display_name(path)
    if path == "-" and sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    try:
        with ExitStack() as stack:
            head, stream = peek(sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb")), 2)
            yield gzip.GzipFile(fileobj=stream) if head == b"\x1f\x8b" else stream  # type: ignore[misc]
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip data is damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"{name}: {(error.strerror or str(error)).lower()}") from None


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:400]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) // 4 and min(even, odd) <= len(sample) // 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes

    @classmethod
    def read(cls, path: PathLike, limit: int = MAX_BYTES, remedy: str = "") -> "Source":
        with open_bytes(path) as stream:
            if path != "-" and os.stat(path).st_size > limit:
                raise cls._too_large(display_name(path), limit, remedy)
            return cls.from_stream(display_name(path), stream, limit, remedy)

    @classmethod
    def from_stream(cls, name: str, stream: IO[bytes], limit: int = MAX_BYTES, remedy: str = "") -> "Source":
        chunks, size = [], 0
        while chunk := stream.read(1 << 20):
            chunks.append(chunk)
            if (size := size + len(chunk)) > limit:
                raise cls._too_large(name, limit, remedy)
        return cls(name, b"".join(chunks))

    @staticmethod
    def _too_large(name: str, limit: int, remedy: str) -> InputError:
        cause = f"{name} is too large: the limit is {format_bytes(limit)}, after decompression"
        return InputError(f"{cause}; {remedy}" if remedy else cause)

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.name.lower().removesuffix(".gz"))[1]

    @cached_property
    def text(self) -> str:
        """Decoded, with every line ending as a line feed."""
        for magic, kind in _FOREIGN.items():
            if self.data.startswith(magic):
                raise self.error(None, f"this is {kind}")
        declared = re.match(rb"<\?xml[^>]{0,80}encoding=[\"']((?i:iso|windows|cp)[\w-]+)", self.data)
        encoding = marked_encoding(self.data) or (declared[1].decode() if declared else None)
        try:
            text = self.data.decode(encoding or "utf-8")
        except (UnicodeError, LookupError):
            if encoding:
                raise self.error(None, f"this is marked as {encoding} text, but is not") from None
            # Names are only labels, so any one-to-one decoding gives the same graph.
            try:
                text = self.data.decode("cp1252")
            except UnicodeError:
                text = self.data.decode("latin-1")
            if "\0" not in text:
                notice(f"{self.name} is not UTF-8; read it as Windows-1252")
        text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
        if control := re.search("[\0-\x08\x0e-\x1f]", text):
            line = text.count("\n", 0, control.start()) + 1
            raise self.error(line, f"found the byte {ord(control[0]):#04x}; this is not a text file")
        return text

    def lines(self, comments: str = "#%") -> Iterator[tuple[int, str]]:
        """Numbered lines, without blank ones and comments."""
        skipped = (*comments, "```")
        for number, line in enumerate(self.text.split("\n"), 1):
            stripped = line.strip()
            if stripped and (not stripped.startswith(skipped) or stripped.startswith(SPREADSHEET_ERRORS)):
                yield number, line

    def json(self) -> Any:
        try:
            return json.loads(self.text, parse_int=lambda digits: int(fmpz(digits)))
        except json.JSONDecodeError as error:
            cut = error.pos >= len(self.text.rstrip()) or error.msg.startswith("Unterminated")
            cause = "the JSON is truncated" if cut else f"invalid JSON ({error.msg})"
            raise self.error(error.lineno, cause) from None
        except RecursionError:
            raise self.error(None, "the JSON is nested too deeply") from None

"""The one place where bytes become text."""

import codecs
import json
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import IO, Any

from flint import fmpz

from ..errors import InputError, notice, shown
from ..files import PathLike
from ..memory import require_memory
from .containers import MAX_BYTES, display_name, open_bytes, read_at_most, too_large

_HEAD_LINES = 20
_BYTES_PER_BYTE, _BYTES_PER_ITEM = 16, 450
_BYTES_PER_VALUE = 64  # of JSON
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # PARI colours its output even in a file
_PRINTABLE = bytes([*range(9, 14), *range(32, 256)])

SPREADSHEET_ERRORS = ("#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!")  # not comments
NO_SPREADSHEET_ERROR = r"(?![A-Z/0]+[!?]|N/A)"  # in a pattern, after the `#`

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = {
    rb"PK\x03\x04": "a zip archive, a workbook or an .npz file",
    rb"\xd0\xcf\x11\xe0": "an old Office document; save it as CSV or .xlsx",
    rb"\x1f\x8b|\xfd7zXZ|BZh\d1AY": "compressed twice; unpack it",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "compressed with zstd, 7-Zip or RAR; unpack it",
    rb"(?s).{257}ustar[\0 ]": "a tar archive; unpack the file to read",
    rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": (
        "a PDF document or a picture; only PNG, BMP and Netpbm are read, as a mask or as heights"
    ),
    rb"\x89HDF": "an HDF5 file; save the matrix as .npy or Matrix Market",
    rb"\x80[\x02-\x05]": "a pickle, which is never opened; save the graph as GraphML or an edge list",
    rb">>planar_code": "planar code; have plantri write graph6, with -g",
    rb"(?s)# Created by Octave.{0,200}# type: (sparse|diagonal|permutation)": (
        "Octave's text for a sparse matrix; save it with -v7"
    ),
}


def line_at(text: str, offset: int) -> int:
    """The number, from 1, of the line that holds this character."""
    return text.count("\n", 0, offset) + 1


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
                raise too_large(display_name(path), limit, remedy)
            return cls.from_stream(display_name(path), stream, limit, remedy)

    @classmethod
    def from_stream(cls, name: str, stream: IO[bytes], limit: int = MAX_BYTES, remedy: str = "") -> "Source":
        return cls(name, read_at_most(name, stream, limit, remedy))

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    @property
    def suffix(self) -> str:
        return os.path.splitext(re.sub(r"\.(gz|bz2|xz|zip)$", "", self.name.lower()))[1]

    def require_room(self) -> None:
        """Refuse text that will not fit once each of its rows, lists or elements is an object."""
        items = max(self.data.count(mark) for mark in (b"\n", b"\r", b"[", b"(", b"{", b"<", b";"))
        require_memory(_BYTES_PER_BYTE * len(self.data) + _BYTES_PER_ITEM * items, f"reading {self.name}")

    def _refuse_damaged_utf8(self) -> None:
        """In a mixture of encodings, one name could be spelled in two ways and become two vertices."""
        text = self.data.decode("utf-8", "replace")
        stray = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", "ignore")) >= 2 * stray and "\0" not in text:
            line = line_at(text, text.index("\ufffd"))
            raise self.error(line, "this line is not UTF-8, though others are; save the file in one encoding")

    @cached_property
    def text(self) -> str:
        """Decoded, with every line ending as a line feed."""
        require_memory(3 * len(self.data), f"reading {self.name}")
        for magic, kind in _FOREIGN.items():
            if re.match(magic, self.data):
                raise self.error(None, f"this is {kind}")
        declared = re.match(rb"<\?xml[^>]{0,80}encoding=[\"']((?i:iso|windows|cp)[\w-]+)", self.data)
        encoding = marked_encoding(self.data) or (declared[1].decode() if declared else None)
        try:
            text = self.data.decode(encoding or "utf-8")
        except (UnicodeError, LookupError):
            if encoding:
                raise self.error(None, f"this is marked as {encoding} text, but is not") from None
            self._refuse_damaged_utf8()
            # Names are only labels, so any one-to-one decoding gives the same graph.
            try:
                text = self.data.decode("cp1252")
            except UnicodeError:
                text = self.data.decode("latin-1")
            if "\0" not in text:
                notice(f"{self.name} is not UTF-8; read it as Windows-1252")
        text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
        suspect = self.data.translate(None, _PRINTABLE)  # much quicker than the search
        if suspect:
            text = _COLOUR.sub("", text)
        if suspect and (control := re.search("[\0-\x08\x0e-\x1f]", text)):
            line = line_at(text, control.start())
            raise self.error(line, f"found the byte {ord(control[0]):#04x}; this is not a text file")
        return text

    def lines(self, comments: str = "#%") -> Iterator[tuple[int, str]]:
        """Numbered lines, without blank ones and comments."""
        skipped = (*comments, "```")
        for number, line in enumerate((match[0] for match in re.finditer("(?m)^.*", self.text)), 1):
            stripped = line.strip()
            if stripped and (not stripped.startswith(skipped) or stripped.startswith(SPREADSHEET_ERRORS)):
                yield number, line

    @cached_property
    def head(self) -> list[str]:
        """The first lines, stripped, by which formats are recognised."""
        return [line.strip() for _, line in islice(self.lines(), _HEAD_LINES)]

    def begins(self, pattern: str) -> bool:
        """Whether the text after any comments matches, in either case."""
        return bool(re.match(pattern, "\n".join(line[:500] for line in self.head), re.IGNORECASE))

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise self.error(None, f"a JSON object has the key {shown(repeated)} twice")
        return found

    def json(self) -> Any:
        values = sum(self.data.count(mark) for mark in (b",", b"[", b"{"))
        require_memory(2 * len(self.data) + _BYTES_PER_VALUE * values, f"reading {self.name}")
        try:
            return json.loads(
                self.text, parse_int=lambda text: int(fmpz(text)), object_pairs_hook=self._object
            )
        except json.JSONDecodeError as error:
            cut = error.pos >= len(self.text.rstrip()) or error.msg.startswith("Unterminated")
            cause = "the JSON is truncated" if cut else f"invalid JSON ({error.msg})"
            raise self.error(error.lineno, cause) from None
        except RecursionError:
            raise self.error(None, "the JSON is nested too deeply") from None

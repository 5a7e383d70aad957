"""The Netpbm pictures PBM, PGM and PPM, as text or as bytes. Pillow would stretch their levels to 0..255."""

import re

import numpy as np

from ...exact.arrays import Array
from ..text import Source

_GAP = rb"(?:\s|#[^\n]*\n)+"
_SIZES = rb"%b(?P<width>\d{1,9})%b(?P<height>\d{1,9})" % (_GAP, _GAP)
_WITH_LEVELS = re.compile(rb"P(?P<kind>[2356])%b%b(?P<greatest>\d{1,5})\s" % (_SIZES, _GAP))
_BITMAP = re.compile(rb"P(?P<kind>[14])%b\s" % _SIZES)
# An edge list whose first vertex is named P1 begins as a picture does, and has more such names below.
_EDGE_LIST = re.compile(rb"P\d(?:[ \t]+\d+)+\s*?\n(?:[\d\s]*\n)?[A-Za-z]\w*[ \t]+\w[\t-\r -~]*+\Z")


def header(source: Source) -> re.Match[bytes] | None:
    found = _WITH_LEVELS.match(source.data) or _BITMAP.match(source.data)
    return None if not found or _EDGE_LIST.match(source.data) else found


def is_bitmap(found: re.Match[bytes]) -> bool:
    return found.re is _BITMAP


def _stored_bytes(source: Source, found: re.Match[bytes], length: int) -> bytes:
    """Return the bytes of the pixels, without a line ending before them or white space after them."""
    body = source.data[found.end() :]
    if len(body) > length and source.data.startswith(b"\r\n", found.end() - 1):
        body = body[1:]
    return body if body[length:].strip() else body[:length]


def samples(source: Source, found: re.Match[bytes]) -> Array:
    """Return the rows of levels, with a third axis for colours. White is the greatest, also in a bitmap."""
    rows = int(found["height"])
    columns = int(found["width"])
    kind = int(found["kind"])
    channels = 3 if kind in (3, 6) else 1
    count = rows * columns * channels
    greatest = 1 if is_bitmap(found) else int(found["greatest"])
    if kind <= 3:
        words = re.sub(rb"#.*", b"", source.data[found.end() :]).split()
        levels = (
            np.frombuffer(b"".join(words), np.uint8) - ord("0") if kind == 1 else np.array(words, np.int64)
        )
    elif kind == 4:  # each row fills a whole number of bytes
        row_bytes = (columns + 7) // 8
        packed = np.frombuffer(_stored_bytes(source, found, rows * row_bytes), np.uint8)
        levels = np.unpackbits(packed)
        levels = levels[np.arange(len(levels)) % (8 * row_bytes) < columns]
    else:
        sample = np.dtype(">u2" if greatest > 255 else "u1")
        levels = np.frombuffer(_stored_bytes(source, found, count * sample.itemsize), sample)
    if len(levels) != count:
        raise source.error(
            None, f"the picture declares {rows * columns:,} pixels, and holds {len(levels) // channels:,}"
        )
    if is_bitmap(found):
        levels = 1 - levels
    return levels.reshape((rows, columns, 3) if channels == 3 else (rows, columns))

"""Whether a PNG file holds all the rows that it declares. Pillow fills those that are missing with zeros."""

import struct
import zlib
from collections.abc import Iterator

from ..text import Source

_SIGNATURE_BYTES = 8
_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # by colour type
# The first column and row of each pass over an interlaced picture, and its steps across and down.
_PASSES = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))
_STEP = 1 << 14  # bytes, which deflate can make a thousand times as many


def _declared_bytes(data: bytes) -> int:
    """Return the length of the unpacked pixels. Each row has a byte before it that names its filter."""
    width, height, bits, colour_type, _, _, interlaced = struct.unpack_from(">IIBBBBB", data, 16)
    total = 0
    for left, top, across, down in _PASSES if interlaced else [(0, 0, 1, 1)]:
        if columns := len(range(left, width, across)):
            row_bytes = (columns * bits * _CHANNELS[colour_type] + 7) // 8
            total += len(range(top, height, down)) * (1 + row_bytes)
    return total


def _packed_pixels(data: bytes) -> Iterator[bytes]:
    at = _SIGNATURE_BYTES
    while at + 8 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        stop = min(at + 8 + length, len(data))
        for start in range(at + 8, stop, _STEP) if kind == b"IDAT" else ():
            yield data[start : min(start + _STEP, stop)]
        at = stop + 4  # past the checksum


def check_all_rows(source: Source) -> None:
    missing = _declared_bytes(source.data)
    unpacker = zlib.decompressobj()
    for packed in _packed_pixels(source.data):
        missing -= len(unpacker.decompress(packed))
        if missing <= 0:
            return
    raise source.error(
        None, "invalid picture: it has fewer rows than its header declares, so it is cut short"
    )

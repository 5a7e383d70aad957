"""Heights as a picture with a pixel for each site: PNG through Pillow, and PGM.

A height is the number that the file stores for a pixel: its grey level, or its place in the palette.
"""

import io
import re
from typing import Any

import numpy as np

from ...exact.arrays import Array
from ..libraries import parsed
from ..text import Source

_PNG = b"\x89PNG\r\n\x1a\n"
_GAP = rb"(?:\s|#[^\n]*\n)+"
_PGM = re.compile(rb"P([25])%b(\d{1,9})%b(\d{1,9})%b(\d{1,5})(?:\r\n(?=\d)|\s)" % (_GAP, _GAP, _GAP))
_GREY = 0  # PNG's colour type


def recognises(source: Source) -> bool:
    return source.data.startswith(_PNG) or bool(_PGM.match(source.data))


def shape(source: Source) -> tuple[int, int]:
    """Rows and columns, as the header declares them."""
    if header := _PGM.match(source.data):
        return int(header[3]), int(header[2])
    return int.from_bytes(source.data[20:24]), int.from_bytes(source.data[16:20])


def _pgm(source: Source, header: re.Match[bytes]) -> Array:
    """Pillow would stretch the levels to 0..255."""
    body, greatest = source.data[header.end() :], int(header[4])
    if header[1] == b"2":
        pixels = np.array(re.sub(rb"#.*", b"", body).split(), np.int64)
    else:
        pixels = np.frombuffer(body, ">u2" if greatest > 255 else "u1")
    if len(pixels) != (count := int(header[2]) * int(header[3])):
        raise source.error(None, f"the picture declares {count:,} pixels, and holds {len(pixels):,}")
    return pixels.reshape(shape(source))


def _opened(source: Source) -> Any:
    """The caller has checked its `shape`. `Image.open` would refuse a poster, as too large to be meant."""
    from PIL.PngImagePlugin import PngImageFile

    picture = PngImageFile(io.BytesIO(source.data))
    if getattr(picture, "n_frames", 1) > 1:
        raise source.error(None, "this is a film; save the one frame to read")
    return picture


def _png(source: Source) -> Array:
    picture, (bits, colour_type) = _opened(source), source.data[24:26]
    pixels = np.array(picture).astype(np.int64)
    if colour_type == _GREY and bits in (2, 4):  # Pillow has stretched them to 0..255
        return pixels // (255 // (2**bits - 1))
    if pixels.ndim == 2:
        return pixels
    colours, opacity = np.split(pixels, [1 if pixels.shape[2] == 2 else 3], axis=2)
    if bits > 8 or (colours != colours[..., :1]).any() or (opacity != 255).any():
        raise source.error(
            None,
            "colours and transparency do not say what the heights are; save the picture with the heights as "
            "its grey levels, or as places in its palette",
        )
    return colours[..., 0]


def values(source: Source) -> Array:
    header = _PGM.match(source.data)
    pixels: Array = parsed(source, "picture", lambda: _pgm(source, header) if header else _png(source))
    return pixels


def lightness(source: Source) -> tuple[Array, Array]:
    """How light each pixel is, and whether it is opaque."""

    def of_png() -> tuple[Array, Array]:
        if (picture := _opened(source)).mode.startswith("I"):  # 16 bits, which a conversion would clip
            return np.array(picture), np.ones(1, bool)
        coloured = picture.convert("RGBA")
        return np.array(coloured.convert("L")), np.array(coloured.getchannel("A")) > 127

    if _PGM.match(source.data):
        return values(source), np.ones(1, bool)
    found: tuple[Array, Array] = parsed(source, "picture", of_png)
    return found

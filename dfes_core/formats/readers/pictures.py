"""Pictures with a pixel for each site, as heights or as a mask: PNG and BMP through Pillow, and Netpbm.

The height of a grey pixel is its level as the file stores it, never scaled. `palettes` decides on colours.
"""

import io
import re
import struct
from typing import Any, NamedTuple

import numpy as np

from ...errors import shown
from ...exact.arrays import Array
from ..height_colours import LABEL, VERSION
from ..libraries import parsed
from ..palettes import ADVICE, heights_by_place, is_of_version_1
from ..text import Source
from . import netpbm
from .png_rows import check_all_rows

_PNG = b"\x89PNG\r\n\x1a\n"
_BMP = re.compile(rb"(?s)BM.{12}[\x28\x34\x38\x40\x6c\x7c]\0\0\0.{12}")  # with the length of a known header
_GREY = 0  # PNG's colour type
_ALL_OPAQUE = np.ones((1, 1), bool)


class Pixels(NamedTuple):
    values: Array
    opaque: Array  # a single True if the picture has no transparency
    is_saved_here: bool = False


def recognises(source: Source) -> bool:
    return source.data.startswith(_PNG) or bool(_BMP.match(source.data) or netpbm.header(source))


def shape(source: Source) -> tuple[int, int]:
    """Return the rows and columns that the header declares."""
    if header := netpbm.header(source):
        return int(header["height"]), int(header["width"])
    if _BMP.match(source.data):
        columns, rows = struct.unpack_from("<Ii", source.data, 18)
        return abs(rows), columns  # the sign gives the order of the rows
    return int.from_bytes(source.data[20:24]), int.from_bytes(source.data[16:20])


def _opened(source: Source) -> Any:
    """The caller has checked its `shape`. `Image.open` would refuse a poster, as too large to be meant."""
    from PIL.BmpImagePlugin import BmpImageFile
    from PIL.PngImagePlugin import PngImageFile

    if _BMP.match(source.data):
        bitmap = BmpImageFile(io.BytesIO(source.data))
        # Pillow drops a palette of greys, and then takes the pixels to have the usual depth of that mode.
        if {"1": 1, "L": 8}.get(bitmap.mode, source.data[28]) != source.data[28]:
            raise source.error(None, "this kind of grey BMP cannot be read; save it as PNG")
        return bitmap
    picture = PngImageFile(io.BytesIO(source.data))
    if getattr(picture, "n_frames", 1) > 1:
        raise source.error(None, "this is a film; save the one frame to read")
    check_all_rows(source)
    picture.load()  # a text may follow the pixels
    if (version := picture.info.get(LABEL, str(VERSION))) != str(VERSION):
        raise source.error(None, f"this picture has version {shown(version)}; it needs a later dfes")
    return picture


def _grey_levels(source: Source, picture: Any) -> Pixels | None:
    """Return the levels of a picture that has only greys, of which one may be transparent."""
    if picture.mode not in ("1", "L") and not picture.mode.startswith("I"):
        return None
    levels = np.array(picture)
    if picture.mode == "1":
        levels = levels.astype(np.uint8)
    if not source.data.startswith(_PNG):
        return Pixels(levels, _ALL_OPAQUE)
    bits = source.data[24]
    if bits in (2, 4):  # Pillow has stretched them to 0..255
        levels //= 255 // (2**bits - 1)
    # Pillow's versions differ on whether they stretch the transparent level too.
    chunk = re.search(rb"(?s)\0\0\0\x02tRNS(..)", source.data) if "transparency" in picture.info else None
    opaque = levels != int.from_bytes(chunk[1]) if chunk else _ALL_OPAQUE
    return Pixels(levels, opaque, LABEL in picture.info)


def _has_deep_colours(source: Source) -> bool:
    """Return whether there are several channels of 16 bits, of which Pillow keeps only the higher eight."""
    return source.data.startswith(_PNG) and source.data[24] > 8 and source.data[25] != _GREY


def _palette(picture: Any) -> Array:
    return np.array(picture.getpalette(), np.uint8).reshape(-1, 3)


def _used_places(places: Array, counted: Array) -> Array:
    return np.unique(places if counted.all() else places[counted])


def _from_palette(source: Source, picture: Any, sites: Array) -> Pixels:
    places = np.array(picture)
    palette = _palette(picture)
    if places.max() >= len(palette):
        raise source.error(None, "a pixel has a place beyond the end of the palette")
    opaque = _ALL_OPAQUE
    if "transparency" in picture.info:
        opaque = np.array(picture.convert("RGBA").getchannel("A")) > 127
    is_labelled = LABEL in picture.info
    used = _used_places(places, opaque & sites)
    heights = heights_by_place(source, palette, used, is_indexed=True, is_labelled=is_labelled)
    # The colour of a transparent pixel need not spell any height.
    return Pixels(np.maximum(heights, 0)[places], opaque, is_labelled)


def _from_colours(
    source: Source, colours: Array, opaque: Array, sites: Array, is_labelled: bool = False
) -> Pixels:
    packed = colours.astype(np.uint32) @ np.array([1 << 16, 1 << 8, 1], np.uint32)
    distinct, places = np.unique(packed, return_inverse=True)
    places = places.reshape(packed.shape)
    palette = (distinct[:, None] >> np.array([16, 8, 0], np.uint32)).astype(np.uint8)
    used = _used_places(places, opaque & sites)
    heights = heights_by_place(source, palette, used, is_indexed=False, is_labelled=is_labelled)
    return Pixels(heights[places] * opaque, opaque, is_labelled)


def _heights(source: Source, sites: Array) -> Pixels:
    if header := netpbm.header(source):
        if netpbm.is_bitmap(header):
            raise source.error(None, "in a PBM picture 1 is black, so it could be height 1 or 0; save a PGM")
        samples = netpbm.samples(source, header)
        if samples.ndim == 2:
            return Pixels(samples, _ALL_OPAQUE)
        if samples.max() > 255:
            raise source.error(None, f"colours of 16 bits do not say what the heights are; {ADVICE}")
        return _from_colours(source, samples, _ALL_OPAQUE, sites)
    picture = _opened(source)
    if _has_deep_colours(source):
        raise source.error(None, f"colours of 16 bits do not say what the heights are; {ADVICE}")
    if grey := _grey_levels(source, picture):
        return grey
    if picture.mode == "P":
        return _from_palette(source, picture, sites)
    coloured = np.array(picture.convert("RGBA"))
    opacity = coloured[..., 3]
    if ((opacity > 0) & (opacity < 255)).any():
        raise source.error(None, f"colours and transparency do not say what the heights are; {ADVICE}")
    return _from_colours(source, coloured[..., :3], opacity > 0, sites, LABEL in picture.info)


def _lightness(source: Source) -> Pixels:
    if header := netpbm.header(source):
        samples = netpbm.samples(source, header)
        return Pixels(samples if samples.ndim == 2 else samples @ [299, 587, 114] // 1000, _ALL_OPAQUE)
    picture = _opened(source)
    if _has_deep_colours(source) and "transparency" in picture.info:
        raise source.error(None, "a transparent colour of 16 bits cannot be read; save it with 8 bits")
    if grey := _grey_levels(source, picture):
        return grey
    is_old = picture.mode == "P" and is_of_version_1(_palette(picture), np.zeros(0, np.int64))
    coloured = picture.convert("RGBA")
    opaque = np.array(coloured.getchannel("A")) > 127
    return Pixels(np.array(coloured.convert("L")), opaque, is_old or LABEL in picture.info)


def heights(source: Source, mask: Array | None) -> Pixels:
    """Return the height of each pixel. Those outside the mask have 0, whatever their colour.

    So do the transparent pixels of a picture that says it was saved here.
    """
    sites = _ALL_OPAQUE if mask is None else mask
    found: Pixels = parsed(source, "picture", lambda: _heights(source, sites))
    values = found.values.astype(np.int64)
    values *= sites & found.opaque if found.is_saved_here else sites
    return found._replace(values=values)


def lightness(source: Source) -> Pixels:
    """Return how light each pixel is."""
    found: Pixels = parsed(source, "picture", lambda: _lightness(source))
    return found

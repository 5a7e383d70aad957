"""Colours that say which height they stand for.

A program that saves a picture again without loss keeps its colours. It may reorder or drop the palette, and
discard any text. So each height is drawn in the nearest colour whose *checksum* spells that height. No such
colour is grey, because grey pixels are read as levels.

The checksum has twelve bits, and the lowest eight are the height. A small height asks nothing of the other
four, so that its colour moves by only a few parts in 255. A larger one needs them to be zero. Thus few
colours spell a height by accident, and several that all do so are a sign of a picture saved here.
"""

import numpy as np

from ..exact.arrays import Array

# The text that a PNG file carries under this keyword. Pictures of version 1 have no text, and their heights
# are the places in their palette.
LABEL = "dfes-picture"
VERSION = 2

NO_HEIGHT = -1
_SMALL_HEIGHTS = 8
_SEARCH_RADII = (4, 8, 16, 32, 64)


def heights_of(colours: Array) -> Array:
    """Return the height that each row of red, green and blue spells, or `NO_HEIGHT`."""
    red, green, blue = colours.astype(np.uint32).T
    mixed = red << 16 | green << 8 | blue
    for odd_factor in (0x9E3779B1, 0x85EBCA6B, 0xC2B2AE35):
        mixed *= np.uint32(odd_factor)
        mixed ^= mixed >> 15
    heights = (mixed & 0xFF).astype(np.int64)
    is_spelled = (heights < _SMALL_HEIGHTS) | (mixed & 0xF00 == 0)
    is_grey = (red == green) & (green == blue)
    return np.where(is_spelled & ~is_grey, heights, NO_HEIGHT)


def chance_of_accident(heights: Array) -> float:
    """Return the probability that arbitrary colours would spell heights of these kinds, small or large."""
    return float(np.where(heights < _SMALL_HEIGHTS, _SMALL_HEIGHTS / 256, 1 / 16).prod())


def _nearest_that_spells(colour: Array, height: int) -> Array:
    for radius in _SEARCH_RADII:
        ranges = [
            np.arange(max(level - radius, 0), min(level + radius, 255) + 1) for level in colour.tolist()
        ]
        nearby = np.stack(np.meshgrid(*ranges, indexing="ij"), axis=-1).reshape(-1, 3)
        if len(spelling := nearby[heights_of(nearby) == height]):
            break
    nearest: Array = spelling[np.square(spelling - colour).sum(axis=1).argmin()]
    return nearest


def spelled_palette(wanted: Array) -> Array:
    """Return a palette close to the wanted one, in which each colour spells its own place."""
    return np.array([_nearest_that_spells(colour, height) for height, colour in enumerate(wanted)], np.uint8)

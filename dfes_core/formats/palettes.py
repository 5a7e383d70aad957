"""Which heights the colours of a picture stand for.

The places in a palette are the last resort, since a program that saves a picture may reorder them. Colours
that spell their heights come first, and then grey levels. Pictures of version 1 have only the places; they
are known by the white that fills the rest of their palette.
"""

import numpy as np

from ..errors import notice
from ..exact.arrays import Array
from .height_colours import NO_HEIGHT, chance_of_accident, heights_of
from .text import Source

_PLACES = 256
_CONVINCING = 1e-3  # a chance of accident at which colours are believed to spell their heights
_BEYOND_DOUBT = 1e-6
_BRIGHT = 128  # a palette with such a grey may have been stretched to be seen
# Evenly spaced samples of the scale viridis, along which green increases. The tolerances cover the error of
# interpolating between them.
_VIRIDIS = np.array(
    [
        (68, 1, 84),
        (71, 44, 123),
        (58, 82, 139),
        (44, 114, 142),
        (32, 144, 140),
        (40, 174, 127),
        (94, 201, 97),
        (173, 220, 48),
        (253, 231, 36),
    ]
)
_COLOUR_TOLERANCE = 20
_SHARE_TOLERANCE = 0.03
ADVICE = "save the picture with the heights as its grey levels, or as places in its palette"


def is_of_version_1(palette: Array, used: Array) -> bool:
    """Return whether white fills a whole palette beyond its heights. The last place is never a height."""
    if len(palette) != _PLACES:
        return False
    is_white = (palette == 255).all(axis=1)
    return bool(is_white[-1] and (is_white[-2] or _PLACES - 2 in used))


def _is_reordered_viridis(colours: Array, places: Array, is_old: bool) -> bool:
    """Return whether these are the default colours of version 1, in places where it never put them.

    It spaced them evenly from place 0. In a palette that still has its form, a user may have chosen them.
    """
    greens = _VIRIDIS[:, 1]
    on_the_scale = np.column_stack([np.interp(colours[:, 1], greens, channel) for channel in _VIRIDIS.T])
    if len(colours) < 2 or abs(colours - on_the_scale).max() > _COLOUR_TOLERANCE:
        return False
    shares = np.interp(colours[:, 1], greens, np.linspace(0, 1, len(greens)))
    if is_old:
        return bool(np.diff(shares).min() < 0 < np.diff(shares).max())
    return bool(abs(shares - shares[-1] * places / places[-1]).max() > _SHARE_TOLERANCE)


def _spelled_heights(
    source: Source, palette: Array, used: Array, is_indexed: bool, is_labelled: bool
) -> Array | None:
    heights = heights_of(palette)
    if NO_HEIGHT in heights[used]:
        if is_labelled:
            raise source.error(None, "dfes saved this picture, and it has since gained colours of no height")
        return None
    if is_labelled or (is_indexed and (heights[used] == used).all()):
        return heights
    chance = chance_of_accident(np.unique(heights[used]))
    if chance < _BEYOND_DOUBT:
        return heights
    if is_indexed and is_of_version_1(palette, used):
        return None
    if chance > _CONVINCING:
        raise source.error(None, f"it has too few colours to tell whether dfes saved it; {ADVICE}")
    notice(f"{source.name}: its colours are like those that dfes saves, and were read as their heights")
    return heights


def heights_by_place(
    source: Source, palette: Array, used: Array, *, is_indexed: bool, is_labelled: bool
) -> Array:
    """Return the height of each colour of a palette, of which the opaque sites have the places `used`.

    A picture that is not indexed has no palette of its own, and this one lists its colours.
    """
    if not len(used):
        raise source.error(None, "the picture is transparent at every site")
    if (heights := _spelled_heights(source, palette, used, is_indexed, is_labelled)) is not None:
        return heights
    places = np.arange(len(palette))
    is_old = is_indexed and is_of_version_1(palette, used)
    levels = palette[:, 0].astype(np.int64)
    if (palette[used] == levels[used, None]).all() and not is_old:
        if is_indexed and (levels[used] != used).any() and levels[used].max() >= _BRIGHT:
            raise source.error(
                None,
                "the heights could be its grey levels or their places in its palette; save it with the "
                "heights as grey levels and no palette",
            )
        return levels
    if not is_indexed:
        raise source.error(None, f"colours do not say what the heights are; {ADVICE}")
    if _is_reordered_viridis(palette[used], used, is_old):
        raise source.error(
            None, "its palette has been reordered since it was saved, so the places in it are not the heights"
        )
    if not is_old:
        notice(f"{source.name}: the places of its colours in its palette were taken as the heights")
    return places

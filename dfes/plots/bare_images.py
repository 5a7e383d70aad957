"""A lattice's heights as a PNG file with a pixel for each site, and nothing else.

Small heights get a palette of colours that spell them, and larger ones are grey levels of 16 bits. Either
way `load_configuration` reads them back, also after another program has saved the picture without loss.
"""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from dfes_algebra import Graph, InputError
from dfes_core.exact.arrays import Array
from dfes_core.files import PathLike, atomic_open
from dfes_core.formats.height_colours import LABEL, VERSION, spelled_palette
from dfes_core.graphs.graph import lattice_of, region_of, require_room

from .scales import Scale

_OUTSIDE = 255  # the place in the palette that is transparent
_GREY_LEVELS = 2**16


def _spread(graph: Graph, levels: Array, outside: int) -> Image.Image:
    lattice = lattice_of(graph)
    assert lattice is not None
    return Image.fromarray(lattice.spread(levels, outside))


def _palette(graph: Graph, high: int, colours: Any) -> Array:
    """Return a colour for each height, in that place. The places that remain are black, but for the last."""
    region = region_of(graph)
    degree = region.cell.max_degree if region else int(graph.degrees.max())
    ends = np.array([0, max(high, min(degree, _OUTSIDE) - 1)])  # a height has one colour in all pictures
    wanted = Scale.of(ends, colours="viridis" if colours is None else colours).palette()[:_OUTSIDE]
    palette = np.zeros((_OUTSIDE + 1, 3), np.uint8)
    palette[: len(wanted)] = spelled_palette(wanted)
    palette[_OUTSIDE] = 255  # white, for a program that ignores transparency
    return palette


def _unused_level(levels: Array) -> int:
    is_used = np.zeros(_GREY_LEVELS, bool)
    is_used[levels] = True
    if is_used.all():
        raise InputError("the heights use every grey level, and one is needed for the outside of the region")
    return int(is_used.argmin())


def write_bare(graph: Graph, heights: Array, path: PathLike, colours: Any) -> None:
    """Write the picture. The number that it stores for a pixel is the height."""
    if Path(path).suffix.lower() != ".png":
        raise InputError(f"cannot write {path}: a bare image is a .png file")
    if not graph.grid_shape:
        raise InputError(f"a bare image needs a lattice in two dimensions, and {graph.name} is none")
    require_room(graph, "a picture", cell=6)
    sites = heights[graph.first_site :]
    if sites.min() < 0 or (high := int(sites.max())) >= _GREY_LEVELS:
        raise InputError(
            f"a bare image holds heights from 0 to {_GREY_LEVELS - 1:,}, and these are not all so"
        )
    if high >= _OUTSIDE and colours is not None:
        raise InputError(f"heights of {_OUTSIDE} or more are stored as grey levels, which take no cmap")
    if high < _OUTSIDE:
        outside = _OUTSIDE
        picture = _spread(graph, sites.astype(np.uint8), outside)
        picture.putpalette(_palette(graph, high, colours).tobytes())
    else:
        levels = sites.astype(np.uint16)
        outside = 0 if graph.mask is None else _unused_level(levels)
        picture = _spread(graph, levels, outside)
    label = PngInfo()
    label.add_text(LABEL, str(VERSION))
    transparency = {} if graph.mask is None else {"transparency": outside}
    with atomic_open(path, binary=True) as stream:
        picture.save(stream, "PNG", pnginfo=label, **transparency)

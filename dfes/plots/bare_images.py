"""A lattice's heights as a PNG file with a pixel for each site, and nothing else."""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from dfes_algebra import Graph, InputError
from dfes_core.exact.arrays import Array
from dfes_core.files import PathLike, atomic_open
from dfes_core.graphs.graph import require_room

from .scales import Scale

_OUTSIDE = 255  # the place in the palette that is transparent
_GREY_LEVELS = 2**16


def write_bare(graph: Graph, heights: Array, path: PathLike, colours: Any) -> None:
    """The number that the file stores for a pixel is its height, so `load_configuration` reads it back."""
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
    levels, outside = (sites.astype(np.uint8), _OUTSIDE) if high < _OUTSIDE else (sites.astype(np.uint16), 0)
    picture = Image.fromarray(
        graph.region.spread(levels, outside) if graph.region else levels.reshape(graph.grid_shape)
    )
    settings: dict[str, Any] = {}
    if high < _OUTSIDE:
        degree = graph.region.cell.max_degree if graph.region else int(graph.degrees.max())
        ends = np.array([0, max(high, min(degree, _OUTSIDE) - 1)])  # a height has one colour in all pictures
        palette = Scale.of(ends, colours="viridis" if colours is None else colours).palette()[:_OUTSIDE]
        picture.putpalette(
            np.pad(palette, ((0, _OUTSIDE + 1 - len(palette)), (0, 0)), constant_values=255).tobytes()
        )
        settings = {} if graph.mask is None else {"transparency": _OUTSIDE}
    with atomic_open(path, binary=True) as stream:
        picture.save(stream, "PNG", **settings)

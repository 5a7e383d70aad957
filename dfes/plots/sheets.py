"""The vertices of a lattice or a large graph, laid out as one two-dimensional array."""

import math
from typing import NamedTuple

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import lattice_of

from . import layouts

_MOST_SLICES = 16


class Sheet(NamedTuple):
    values: Array  # NaN where there is no vertex
    note: str = ""  # on how to read it
    titles: tuple[tuple[int, int, str], ...] = ()  # each with its row and column


def sheet_of(graph: Graph, values: Array) -> Sheet:
    """`values` are floats in vertex order."""
    if (lattice := lattice_of(graph)) is None:
        if (ring := layouts.ring_order(graph.underlying)) is not None:
            return Sheet(values[None, ring])
        width = math.isqrt(len(graph) - 1) + 1
        rows = np.concatenate([values, np.full(-len(graph) % width, np.nan)]).reshape(-1, width)
        return Sheet(rows, f"the vertices in order, {width:,} to a row")
    shape = lattice.shape
    sites = lattice.spread(values[lattice.first_site :], np.nan)
    if len(shape) <= 2:
        return Sheet(np.atleast_2d(sites))
    slices = sites.reshape(-1, *shape[-2:])
    # An odd number of slices from a long stack includes the middle one.
    count = len(slices) if len(slices) <= _MOST_SLICES else 9
    chosen = np.linspace(0, len(slices) - 1, count).round().astype(int)
    tiled, corners = layouts.tiled(slices[chosen])
    names = (", ".join(map(str, np.unravel_index(index, shape[:-2]))) for index in chosen)
    return Sheet(tiled, titles=tuple((*corner, f"slice {name}") for corner, name in zip(corners, names)))

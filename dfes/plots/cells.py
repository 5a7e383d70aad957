"""The true shapes of a lattice's cells: hexagons for the triangular lattice, and triangles for the honeycomb.

In the plane, x runs to the right and y downwards, and a cell is 1 wide.
"""

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array
from dfes_core.graphs.lattices import Cayley, Honeycomb
from dfes_core.graphs.stencils import STENCILS, Stencil

# The corners of a cell of each layer, as (rows, columns) from its own site.
_HEXAGON = np.array([[(1, 2), (2, 1), (1, -1), (-1, -2), (-2, -1), (-1, 1)]]) / 3
_TRIANGLES = np.array([[(-1, -1), (2, -1), (-1, 2)], [(1, 1), (-2, 1), (1, -2)]]) / 3


def slanted_stencil(graph: Graph) -> Stencil | None:
    """The graph's lattice, if its cells are not squares."""
    if graph.region:
        return graph.region.stencil if graph.region.stencil.slant else None
    if isinstance(pattern := graph.pattern, Honeycomb):
        return STENCILS["honeycomb"]
    if isinstance(pattern, Cayley) and graph.grid_shape:
        steps = (tuple(np.mod(step[1:], pattern.shape).tolist()) for step in STENCILS["triangular"].steps)
        if sorted(filter(any, steps)) == sorted(pattern.steps):
            return STENCILS["triangular"]
    return None


class Cells:
    """Those of an array of sites that are `drawn`."""

    def __init__(self, stencil: Stencil, drawn: Array) -> None:
        self._stencil, self._drawn = stencil, drawn
        rows = np.flatnonzero(drawn.any(axis=1))
        ends = drawn[rows].argmax(axis=1), drawn.shape[1] - 1 - drawn[rows, ::-1].argmax(axis=1)
        corners = self.outlines(np.tile(rows, 2), np.concatenate(ends)).reshape(-1, 2)
        self.low, self.high = corners.min(axis=0), corners.max(axis=0)

    def _in_plane(self, rows: Array, columns: Array) -> Array:
        return np.stack([columns + self._stencil.slant * rows, self._stencil.row_height * rows], axis=-1)

    def centres(self, rows: Array, columns: Array) -> Array:
        cell, layer = np.divmod(columns, self._stencil.layers)
        offset = np.take(self._stencil.offsets, layer)
        return self._in_plane(rows + offset, cell + offset)

    def outlines(self, rows: Array, columns: Array, size: float = 1) -> Array:
        corners = (_HEXAGON if self._stencil.layers == 1 else _TRIANGLES)[columns % self._stencil.layers]
        return self.centres(rows, columns)[:, None] + size * self._in_plane(corners[..., 0], corners[..., 1])

    @property
    def room(self) -> float:
        """The width of a text that fits in a cell."""
        return 1 if self._stencil.layers == 1 else 0.6

    def pixels(self, longest: int) -> Array:
        """For each pixel of a picture with this longer side, the flat index of its cell, or −1."""
        scale = longest / (self.high - self.low).max()
        x, y = (
            (low + (np.arange(max(1, round((high - low) * scale))) + 0.5) / scale).astype(np.float32)
            for low, high in zip(self.low, self.high)
        )
        down = y[:, None] / np.float32(self._stencil.row_height)
        along = x - np.float32(self._stencil.slant) * down
        if self._stencil.layers == 2:
            (rows, below), (cells, beyond) = np.divmod(down + 1 / 3, 1), np.divmod(along + 1 / 3, 1)
            columns = 2 * cells + (below + beyond > 1)
        else:  # the nearest site: round all three coordinates, and let the worst follow from the others
            third = along - down
            rows, columns, rest = np.rint(down), np.rint(along), np.rint(third)
            by_row, by_column, by_rest = abs(rows - down), abs(columns - along), abs(rest - third)
            columns = np.where((by_column > by_row) & (by_column > by_rest), rows + rest, columns)
            rows = np.where((by_row >= by_column) & (by_row > by_rest), columns - rest, rows)
        height, width = self._drawn.shape
        within = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        flat = np.where(within, rows.astype(np.int64) * width + columns.astype(np.int64), 0)
        return np.where(within & self._drawn.ravel()[flat], flat, -1)

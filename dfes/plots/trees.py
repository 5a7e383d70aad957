"""Where a spanning tree is drawn: each vertex stays at its place in the picture of the whole graph."""

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array

from . import layouts


def places_in(whole: Graph) -> Array | None:
    """Return a point for each vertex, or None if the tree is better left to a layout of its own."""
    if whole.grid_shape:
        # Positions count from 1 here, since 0 marks a cell outside a region.
        positions = whole.shaped(np.arange(1, len(whole) + 1))
        rows, columns = np.nonzero(positions)
        points = np.zeros((len(whole), 2))
        points[positions[rows, columns] - 1] = np.column_stack([columns, -rows])
        return points
    if (own := layouts.coordinates(whole)) is not None:
        return own
    if whole.shape or len(whole) > layouts.MOST_LAID_OUT:
        return None
    return layouts.places(whole)

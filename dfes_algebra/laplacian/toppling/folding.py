"""A box, folded along the mirrors of its heights.

The odometer is unique, and so has every symmetry of the heights: one site of each orbit stands for all.
"""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import combinations
from math import prod

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.memory import require_memory

from .least_action import Pile
from .row_sweeps import while_busy

Mirror = Callable[[Array], Array]

_FEWEST_SWEPT = 64 * 64  # sites, below which the queue does all
_NARROWEST_SWEPT = 24
_LEAST_SWEPT_BACK = 4  # topplings taken back, below which too few sites are busy at once
_BYTES_PER_SITE = 120


def mirrors_of(heights: Array) -> list[Mirror]:
    """The reversals of an axis and the exchanges of two that leave the heights as they are."""
    axes = [axis for axis, side in enumerate(heights.shape) if side > 1]
    mirrors: list[Mirror] = [partial(np.flip, axis=axis) for axis in axes]
    mirrors += [partial(np.swapaxes, axis1=one, axis2=other) for one, other in combinations(axes, 2)]
    return [mirror for mirror in mirrors if np.array_equal(heights, mirror(heights))]


class Folded:
    """A box with a vertex for each orbit of sites. Vertex 0 is the sink."""

    def __init__(self, shape: tuple[int, ...], mirrors: list[Mirror]) -> None:
        require_memory((_BYTES_PER_SITE + 8 * len(shape)) * prod(shape), "stabilising this box")
        places = np.arange(prod(shape), dtype=np.uint32).reshape(shape)
        least, previous = places, None
        while previous is None or not np.array_equal(least, previous):
            previous = least
            for mirror in mirrors:
                least = np.minimum(least, mirror(least))
        self._chosen = least == places
        self._orbits = np.cumsum(self._chosen, dtype=np.uint32)[least]
        self._folds = bool(mirrors)
        self.shape = shape

    @cached_property
    def corner(self) -> Array:
        """The orbits of a block that meets them all: each axis that has a mirror is cut in half."""
        orbits = self._orbits
        mirrored = (np.array_equal(orbits, np.flip(orbits, axis)) for axis in range(orbits.ndim))
        halves = (slice((side + 1) // 2 if cut else side) for side, cut in zip(self.shape, mirrored))
        return orbits[tuple(halves)].astype(np.intp)

    def arcs(self) -> Neighbours:
        degree, size = 2 * self._orbits.ndim, np.count_nonzero(self._chosen)
        neighbours = np.zeros((size, degree), np.uint32)
        for side in range(degree):
            axis, backwards = divmod(side, 2)
            shifted = np.roll(self._orbits, 1 if backwards else -1, axis)
            np.moveaxis(shifted, axis, 0)[0 if backwards else -1] = 0
            neighbours[:, side] = shifted[self._chosen]
        if self._folds:  # an orbit sends a grain to each chosen site that has a neighbour in it
            heads = (np.argsort(neighbours.ravel(), kind="stable") // degree + 1).astype(np.uint32)
            ends = np.cumsum(np.bincount(neighbours.ravel(), minlength=size + 1))
        else:
            heads, ends = neighbours.ravel(), degree * np.arange(size + 1)
        starts = np.concatenate([[0], ends]).astype(np.uint32)
        return Neighbours(starts, heads, np.zeros(0, np.int64), np.full(size + 1, degree))

    def fold(self, values: Array) -> Array:
        return np.concatenate([[0], values[self._chosen]])

    def unfold(self, values: Array) -> Array:
        return values[self._orbits]


class BoxPile(Pile):
    """A pile on a folded box. While a rectangle is busy, it topples by rows."""

    def __init__(self, heights: Array, mirrors: list[Mirror], *, legal: bool) -> None:
        self.box = Folded(heights.shape, mirrors)
        super().__init__(self.box.arcs(), self.box.fold(heights), np.zeros(1, np.int64), legal=legal)
        wide = heights.ndim == 2 and heights.shape[1] >= _NARROWEST_SWEPT
        self._by_rows = wide and heights.size >= _FEWEST_SWEPT
        if self._by_rows:
            self.growth = 1  # long steps back keep the rows busy

    def hurry(self, topplings: float) -> None:
        if self._by_rows and topplings >= _LEAST_SWEPT_BACK:
            script, corner = self.script.copy(), self.box.corner
            # Sites of one orbit may have got unequally far, and the farthest is legal for all.
            reached = script[corner] + while_busy(self.heights[corner], self.box.shape)
            np.maximum.at(script, corner.ravel(), reached.ravel())
            self.move_to(script)

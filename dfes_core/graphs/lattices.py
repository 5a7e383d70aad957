"""Graphs that are given by a rule. Their edges are listed only on demand, and methods may use the rule.

Each has the `shape` of the array that its sites fill in row-major order, an `edge_count` and `edges()`.
"""

from math import prod
from typing import NamedTuple

import numpy as np

from ..exact.arrays import Array
from .edges import Edges, merged_edges


def _positions(shape: tuple[int, ...]) -> Array:
    return np.arange(prod(shape)).reshape(shape)


def _joined(size: int, pairs: list[tuple[Array, Array]]) -> Edges:
    """The edges between corresponding entries of each pair of arrays."""
    first, second = (
        np.concatenate([np.zeros(0, np.int64), *(pair[end].ravel() for pair in pairs)]) for end in (0, 1)
    )
    return merged_edges(size, first, second)


class Lattice(NamedTuple):
    """A product of paths, or if `periodic` of rings."""

    shape: tuple[int, ...]
    periodic: bool

    def _links(self, side: int) -> int:
        return side if self.periodic and side > 1 else side - 1

    @property
    def edge_count(self) -> int:
        return sum(prod(self.shape) // side * self._links(side) for side in self.shape)

    def edges(self) -> Edges:
        index, pairs = _positions(self.shape), []
        for axis, side in enumerate(self.shape):
            lines, count = np.moveaxis(index, axis, 0), self._links(side)
            pairs.append((lines[:count], np.roll(lines, -1, 0)[:count]))
        return _joined(index.size, pairs)


class Box(NamedTuple):
    """A grid whose missing neighbours are edges to one more vertex, the sink, which comes first."""

    shape: tuple[int, ...]

    @property
    def edge_count(self) -> int:
        return sum(prod(self.shape) // side * (side + 1) for side in self.shape)

    def edges(self) -> Edges:
        index, pairs = _positions(self.shape) + 1, []
        for axis in range(len(self.shape)):
            lines = np.moveaxis(index, axis, 0)
            sink = np.zeros_like(lines[:1])
            pairs.append((np.concatenate([sink, lines]), np.concatenate([lines, sink])))
        return _joined(index.size + 1, pairs)


class Cayley(NamedTuple):
    """The Cayley graph of Z/shape[0] × Z/shape[1] × …, in which x has an edge to x + s for each s in `steps`.

    The steps are reduced and not zero. They come in pairs s and −s, unless s = −s, and may repeat.
    """

    shape: tuple[int, ...]
    steps: tuple[tuple[int, ...], ...]

    @property
    def edge_count(self) -> int:
        return prod(self.shape) * len(self.steps) // 2

    def edges(self) -> Edges:
        index, pairs = _positions(self.shape), []
        for step in self.steps:
            other = np.roll(index, step, range(len(step)))
            pairs.append((index[index < other], other[index < other]))
        return _joined(index.size, pairs)


class Honeycomb(NamedTuple):
    """Periodic cells of two vertices: the second of (i, j) meets the first of it, (i + 1, j), (i, j + 1)."""

    cells: tuple[int, int]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.cells[0], 2 * self.cells[1]

    @property
    def edge_count(self) -> int:
        return 3 * prod(self.cells)

    def edges(self) -> Edges:
        first = 2 * _positions(self.cells)
        others = (first, np.roll(first, -1, 0), np.roll(first, -1, 1))
        return _joined(2 * first.size, [(first + 1, other) for other in others])


Pattern = Lattice | Box | Cayley | Honeycomb

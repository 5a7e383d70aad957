"""The unit cell of an infinite periodic graph, and the arithmetic of arrays that cover many cells.

A cell has sites 0 to k − 1. An edge (a, b, offset) joins site a of every cell to site b of the cell at that
offset. An *arc* is an edge in one of its two directions.

Users see the sites of many cells as one array, in which the last axis counts k columns for each cell. The
algorithms use *layered* arrays, whose first axis is the site and whose other axes are the cell. For k = 2:

    the user's array         layer 0     layer 1
    a0 a1 b0 b1              a0 b0       a1 b1
    c0 c1 d0 d1              c0 d0       c1 d1

So layer a holds site a of every cell, and all its entries find their neighbours at the same offsets. A user's
mask may have any number of columns, and so may end within a cell.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import prod
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from ..exact.arrays import Array, padded

Offset = tuple[int, ...]
Window = tuple[int | slice, ...]


class Arc(NamedTuple):
    """From site `tail` of a cell to site `head` of the cell at `offset`."""

    tail: int
    head: int
    offset: Offset

    def reversed(self) -> "Arc":
        return Arc(self.head, self.tail, tuple(-move for move in self.offset))

    @property
    def step(self) -> Offset:
        """The move along each axis of a layered array."""
        return self.head - self.tail, *self.offset


def _spans_everything(vectors: Sequence[Sequence[int]], dimension: int) -> bool:
    """Tell whether the integer combinations of the vectors are all integer vectors."""
    if len(vectors) < dimension:
        return False
    echelon = fmpz_mat([list(vector) for vector in vectors]).hnf()
    return all(echelon[axis, axis] == 1 for axis in range(dimension))


@dataclass(frozen=True)
class UnitCell:
    """The edges of a cell, in a standard order. The name and the positions play no part in equality."""

    dimension: int
    layers: int  # the number of sites in a cell
    edges: tuple[Arc, ...]
    name: str = field(default="custom", compare=False)
    positions: tuple[tuple[float, ...], ...] | None = field(default=None, compare=False)

    @classmethod
    def of(cls, dimension: int, edges: Iterable[tuple[int, int, Offset]]) -> "UnitCell":
        """Make the cell with these edges, whatever their order and whichever end each names first."""
        arcs = [Arc(*edge) for edge in edges]
        layers = 1 + max((max(arc.tail, arc.head) for arc in arcs), default=0)
        return cls(dimension, layers, tuple(sorted(max(arc, arc.reversed()) for arc in arcs)))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return UnitCell, (self.dimension, self.layers, self.edges, self.name, self.positions)

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """Both directions of every edge, sorted by their tails."""
        return tuple(sorted([*self.edges, *(edge.reversed() for edge in self.edges)]))

    def arcs_from(self, site: int) -> list[Arc]:
        return [arc for arc in self.arcs if arc.tail == site]

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        """The number of edges at each site of the cell."""
        tails = np.array([arc.tail for arc in self.arcs], np.int64)
        return tuple(np.bincount(tails, minlength=self.layers).tolist())

    @property
    def max_degree(self) -> int:
        return max(self.degrees)

    @property
    def layered_degrees(self) -> Array:
        """The degrees, in a shape that broadcasts against a layered array."""
        return np.array(self.degrees).reshape(-1, *[1] * self.dimension)

    @cached_property
    def reach(self) -> Offset:
        """For each axis, the most cells that an edge spans along it."""
        axes = range(self.dimension)
        return tuple(max((abs(edge.offset[axis]) for edge in self.edges), default=0) for axis in axes)

    @cached_property
    def is_hypercubic(self) -> bool:
        """Whether this is the chain, the square lattice, the cubic lattice or one of their higher kin."""
        return self == hypercubic(self.dimension)

    @cached_property
    def _periods(self) -> list[list[Offset]]:
        """For each connected set of the cell's sites, the offsets at which a walk meets its first site again.

        A spanning tree of the set is walked. Every other edge closes a walk, and gives one such offset.
        """
        leaving: list[list[Arc]] = [[] for _ in range(self.layers)]
        for arc in self.arcs:
            leaving[arc.tail].append(arc)
        cell_of: dict[int, Offset] = {}
        components = []
        for root in range(self.layers):
            if root in cell_of:
                continue
            cell_of[root] = (0,) * self.dimension
            sites = [root]
            periods = set()
            for site in sites:
                for arc in leaving[site]:
                    reached = tuple(x + move for x, move in zip(cell_of[site], arc.offset))
                    if arc.head not in cell_of:
                        cell_of[arc.head] = reached
                        sites.append(arc.head)
                    elif reached != cell_of[arc.head]:
                        periods.add(tuple(x - y for x, y in zip(reached, cell_of[arc.head])))
            components.append(sorted(periods))
        return components

    @cached_property
    def is_connected(self) -> bool:
        """Whether the infinite graph is in one piece."""
        first, *others = self._periods
        return not others and _spans_everything(first, self.dimension)

    def is_connected_on_torus(self, cells: Offset) -> bool:
        """Tell whether the torus with so many cells along each axis is in one piece."""
        if self.is_connected:
            return True
        first, *others = self._periods
        once_round = np.diag(np.array(cells, object)).tolist()
        return not others and _spans_everything([*first, *once_round], self.dimension)

    @property
    def has_finite_pieces(self) -> bool:
        """Whether some site of the infinite graph is connected to only finitely many others."""
        return not all(self._periods)

    def array_shape(self, cells: Offset) -> Offset:
        """Return the shape of the user's array that has so many cells along each axis."""
        return *cells[:-1], self.layers * cells[-1]

    def layered(self, sites: Array) -> Array:
        """Turn a user's array into a layered one. If its last cells are incomplete, 0 completes them."""
        if self.layers == 1:
            return sites[None]
        margins = [(0, 0)] * (sites.ndim - 1) + [(0, -sites.shape[-1] % self.layers)]
        whole = padded(sites, margins)
        return np.stack([whole[..., layer :: self.layers] for layer in range(self.layers)])

    def unlayered(self, sites: Array, shape: Offset | None = None) -> Array:
        """Turn a layered array into a user's array. A `shape` may cut the last cells short."""
        if self.layers == 1:
            return np.asarray(sites[0])
        whole = np.stack(list(sites), axis=-1).reshape(self.array_shape(sites.shape[1:]))
        return whole if shape is None else whole[..., : shape[-1]]

    def windows(self, arc: Arc, cells: Offset) -> tuple[Window, Window]:
        """Return the part of a layered array from which an arc stays within it, and the part reached."""
        tails: list[int | slice] = [arc.tail]
        heads: list[int | slice] = [arc.head]
        for move, side in zip(arc.offset, cells):
            length = max(side - abs(move), 0)
            tails.append(slice(max(-move, 0), max(-move, 0) + length))
            heads.append(slice(max(move, 0), max(move, 0) + length))
        return tuple(tails), tuple(heads)

    def count_within(self, edge: Arc, shape: Offset) -> int:
        """Count the copies of an edge that have both ends in a user's array of this shape."""
        *moves, last_move = edge.offset
        tail_cells = len(range(edge.tail, shape[-1], self.layers))
        head_cells = len(range(edge.head, shape[-1], self.layers))
        along_last = len(range(max(-last_move, 0), min(tail_cells, head_cells - last_move)))
        return along_last * prod(max(side - abs(move), 0) for side, move in zip(shape, moves))

    def inflow(self, script: Array) -> Array:
        """Return what each site gains when all fire as often as a layered array says, in its type."""
        gained = script * -self.layered_degrees.astype(script.dtype)
        for arc in self.arcs:
            tails, heads = self.windows(arc, script.shape[1:])
            gained[tails] += script[heads]
        return gained

    def is_stable(self, heights: Array) -> bool:
        """Tell whether every site of a layered array is below its degree."""
        return all(layer.max() < degree for layer, degree in zip(heights, self.degrees))

    @cached_property
    def balanced_positions(self) -> Array:
        """A row for each site: where it lies, in cells, if each site is at the mean of its neighbours.

        Site 0 is at the origin. Seen from afar, the Laplacian acts on a smooth function of these positions
        as a second derivative does.
        """
        laplacian = np.diag(np.array(self.degrees, float))
        pull = np.zeros((self.layers, self.dimension))
        for arc in self.arcs:
            laplacian[arc.tail, arc.head] -= 1
            pull[arc.tail] += arc.offset
        positions = np.linalg.lstsq(laplacian, pull, rcond=None)[0]
        return np.asarray(positions - positions[0])


@cache
def hypercubic(dimension: int) -> UnitCell:
    """Return the cell with one site, which has a neighbour in both directions of each axis."""
    steps = map(tuple, np.eye(dimension, dtype=int).tolist())
    edges = UnitCell.of(dimension, [(0, 0, step) for step in steps]).edges
    return UnitCell(dimension, 1, edges, {2: "square", 3: "cubic"}.get(dimension, "hypercubic"))

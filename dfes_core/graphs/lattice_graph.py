"""A finite graph that is cut from a lattice: a unit cell, a shape, a boundary, and perhaps a mask.

Its sites fill an array of that shape, and are numbered in row-major order. Its edges are listed only on
demand, so a method that works from the cell needs no memory for them.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from ..exact.arrays import Array
from .edges import Edges, merged_edges
from .unit_cell import Arc, Offset, UnitCell, hypercubic


class Boundary(Enum):
    """What becomes of an edge that leaves the shape or the mask."""

    PERIODIC = "periodic"  # It comes back on the opposite side, which makes a torus.
    CLOSED = "closed"  # It is left out.
    OPEN = "open"  # It goes to a sink, which is vertex 0. Such a graph is called a region.


class Product(NamedTuple):
    """A graph that is a product of rings, of paths, or of paths whose ends lead to the sink.

    Its eigenvalues are sums with one term for each axis, which several formulas rely on.
    """

    shape: Offset
    boundary: Boundary

    def lattice_graph(self) -> "LatticeGraph":
        return LatticeGraph(hypercubic(len(self.shape)), self.shape, self.boundary)


@dataclass(frozen=True, eq=False)
class LatticeGraph:
    """The sites of an array, with the neighbours that a unit cell gives them.

    Only a region may have a shape that ends within a cell, or a `mask`, which is true at the entries of the
    array that are sites. A mask that would be true everywhere is given as None. Only a torus may be `simple`,
    which counts an edge once if its two directions lead to the same site.
    """

    cell: UnitCell
    shape: Offset
    boundary: Boundary
    mask: Array | None = None
    simple: bool = False

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return LatticeGraph, (self.cell, self.shape, self.boundary, self.mask, self.simple)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LatticeGraph):
            return NotImplemented
        if (self.cell, self.shape, self.boundary) != (other.cell, other.shape, other.boundary):
            return False
        if self.mask is None or other.mask is None:
            return self.mask is other.mask and self.simple == other.simple
        return np.array_equal(self.mask, other.mask)

    def __hash__(self) -> int:
        return hash((self.cell, self.shape, self.boundary))

    @property
    def is_open(self) -> bool:
        return self.boundary is Boundary.OPEN

    @property
    def is_periodic(self) -> bool:
        return self.boundary is Boundary.PERIODIC

    @cached_property
    def product(self) -> Product | None:
        """This graph as a product with a factor for each axis, or None if it is no such product."""
        is_product = self.mask is None and not self.simple and self.cell.is_hypercubic
        return Product(self.shape, self.boundary) if is_product else None

    @property
    def is_box(self) -> bool:
        """Whether this is what the spec `box` names: a box of the square lattice, or of its kin."""
        return self.is_open and self.product is not None

    @property
    def cells(self) -> Offset:
        """The number of cells along each axis."""
        return *self.shape[:-1], len(range(0, self.shape[-1], self.cell.layers))

    @cached_property
    def size(self) -> int:
        """The number of sites. The sink of a region is not one of them."""
        return prod(self.shape) if self.mask is None else int(np.count_nonzero(self.mask))

    @property
    def first_site(self) -> int:
        """The number of the first site among the vertices: 1 after the sink of a region, and else 0."""
        return int(self.is_open)

    @property
    def inside(self) -> Array:
        """The mask, layered."""
        return self.cell.layered(np.ones(self.shape, bool) if self.mask is None else self.mask)

    def spread(self, values: Array, outside: object = 0) -> Array:
        """Lay out the values of the sites, or rows of such values, in the shape."""
        shape = (*values.shape[:-1], *self.shape)
        if self.mask is None:
            return values.reshape(shape)
        cells = np.full(shape, outside, values.dtype)
        cells[(..., self.mask) if values.ndim > 1 else self.mask] = values
        return cells

    def gathered(self, cells: Array) -> Array:
        """List the values at the sites of an array in the shape. This undoes `spread`."""
        if self.mask is None:
            return cells.reshape(*cells.shape[: -len(self.shape)], -1)
        return np.asarray(cells[(..., self.mask) if cells.ndim > self.mask.ndim else self.mask])

    def layered(self, values: Array) -> Array:
        """Turn values in vertex order into a layered array. The value of a region's sink is left out."""
        return self.cell.layered(self.spread(values[self.first_site :]))

    def listed(self, sites: Array, sink: int = 0) -> Array:
        """Turn a region's layered array into values in vertex order, in machine words if they fit."""
        in_words = sites.dtype != object and abs(sink) < 2**62
        values: Array = np.empty(1 + self.size, np.int64 if in_words else object)
        values[0] = sink
        values[1:] = self.gathered(self.cell.unlayered(sites, self.shape))
        return values

    @cached_property
    def _sites_before_row(self) -> Array:
        assert self.mask is not None
        return np.append(0, np.cumsum(self.mask.reshape(-1, self.shape[-1]).sum(axis=1)))

    def position(self, coordinates: Offset) -> int | None:
        """Return the vertex at these coordinates of the shape, or None if the mask leaves them out."""
        flat = int(np.ravel_multi_index(coordinates, self.shape))
        if self.mask is None:
            return self.first_site + flat
        row = self.mask[coordinates[:-1]]
        if not row[coordinates[-1]]:
            return None
        earlier_in_row = int(np.count_nonzero(row[: coordinates[-1]]))
        return self.first_site + int(self._sites_before_row[flat // len(row)]) + earlier_in_row

    def _comes_home(self, edge: Arc, times: int) -> bool:
        """Tell whether so many steps along an edge lead back to the same site of the torus."""
        moves = zip(edge.offset, self.cells)
        return edge.tail == edge.head and all(times * move % side == 0 for move, side in moves)

    def is_halved(self, edge: Arc) -> bool:
        """Tell whether a simple torus counts this edge once, where its two directions would give two."""
        return self.simple and self._comes_home(edge, 2)

    @cached_property
    def cell_edges(self) -> list[Arc]:
        """The edges of the cell, without those that a small torus would turn into loops."""
        return [edge for edge in self.cell.edges if not (self.is_periodic and self._comes_home(edge, 1))]

    def loops(self) -> Array:
        """List the vertex of each loop that the cell gives a small torus, and that the graph leaves out."""
        looped = [edge.tail for edge in self.cell.edges if self.is_periodic and self._comes_home(edge, 1)]
        if not looped:
            return np.zeros(0, np.int64)
        return np.add.outer(np.arange(0, self.size, self.cell.layers), sorted(looped)).ravel()

    @cached_property
    def _inner_edge_count(self) -> int:
        """The number of edges that join two sites."""
        if self.is_periodic:
            halves = sum(1 if self.is_halved(edge) else 2 for edge in self.cell_edges)
            return prod(self.cells) * halves // 2
        if self.mask is None:  # This needs no array, whatever the size.
            return sum(self.cell.count_within(edge, self.shape) for edge in self.cell.edges)
        inside = self.inside
        windows = (self.cell.windows(edge, self.cells) for edge in self.cell.edges)
        return sum(int(np.count_nonzero(inside[tails] & inside[heads])) for tails, heads in windows)

    @cached_property
    def total_degree(self) -> int:
        """The sum of the degrees that the sites have in the infinite lattice."""
        total = 0
        for layer, degree in enumerate(self.cell.degrees):
            if self.mask is None:
                total += degree * prod(self.shape[:-1]) * len(range(layer, self.shape[-1], self.cell.layers))
            else:
                total += degree * int(np.count_nonzero(self.mask[..., layer :: self.cell.layers]))
        return total

    @property
    def sink_degree(self) -> int:
        """The number of edges that lead to the sink; 0 if there is none."""
        return self.total_degree - 2 * self._inner_edge_count if self.is_open else 0

    @property
    def edge_count(self) -> int:
        return self._inner_edge_count + self.sink_degree

    def _by_site(self, values: Array) -> Array:
        """Give each site the value of its place in the cell."""
        if len(set(values.tolist())) == 1:
            return np.broadcast_to(values[0], self.size)
        row = np.resize(values, self.shape[-1])
        return self.gathered(np.broadcast_to(row, self.shape))

    def degrees(self) -> Array:
        """Return the degree of each vertex."""
        if self.is_open:
            return np.append(self.sink_degree, self._by_site(np.array(self.cell.degrees)))
        if self.is_periodic:
            in_cell = np.zeros(self.cell.layers, np.int64)
            for edge in self.cell_edges:
                in_cell[edge.tail] += 1
                in_cell[edge.head] += not self.is_halved(edge)
            return self._by_site(in_cell).copy()
        degrees = np.zeros((self.cell.layers, *self.cells), np.int64)
        for arc in self.cell.arcs:
            degrees[self.cell.windows(arc, self.cells)[0]] += 1
        return self.cell.unlayered(degrees).ravel()

    def _pairs_on_torus(self, numbers: Array) -> list[tuple[Array, Array]]:
        pairs = []
        for edge in self.cell_edges:
            tails = numbers[edge.tail]
            heads = np.roll(numbers[edge.head], edge.reversed().offset, range(self.cell.dimension))
            if self.is_halved(edge):
                tails, heads = tails[tails < heads], heads[tails < heads]
            pairs.append((tails, heads))
        return pairs

    def _pairs_within(self, numbers: Array) -> list[tuple[Array, Array]]:
        pairs = []
        for edge in self.cell.edges:
            tails, heads = (numbers[window] for window in self.cell.windows(edge, self.cells))
            if self.is_open:  # The number 0 marks an entry that is no site.
                joins_sites = (tails > 0) & (heads > 0)
                tails, heads = tails[joins_sites], heads[joins_sites]
            pairs.append((tails, heads))
        return pairs

    def edges(self) -> Edges:
        vertex_count = self.first_site + self.size
        numbers = self.layered(np.arange(vertex_count))
        pairs = self._pairs_on_torus(numbers) if self.is_periodic else self._pairs_within(numbers)
        nothing = np.zeros(0, np.int64)
        tails = np.concatenate([nothing, *(tails.ravel() for tails, _ in pairs)])
        heads = np.concatenate([nothing, *(heads.ravel() for _, heads in pairs)])
        del pairs, numbers
        if self.is_open:
            missing = self.degrees()
            missing -= np.bincount(tails, minlength=vertex_count)
            missing -= np.bincount(heads, minlength=vertex_count)
            rim = np.repeat(np.arange(1, vertex_count), missing[1:])
            tails = np.concatenate([tails, np.zeros_like(rim)])
            heads = np.concatenate([heads, rim])
        return merged_edges(vertex_count, tails, heads)

"""A part of a lattice, in which each missing neighbour is an edge to the sink."""

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from ..exact.arrays import Array
from .edges import Edges, merged_edges
from .stencils import Stencil, square


@dataclass(frozen=True, eq=False)
class Region:
    """Vertex 0 is the sink, and the cells of the mask follow in row-major order. No mask is a full one."""

    stencil: Stencil
    shape: tuple[int, ...]
    mask: Array | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Region, (self.stencil, self.shape, self.mask)

    def is_like(self, other: "Region") -> bool:
        if self.mask is None or other.mask is None:
            return (self.stencil, self.shape) == (other.stencil, other.shape) and self.mask is other.mask
        return self.stencil == other.stencil and np.array_equal(self.mask, other.mask)

    @cached_property
    def size(self) -> int:
        """The number of sites."""
        return prod(self.shape) if self.mask is None else int(np.count_nonzero(self.mask))

    @property
    def is_box(self) -> bool:
        return self.mask is None and self.stencil == square(len(self.shape))

    @property
    def inside(self) -> Array:
        """The mask, layered."""
        return self.stencil.layered(np.ones(self.shape, bool) if self.mask is None else self.mask)

    def spread(self, values: Array, outside: object = 0) -> Array:
        """Values of the sites, or rows of them, in the region's shape."""
        shape = (*values.shape[:-1], *self.shape)
        if self.mask is None:
            return values.reshape(shape)
        cells = np.full(shape, outside, values.dtype)
        cells[(..., self.mask) if values.ndim > 1 else self.mask] = values
        return cells

    def gathered(self, cells: Array) -> Array:
        """`spread`, undone."""
        if self.mask is None:
            return cells.reshape(*cells.shape[: -len(self.shape)], -1)
        return np.asarray(cells[(..., self.mask) if cells.ndim > self.mask.ndim else self.mask])

    def layered(self, values: Array) -> Array:
        """From vertex order. The sink's value is left out."""
        return self.stencil.layered(self.spread(values[1:]))

    def listed(self, sites: Array, sink: int = 0) -> Array:
        """From layers to vertex order, in machine words if they were and the sink's value fits one."""
        in_words = sites.dtype != object and abs(sink) < 2**62
        values: Array = np.empty(1 + self.size, np.int64 if in_words else object)
        values[0], values[1:] = sink, self.gathered(self.stencil.unlayered(sites, self.shape))
        return values

    @cached_property
    def _before_row(self) -> Array:
        assert self.mask is not None
        return np.append(0, np.cumsum(self.mask.reshape(-1, self.shape[-1]).sum(axis=1)))

    def position(self, cell: tuple[int, ...]) -> int | None:
        """The vertex at some coordinates within the shape; None if that cell is outside."""
        flat = int(np.ravel_multi_index(cell, self.shape))
        if self.mask is None:
            return 1 + flat
        row = self.mask[cell[:-1]]
        if not row[cell[-1]]:
            return None
        return 1 + int(self._before_row[flat // len(row)]) + int(np.count_nonzero(row[: cell[-1]]))

    @cached_property
    def _inner_arcs(self) -> int:
        if self.mask is None and self.stencil.layers == 1:  # with no array, whatever the size
            return sum(
                prod(s - abs(move) for s, move in zip(self.shape, step[1:])) for step in self.stencil.steps
            )
        inside = self.inside
        return sum(
            int(np.count_nonzero(inside[a] & inside[b])) for a, b in self.stencil.windows(inside.shape)
        )

    @property
    def sink_degree(self) -> int:
        return self.stencil.degree * self.size - self._inner_arcs

    @property
    def edge_count(self) -> int:
        return self.sink_degree + self._inner_arcs // 2

    def edges(self) -> Edges:
        numbers = self.layered(np.arange(1 + self.size))
        tails, heads, missing = [], [], np.where(numbers > 0, self.stencil.degree, 0)
        for here, there in self.stencil.windows(numbers.shape):
            joined = (numbers[here] > 0) & (numbers[there] > 0)
            missing[here] -= joined
            once = joined & (numbers[here] < numbers[there])
            tails.append(numbers[here][once])
            heads.append(numbers[there][once])
        heads.append(rim := np.repeat(numbers.ravel(), missing.ravel()))
        return merged_edges(
            1 + self.size, np.concatenate([*tails, np.zeros_like(rim)]), np.concatenate(heads)
        )

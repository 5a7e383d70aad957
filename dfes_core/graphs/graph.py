"""The one graph type that every computation reads."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Array, holding, integer_array, magnitude, narrowed
from ..errors import InputError, shown
from ..sparse import SparseMatrix

if TYPE_CHECKING:
    import networkx as nx

MAX_VERTICES = 20_000_000
MAX_EDGES = 50_000_000


def check_size(name: str, vertices: int, edges: int = 0) -> None:
    for count, limit, what in ((vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            size = f"{count:,}" if count < 10**24 else "over 10^24"
            raise InputError(f"{name} is too large: it has {size} {what}, and the limit is {limit:,}")


class Edges(NamedTuple):
    """Distinct pairs tail < head in increasing order, and how many edges join each."""

    tails: Array
    heads: Array
    counts: Array


def merged_edges(size: int, first: Array, second: Array, counts: Array | None = None) -> Edges:
    """Add up repeated pairs. There must be no loops."""
    keys: Array = np.minimum(first, second).astype(np.int64) * size + np.maximum(first, second)
    totals: Array
    if counts is None:
        keys, totals = np.unique(keys, return_counts=True)
    else:
        keys, which = np.unique(keys, return_inverse=True)
        counts = holding(counts, 4 * magnitude(counts) * len(counts))
        totals = np.zeros(len(keys), counts.dtype)
        np.add.at(totals, which, counts)
    tails, heads = np.divmod(keys, max(size, 1))
    return Edges(tails, heads, totals)


class Lattice(NamedTuple):
    shape: tuple[int, ...]
    periodic: bool

    def edges(self) -> Edges:
        index = np.arange(np.prod(self.shape)).reshape(self.shape)
        first, second = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for axis, side in enumerate(self.shape):
            lines = np.moveaxis(index, axis, 0)
            count = side if self.periodic and side > 1 else side - 1
            first.append(lines[:count].ravel())
            second.append(np.roll(lines, -1, 0)[:count].ravel())
        return merged_edges(index.size, np.concatenate(first), np.concatenate(second))


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A connected undirected multigraph without loops, with its vertices in a fixed order.

    Make one with `load_graph`. Passing it in place of a spec or a path saves reading it again.
    """

    name: str
    vertices: Sequence[Hashable]
    _structure: Edges | Lattice
    format: str | None = None

    def __len__(self) -> int:
        return len(self.vertices)

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self.name, self.vertices, self._structure, self.format)  # without the cached matrices

    def __repr__(self) -> str:
        return f"<Graph {self.name}: {len(self):,} vertices, {shown(self.edge_count)} edges>"

    @property
    def lattice(self) -> Lattice | None:
        return self._structure if isinstance(self._structure, Lattice) else None

    @property
    def grid_shape(self) -> tuple[int, ...] | None:
        """Rows and columns, if this is a two-dimensional lattice."""
        return self.lattice.shape if self.lattice and len(self.lattice.shape) == 2 else None

    @cached_property
    def edges(self) -> Edges:
        return self._structure.edges() if isinstance(self._structure, Lattice) else self._structure

    @cached_property
    def edge_count(self) -> int:
        if not self.lattice:
            return int(self.edges.counts.sum())
        shape, periodic = self.lattice
        return sum(len(self) // side * (side if periodic and side > 1 else side - 1) for side in shape)

    @property
    def genus(self) -> int:
        """The number of independent cycles."""
        return self.edge_count - len(self) + 1

    @cached_property
    def adjacency(self) -> SparseMatrix:
        tails, heads, counts = self.edges
        rows, columns = np.concatenate([heads, tails]), np.concatenate([tails, heads])
        return SparseMatrix.from_entries(len(self), rows, columns, np.concatenate([counts, counts]))

    @cached_property
    def degrees(self) -> Array:
        degrees = narrowed(self.adjacency @ np.ones(len(self), np.int64))
        degrees.flags.writeable = False
        return degrees

    @cached_property
    def laplacian(self) -> SparseMatrix:
        return laplacian(len(self), self.edges)

    @property
    def names(self) -> list[int | str]:
        """The vertices as JSON can hold them: small integers, or text."""
        exact = (int(v) if isinstance(v, int | np.integer) else v for v in self.vertices)
        return [v if isinstance(v, int) and abs(v) < 2**53 else str(v) for v in exact]

    def index(self, vertex: Hashable) -> int:
        """The position of a vertex. Its name as text will do."""
        if isinstance(vertex, str) and vertex not in self._positions:
            found = self._positions_by_text.get(vertex)
        else:
            found = self._positions.get(vertex)
        if found is None:
            raise InputError(f"{self.name} has no vertex {shown(vertex)}")
        return found

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {vertex: position for position, vertex in enumerate(self.vertices)}

    @cached_property
    def _positions_by_text(self) -> dict[str, int]:
        return {str(vertex): position for position, vertex in enumerate(self.vertices)}

    def vector(self, values: Any, what: str = "configuration", *, batch: bool = False) -> Array:
        """An integer for each vertex, from a sequence, a lattice-shaped array or a dict.

        With `batch`, a sequence of these, as rows.
        """
        if isinstance(values, dict):
            by_position = {self.index(vertex): value for vertex, value in values.items()}
            if len(by_position) < len(self):
                absent = next(v for i, v in enumerate(self.vertices) if i not in by_position)
                raise InputError(f"the {what} has no value for vertex {shown(absent)}")
            values = [by_position[position] for position in range(len(self))]
        array = integer_array(values, f"each value of a {what}")
        shape = array.shape[1:] if batch else array.shape
        count = int(np.prod(shape))
        if not shape:
            raise InputError(f"expected {'a sequence of ' * batch}{len(self):,} integers as the {what}")
        if count != len(self):
            raise InputError(f"the {what} has {count:,} values, but {self.name} has {len(self):,} vertices")
        if self.grid_shape and len(shape) == 2 and 1 not in shape and shape != self.grid_shape:
            raise InputError(f"the {what} is a {shape[0]}×{shape[1]} grid, which does not fit {self.name}")
        return array.reshape(-1, count) if batch else array.reshape(count)

    def to_networkx(self) -> "nx.Graph":
        """A networkx Graph, or a MultiGraph if there are parallel edges."""
        import networkx as nx

        check_size(self.name, len(self), self.edge_count)
        result = nx.MultiGraph() if (self.edges.counts > 1).any() else nx.Graph()
        result.add_nodes_from(self.vertices)
        for tail, head, count in zip(*(column.tolist() for column in self.edges)):
            result.add_edges_from([(self.vertices[tail], self.vertices[head])] * count)
        return result


def laplacian(size: int, edges: Edges, *, reduced: bool = False) -> SparseMatrix:
    """The Laplacian; if `reduced`, without the row and column of vertex 0."""
    tails, heads, counts = edges
    degrees = np.zeros(size, counts.dtype)
    np.add.at(degrees, tails, counts)
    np.add.at(degrees, heads, counts)
    rows = np.concatenate([heads, np.arange(size), tails])
    columns = np.concatenate([tails, np.arange(size), heads])
    data = np.concatenate([-counts, degrees, -counts])
    if not reduced:
        return SparseMatrix.from_entries(size, rows, columns, data)
    keep = (rows > 0) & (columns > 0)
    return SparseMatrix.from_entries(
        size - 1, rows[keep] - 1, columns[keep] - 1, data[keep], positive_definite=True
    )

"""The one graph type that every computation reads."""

import math
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..errors import InputError, digraph_refused, notice, shown
from ..exact.arrays import Array, integer_array, is_masked_array, is_pandas, narrowed
from ..exact.integers import exact_integer
from ..exact.sparse import SparseMatrix
from ..memory import require_memory
from ..results import Result
from .edges import Edges, check_listing, laplacian, merged_edges, require_listing
from .labelled import by_labels, rows_of
from .lattice_graph import LatticeGraph

if TYPE_CHECKING:
    import networkx as nx

Heights = tuple[int, ...] | Array  # in vertex order, or if asked for in the lattice's shape
_MOST_HASHED_EDGES = 100_000  # a larger graph is hashed by its size alone, so that a lattice lists no edges
_SMALL_VERTICES = 10  # with so few vertices and edges, even a search for a rank takes only a moment
_SMALL_EDGES = 24


def json_name(vertex: Hashable) -> int | str:
    exact = int(vertex) if isinstance(vertex, int | np.integer) else vertex
    return exact if isinstance(exact, int) and abs(exact) < 2**53 else str(exact)


def _knows_its_vertices(values: Any) -> bool:
    if isinstance(values, Mapping) or is_pandas(values):
        return True
    return hasattr(values, "_vector_on")  # see `on_graph.py`


def _needs_reading_alone(row: Any) -> bool:
    """Tell whether a row of a batch would lose something if the batch became one array."""
    return _knows_its_vertices(row) or is_masked_array(row)


class Sides(NamedTuple):
    """What `Graph.lattice` gives for a torus or a grid."""

    shape: tuple[int, ...]
    periodic: bool


@dataclass(frozen=True, eq=False, repr=False)
class Graph(Result):
    """A connected undirected multigraph without loops, with its vertices in a fixed order.

    Make one with `load_graph`. Passing it in place of a spec or a path saves reading it again. Two graphs are
    equal if they have the same vertices in the same order and the same edges, whatever their names.

    If `directed`, it has `arcs`, which may be loops, and its `degrees` count the outgoing ones. It has no
    `edges`, so nothing that is built on them can mistake it for a graph.
    """

    name: str
    vertices: Sequence[Hashable]
    _structure: Edges | LatticeGraph  # the list of edges, or the rule that gives it
    format: str | None = None
    directed: bool = False
    _sink_place: int = 0  # where Sage has the sink of its sandpile, which is the first vertex here
    _origin: "Graph | None" = None  # the lattice that a reading option made this from, whose shape it keeps

    _COSTLY = (
        "edges",
        "arcs",
        "underlying",
        "genus",
        "adjacency",
        "outgoing",
        "degrees",
        "laplacian",
        "names",
    )

    def __len__(self) -> int:
        return len(self.vertices)

    def __eq__(self, other: object) -> bool:
        return are_alike(self, other) if isinstance(other, Graph) else NotImplemented

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        ends = links_of(self)[:2] if self.edge_count <= _MOST_HASHED_EDGES else ()
        return hash((len(self), self.edge_count, *(end.astype(np.int64).tobytes() for end in ends)))

    def _is_small(self) -> bool:
        return len(self) <= _SMALL_VERTICES and self.edge_count <= _SMALL_EDGES

    def __reduce__(self) -> tuple[Any, ...]:
        fields = self.name, self.vertices, self._structure, self.format, self.directed, self._sink_place
        return Graph, (*fields, self._origin)  # without the cached matrices

    def __repr__(self) -> str:
        links = "arcs" if self.directed else "edges"
        return f"<Graph {self.name}: {len(self):,} vertices, {shown(self.edge_count)} {links}>"

    def _made_from(self, source: "Graph") -> "Graph":
        """Return this graph, which reading options made from `source`, with a note of that lattice."""
        origin = source._origin or source
        return replace(self, _origin=origin) if origin.shape and not self.shape else self

    @property
    def _layout(self) -> "Graph":
        """The graph whose `shape` lays out these vertices. Merging or directing edges moves no site."""
        return self._origin if self._origin and len(self._origin) == len(self) else self

    @property
    def lattice(self) -> Sides | None:
        """The sides and the boundary of a torus or a grid; None for any other graph."""
        lattice = torus_or_grid(self)
        return Sides(lattice.shape, lattice.is_periodic) if lattice else None

    @property
    def pattern(self) -> LatticeGraph | None:
        """The rule that gives the edges of a torus, a grid or a box; None for any other graph."""
        lattice = lattice_of(self)
        return lattice if lattice and (lattice.is_box or not lattice.is_open) else None

    @property
    def region(self) -> LatticeGraph | None:
        """The part of a lattice that the sites fill, if vertex 0 is the sink all round them."""
        return region_of(self)

    @property
    def mask(self) -> Array | None:
        """Which cells of the `shape` are sites; None unless this is a region that lacks some."""
        lattice = lattice_of(self)
        return lattice.mask if lattice else None

    @property
    def shape(self) -> tuple[int, ...] | None:
        """The shape of the array that a lattice's sites fill. The sink of a box is not a site."""
        lattice = lattice_of(self)
        return lattice.shape if lattice else None

    @property
    def first_site(self) -> int:
        """The position of the first vertex that has a place in `shape`: 1 in a box or a region, else 0."""
        lattice = lattice_of(self)
        return lattice.first_site if lattice else 0

    @property
    def grid_shape(self) -> tuple[int, ...] | None:
        """Rows and columns, if this is a two-dimensional lattice."""
        return self.shape if self.shape and len(self.shape) == 2 else None

    @cached_property
    def edges(self) -> Edges:
        """The positions of the two ends, and the number of parallel edges."""
        if self.directed:
            raise digraph_refused()
        if isinstance(self._structure, Edges):
            return self._structure
        require_listing(self.name, len(self), self.edge_count)
        return self._structure.edges()

    @property
    def arcs(self) -> Edges:
        """Of a digraph: the positions of the tails and the heads, and the number of parallel arcs."""
        if not (self.directed and isinstance(self._structure, Edges)):
            raise InputError(f"{self.name} has edges, not arcs; directed=True reads it as a digraph")
        return self._structure

    @cached_property
    def underlying(self) -> "Graph":
        """The graph with an edge for each arc that is no loop."""
        if not self.directed:
            return Graph(self.name, self.vertices, self._structure, self.format)
        proper = (column[self.arcs.tails != self.arcs.heads] for column in self.arcs)
        return Graph(self.name, self.vertices, merged_edges(len(self), *proper), self.format)

    @cached_property
    def edge_count(self) -> int:
        """Of a digraph, the number of arcs."""
        lattice = lattice_of(self)
        return lattice.edge_count if lattice else int(links_of(self).counts.sum())

    @property
    def genus(self) -> int:
        """The number of independent cycles."""
        require_undirected(self, "the genus")
        return self.edge_count - len(self) + 1

    @cached_property
    def adjacency(self) -> SparseMatrix:
        """The sparse matrix of the numbers of edges between vertices."""
        tails, heads, counts = self.edges
        require_room(self, "the adjacency matrix", edge=120, vertex=24)
        rows, columns = np.concatenate([heads, tails]), np.concatenate([tails, heads])
        return SparseMatrix.from_entries(len(self), rows, columns, np.concatenate([counts, counts]))

    @cached_property
    def outgoing(self) -> SparseMatrix:
        """A row for each vertex, with the number of its edges or arcs to each other one."""
        return SparseMatrix.from_entries(len(self), *self.arcs) if self.directed else self.adjacency

    @cached_property
    def degrees(self) -> Array:
        """The number of edges at each vertex, or of the arcs that leave it."""
        require_room(self, "the degrees", vertex=24)  # and what is made of them at once
        lattice = lattice_of(self)
        degrees = lattice.degrees() if lattice else narrowed(self.outgoing @ np.ones(len(self), np.int64))
        degrees.flags.writeable = False
        return degrees

    @cached_property
    def laplacian(self) -> SparseMatrix:
        """The sparse matrix of the degrees less the adjacency."""
        return laplacian(len(self), self.edges)

    @property
    def names(self) -> list[int | str]:
        """The vertices as JSON can hold them: small integers, or text."""
        require_room(self, "the names", vertex=48)
        return [json_name(vertex) for vertex in self.vertices]

    def index(self, vertex: Hashable) -> int:
        """The position of a vertex. Its name as text will do, and so will a lattice site's coordinates."""
        if self._origin and isinstance(vertex, tuple):
            return self._origin.index(vertex)  # a subdivision keeps the old vertices first
        if isinstance(vertex, tuple) and (lattice := lattice_of(self)) and len(vertex) == len(lattice.shape):
            inside = all(x in range(side) for x, side in zip(vertex, lattice.shape))
            found = lattice.position(tuple(map(int, vertex))) if inside else None
        elif isinstance(self.vertices, range) and isinstance(vertex, str):
            numeral = re.fullmatch("0|-?[1-9][0-9]{0,17}", vertex)
            found = self.vertices.index(int(vertex)) if numeral and int(vertex) in self.vertices else None
        elif isinstance(self.vertices, range):  # a table of them all might not fit in memory
            found = None
            with suppress(ValueError):
                found = self.vertices.index(exact_integer(vertex, "a vertex"))
        elif isinstance(vertex, str) and vertex not in self._positions:
            found = self._positions_by_text.get(vertex)
        else:
            found = self._positions.get(vertex)
        if found is None:
            raise InputError(f"{self.name} has no vertex {shown(vertex)}")
        return int(found)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {vertex: position for position, vertex in enumerate(self.vertices)}

    @cached_property
    def _positions_by_text(self) -> dict[str, int]:
        return {str(vertex): position for position, vertex in enumerate(self.vertices)}

    def _by_vertex(self, values: Mapping[Any, Any], what: str, complete: bool) -> list[Any]:
        by_position = {self.index(vertex): value for vertex, value in values.items()}
        if len(by_position) < len(values):
            raise InputError(f"the {what} names one vertex in two ways")
        if complete and len(by_position) < len(self):
            absent = next(v for i, v in enumerate(self.vertices) if i not in by_position)
            raise InputError(f"the {what} has no value for vertex {shown(absent)}")
        listed = [0] * len(self)
        for position, value in by_position.items():
            listed[position] = value
        return listed

    def vector(
        self, values: Any, what: str = "configuration", *, batch: bool = False, complete: bool = False
    ) -> Array:
        """An integer for each vertex, from a sequence, a lattice-shaped array, a dict, or a value such as a
        `Divisor`.

        A dict may omit its zeros, and the values of a box its sink, unless they must be `complete`.
        With `batch`, a sequence of these, as rows.
        """
        if batch and is_pandas(values):
            values = rows_of(values)
        elif batch and isinstance(values, Iterator):
            values = list(values)
        elif is_pandas(values):
            omitted = range(0 if complete else self._layout.first_site)
            values = by_labels(values, self.vertices, self._layout.shape, omitted, what)
        is_listed = not _knows_its_vertices(values)
        if isinstance(values, Mapping):
            values = self._by_vertex(values, what, complete)
        elif not is_listed:
            values = values._vector_on(self)
        elif batch and isinstance(values, list | tuple) and any(map(_needs_reading_alone, values)):
            values, is_listed = [self.vector(row, what, complete=complete) for row in values], False
        if self._layout is not self:
            return self._layout.vector(values, what, batch=batch, complete=complete)
        if is_masked_array(values) and self.mask is not None and values.shape[batch:] == self.shape:
            values = np.ma.where(np.ma.getmaskarray(values) & ~self.mask, values.dtype.type(0), values)
        require_room(self, f"a {what}", vertex=24)
        array = integer_array(values, f"each value of a {what}")
        lattice = lattice_of(self)
        if lattice and lattice.mask is not None and array.shape[batch:] == lattice.shape:
            if array[..., ~lattice.mask].any():
                notice(f"the {what} has values outside {self.name}, which were left out")
            array = lattice.gathered(array)
        shape = array.shape[1:] if batch else array.shape
        count = math.prod(shape)
        if not shape:
            raise InputError(f"expected {'a sequence of ' * batch}{len(self):,} integers as the {what}")
        if count != len(self) and (complete or count != len(self) - self.first_site):
            raise InputError(f"the {what} has {count:,} values, but {self.name} has {len(self):,} vertices")
        if self.shape and len(shape) == len(self.shape) > 1 and 1 not in shape and shape != self.shape:
            raise InputError(
                f"the {what} is a {'×'.join(map(str, shape))} grid, which does not fit {self.name}"
            )
        rows = array.reshape(-1, count)
        if count < len(self):
            rows = np.hstack([np.zeros((len(rows), 1), rows.dtype), rows])
        if self._sink_place and is_listed:
            self._notice_order(values[0] if batch and len(rows) else values, rows, what)
        return rows if batch else rows[0]

    def _notice_order(self, given: Any, rows: Array, what: str) -> None:
        """Sage writes lists and vectors. Tuples and arrays, which dfes returns, are likely to be ours."""
        moved = rows[:, : self._sink_place + 1]
        if not isinstance(given, tuple | np.ndarray) and (moved != moved[:, :1]).any():
            notice(
                f"the {what} is read with the sink {shown(self.vertices[0])} first, and Sage has it at "
                f"index {self._sink_place}. For Sage's order pass dict(zip(S.vertices(sort=True), values)); "
                "and SandpileDivisor(S, dfes.Divisor(S, result).to_dict()) takes a result back"
            )

    def _check_shaped(self) -> None:
        """Refuse to give values in the shape of a lattice that has gained vertices outside that shape."""
        origin = self._origin
        if origin and len(origin) != len(self) and origin.shape != (len(origin),):
            raise InputError(
                f"shaped=True does not go with subdivide=: the new vertices have no place in the shape of "
                f"{self.name}"
            )

    def shaped(self, values: Any) -> Array:
        """Values in vertex order, or rows of them, as an array in the lattice's `shape`, with 0 outside."""
        array = self.vector(values) if _knows_its_vertices(values) else integer_array(values, "each value")
        if array.shape[-1:] != (len(self),):
            raise InputError(f"expected a value for each of the {len(self):,} vertices of {self.name}")
        self._check_shaped()
        if self._layout is not self:
            return self._layout.shaped(array)
        lattice = lattice_of(self)
        return lattice.spread(array[..., lattice.first_site :]) if lattice else array

    def heights(self, values: Array, shaped: bool) -> Heights:
        """A result in the form that the caller asked for."""
        return self.shaped(values) if shaped else tuple(values.tolist())

    def to_networkx(self) -> "nx.Graph":
        """A networkx Graph or DiGraph, or a MultiGraph or MultiDiGraph if there are parallel edges."""
        import networkx as nx

        check_listing(self.name, len(self), self.edge_count, 700)
        links = links_of(self)
        single, multiple = (nx.DiGraph, nx.MultiDiGraph) if self.directed else (nx.Graph, nx.MultiGraph)
        result = multiple() if (links.counts > 1).any() else single()
        result.add_nodes_from(self.vertices)
        for tail, head, count in zip(*(column.tolist() for column in links)):
            result.add_edges_from([(self.vertices[tail], self.vertices[head])] * count)
        return result


def lattice_of(graph: Graph) -> LatticeGraph | None:
    """Return the cell, the shape and the boundary that give a graph's edges, or None if they are a list."""
    return graph._structure if isinstance(graph._structure, LatticeGraph) else None


def region_of(graph: Graph) -> LatticeGraph | None:
    """Return `lattice_of` the graph if its vertex 0 is a sink all round the sites, and else None."""
    lattice = lattice_of(graph)
    return lattice if lattice and lattice.is_open else None


def torus_or_grid(graph: Graph) -> LatticeGraph | None:
    """Return `lattice_of` the graph if it is a product of rings or of paths, and else None."""
    lattice = lattice_of(graph)
    return lattice if lattice and lattice.product and not lattice.is_open else None


def links_of(graph: Graph) -> Edges:
    """The arcs of a digraph, or the edges of a graph."""
    return graph.arcs if graph.directed else graph.edges


def are_alike(first: Graph, second: Graph) -> bool:
    """Whether two graphs have the same vertices in the same order, and the same edges."""
    if first is second:
        return True
    if len(first) != len(second) or first.directed != second.directed:
        return False
    if first.edge_count != second.edge_count:
        return False
    if first.vertices != second.vertices and list(first.vertices) != list(second.vertices):
        return False
    if lattice_of(first) and lattice_of(first) == lattice_of(second):
        return True
    return all(map(np.array_equal, links_of(first), links_of(second)))


def require_room(
    graph: Graph, what: str, *, edge: int = 0, vertex: int = 0, cell: int = 0, kernels: bool = False
) -> None:
    """Refuse a step that takes so many bytes for each vertex, each edge, and each cell of a lattice's shape.

    Parallel edges count once.
    """
    links = 0
    if edge:
        links = graph.edge_count if lattice_of(graph) else len(links_of(graph).tails)
    size = edge * links + vertex * len(graph) + cell * math.prod(graph.shape or ())
    require_memory(size, f"{what} of {graph.name}", kernels=kernels)


def require_undirected(graph: Graph, what: str) -> None:
    """Refuse a digraph. `what` is a noun phrase in the singular, such as "the rank of a divisor"."""
    if graph.directed:
        raise InputError(f"{what} makes no sense for a digraph, and {graph.name} was read as one")

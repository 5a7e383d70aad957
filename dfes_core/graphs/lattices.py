"""`Lattice`, which describes a periodic graph by its unit cell, and the lattices that have names.

A new lattice is one entry of `LATTICES`. Its name then works as a spec, and wherever `lattice=` is taken.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from math import prod
from typing import Any, SupportsFloat, SupportsIndex

import numpy as np

from ..errors import InputError, notice, shown
from ..exact.arrays import Array, check_unmasked, integer_array, is_masked_array, is_pandas
from ..exact.integers import at_least, exact_integer
from ..notation import counted
from .connectivity import components_of
from .edges import check_sites
from .graph import Graph, lattice_of
from .labelled import frame_as_grid
from .lattice_graph import Boundary, LatticeGraph
from .unit_cell import Arc, UnitCell

CellEdge = tuple[SupportsIndex, SupportsIndex, Sequence[SupportsIndex]]
Positions = Sequence[Sequence[SupportsFloat]] | Mapping[int, Sequence[SupportsFloat]] | Array

_MOST_AXES = 24  # A layered array has one axis more, and NumPy allows only so many.
_LONGEST_OFFSET = 10**9  # The product of an offset and a side must fit in 64 bits.
_CLOSEST_POSITIONS = 1e-6  # in cells


def _read_edge(edge: Any) -> Arc:
    def is_list(value: Any) -> bool:
        return isinstance(value, tuple | list | np.ndarray) and np.ndim(np.array(value, object)) > 0

    if not is_list(edge) or len(edge) != 3 or not is_list(edge[2]) or not len(edge[2]):
        raise InputError(
            f"an edge of a lattice is two sites and an offset, such as (0, 1, (1, 0)); not {shown(edge)}"
        )
    tail, head = (at_least(site, 0, "a site of a lattice") for site in edge[:2])
    offset = tuple(exact_integer(move, "each entry of an offset") for move in edge[2])
    if max(map(abs, offset)) > _LONGEST_OFFSET:
        raise InputError(f"the edge {shown(edge)} spans more than {_LONGEST_OFFSET:,} cells")
    if tail == head and not any(offset):
        raise InputError(f"the edge {shown(edge)} joins a site to itself, and a lattice has no loops")
    return Arc(tail, head, offset)


def _read_cell(edges: Iterable[CellEdge]) -> UnitCell:
    if isinstance(edges, str | Mapping) or not isinstance(edges, Iterable):
        raise InputError(f"a lattice is given by a list of edges (a, b, offset), not by {shown(edges)}")
    arcs = list(map(_read_edge, edges))
    if not arcs:
        raise InputError("a lattice needs at least one edge")
    dimensions = sorted({len(arc.offset) for arc in arcs})
    if len(dimensions) > 1:
        raise InputError(
            f"the offsets differ in length: some have {dimensions[0]} entries, some {dimensions[-1]}"
        )
    if dimensions[0] > _MOST_AXES:
        raise InputError(f"a lattice has at most {_MOST_AXES} dimensions, and this one has {dimensions[0]}")
    sites = {arc.tail for arc in arcs} | {arc.head for arc in arcs}
    unused = next(site for site in range(len(sites) + 1) if site not in sites)
    if unused < len(sites):
        raise InputError(f"site {unused} of the lattice has no edge; number the sites from 0, with no gap")
    if Counter(arcs) == Counter(arc.reversed() for arc in arcs):
        notice("every edge of the lattice is listed in both directions, so each counts twice; list it once")
    return UnitCell.of(dimensions[0], arcs)


def _read_positions(positions: Positions, cell: UnitCell) -> tuple[tuple[float, ...], ...]:
    rows: Any = positions
    if isinstance(positions, Mapping) and set(positions) == set(range(cell.layers)):
        rows = [positions[site] for site in range(cell.layers)]
    try:
        points: Array = np.zeros(0) if isinstance(rows, Set) else np.array(rows, float)
    except (TypeError, ValueError, OverflowError):
        points = np.zeros(0)
    if points.shape != (cell.layers, cell.dimension) or not np.isfinite(points).all():
        raise InputError(
            f"positions gives {counted(cell.dimension, 'number')} for each of the lattice's "
            f"{counted(cell.layers, 'site')}; not {shown(positions)}"
        )
    for site, point in enumerate(points):
        apart = points[:site] - point
        coinciding = np.flatnonzero((np.abs(apart - np.rint(apart)) < _CLOSEST_POSITIONS).all(axis=1))
        if len(coinciding):
            raise InputError(
                f"sites {coinciding[0]} and {site} would be drawn at one point: positions are in cells, so "
                "those that differ by whole numbers coincide"
            )
    return tuple(tuple(point) for point in points.tolist())


class Lattice:
    """A periodic graph in any dimension, given by the edges of its unit cell.

    Its `torus` and its `box` are graphs, and it is accepted wherever `lattice=` is: by `region` and by
    `pile`. Their sites are numbered cell by cell in row-major order. In an array of heights, the last axis
    has a column for each site of each cell.

    Parameters
    ----------
    edges : list of (a, b, offset)
        Each joins site `a` of every cell to site `b` of the cell at that offset. Sites are numbered from 0.
        List an edge in one direction only; a repeated edge is a parallel one.
    positions : a point for each site, optional
        Where to draw the sites, in the units of the offsets. By default each lies amid its neighbours.

    Examples
    --------
    >>> lieb = Lattice([(0, 1, (0, 0)), (1, 0, (0, 1)), (0, 2, (0, 0)), (2, 0, (1, 0))])
    >>> lieb.torus(4, 5)
    <Graph a 4x5 torus of the custom lattice: 60 vertices, 80 edges>
    >>> lieb.box(2).degrees.tolist()
    [8, 4, 2, 2, 4, 2, 2, 4, 2, 2, 4, 2, 2]
    """

    def __init__(self, edges: Iterable[CellEdge], positions: Positions | None = None) -> None:
        cell = _read_cell(edges)
        self._cell = cell if positions is None else replace(cell, positions=_read_positions(positions, cell))

    @property
    def edges(self) -> tuple[tuple[int, int, tuple[int, ...]], ...]:
        """The edges of the unit cell, in a standard order."""
        return tuple((tail, head, offset) for tail, head, offset in self._cell.edges)

    @property
    def positions(self) -> tuple[tuple[float, ...], ...] | None:
        """The positions of the sites, if they were given."""
        return self._cell.positions

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Lattice):
            return NotImplemented
        return self._cell == other._cell and self.positions == other.positions

    def __hash__(self) -> int:
        return hash(self._cell)

    def __repr__(self) -> str:
        positions = "" if self.positions is None else f", positions={list(self.positions)}"
        return f"Lattice({list(self.edges)}{positions})"

    def _cut(self, kind: str, sides: tuple[SupportsIndex, ...], boundary: Boundary) -> Graph:
        cell = self._cell
        cells = tuple(at_least(side, 1, f"each side of a {kind}") for side in sides)
        if len(cells) == 1:
            cells *= cell.dimension
        if len(cells) != cell.dimension:
            raise InputError(
                f"this lattice has {counted(cell.dimension, 'dimension')}, so its {kind} takes as many sides "
                f"or one for all; not {len(cells)}"
            )
        check_sites(f"this {kind}", cell.layers * prod(cells))
        name = f"a {'x'.join(map(str, cells))} {kind} of the {cell.name} lattice"
        return as_graph(name, LatticeGraph(cell, cell.array_shape(cells), boundary))

    def torus(self, *sides: SupportsIndex) -> Graph:
        """The graph with so many cells along each axis, in which opposite sides are joined.

        One side stands for all. An edge that leads a site back to itself is dropped, with a notice.
        """
        graph = self._cut("torus", sides, Boundary.PERIODIC)
        if loops := len(dropped_loops(graph)):
            notice(f"{graph.name}: dropped {counted(loops, 'loop')}")
        return graph

    def box(self, *sides: SupportsIndex) -> Graph:
        """The graph with so many cells along each axis, in which an edge that leaves goes to the sink.

        One side stands for all. The sink is vertex 0.
        """
        return self._cut("box", sides, Boundary.OPEN)


def _named(name: str, edges: list[CellEdge]) -> Lattice:
    lattice = Lattice(edges)
    lattice._cell = replace(lattice._cell, name=name)
    return lattice


def _one_site(*offsets: tuple[int, ...]) -> list[CellEdge]:
    return [(0, 0, offset) for offset in offsets]


LATTICES = {
    lattice._cell.name: lattice
    for lattice in (
        _named("square", _one_site((1, 0), (0, 1))),
        _named("triangular", _one_site((1, 0), (0, 1), (1, 1))),
        _named("honeycomb", [(1, 0, (0, 0)), (1, 0, (1, 0)), (1, 0, (0, 1))]),
        _named("moore", _one_site((1, 0), (0, 1), (1, 1), (1, -1))),
        _named("cubic", _one_site((1, 0, 0), (0, 1, 0), (0, 0, 1))),
        _named(
            "kagome",
            [(0, 1, (0, 0)), (0, 2, (0, 0)), (1, 2, (0, 0)), (1, 0, (0, 1)), (2, 0, (1, 0)), (2, 1, (1, -1))],
        ),
    )
}


def cell_of(lattice: str | Lattice) -> UnitCell:
    """Return the unit cell that a `lattice=` argument stands for."""
    if isinstance(lattice, Lattice):
        return lattice._cell
    if not isinstance(lattice, str) or lattice.lower() not in LATTICES:
        raise InputError(f"there is no lattice {shown(lattice)}; choose from {', '.join(LATTICES)}")
    return LATTICES[lattice.lower()]._cell


def as_graph(name: str, lattice: LatticeGraph, format: str | None = None) -> Graph:
    """Return the `Graph` of a lattice graph. Refuse one that is too large or is disconnected."""
    check_sites(name, lattice.first_site + lattice.size)
    graph = Graph(name, range(lattice.first_site + lattice.size), lattice, format)
    if lattice.is_periodic and not lattice.cell.is_connected_on_torus(lattice.cells):
        raise InputError(f"{name} is disconnected: no walk along its edges leads from one site to all others")
    if lattice.is_open and lattice.cell.has_finite_pieces and components_of(graph).any():
        raise InputError(f"{name} is disconnected: some of its sites have no path to the sink")
    return graph


def dropped_loops(graph: Graph) -> Array:
    """List the vertex of each loop that a lattice gives a small torus, and that the graph leaves out."""
    lattice = lattice_of(graph)
    return lattice.loops() if lattice else np.zeros(0, np.int64)


def from_mask(name: str, mask: Array, cell: UnitCell, format: str | None = None) -> Graph:
    """Return the region whose sites are the true cells of a mask. The mask is taken over, and not copied."""
    if not mask.any():
        raise InputError(f"{name} is empty: its mask has no true cell")
    check_sites(name, mask.size)
    mask.flags.writeable = False
    return as_graph(name, LatticeGraph(cell, mask.shape, Boundary.OPEN, None if mask.all() else mask), format)


def from_given_mask(
    given: Any, lattice: str | Lattice, name: str | None = None, format: str | None = None
) -> Graph:
    """Return the region of a user's mask, in which everything but 0 is inside."""
    cell = cell_of(lattice)
    if is_pandas(given) and given.ndim == 2:
        given = frame_as_grid(given, "mask")
    elif is_masked_array(given):
        given = given.filled(0)  # a masked cell is outside
    check_unmasked(given, "each cell of a mask")
    try:
        values = np.asarray(given)
    except ValueError:
        raise InputError("a mask is an array, and the rows of this one differ in length") from None
    if values.ndim != cell.dimension:
        raise InputError(
            f"a mask of the {cell.name} lattice has {counted(cell.dimension, 'dimension')}, and "
            f"{name or 'this one'} has {values.ndim}"
        )
    if values.dtype != bool:
        values = integer_array(values, "each cell of a mask")
    shape = "x".join(map(str, values.shape))
    return from_mask(name or f"a {shape} region of the {cell.name} lattice", values != 0, cell, format)

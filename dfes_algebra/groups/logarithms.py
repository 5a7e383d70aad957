"""The logarithm of the number of spanning trees, in floats, for graphs whose exact count would take long."""

import math
from functools import reduce
from typing import Unpack

import numpy as np

from dfes_core.errors import InputError, check_method
from dfes_core.exact.arrays import Array
from dfes_core.graphs.edges import laplacian
from dfes_core.graphs.graph import Graph, lattice_of, require_room
from dfes_core.graphs.lattice_graph import LatticeGraph
from dfes_core.graphs.sinks import Sink, sink_positions, with_sinks_first
from dfes_core.graphs.unit_cell import Offset
from dfes_core.interface import GraphLike, GraphOptions, public

from ..laplacian.directed_pile import reduced_laplacian
from ..linalg.plan import Plans
from ..linalg.tree_bound import log_determinant
from .counting import complexity
from .critical_group import invariants
from .lattices.conjugates import folded
from .lattices.eigenvalues import waves_along_axes
from .lattices.symbols import Symbol, has_small_symbol
from .lattices.torus_sylow import small_torus

_MOST_CANCELLED = 30  # times a determinant: the most that its negative terms may add up to


def _terms(angles: Array, turn: int) -> Array:
    """2 − 2cos(2π·angle/turn), in a form that keeps the digits of a small one."""
    return 4 * np.sin(np.pi * folded(angles, turn) / turn) ** 2


def _determinants(lattice: LatticeGraph) -> Array | None:
    """Return the determinant of a torus's symbol on each character. With one site, it is the eigenvalue.

    Return None if its terms cancel so nearly that rounding would spoil it.
    """
    cells = lattice.cells
    if lattice.cell.layers == 1:
        weighted = [(edge.offset, 0.5 if lattice.is_halved(edge) else 1) for edge in lattice.cell_edges]
    else:
        determinant = Symbol(lattice.cell).determinant
        weighted = list(zip(determinant.offsets, map(float, determinant.weights)))
    turn = math.lcm(*cells)
    waves = np.ix_(*map(np.arange, cells))

    def sum_of(chosen: list[tuple[Offset, float]]) -> Array:
        found = np.zeros(cells)
        for offset, weight in chosen:
            along_axes = (
                wave * move % side * (turn // side) for wave, move, side in zip(waves, offset, cells)
            )
            found += weight * _terms(reduce(np.add, along_axes), turn)
        return found

    values = sum_of(weighted)
    subtracted = [(offset, -weight) for offset, weight in weighted if weight < 0]
    return None if subtracted and (sum_of(subtracted) > _MOST_CANCELLED * values).any() else values


def _from_spectrum(lattice: LatticeGraph) -> float | None:
    """By the matrix-tree theorem. Unless there is a sink, the first value is the 0 of the constants."""
    if lattice.product:
        axes = (
            _terms(np.arange(angles.start, angles.stop), turn)
            for turn, angles in waves_along_axes(lattice.product)
        )
        values = reduce(np.add.outer, axes).ravel()
    elif (determinants := _determinants(lattice)) is not None:
        values = determinants.ravel()
    else:
        return None
    if lattice.is_open:
        return float(np.log(values).sum())
    one_cell = small_torus(lattice.cell, (1,) * lattice.cell.dimension)
    on_constants = math.log(complexity(one_cell)) if lattice.cell.layers > 1 else 0
    return float(np.log(values[1:]).sum()) + on_constants - math.log(len(values))


def _by_spectrum(graph: Graph) -> float | None:
    lattice = lattice_of(graph)
    if lattice and (lattice.product or (lattice.is_periodic and has_small_symbol(lattice.cell))):
        require_room(graph, "the eigenvalues", vertex=64)
        return _from_spectrum(lattice)
    return None


def _by_elimination(graph: Graph) -> float | None:
    if graph.directed:
        return log_determinant(Plans(reduced_laplacian(graph, np.arange(len(graph)) > 0)))
    return log_determinant(Plans(laplacian(len(graph), graph.edges, reduced=True)))


# Each method, in the order in which they are tried, with what it needs of a graph whose vertex 0 is the sink.
_METHODS = {
    "spectrum": (_by_spectrum, "a lattice with one sink, whose eigenvalues floats give accurately"),
    "elimination": (_by_elimination, "weights and counts that stay within the range of floats"),
}


def _in_floats(graph: Graph, method: str) -> float | None:
    for name, (logarithm, needs) in _METHODS.items():
        if method in ("auto", name) and (found := logarithm(graph)) is not None:
            return found
        if method == name:
            raise InputError(f'the method "{method}" needs {needs}')
    return None


@public
def log_complexity(
    graph: GraphLike, *, sink: Sink = None, method: str = "auto", **options: Unpack[GraphOptions]
) -> float:
    """The natural logarithm of `complexity`, as a float: it is rounded, and far quicker on a large graph.

    A lattice takes it from its eigenvalues, and any other graph from an elimination that never subtracts. So
    however the weights differ, the error is near 10⁻¹⁶ times the result or the number of vertices.

    Parameters
    ----------
    sink : vertex, or set or list of vertices, optional
        As for `complexity`.
    method : "auto", "spectrum" or "elimination"
        One of those two ways, which agree up to rounding. "auto" counts exactly where neither serves.

    Examples
    --------
    >>> round(log_complexity("torus:4"), 6)
    17.564246
    """
    check_method(method, _METHODS)
    group = invariants(graph, sink=sink, **options)
    merged = with_sinks_first(group.graph, sink_positions(group.graph, group.sink))
    found = _in_floats(merged, method) if len(merged) > 1 else 0.0
    # A tree's 0 may have been rounded to either side, and the next possible value is log 2.
    return math.log(complexity(merged)) if found is None else found if found > 0.5 else 0.0

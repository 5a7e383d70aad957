"""The logarithm of the number of spanning trees, in floats, for graphs whose exact count would take long."""

import math
from functools import reduce
from typing import Unpack

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.edges import laplacian
from dfes_core.graphs.graph import Graph, require_room
from dfes_core.graphs.lattices import Box, Cayley, Honeycomb, Lattice, Pattern
from dfes_core.graphs.sinks import Sink, sink_positions, with_sinks_first
from dfes_core.interface import GraphLike, GraphOptions, public

from ..laplacian.directed_pile import reduced_laplacian
from ..linalg.plan import Plans
from ..linalg.tree_bound import log_determinant
from .counting import complexity
from .critical_group import invariants
from .lattices.conjugates import folded
from .lattices.eigenvalues import triangular_twin


def _terms(angles: Array, turn: int) -> Array:
    """2 − 2cos(2π·angle/turn), in a form that keeps the digits of a small one."""
    return 4 * np.sin(np.pi * folded(angles, turn) / turn) ** 2


def _eigenvalues(pattern: Lattice | Box | Cayley) -> Array:
    """In the lattice's shape. Unless it has a sink, the first is 0."""
    if isinstance(pattern, Cayley):
        turn, waves = math.lcm(*pattern.shape), np.ix_(*map(np.arange, pattern.shape))
        found = np.zeros(pattern.shape)
        for step in pattern.steps:  # each has its opposite among them, or is that
            axes = zip(waves, step, pattern.shape)
            found += (
                _terms(reduce(np.add, (wave * x % side * (turn // side) for wave, x, side in axes)), turn) / 2
            )
        return found
    if isinstance(pattern, Box):
        return reduce(np.add.outer, (_terms(np.arange(1, side + 1), 2 * side + 2) for side in pattern.shape))
    turns = (side if pattern.periodic else 2 * side for side in pattern.shape)
    return reduce(np.add.outer, map(_terms, map(np.arange, pattern.shape), turns))


def _from_spectrum(pattern: Pattern, size: int) -> float:
    """By the matrix-tree theorem. On constants the honeycomb has one more eigenvalue, 6."""
    values = _eigenvalues(triangular_twin(pattern) if isinstance(pattern, Honeycomb) else pattern).ravel()
    if isinstance(pattern, Box):
        return float(np.log(values).sum())
    return float(np.log(values[1:]).sum()) + math.log((6 if isinstance(pattern, Honeycomb) else 1) / size)


def _in_floats(graph: Graph) -> float | None:
    """For a graph whose vertex 0 is the sink."""
    if graph.pattern:
        require_room(graph, "the eigenvalues", vertex=64)
        return _from_spectrum(graph.pattern, len(graph))
    if graph.directed:
        return log_determinant(Plans(reduced_laplacian(graph, np.arange(len(graph)) > 0)))
    return log_determinant(Plans(laplacian(len(graph), graph.edges, reduced=True)))


@public
def log_complexity(graph: GraphLike, *, sink: Sink = None, **options: Unpack[GraphOptions]) -> float:
    """The natural logarithm of `complexity`, as a float: it is rounded, and far quicker on a large graph.

    A lattice takes it from its eigenvalues, and any other graph from an elimination that never subtracts. So
    however the weights differ, the error is near 10⁻¹⁶ times the result or the number of vertices.

    Parameters
    ----------
    sink : vertex, or set or list of vertices, optional
        As for `complexity`.

    Examples
    --------
    >>> round(log_complexity("torus:4"), 6)
    17.564246
    """
    group = invariants(graph, sink=sink, **options)
    merged = with_sinks_first(group.graph, sink_positions(group.graph, group.sink))
    found = _in_floats(merged) if len(merged) > 1 else 0.0
    # A tree's 0 may have been rounded to either side, and the next possible value is log 2.
    return math.log(complexity(merged)) if found is None else found if found > 0.5 else 0.0

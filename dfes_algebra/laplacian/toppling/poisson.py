"""Solutions of ∇²U = sources off the sinks, with U = 0 on them. Those in floats serve only as guesses."""

from functools import cached_property

import numpy as np

from dfes_core.exact.arrays import Array, magnitude
from dfes_core.graphs.graph import Graph, require_room
from dfes_core.graphs.sinks import with_sinks_first

from ..potential import potential
from .floats import FLOAT_BITS, FloatSolver

_TRUSTED = 2**24  # a float solution below this is taken to be right to within 1


def is_open_box(graph: Graph, sinks: Array) -> bool:
    """Whether this is a box whose only sink is its own."""
    return bool(graph.first_site) and sinks.tolist() == [0]


def solve_box(sources: Array) -> Array:
    from scipy.fft import dstn, idstn

    waves = (2 - 2 * np.cos(np.pi * np.arange(1, side + 1) / (side + 1)) for side in sources.shape)
    spectrum = dstn(sources.astype(float), type=1, overwrite_x=True)
    spectrum /= sum(np.ix_(*waves))
    return idstn(spectrum, type=1, overwrite_x=True)


class Poisson:
    """The equation on one graph with its sinks."""

    def __init__(self, graph: Graph, sinks: Array) -> None:
        self._graph, self._sinks = graph, sinks
        self._sites = np.delete(np.arange(len(graph)), sinks)

    @cached_property
    def _solver(self) -> FloatSolver:
        from scipy.sparse import csr_array, diags_array

        require_room(self._graph, "the equations", edge=130, vertex=200)
        rows, size = self._graph.adjacency, len(self._graph)
        adjacency = csr_array((rows.data.astype(float), rows.indices, rows.indptr), (size, size))
        laplacian = diags_array(self._graph.degrees.astype(float)) - adjacency
        return FloatSolver(laplacian[self._sites][:, self._sites], symmetric=True)

    def _on_sites(self, sources: Array) -> Array:
        if is_open_box(self._graph, self._sinks):
            return solve_box(sources.reshape(self._graph.shape or ())).ravel()
        return self._solver(sources)

    def floats(self, sources: Array) -> Array:
        solution = np.zeros(len(sources))
        solution[self._sites] = self._on_sites(sources[self._sites].astype(float))
        return solution

    def refined(self, sources: Array) -> Array | None:
        """Integers just below the solution, for sources of any size; None if floats make no headway."""
        solution, previous = np.zeros(len(sources), object), None
        while True:
            rest = sources - self._graph.laplacian @ solution
            rest[self._sinks] = 0
            shift = max(magnitude(rest).bit_length() - FLOAT_BITS, 0)
            step = np.array([int(x) << shift for x in np.floor(self.floats(rest >> shift))], object)
            solution, size = solution + step, magnitude(step)
            if size < _TRUSTED:
                solution[self._sites] -= 1
                return solution
            if previous is not None and 2 * size > previous:
                return None
            previous = size

    @cached_property
    def _merged(self) -> Graph:
        return with_sinks_first(self._graph, self._sinks)

    def ceiling(self, sources: Array) -> Array:
        """The exact solution, rounded up."""
        numerators, denominator = potential(self._merged, np.concatenate([[0], sources[self._sites]]))
        solution = np.zeros(len(sources), object)
        solution[self._sites] = -(-numerators[1:] // denominator)
        return solution

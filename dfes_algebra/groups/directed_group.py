"""The sandpile group of a digraph at a sink that every vertex reaches.

It is Z^sites modulo the rows of the reduced Laplacian L, for a row is what one toppling moves. So its
characters are the solutions of L·x ≡ 0: functions that vanish at the sink, and whose value at any other
vertex, times the out-degree, is the sum of those at the heads of its arcs. Its order det L is the number
of spanning trees with every arc directed towards the sink (Tutte's matrix-tree theorem).
"""

from collections.abc import Callable, Sequence

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import product
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.graphs.graph import Graph

from ..laplacian.directed_pile import reduced_laplacian
from ..linalg.choices import AUTO, Choices
from ..linalg.cyclic import TRIVIAL, CyclicSum
from ..linalg.exact.determinant import determinant
from ..linalg.exact.null_space import extend_all
from ..linalg.plan import Plans
from ..linalg.thresholds import FLINT_SOLVES
from .solutions import blank_functions


def arborescences(graph: Graph, sink: int, choices: Choices = AUTO) -> int:
    """With the strong components in order the matrix is block triangular, so arcs between them drop out."""
    matrix = reduced_laplacian(graph, np.arange(len(graph)) != sink)
    if matrix.size <= FLINT_SOLVES:
        return determinant(Plans(matrix, choices)) if matrix.size else 1
    from scipy.sparse import csgraph, csr_array

    pattern = csr_array(
        (np.ones(len(matrix.data)), matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)),
        (matrix.size,) * 2,
    )
    component = csgraph.connected_components(pattern, connection="strong")[1]
    on_cycle = np.bincount(component)[component] > 1
    alone = product(matrix.data[(matrix.rows == matrix.indices) & ~on_cycle[matrix.rows]].tolist())
    if not on_cycle.any():
        return alone
    inside = (component[matrix.rows] == component[matrix.indices]) & on_cycle[matrix.rows]
    rows, columns = ((np.cumsum(on_cycle) - 1)[line[inside]] for line in (matrix.rows, matrix.indices))
    return alone * determinant(
        Plans(SparseMatrix.from_entries(int(on_cycle.sum()), rows, columns, matrix.data[inside]), choices)
    )


class DirectedSolutions:
    """`Solutions` for a digraph. The coordinates are the values at the seeds."""

    def __init__(
        self, graph: Graph, sink: int, solve: Callable[[Plans], CyclicSum], choices: Choices = AUTO
    ) -> None:
        self._sink, self._sites = sink, np.delete(np.arange(len(graph)), sink)
        self._plans = Plans(reduced_laplacian(graph, np.arange(len(graph)) != sink), choices)
        self.group = solve(self._plans) if len(self._plans.integral.seeds) else TRIVIAL

    def functions(self, coordinates: Array, orders: Sequence[int]) -> list[tuple[int, ...]]:
        values = blank_functions(len(self._sites) + 1, orders)
        values[self._sites] = extend_all(self._plans.integral, coordinates, orders)
        return [tuple(column) for column in values.T.tolist()]

    def configurations(self, weights: Array) -> Array:
        heights = np.zeros((len(weights), len(self._sites) + 1), object)
        heights[:, self._sites[self._plans.integral.seeds]] = weights
        heights[:, self._sink] = -weights.sum(axis=1)
        return heights

"""One depth-first search, which finds both the components and the blocks (2-connected pieces)."""

import numpy as np

from ..arrays import Array
from ..compilation import kernel
from ..sparse import SparseMatrix
from .graph import Graph


@kernel(lambda indptr, indices: 8 * (len(indptr) + len(indices)), allocates=True)
def _search(indptr: Array, indices: Array) -> tuple[Array, Array, Array]:
    """Depth-first search: the vertices in order of discovery, and each one's component and block.

    A vertex belongs to the block of the edge to its parent. A block is named by its first vertex
    and hangs from that vertex's parent; the third result holds both.
    """
    size = len(indptr) - 1
    order, found = np.zeros(size, np.int64), np.full(size, -1, np.int64)
    low, parent = np.zeros(size, np.int64), np.full(size, -1, np.int64)
    component, cursor = np.zeros(size, np.int64), indptr[:-1].copy()
    clock = 0
    for start in range(size):
        vertex = start if found[start] < 0 else -1
        while vertex >= 0:
            if found[vertex] < 0:
                found[vertex] = low[vertex] = clock
                order[clock], component[vertex] = vertex, start
                clock += 1
            if cursor[vertex] < indptr[vertex + 1]:
                other = indices[cursor[vertex]]
                cursor[vertex] += 1
                if found[other] < 0:
                    parent[other] = vertex
                    vertex = other
                else:
                    low[vertex] = min(low[vertex], found[other])
            else:
                child, vertex = vertex, parent[vertex]
                if vertex >= 0:
                    low[vertex] = min(low[vertex], low[child])
    block = np.full((2, size), -1, np.int64)
    for vertex in order:  # type: ignore[assignment]
        above = parent[vertex]
        if above >= 0:
            block[0, vertex] = vertex if low[vertex] >= found[above] else block[0, above]
            block[1, vertex] = parent[block[0, vertex]]
    return order, component, block


def depth_first(adjacency: SparseMatrix) -> tuple[Array, Array, Array]:
    return _search(adjacency.indptr, adjacency.indices)


def components(graph: Graph) -> Array:
    """For each vertex, the first vertex of its component. The directions of arcs do not count."""
    return depth_first((graph.underlying if graph.directed else graph).adjacency)[1]

"""The components of a graph, and its blocks (2-connected pieces)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..compilation import kernel
from ..exact.arrays import Array
from ..exact.components import components
from .edges import Edges
from .graph import Graph, links_of


def components_of(graph: Graph) -> Array:
    """For each vertex, the first vertex of its component. The directions of arcs do not count."""
    tails, heads, _ = links_of(graph)
    return components(len(graph), tails, heads)


@kernel(lambda indptr, indices: 8 * (len(indptr) + len(indices)), allocates=True)
def _depth_first(indptr: Array, indices: Array) -> tuple[Array, Array, Array]:
    """For each vertex of a connected graph: when it is found, when its block begins, and that block's root.

    A vertex belongs to the block of the edge to its parent. A block begins at a vertex from whose subtree no
    edge leads above its parent, and hangs from that parent.
    """
    size = len(indptr) - 1
    order, found = np.zeros(size, np.int64), np.full(size, -1, np.int64)
    low, parent, cursor = np.zeros(size, np.int64), np.full(size, -1, np.int64), indptr[:-1].copy()
    clock = vertex = 0
    while vertex >= 0:
        if found[vertex] < 0:
            found[vertex] = low[vertex] = clock
            order[clock] = vertex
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
    begun, roots = np.zeros(size, np.int64), np.full(size, -1, np.int64)
    for member in order[1:]:
        above = parent[member]
        begins = low[member] >= found[above]
        begun[member] = found[member] if begins else begun[above]
        roots[member] = above if begins else roots[above]
    return found, begun, roots


class Block(NamedTuple):
    """A block hangs from its `root`, the vertex nearest to vertex 0, and owns its other vertices."""

    root: int
    members: Array
    # Between the root as 0 and the members from 1, so in no order. None for a single edge.
    edges: Edges | None


def blocks_of(graph: Graph) -> Iterator[Block]:
    """The blocks of a connected graph, each after the block that owns its root."""
    tails, heads, counts = graph.edges
    found, begun, roots = _depth_first(graph.adjacency.indptr, graph.adjacency.indices)
    members = np.argsort(begun, kind="stable")[1:]
    # An edge lies in the block of whichever end was found later.
    edge_block = begun[np.where(found[tails] > found[heads], tails, heads)]
    edge_order = np.argsort(edge_block, kind="stable")
    beginnings, starts = np.unique(begun[members], return_index=True)
    bounds = [*starts.tolist(), len(members)]
    edge_bounds = [*np.searchsorted(edge_block[edge_order], beginnings).tolist(), len(tails)]
    simple, local = (counts[edge_order] == 1).tolist(), np.zeros(len(graph), np.int64)
    for number, root in enumerate(roots[members[starts]].tolist()):
        owned = members[bounds[number] : bounds[number + 1]]
        if len(owned) == 1 and simple[edge_bounds[number]]:
            yield Block(root, owned, None)
            continue
        chosen = edge_order[edge_bounds[number] : edge_bounds[number + 1]]
        local[root], local[owned] = 0, np.arange(1, len(owned) + 1)
        yield Block(root, owned, Edges(local[tails[chosen]], local[heads[chosen]], counts[chosen]))

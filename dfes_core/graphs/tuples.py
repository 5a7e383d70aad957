"""Results that are plain tuples to their users, but that dfes must know again when they are passed back.

By its contents alone, a spanning tree could be a matrix or a list of weighted edges, and a list of moves
could be one vertex or the coordinates of several.
"""

from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np

from ..exact.arrays import Array
from .edges import merged_edges
from .graph import Graph

TreeEdge = tuple[Hashable, Hashable, int]


class SpanningTree(tuple[TreeEdge, ...]):
    """The edges (vertex, parent, key) of a spanning tree or forest of `graph`."""

    graph: Graph

    def __new__(cls, edges: Iterable[TreeEdge], graph: Graph) -> Self:
        tree = super().__new__(cls, edges)
        tree.graph = graph
        return tree

    def __reduce__(self) -> tuple[Any, ...]:
        return SpanningTree, (tuple(self), self.graph)

    def _as_graph(self) -> Graph:
        """Return the graph that has these edges alone. That of a forest is not connected."""
        whole = self.graph
        tails, heads = (np.array([whole.index(edge[end]) for edge in self], np.int64) for end in (0, 1))
        return Graph(
            f"a spanning tree of {whole.name}", whole.vertices, merged_edges(len(whole), tails, heads)
        )


class Moves(tuple[tuple[Hashable, int], ...]):
    """Pairs (vertex, k), each of which says that the vertex fires k times. Together they are a script."""

    __slots__ = ()

    def _vector_on(self, graph: Graph) -> Array:
        """Return the script, for `Graph.vector`."""
        return graph.vector(dict(self), "script")

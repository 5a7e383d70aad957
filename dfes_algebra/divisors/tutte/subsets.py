"""T(1, y) of a dense graph, by a recursion over sets of vertices.

Weigh each edge of a subgraph by y − 1. All the subgraphs on a set S then weigh y^edges(S) together. Sorting
them by the component R of vertex 0 gives y^edges(S) = Σ connected(R)·y^edges(S − R), which yields
connected(S) from the smaller sets; and connected(V) = (y − 1)^(N − 1)·T(1, y). Twins, which have the same
edges to all other vertices, are interchangeable, so a set is known by how many of each class it holds.
"""

from math import comb, prod

import numpy as np
from flint import fmpz

from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import Graph
from dfes_core.progress import stage

_MOST_VERTICES = 300
_MOST_CLASSES = 30


class Subsets:
    """`classes` holds the twins among the vertices other than 0."""

    def __init__(self, adjacency: Array, classes: list[list[int]]) -> None:
        self._adjacency, self._classes = adjacency, classes
        self._shape = tuple(len(twins) + 1 for twins in classes)
        self.count = prod(self._shape)
        self.cost = prod(comb(side + 1, 2) for side in self._shape)  # pairs of a set and a subset

    def _edge_counts(self) -> tuple[Array, Array]:
        """For each set, the edges within it, and those from it to vertex 0."""
        within, to_root = np.zeros(self._shape, np.int64), np.zeros(self._shape, np.int64)
        held = np.indices(self._shape, sparse=True)
        for i, twins in enumerate(self._classes):
            row = self._adjacency[twins[0]]
            to_root += row[0] * held[i]
            within += row[twins[-1]] * (held[i] * (held[i] - 1) // 2)
            for j, others in enumerate(self._classes[:i]):
                within += row[others[0]] * held[i] * held[j]
        return within, to_root

    def at(self, y: fmpz) -> fmpz:
        """The value at y, which must be a power of two."""
        bits, (within, to_root) = y.bit_length() - 1, self._edge_counts()
        shifts, connected = (within * bits).astype(object), np.full(self._shape, fmpz(0), object)
        with stage("counting superstable configurations", self.cost) as advance:
            for held in np.ndindex(self._shape):
                parts = connected[tuple(slice(count + 1) for count in held)]
                for axis, count in enumerate(held):
                    if count > 1:
                        choices = np.array([comb(count, k) for k in range(count + 1)], object)
                        parts = parts * choices.reshape(-1, *[1] * (len(held) - axis - 1))
                rests = shifts[tuple(slice(count, None, -1) for count in held)]
                everything = fmpz(1) << bits * int(within[held] + to_root[held])
                connected[held] = everything - sum(map(fmpz.__lshift__, parts.flat, rests.flat))
                advance(parts.size)
        return connected[held] // (y - 1) ** (len(self._adjacency) - 1)


def subsets(block: Graph) -> Subsets | None:
    """None if the sets are far too many."""
    if len(block) > _MOST_VERTICES:
        return None
    tails, heads, counts = block.edges
    adjacency = np.zeros((len(block), len(block)), np.int64)
    adjacency[tails, heads] = adjacency[heads, tails] = counts
    classes: list[list[int]] = []
    for vertex in range(1, len(block)):
        for twins in classes:
            if set(np.flatnonzero(adjacency[vertex] != adjacency[twins[0]])) <= {vertex, twins[0]}:
                twins.append(vertex)
                break
        else:
            classes.append([vertex])
            if len(classes) > _MOST_CLASSES:
                return None
    return Subsets(adjacency, classes)

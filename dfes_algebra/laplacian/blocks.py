"""Blocks (2-connected pieces). The critical group is the sum of the blocks' groups."""

from collections.abc import Iterator
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from dfes_core.arrays import Array
from dfes_core.graphs.connectivity import depth_first
from dfes_core.graphs.edges import Edges, laplacian
from dfes_core.graphs.graph import Graph, require_room

from ..linalg.plan import Plans


class Block:
    """A block hangs from its `root`, the vertex nearest to vertex 0, and owns its other vertices."""

    def __init__(self, root: int, members: Array, plans: Plans | None) -> None:
        self.root, self.members = root, members
        self.plans = plans  # of the Laplacian without the root; None for a single edge, which adds nothing


class Blocks:
    """The blocks of a connected graph, each after the block that owns its root."""

    def __init__(self, graph: Graph) -> None:
        require_room(graph, "the equations", edge=350, vertex=400, kernels=True)
        self.size, self._edges = len(graph), graph.edges
        self._order, _, (self._names, self._roots) = depth_first(graph.adjacency)

    @cached_property
    def all(self) -> list[Block]:
        return list(self._make())

    @cached_property
    def cyclic(self) -> list[tuple[Block, Plans]]:
        return [(block, block.plans) for block in self.all if block.plans]

    def _make(self) -> Iterator[Block]:
        tails, heads, counts = self._edges
        found = np.argsort(self._order)
        rank = np.where(self._names < 0, 0, found[self._names])
        members = np.argsort(rank, kind="stable")[1:]
        # An edge lies in the block of whichever end was found later.
        edge_rank = rank[np.where(found[tails] > found[heads], tails, heads)]
        edge_order = np.argsort(edge_rank, kind="stable")
        ranks, starts = np.unique(rank[members], return_index=True)
        bounds = [*starts.tolist(), len(members)]
        edge_bounds = [*np.searchsorted(edge_rank[edge_order], ranks).tolist(), len(tails)]
        roots, simple = self._roots[members[starts]].tolist(), (counts[edge_order] == 1).tolist()
        local = np.zeros(self.size, np.int64)
        alike: dict[tuple, Plans] = {}
        for number, root in enumerate(roots):
            owned = members[bounds[number] : bounds[number + 1]]
            if len(owned) == 1 and simple[edge_bounds[number]]:
                yield Block(root, owned, None)
                continue
            chosen = edge_order[edge_bounds[number] : edge_bounds[number + 1]]
            local[root], local[owned] = 0, np.arange(1, len(owned) + 1)
            edges = Edges(local[tails[chosen]], local[heads[chosen]], counts[chosen])
            key = tuple(tuple(column.tolist()) for column in edges) if len(chosen) < 100 else (number,)
            if key not in alike:
                alike[key] = Plans(laplacian(len(owned) + 1, edges, reduced=True))
            yield Block(root, owned, alike[key])

    def glue(self, values: Array) -> None:
        """Turn rows measured from each block's root into rows measured from vertex 0, in place."""
        for block in self.all:
            if block.root:
                values[block.members] += values[block.root]


_known: WeakKeyDictionary[Graph, Blocks] = WeakKeyDictionary()


def blocks(graph: Graph) -> Blocks:
    if graph not in _known:
        _known[graph] = Blocks(graph)
    return _known[graph]

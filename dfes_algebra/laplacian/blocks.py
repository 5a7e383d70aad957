"""The Laplacian of each block of a graph. The critical group is the direct sum of theirs."""

from weakref import WeakKeyDictionary

from dfes_core.exact.arrays import Array
from dfes_core.graphs.connectivity import Block, blocks_of
from dfes_core.graphs.edges import laplacian
from dfes_core.graphs.graph import Graph, require_room

from ..linalg.plan import Plans

_MOST_COMPARED = 100  # edges: larger blocks are seldom alike, and slow to compare


class Blocks:
    """`all` the blocks of a connected graph, each with the plans of its Laplacian; and the `cyclic` ones.

    A block's Laplacian leaves out its root. Small blocks that are alike share one, and a single edge, which
    adds nothing to the group, has none.
    """

    def __init__(self, graph: Graph) -> None:
        require_room(graph, "the equations", edge=350, vertex=400, kernels=True)
        self.size = len(graph)
        self._alike: dict[object, Plans] = {}
        self.all = [(block._replace(edges=None), self._plans(block)) for block in blocks_of(graph)]
        self.cyclic = [(block, plans) for block, plans in self.all if plans]

    def _plans(self, block: Block) -> Plans | None:
        if (edges := block.edges) is None:
            return None
        small = len(edges.tails) < _MOST_COMPARED
        key = tuple(tuple(column.tolist()) for column in edges) if small else len(self._alike)
        if key not in self._alike:
            self._alike[key] = Plans(laplacian(len(block.members) + 1, edges, reduced=True))
        return self._alike[key]

    def glue(self, values: Array) -> None:
        """Turn rows measured from each block's root into rows measured from vertex 0, in place."""
        for block, _ in self.all:
            if block.root:
                values[block.members] += values[block.root]


_known: WeakKeyDictionary[Graph, Blocks] = WeakKeyDictionary()


def blocks(graph: Graph) -> Blocks:
    if graph not in _known:
        _known[graph] = Blocks(graph)
    return _known[graph]

"""The Laplacian of each block of a graph. The critical group is the direct sum of theirs."""

from weakref import WeakKeyDictionary

from dfes_core.exact.arrays import Array
from dfes_core.graphs.connectivity import Block, blocks_of
from dfes_core.graphs.edges import Edges, laplacian
from dfes_core.graphs.graph import Graph, require_room

from ..linalg.choices import AUTO, Choices
from ..linalg.plan import Plans

_MOST_COMPARED = 100  # edges: larger blocks are seldom alike, and slow to compare


class Blocks:
    """`all` the blocks of a connected graph, each with the plans of its Laplacian; and the `cyclic` ones.

    A block's Laplacian leaves out its root. Small blocks that are alike share one, and a single edge, which
    adds nothing to the group, has none.
    """

    def __init__(self, graph: Graph, choices: Choices) -> None:
        require_room(graph, "the equations", edge=350, vertex=400, kernels=True)
        self.size = len(graph)
        self._choices = choices
        self._alike: dict[object, Plans] = {}
        self.all: list[Block] = []
        self.plans: list[Plans | None] = []  # one for each block
        for block in blocks_of(graph):
            self.plans.append(self._plans_for(len(block.members) + 1, block.edges) if block.edges else None)
            self.all.append(block._replace(edges=None) if block.edges else block)  # the plans have them now
        self.cyclic = [(block, plans) for block, plans in zip(self.all, self.plans) if plans]

    def _plans_for(self, size: int, edges: Edges) -> Plans:
        small = len(edges.tails) < _MOST_COMPARED
        key = tuple(tuple(column.tolist()) for column in edges) if small else len(self._alike)
        if key not in self._alike:
            self._alike[key] = Plans(laplacian(size, edges, reduced=True), self._choices)
        return self._alike[key]

    def glue(self, values: Array) -> None:
        """Turn rows measured from each block's root into rows measured from vertex 0, in place."""
        for block in self.all:
            if block.root:
                values[block.members] += values[block.root]


_known: WeakKeyDictionary[Graph, dict[Choices, Blocks]] = WeakKeyDictionary()


def blocks(graph: Graph, choices: Choices = AUTO) -> Blocks:
    known = _known.setdefault(graph, {})
    if choices not in known:
        known[choices] = Blocks(graph, choices)
    return known[choices]

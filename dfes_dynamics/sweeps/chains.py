"""One chain of avalanches, from an exactly uniform recurrent state."""

from functools import partial

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours, neighbours
from dfes_core.graphs.sinks import with_sinks_first
from dfes_core.memory import require_memory
from dfes_core.running.control import controlled

from ..kernels import driving
from ..kernels.layouts import links
from ..kernels.sampling import random_superstable


def drawn_superstable(graph: Neighbours, seed: np.uint64) -> Array:
    """What a uniformly random recurrent configuration lacks of being full. Vertex 0 is the sink."""
    holes, work = np.empty(len(graph.degrees), np.int64), int(graph.degrees.sum()) ** 2 // 4
    controlled("sampling a spanning tree", work, partial(random_superstable, graph, seed, holes))
    return holes


class Chains:
    """Runs chains of avalanches on a graph whose `sinks`, given by position, are merged into vertex 0."""

    def __init__(self, graph: Graph, sinks: list[int]) -> None:
        graph = with_sinks_first(graph, np.array(sinks))
        self._box = graph.grid_shape if graph.region and graph.region.is_box else None
        self._links, self._neighbours = links(graph, sink=True), neighbours(graph, np.int64)
        self._levels, self._work = int(graph.degrees[1:].max()), graph.edge_count**2
        require_memory(8 * self._levels, f"the height probabilities of {graph.name}")

    def recurrent(self, seed: np.uint64) -> Array:
        """A uniformly random recurrent configuration, with the sink first."""
        return np.asarray(self._links.degrees - 1 - drawn_superstable(self._neighbours, seed))

    def run(self, start: Array, seed: np.uint64, count: int) -> tuple[Array, Array]:
        """Rows of sizes, areas and durations; and how often each height was seen."""
        excess = start - self._links.degrees
        if self._box:
            pile = partial(driving.box_avalanches, np.pad(excess[1:].reshape(self._box), 1).astype(np.int8))
        else:
            pile = partial(driving.avalanches, self._links, np.append(excess, 0).astype(np.int32))
        found, heights = np.zeros((3, count), np.int64), np.zeros(self._levels, np.int64)
        controlled("adding grains", self._work * count, partial(pile, seed, found, heights))
        return found, heights

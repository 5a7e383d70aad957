"""Toppling towards a sink, which is given by its position."""

from dfes_core.arrays import Array, holding, magnitude
from dfes_core.compilation import Routine
from dfes_core.graphs.graph import Graph
from dfes_core.progress import stage

from .potential import potential


@Routine
def _sweep(
    indptr: Array, indices: Array, counts: Array, degrees: Array, heights: Array, sink: int, sweeps: int
) -> bool:
    """Topple every unstable site as often as it can, for some sweeps. True once none is left."""
    for _ in range(sweeps):
        stable = True
        for site in range(len(heights)):
            if heights[site] >= degrees[site] and site != sink:
                stable = False
                times = 1 if heights[site] < 2 * degrees[site] else heights[site] // degrees[site]
                heights[site] -= times * degrees[site]
                for entry in range(indptr[site], indptr[site + 1]):
                    heights[indices[entry]] += times * counts[entry]
        if stable:
            return True
    return False


def relax(graph: Graph, heights: Array, sink: int) -> Array:
    adjacency, heights = graph.adjacency, heights.astype(object)
    at_sink, heights[sink] = heights[sink], 0
    heights = holding(heights, 4 * (magnitude(heights) + adjacency.norm) * len(graph))
    sweep = _sweep.interpreted if heights.dtype == object else _sweep.sized(len(graph) ** 2 * 5)
    degrees, counts = graph.degrees.astype(heights.dtype), adjacency.data.astype(heights.dtype)
    sweeps = 1 + 10**7 // (len(counts) + 1)
    with stage("stabilising") as advance:
        while not sweep(adjacency.indptr, adjacency.indices, counts, degrees, heights, sink, sweeps):
            advance(1)
    heights = heights.astype(object)
    heights[sink] += at_sink
    return heights


def fewest_topplings(graph: Graph, heights: Array, sink: int) -> Array:
    """A lower bound on every script that leaves no site unstable.

    Such a script has ∇²U ≥ z − (degree − 1) off the sink, and the inverse of the reduced Laplacian is
    non-negative. By the least action principle, toppling this much at once changes no outcome.
    """
    excess = heights - (graph.degrees - 1)
    excess[sink] -= excess.sum()
    numerators, denominator = potential(graph, excess)
    return -((numerators[sink] - numerators) // denominator)


def to_recurrent(graph: Graph, heights: Array, sink: int) -> Array:
    # The same as adding enough of an equivalent of zero to reach every site, then stabilising.
    return relax(graph, heights - graph.laplacian @ fewest_topplings(graph, heights, sink), sink)


def to_superstable(graph: Graph, heights: Array, sink: int) -> Array:
    """z is superstable exactly when degree − 1 − z is recurrent."""
    full = graph.degrees.astype(object) - 1
    return full - to_recurrent(graph, full - heights, sink)

"""The link to the dissipative sandpile, in which one vertex, the sink, never topples.

Configurations keep an entry for the sink, which holds the grains that reach it, so every result
stays in the atom of its argument. The sink is the first vertex unless one is named.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np

from dfes_core.compilation import Array, Routine
from dfes_core.graphs.graph import Graph
from dfes_core.integers import holding, magnitude
from dfes_core.loading import GraphLike, load_graph
from dfes_core.progress import stage

from ..laplacian.potential import potential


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


def _relax(graph: Graph, heights: Array, sink: int) -> Array:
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


def _fewest_topplings(graph: Graph, heights: Array, sink: int) -> Array:
    """A lower bound on every script that leaves no site unstable.

    Such a script has ∇²U ≥ z − (degree − 1) off the sink, and the inverse of the reduced Laplacian is
    non-negative. By the least action principle, toppling this much at once changes no outcome.
    """
    excess = heights - (graph.degrees - 1)
    excess[sink] -= excess.sum()
    numerators, denominator = potential(graph, excess)
    return -((numerators[sink] - numerators) // denominator)


def _recurrent(graph: Graph, heights: Array, sink: int) -> Array:
    # The same as adding enough of an equivalent of zero to reach every site, then stabilising.
    return _relax(graph, heights - graph.laplacian @ _fewest_topplings(graph, heights, sink), sink)


def _read(
    graph: GraphLike, configuration: Any, sink: Hashable | None, options: dict[str, Any]
) -> tuple[Graph, Array, int]:
    loaded = load_graph(graph, **options)
    return loaded, loaded.vector(configuration).astype(object), 0 if sink is None else loaded.index(sink)


def stabilize(
    graph: GraphLike, configuration: Any, sink: Hashable | None = None, **options: Any
) -> tuple[int, ...]:
    """Topple until every site but the sink is below its degree.

    >>> stabilize("cycle:4", [0, 2, 1, 0])
    (1, 1, 0, 1)
    """
    loaded, heights, at = _read(graph, configuration, sink, options)
    # Tall piles jump ahead: by the lower bound, or by what a site can topple alone if that is more.
    while True:
        alone = np.maximum(heights // np.maximum(loaded.degrees, 1), 0)
        alone[at] = 0
        if alone.max() < 1000:
            break
        heights = heights - loaded.laplacian @ np.maximum(_fewest_topplings(loaded, heights, at), alone)
    return tuple(_relax(loaded, heights, at).tolist())


def recurrent(
    graph: GraphLike, configuration: Any, sink: Hashable | None = None, **options: Any
) -> tuple[int, ...]:
    """The one recurrent configuration of the atom."""
    return tuple(_recurrent(*_read(graph, configuration, sink, options)).tolist())


def superstable(
    graph: GraphLike, configuration: Any, sink: Hashable | None = None, **options: Any
) -> tuple[int, ...]:
    """The one reduced configuration of the atom: non-negative off the sink, where no set of sites can fire.

    >>> superstable("cycle:4", [0, 2, 1, 0])
    (3, 0, 0, 0)
    """
    loaded, heights, at = _read(graph, configuration, sink, options)
    full = loaded.degrees.astype(object) - 1
    return tuple((full - _recurrent(loaded, full - heights, at)).tolist())


def identity(graph: GraphLike, sink: Hashable | None = None, **options: Any) -> tuple[int, ...]:
    """The neutral recurrent configuration. Its energy is 0, so the sink is in debt."""
    loaded = load_graph(graph, **options)
    return recurrent(loaded, np.zeros(len(loaded), np.int64), sink)


def is_recurrent(graph: GraphLike, configuration: Any, sink: Hashable | None = None, **options: Any) -> bool:
    """Dhar's burning test: the configuration is stable, and fire from the sink burns every site."""
    loaded, heights, at = _read(graph, configuration, sink, options)
    starts, neighbours, counts = (
        part.tolist() for part in (loaded.adjacency.indptr, loaded.adjacency.indices, loaded.adjacency.data)
    )
    lacking = (loaded.degrees - heights).tolist()
    lacking[at] = 0
    if sum(need <= 0 for need in lacking) > 1:
        return False
    burnt = [at]
    for site in burnt:
        for entry in range(starts[site], starts[site + 1]):
            if 0 < lacking[other := neighbours[entry]] <= counts[entry]:
                burnt.append(other)
            lacking[other] -= counts[entry]
    return len(burnt) == len(loaded)


def has_nonnegative(graph: GraphLike, configuration: Any, **options: Any) -> bool:
    """Whether the atom of `configuration` holds any configuration without negative heights.

    >>> has_nonnegative("cycle:4", [1, -1, 0, 0]), has_nonnegative("cycle:4", [2, -1, 0, 0])
    (False, True)
    """
    return superstable(graph, configuration, **options)[0] >= 0

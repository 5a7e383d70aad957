"""Firing a script on a graph or a digraph, whatever the heights."""

import numpy as np

from dfes_core.exact.arrays import Array, holding, magnitude, narrowed
from dfes_core.graphs.graph import Graph


def fired(graph: Graph, heights: Array, script: Array) -> Array:
    """The heights after each vertex has fired as often as the script says. Only their edges are visited."""
    firing, rows = np.flatnonzero(script), graph.outgoing
    starts, lengths = rows.indptr[firing], rows.indptr[firing + 1] - rows.indptr[firing]
    entries = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    bound = magnitude(heights) + (1 + magnitude(script[firing])) * (1 + 2 * graph.edge_count)
    times, after = holding(script[firing], bound), holding(heights, bound).copy()
    after[firing] -= times * holding(graph.degrees[firing], bound)
    np.add.at(after, rows.indices[entries], np.repeat(times, lengths) * holding(rows.data[entries], bound))
    return narrowed(after)

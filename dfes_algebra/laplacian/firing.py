"""Firing a script on a graph or a digraph, whatever the heights."""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, holding, magnitude, narrowed, narrowest, total
from dfes_core.graphs.graph import Graph, region_of
from dfes_core.graphs.lattice_graph import LatticeGraph


def _fired_on_lattice(region: LatticeGraph, heights: Array, script: Array) -> Array:
    """To fire the sink is to let all the sites borrow."""
    times: Array = script.astype(narrowest(4 * region.cell.max_degree * magnitude(script)))
    gained = region.cell.inflow(region.layered(times - times[0])) * region.inside
    return exact_sum(heights, region.listed(gained, -total(gained.ravel())))


def fired(graph: Graph, heights: Array, script: Array) -> Array:
    """The heights after each vertex has fired as often as the script says."""
    if region := region_of(graph):
        return _fired_on_lattice(region, heights, script)
    firing, rows = np.flatnonzero(script), graph.outgoing
    starts, lengths = rows.indptr[firing], rows.indptr[firing + 1] - rows.indptr[firing]
    entries = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    bound = magnitude(heights) + (1 + magnitude(script[firing])) * (1 + 2 * graph.edge_count)
    times, after = holding(script[firing], bound), holding(heights, bound).copy()
    after[firing] -= times * holding(graph.degrees[firing], bound)
    np.add.at(after, rows.indices[entries], np.repeat(times, lengths) * holding(rows.data[entries], bound))
    return narrowed(after)

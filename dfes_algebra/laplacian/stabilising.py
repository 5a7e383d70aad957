"""Toppling towards sinks, which are given by their positions. The method is chosen here.

Few topplings are simply done. A part of a lattice has a method of its own, and so has a digraph. All else is
left to `Search`.
"""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, magnitude, narrowed, total
from dfes_core.graphs.graph import Graph, require_room

from .directed_pile import DirectedPile
from .lattice_piles import open_region, region_burns, settle_region
from .toppling.floats import MOST_EXACT
from .toppling.least_action import WORD, Pile, arcs_of
from .toppling.search import PLAIN_SWEEPS, Search, Settled, Toppled, zeroed

Sinks = int | Array

_TALL = 1000  # times the degree: a mean height at which plain toppling is not even tried
_TALL_IF_SMALL = 4
_FLOOD = 15  # times as long: a guess must also find how far grains spread, if they cannot cover the graph


def _by_plain_toppling(graph: Graph, heights: Array, sinks: Array) -> Settled | None:
    """The stable state, unless it would take longer than a guess."""
    size, heaviest = magnitude(heights), int(graph.degrees.max())
    plainly_in_words = (size + heaviest) * len(graph) ** 2 < WORD
    piles = np.maximum(heights, 0)
    piles[sinks] = 0
    load, room = (int(each.sum()) if plainly_in_words else total(each) for each in (piles, graph.degrees))
    if load > room * (_TALL_IF_SMALL if len(graph) <= MOST_EXACT else _TALL):
        return None
    sweeps = PLAIN_SWEEPS * (_FLOOD if 2 * load < room else 1)
    if not plainly_in_words:
        toppled = Toppled(graph, Settled(heights, np.zeros(len(graph), np.int64)), sinks, sweeps)
        return toppled.state if toppled.is_stable else None
    pile = Pile(arcs_of(graph), heights.astype(np.int64, copy=False), sinks, legal=True)
    if not pile.topple(sweeps * pile.sweep):
        return None
    final = pile.heights
    final[sinks] += heights[sinks]
    return Settled(final, pile.script)


def _settle(graph: Graph, heights: Array, sink: Sinks, *, legal: bool) -> Settled:
    """The stable state if `legal`, or else the recurrent one, and the script that leads to it."""
    sinks = np.atleast_1d(sink)
    if (region := open_region(graph, sinks)) and (
        settled := settle_region(graph, region, heights, legal=legal)
    ):
        return settled
    require_room(graph, "a pile", edge=190, vertex=64, kernels=True)
    heights = narrowed(heights)
    if len(sinks) == len(graph):
        return Settled(heights, np.zeros(len(graph), np.int64))
    if legal and (settled := _by_plain_toppling(graph, heights, sinks)):
        return settled
    return Search(graph, heights, sinks, legal).run()


def to_stable(graph: Graph, heights: Array, sink: Sinks) -> Settled:
    if graph.directed:
        return Settled(*DirectedPile(graph, np.atleast_1d(sink)).stable(heights))
    return _settle(graph, heights, sink, legal=True)


def to_recurrent_by_script(graph: Graph, heights: Array, sink: Sinks) -> Settled:
    """On an undirected graph. The script is 0 at the sinks, and may be negative elsewhere."""
    return _settle(graph, heights, sink, legal=False)


def to_recurrent(graph: Graph, heights: Array, sink: Sinks) -> Array:
    if graph.directed:
        return DirectedPile(graph, np.atleast_1d(sink)).recurrent(heights)
    return to_recurrent_by_script(graph, heights, sink).heights


def to_superstable(graph: Graph, heights: Array, sink: Sinks) -> Array:
    """z is superstable exactly when degree − 1 − z is recurrent."""
    full = graph.degrees - 1
    return exact_sum(full, -to_recurrent(graph, exact_sum(full, -heights), sink))


def burns(graph: Graph, heights: Array, sinks: Array) -> bool:
    """Dhar's test: the sites are stable, and each topples once when the sinks fire.

    It is the toppling kernel that burns here, since graphs of millions of sites come this way.
    """
    if region := open_region(graph, sinks):
        return region_burns(graph, region, heights)
    heights = zeroed(narrowed(heights), sinks)
    if heights.min() < 0 or zeroed(heights >= graph.degrees, sinks).any():
        return False
    if graph.directed:
        return DirectedPile(graph, sinks).burns(heights)
    heights = heights.astype(np.int64 if total(graph.degrees) < WORD else object, copy=False)
    return Pile(arcs_of(graph), heights, sinks, legal=False).burns()


def is_superstable(graph: Graph, heights: Array, sinks: Array) -> bool:
    return burns(graph, exact_sum(graph.degrees - 1, -heights), sinks)

"""Toppling towards sinks, which are given by their positions. The method is chosen here.

Few topplings are simply done. A box has a method of its own, and so has a digraph. All else is left to
`Search`.
"""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, holding, magnitude, narrowed, total
from dfes_core.graphs.graph import Graph, require_room

from .directed_pile import DirectedPile
from .toppling.boxes import settle_box
from .toppling.floats import MOST_EXACT
from .toppling.folding import BoxPile, mirrors_of
from .toppling.least_action import WORD, Pile, arcs_of
from .toppling.poisson import Poisson, is_open_box
from .toppling.search import PLAIN_SWEEPS, Search, Settled, Toppled, zeroed

Sinks = int | Array

_TALL = 1000  # times the degree: a mean height at which plain toppling is not even tried
_TALL_IF_SMALL = 4
_DEEP = 1000  # grains: a hole that a box of half the side would smear over its neighbours
_FLOOD = 15  # times as long: a guess must also find how far grains spread, if they cannot cover the graph


def _by_halving(graph: Graph, heights: Array, legal: bool) -> Settled:
    sites = heights[1:].astype(np.int64, copy=False).reshape(graph.shape or ())
    final, script, _ = settle_box(sites, mirrors_of(sites), legal=legal)
    lost = holding(heights[:1], magnitude(heights[:1]) + WORD) + int(sites.sum() - final.sum())
    return Settled(np.append(lost, final), np.append(0, script))


def _in_box(graph: Graph, heights: Array, sinks: Array, legal: bool) -> Settled | None:
    """By the box's own method. None where holes, which spoil its guess, may keep sites from toppling."""
    room = total(graph.degrees)
    if legal and heights[1:].min() < -_DEEP and total(np.maximum(heights[1:], 0)) > room:
        return None
    if total(np.abs(heights[1:])) <= _TALL * room:
        return _by_halving(graph, heights, legal)
    require_room(graph, "a tall pile", edge=300, vertex=300)
    poisson = Poisson(graph, sinks)
    jump = poisson.script(exact_sum(heights, 1 - graph.degrees))
    final, rest = _by_halving(graph, poisson.rest(heights, jump), False)
    script = exact_sum(jump, rest)
    # The least script of all is the odometer too, if it is nowhere negative.
    return None if legal and script.min() < 0 else Settled(final, script)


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
    is_box = is_open_box(graph, sinks) and len(graph) > MOST_EXACT
    require_room(graph, "a pile", edge=0 if is_box else 190, vertex=64, kernels=True)
    if len(sinks) == len(graph):
        return Settled(narrowed(heights), np.zeros(len(graph), np.int64))
    if is_box and (settled := _in_box(graph, heights, sinks, legal)):
        return settled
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
    heights = zeroed(heights, sinks)
    if heights.min() < 0 or zeroed(heights >= graph.degrees, sinks).any():
        return False
    if graph.directed:
        return DirectedPile(graph, sinks).burns(heights)
    heights = heights.astype(np.int64 if total(graph.degrees) < WORD else object, copy=False)
    if is_open_box(graph, sinks):
        sites = heights[1:].reshape(graph.shape or ())
        return BoxPile(sites, mirrors_of(sites), legal=False).take_back(1)
    return Pile(arcs_of(graph), heights, sinks, legal=False).take_back(1)


def is_superstable(graph: Graph, heights: Array, sinks: Array) -> bool:
    return burns(graph, exact_sum(graph.degrees - 1, -heights), sinks)

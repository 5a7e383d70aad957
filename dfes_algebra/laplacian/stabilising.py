"""Toppling towards sinks, which are given by their positions. The method is chosen here.

A script U that leaves no site unstable has ∇²U ≥ z − (degree − 1) off the sinks, and the inverse of the
reduced Laplacian is non-negative, so the solution with equality bounds U from below. By the least action
principle, toppling that much at once changes no outcome, and huge heights cost little. Small graphs and huge
weights take this bound exactly. Elsewhere floats guess, and `Pile.correct` proves the result.
"""

from typing import NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array, holding, magnitude, narrowed
from dfes_core.graphs.graph import Graph, require_room

from .directed_pile import DirectedPile
from .toppling.boxes import settle_box
from .toppling.floats import MOST_EXACT
from .toppling.folding import BoxPile, mirrors_of
from .toppling.least_action import WORD, Pile, arcs_of
from .toppling.odometer_guess import approach
from .toppling.poisson import Poisson, is_open_box

Sinks = int | Array

_HEAVIEST_GUESSED = 2**24  # a degree beyond which floats lose the light edges
_TALL = 1000  # times the degree: a mean height that is first brought down in Python's integers
_TALL_IF_SMALL = 4
_PLAIN_SWEEPS = 200  # about what a guess costs on a graph that is no box


class Settled(NamedTuple):
    heights: Array
    script: Array


def total(values: Array) -> int:
    return int(holding(values, magnitude(values) * len(values)).sum())


def _sum(first: Array, second: Array) -> Array:
    return narrowed(narrowed(first) + narrowed(second))


def _zeroed(heights: Array, sinks: Array) -> Array:
    heights = heights.copy()
    heights[sinks] = 0
    return heights


def _jump(graph: Graph, heights: Array, sinks: Array, legal: bool, exact: bool) -> Settled:
    """Fire the lower bound, or unless `exact` a guess at it, until the heights are modest."""
    require_room(graph, "a tall pile", edge=300, vertex=300)
    poisson, degrees = Poisson(graph, sinks), graph.degrees.astype(object)
    heights, script = heights.astype(object), np.zeros(len(graph), object)
    while True:
        sources = heights - (degrees - 1)
        step = None if exact else poisson.refined(sources)
        if step is None:
            step = poisson.ceiling(sources)
        if legal:  # what a site can topple alone may be more
            step = np.maximum(step, np.maximum(heights // degrees, 0))
            step[sinks] = 0
        heights, script = heights - graph.laplacian @ step, script + step
        if not legal or np.delete(heights // degrees, sinks).max() < _TALL:
            return Settled(heights, script)


def _by_toppling(graph: Graph, heights: Array, sinks: Array, legal: bool, exact: bool) -> Settled:
    """Finish modest heights, which are 0 on the sinks. If `exact`, they need nothing but toppling."""
    if not exact and heights.dtype != object and is_open_box(graph, sinks):
        sites = heights[1:].reshape(graph.shape or ())
        final, script, _ = settle_box(sites, mirrors_of(sites), legal=legal)
        return Settled(np.append(sites.sum() - final.sum(), final), np.append(0, script))
    pile = Pile(arcs_of(graph), heights, sinks, legal=legal)
    # A guess supposes that there are grains enough to cover the graph.
    if exact or (legal and (not pile.in_words or 2 * heights.sum() < graph.degrees.sum())):
        pile.topple()
    elif not (legal and pile.topple(_PLAIN_SWEEPS * pile.sweep)):
        if pile.in_words:
            pile = approach(pile, Poisson(graph, sinks))
        pile.correct()
    return Settled(pile.heights, pile.script)


def _finish(graph: Graph, heights: Array, sinks: Array, legal: bool, exact: bool) -> Settled:
    """Topple in machine words if they hold every script: none exceeds the grains times the vertices."""
    modest = _zeroed(heights, sinks)
    if legal and modest.min() < 0:  # a hole that all the grains together cannot fill may as well be no deeper
        modest = np.maximum(modest, max(-total(np.maximum(modest, 0)), modest.min()))
    in_words = (total(np.abs(modest)) + total(graph.degrees)) * len(graph) < WORD
    modest = modest.astype(np.int64 if in_words else object, copy=False)
    final, script = _by_toppling(graph, modest, sinks, legal, exact)
    return Settled(_sum(heights, final - modest), script)


def _settle(graph: Graph, heights: Array, sink: Sinks, *, legal: bool, exact: bool = False) -> Settled:
    """The stable state if `legal`, or else the recurrent one, and the script that leads to it."""
    sinks, size = np.atleast_1d(sink), magnitude(heights)
    require_room(graph, "a pile", edge=0 if is_open_box(graph, sinks) else 190, vertex=64, kernels=True)
    heights = holding(heights, 2 * size)
    if len(sinks) == len(graph):
        return Settled(heights, np.zeros(len(graph), np.int64))
    heaviest = int(graph.degrees.max())
    exact = exact or len(graph) <= MOST_EXACT or heaviest > _HEAVIEST_GUESSED
    if not exact and size <= _TALL and (size + heaviest) * len(graph) ** 2 < WORD:  # plainly modest
        settled = _by_toppling(graph, _zeroed(heights, sinks), sinks, legal, exact)
        settled.heights[sinks] += heights[sinks]
        return settled
    load = total(_zeroed(np.maximum(heights, 0) if legal else np.abs(heights), sinks))
    tall = _TALL_IF_SMALL if len(graph) <= MOST_EXACT else _TALL
    if load <= tall * total(graph.degrees) and (legal or not exact):
        return _finish(graph, heights, sinks, legal, exact)
    jumped = _jump(graph, heights, sinks, legal, exact)
    final, rest = _finish(graph, jumped.heights, sinks, legal, exact)
    script = _sum(jumped.script, rest)
    # A guessed jump went no further than it should if the sites that toppled all burn.
    if legal and not exact and not burns(graph, final, np.flatnonzero(script == 0)):
        return _settle(graph, heights, sinks, legal=True, exact=True)
    return Settled(final, script)


def to_stable(graph: Graph, heights: Array, sink: Sinks) -> Settled:
    if graph.directed:
        return Settled(*DirectedPile(graph, np.atleast_1d(sink)).stable(heights))
    return _settle(graph, heights, sink, legal=True)


def to_recurrent(graph: Graph, heights: Array, sink: Sinks) -> Array:
    if graph.directed:
        return DirectedPile(graph, np.atleast_1d(sink)).recurrent(heights)
    return _settle(graph, heights, sink, legal=False).heights


def to_superstable(graph: Graph, heights: Array, sink: Sinks) -> Array:
    """z is superstable exactly when degree − 1 − z is recurrent."""
    full = graph.degrees - 1
    return _sum(full, -to_recurrent(graph, _sum(full, -heights), sink))


def burns(graph: Graph, heights: Array, sinks: Array) -> bool:
    """Dhar's test: the sites are stable, and each topples once when the sinks fire.

    It is the toppling kernel that burns here, since graphs of millions of sites come this way.
    """
    heights = _zeroed(heights, sinks)
    if heights.min() < 0 or _zeroed(heights >= graph.degrees, sinks).any():
        return False
    if graph.directed:
        return DirectedPile(graph, sinks).burns(heights)
    heights = heights.astype(np.int64 if total(graph.degrees) < WORD else object, copy=False)
    if is_open_box(graph, sinks):
        sites = heights[1:].reshape(graph.shape or ())
        return BoxPile(sites, mirrors_of(sites), legal=False).take_back(1)
    return Pile(arcs_of(graph), heights, sinks, legal=False).take_back(1)

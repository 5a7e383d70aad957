"""Toppling towards sinks, which are given by their positions. The method is chosen here.

A script is *sufficient* if it leaves no site unstable, and the least one is wanted (see `least_action`). Any
such U has ∇²U ≥ z − (degree − 1) off the sinks, and the inverse of the reduced Laplacian is non-negative, so
the solution with equality is below it, and is near it however huge the heights. From there trials find a
sufficient script, and `descend` lowers that to the least. Floats guess all but the last step, which is a
proof.
"""

from typing import NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, holding, magnitude, narrowed, total
from dfes_core.graphs.graph import Graph, require_room

from .directed_pile import DirectedPile
from .toppling.boxes import settle_box
from .toppling.descent import descend
from .toppling.floats import MOST_EXACT
from .toppling.folding import BoxPile, mirrors_of
from .toppling.least_action import WORD, Pile, arcs_of
from .toppling.odometer_guess import least_frozen
from .toppling.poisson import Poisson, is_open_box

Sinks = int | Array

_TALL = 1000  # times the degree: a mean height at which plain toppling is not even tried
_TALL_IF_SMALL = 4
_DEEP = 1000  # grains: a hole that a box of half the side would smear over its neighbours
_PLAIN_SWEEPS = 200  # about what a guess costs on a graph that is no box
_SWEEPS_IF_HUGE = 4  # the same in Python's integers
_SPILL = 8  # times its degree: a guess may leave so much on a site, to be toppled
_ELSEWHERE = 10  # piles spread if less than one in so many of the spare grains lies where nothing must topple
_LOWER_AIMS = (0, 0.1, 0.4)  # below the density that the trials found, in turn, as shares of half the degree
_GOLDEN = 0.6180339887  # its multiples spread evenly, so that integer heights can have any density
_FLOOD = 15  # times as much, if the grains cannot cover the graph, so that their reach must be found too


class Settled(NamedTuple):
    heights: Array
    script: Array


def _zeroed(heights: Array, sinks: Array) -> Array:
    heights = heights.copy()
    heights[sinks] = 0
    return heights


def _modest(graph: Graph, heights: Array, sinks: Array) -> Array:
    """Heights that topple in the same way, in machine words if those hold every script."""
    modest = _zeroed(heights, sinks)
    if modest.min() < 0:  # a hole that all the grains together cannot fill may as well be no deeper
        modest = np.maximum(modest, max(-total(np.maximum(modest, 0)), modest.min()))
    # No script exceeds the grains times the vertices.
    in_words = (total(np.maximum(modest, 0)) + total(graph.degrees)) * len(graph) < WORD
    return modest.astype(np.int64 if in_words else object, copy=False)


class _Toppled:
    """The state after a `script`, and then legal toppling for as long as a guess would take."""

    def __init__(self, graph: Graph, state: Settled, sinks: Array, sweeps: int = _PLAIN_SWEEPS) -> None:
        self._start, self._modest = state, _modest(graph, state.heights, sinks)
        self.pile = pile = Pile(arcs_of(graph), self._modest, sinks, legal=True)
        self.is_stable = pile.topple((sweeps if pile.in_words else _SWEEPS_IF_HUGE) * pile.sweep)

    @property
    def state(self) -> Settled:
        heights, script = self._start
        return Settled(
            exact_sum(heights, self.pile.heights - self._modest), exact_sum(script, self.pile.script)
        )


class _Search:
    """The least sufficient script: of those that are nowhere negative if `legal`, and otherwise of all."""

    def __init__(self, graph: Graph, heights: Array, sinks: Array, legal: bool) -> None:
        require_room(graph, "the guesses", edge=300, vertex=300)
        self._graph, self._heights, self._sinks, self._legal = graph, heights, sinks, legal
        self._poisson = Poisson(graph, sinks)
        self._toppling: Array | None = None  # at the last aim; later ones are lower

    def _after(self, script: Array) -> Settled:
        return Settled(self._poisson.rest(self._heights, script), script)

    def aimed_at(self, final: Array, spill: int = _SPILL) -> Settled:
        """The state that is near these heights wherever it has toppled."""
        sources = exact_sum(self._heights, -final)
        if not self._legal:
            return self._after(self._poisson.script(sources))
        script = self._poisson.odometer(sources, self._toppling, spill)
        self._toppling = script > 0
        return self._after(script)

    def _is_stable(self, state: Settled) -> bool:
        return not _zeroed(state.heights >= self._graph.degrees, self._sinks).any()

    def _frozen(self, low: Settled, gap: Array, sinks: Array) -> tuple[Settled, float] | None:
        start = _Toppled(self._graph, low, sinks, 0)
        if not start.pile.in_words or magnitude(gap) >= WORD:
            return None
        if not (found := least_frozen(start.pile, np.maximum(gap, 0))):
            return None
        start.pile, share = found
        return start.state, share

    def _by_trials(self, low: Settled) -> Settled | None:
        """Between the scripts for a full and for a half-full final state."""
        full, toppling = self._graph.degrees - 1, self._toppling
        if toppling is not None and toppling.sum() + len(self._sinks) < len(full):
            above_half = _zeroed(np.maximum(exact_sum(self._heights, -(full // 2)), 0), self._sinks)
            if total(above_half[~toppling]) * _ELSEWHERE < total(above_half):
                return self._spreading(low, toppling)
        found = self._frozen(low, exact_sum(self.aimed_at(full // 2).script, -low.script), self._sinks)
        return found[0] if found else None

    def _spreading(self, low: Settled, toppling: Array) -> Settled | None:
        """How far piles spread depends on their final density. Trials on the sites that topple find that."""
        full = self._graph.degrees - 1
        gap = self._poisson.script(full - full // 2, toppling)
        if not (found := self._frozen(low, gap, np.flatnonzero(~toppling))):
            return None
        state, share = found
        if self._is_stable(state):
            return state
        dither = np.arange(len(full)) * _GOLDEN % 1
        for more in _LOWER_AIMS:
            final = full - ((share + more) * (full - full // 2) + dither).astype(np.int64)
            if (toppled := _Toppled(self._graph, self.aimed_at(final), self._sinks)).is_stable:
                return toppled.state
        return None

    def _nearly_empty(self) -> Settled:
        """Rounding a script moves less than its degree to any site, so the first aim nearly always does."""
        final = np.full(len(self._graph), -1)
        while not self._is_stable(state := self.aimed_at(final, 1)):
            final = exact_sum(exact_sum(final, final), -self._graph.degrees)
        return state

    def run(self) -> Settled:
        graph, sinks, exact = self._graph, self._sinks, self._poisson.exact
        low = _Toppled(graph, self.aimed_at(graph.degrees - 1), sinks, _PLAIN_SWEEPS if exact else 1)
        if low.is_stable and exact:  # it began below the least
            return low.state
        heights, script = low.state if low.is_stable else self._by_trials(low.state) or self._nearly_empty()
        lowered = descend(arcs_of(graph), heights, sinks, script if self._legal else None)
        return self._after(exact_sum(script, -lowered))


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
    piles = _zeroed(np.maximum(heights, 0), sinks)
    load, room = (int(each.sum()) if plainly_in_words else total(each) for each in (piles, graph.degrees))
    if load > room * (_TALL_IF_SMALL if len(graph) <= MOST_EXACT else _TALL):
        return None
    sweeps = _PLAIN_SWEEPS * (_FLOOD if 2 * load < room else 1)
    if not plainly_in_words:
        toppled = _Toppled(graph, Settled(heights, np.zeros(len(graph), np.int64)), sinks, sweeps)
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
    return _Search(graph, heights, sinks, legal).run()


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
    return exact_sum(full, -to_recurrent(graph, exact_sum(full, -heights), sink))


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

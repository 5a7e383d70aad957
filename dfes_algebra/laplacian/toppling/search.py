"""The search for the least script on any graph.

A script is *sufficient* if it leaves no site unstable, and the least one is wanted (see `least_action`). Any
such U has ∇²U ≥ z − (degree − 1) off the sinks, and the inverse of the reduced Laplacian is non-negative, so
the solution with equality is below it, and is near it however huge the heights. From there trials find a
sufficient script, and `descend` lowers that to the least. Floats guess all but that last step, which is a
proof.
"""

from typing import NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, magnitude, total
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.sandpile_graph import SandpileGraph

from .descent import descend
from .least_action import WORD, Pile
from .odometer_guess import least_frozen
from .poisson import Poisson

PLAIN_SWEEPS = 200  # about what a guess costs on a graph that is no box
_SWEEPS_IF_HUGE = 4  # the same in Python's integers
_SPILL = 8  # times its degree: a guess may leave so much on a site, to be toppled
_ELSEWHERE = 10  # piles spread if less than one in so many of the spare grains lies where nothing must topple
_LOWER_AIMS = (0, 0.1, 0.4)  # below the density that the trials found, in turn, as shares of half the degree
_GOLDEN = 0.6180339887  # its multiples spread evenly, so that integer heights can have any density


class Settled(NamedTuple):
    heights: Array
    script: Array


def _modest(pile: SandpileGraph, heights: Array) -> Array:
    """Heights that topple in the same way, in machine words if those hold every script."""
    modest = pile.emptied(heights)
    if modest.min() < 0:  # a hole that all the grains together cannot fill may as well be no deeper
        modest = np.maximum(modest, max(-total(np.maximum(modest, 0)), modest.min()))
    # No script exceeds the grains times the vertices.
    in_words = (total(np.maximum(modest, 0)) + total(pile.thresholds)) * len(pile) < WORD
    return modest.astype(np.int64 if in_words else object, copy=False)


class Toppled:
    """The state after a `script`, and then legal toppling for as long as a guess would take."""

    def __init__(self, pile: SandpileGraph, state: Settled, sweeps: float) -> None:
        self._start = state
        self._modest = _modest(pile, state.heights)
        self.pile = Pile(pile.compact_neighbours, self._modest, pile.sinks, legal=True)
        if not self.pile.in_words and sweeps < np.inf:
            sweeps = _SWEEPS_IF_HUGE
        self.is_stable = self.pile.topple(sweeps * self.pile.sweep)

    @property
    def state(self) -> Settled:
        heights, script = self._start
        return Settled(
            exact_sum(heights, self.pile.heights - self._modest), exact_sum(script, self.pile.script)
        )


class Search:
    """The least sufficient script: of those that are nowhere negative if `legal`, and otherwise of all.

    If `exact`, Poisson's equation is solved in integers, and otherwise in floats.
    """

    def __init__(self, pile: SandpileGraph, heights: Array, *, legal: bool, exact: bool) -> None:
        require_room(pile.graph, "the guesses", edge=300, vertex=300)
        self._pile = pile
        self._heights = heights
        self._legal = legal
        self._poisson = Poisson(pile, exact=exact)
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

    def _frozen(self, low: Settled, gap: Array, pile: SandpileGraph) -> tuple[Settled, float] | None:
        start = Toppled(pile, low, 0)
        if not start.pile.in_words or magnitude(gap) >= WORD:
            return None
        if not (found := least_frozen(start.pile, np.maximum(gap, 0))):
            return None
        start.pile, share = found
        return start.state, share

    def _by_trials(self, low: Settled) -> Settled | None:
        """Between the scripts for a full and for a half-full final state."""
        full, toppling = self._pile.thresholds - 1, self._toppling
        if toppling is not None and toppling.sum() + len(self._pile.sinks) < len(full):
            above_half = self._pile.emptied(np.maximum(exact_sum(self._heights, -(full // 2)), 0))
            if total(above_half[~toppling]) * _ELSEWHERE < total(above_half):
                return self._spreading(low, toppling)
        found = self._frozen(low, exact_sum(self.aimed_at(full // 2).script, -low.script), self._pile)
        return found[0] if found else None

    def _spreading(self, low: Settled, toppling: Array) -> Settled | None:
        """How far piles spread depends on their final density. Trials on the sites that topple find that."""
        full = self._pile.thresholds - 1
        gap = self._poisson.script(full - full // 2, toppling)
        only_toppling = SandpileGraph(self._pile.graph, np.flatnonzero(~toppling))
        if not (found := self._frozen(low, gap, only_toppling)):
            return None
        state, share = found
        if self._pile.is_stable(state.heights):
            return state
        dither = np.arange(len(full)) * _GOLDEN % 1
        for more in _LOWER_AIMS:
            final = full - ((share + more) * (full - full // 2) + dither).astype(np.int64)
            if (toppled := Toppled(self._pile, self.aimed_at(final), PLAIN_SWEEPS)).is_stable:
                return toppled.state
        return None

    def _nearly_empty(self) -> Settled:
        """Rounding a script moves less than its degree to any site, so the first aim nearly always does."""
        final = np.full(len(self._pile), -1)
        while not self._pile.is_stable((state := self.aimed_at(final, 1)).heights):
            final = exact_sum(exact_sum(final, final), -self._pile.thresholds)
        return state

    def run(self) -> Settled:
        pile = self._pile
        exact = self._poisson.exact
        low = Toppled(pile, self.aimed_at(pile.thresholds - 1), PLAIN_SWEEPS if exact else 1)
        if low.is_stable and exact:  # it began below the least
            return low.state
        heights, script = low.state if low.is_stable else self._by_trials(low.state) or self._nearly_empty()
        lowered = descend(pile.compact_neighbours, heights, pile.sinks, script if self._legal else None)
        return self._after(exact_sum(script, -lowered))

"""A configuration in the course of toppling, and the proof that it has toppled no more than it must.

Call a script, which is 0 on the sinks, *sufficient* if it leaves every site below its degree. The odometer
is the least sufficient script that is nowhere negative (least action), and the least of all leads to the
recurrent state. Toppling on from any script reaches the least sufficient one above it.

Take k topplings back at every site, and topple again to reach w. If w is not the least script u, let m be the
maximum of w − u. Then min(w, u + m − 1) is sufficient too, and lies below w by at most 1, so some site must
have kept the whole drop of k. If none has, w = u. For k = 1 this is Dhar's burning test. That u + 1 is
sufficient needs each site to have no more arcs from other sites than its degree, as in any undirected graph.
"""

from collections.abc import Iterator
from copy import copy
from itertools import repeat

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import sink_excess
from dfes_core.progress import stage

from . import queue_loops

WORD = 2**60  # scripts and sums of heights below this are safe in int64
_FIRST_BURST = 100_000  # arcs followed in a first try, which is short enough to run uncompiled
_BURST = 10**8  # arcs followed between chances for Ctrl-C
_OBJECT_BURST = 10**6


def bursts(arcs: Neighbours, in_words: bool) -> Iterator[int]:
    """The arcs to follow in each call of a kernel."""
    longest = _BURST if in_words else _OBJECT_BURST
    if len(arcs.sites) + len(arcs.degrees) < _FIRST_BURST:
        yield _FIRST_BURST
    yield from repeat(longest)


class Pile:
    """Heights, and the `script` that led to them. It computes in the type of the heights it is given.

    If `legal`, no script goes below 0, so the goal is the stable state; otherwise it is the recurrent one.
    """

    def __init__(self, arcs: Neighbours, heights: Array, sinks: Array, *, legal: bool) -> None:
        self.in_words = heights.dtype != object
        self.arcs, self.sinks, self.legal = arcs.astype(np.int64 if self.in_words else object), sinks, legal
        self.script = np.zeros(len(heights), heights.dtype)
        self._excess = heights - self.arcs.degrees
        self._sink_excess = sink_excess(np.int64)
        if not self.in_words:  # Python's integers have no lowest value, so the grains themselves set one.
            self._sink_excess = -4 * (np.abs(heights).sum() + self.arcs.degrees.sum())
        self._excess[sinks] = self._sink_excess

    @property
    def heights(self) -> Array:
        """The present heights. A sink's is the number of grains that it has gained."""
        heights = self._excess + self.arcs.degrees
        heights[self.sinks] = self._excess[self.sinks] - self._sink_excess
        return heights

    @property
    def sweep(self) -> int:
        """The work of toppling every site once."""
        return len(self.arcs.sites) + len(self.script)

    def copy(self) -> "Pile":
        twin = copy(self)
        twin.script, twin._excess = self.script.copy(), self._excess.copy()
        return twin

    def move_to(self, script: Array) -> None:
        """Fire or unfire, so that this is the script."""
        script = np.maximum(script, 0) if self.legal else script.copy()
        script[self.sinks] = 0
        fire = queue_loops.fire if self.in_words else queue_loops.fire.interpreted
        fire(*self.arcs, self._excess, script - self.script)
        self.script = script

    def _burst(self, budget: int) -> bool:
        unstable = np.flatnonzero(self._excess >= 0)
        if not len(unstable):
            return True
        queue = np.empty(1 << len(self.script).bit_length(), np.uint32)
        queue[: len(unstable)] = unstable
        topple = queue_loops.topple if self.in_words else queue_loops.topple.interpreted
        return topple(*self.arcs, self._excess, self.script, queue, len(unstable), budget)

    def topple(self, budget: float = np.inf) -> bool:
        """Topple until stable, or until the work exceeds the budget. True if stable."""
        with stage("stabilising") as advance:
            for burst in bursts(self.arcs, self.in_words):
                if self._burst(int(min(burst, budget))):
                    break
                if (budget := budget - burst) <= 0:
                    return False
                advance(1)
        return True

    def burns(self) -> bool:
        """Dhar's test of a stable pile: take a toppling back at every site, and all are done again."""
        before = self.script
        self.move_to(before - 1)
        self.topple()
        return bool((self.script == before).all())

"""From a sufficient script down to the least, by Dhar's burning.

Light a fire at the sinks, and at the sites whose script may not be lowered. A site burns once its burning
edges outnumber its *slack*, the grains that it could gain and stay stable. What does not burn can be unfired
as one set, often many times over, and leaves every site stable. When all burns, the script is the least
(see `least_action`).

Two kernels do this. `kept_fire` is several times the faster, but it carries grains in ever smaller lots, and
across a light edge beside heavy ones there are very many to carry. `fresh_fires` keeps them together.
While they are at work, `bridges` gathers the grains along paths.

On a wide graph the fire may sweep to and fro at every step. Where it does, it is quicker to take many
topplings back at all sites and to topple again, which also leaves a sufficient script.
"""

from typing import TypeVar

import numpy as np

from dfes_core.compilation import Kernel
from dfes_core.errors import check_method
from dfes_core.exact.arrays import Array, exact_sum, magnitude, total
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.progress import stage

from .bridges import unfire_bridges
from .fresh_fires import unfire_in_passes
from .kept_fire import unfire_sets
from .least_action import WORD, Pile, bursts

T = TypeVar("T")

_METHODS = ("kept fire", "fresh fires")
_MIXED = 16  # times the lightest edge: a heavier one calls for fresh fires
_SWEEPS, _LEAST_BUDGET = 8, 100_000  # of burning between looks at its pace, at first: in sweeps, and in arcs
_MOST_SWEEPS = 256  # and later
_SWEEP_OF_FIRE = 6  # sweeps of toppling, which take as long as one of burning


class _Descent:
    """The slack of each site, and how far its script has been `lowered`."""

    def __init__(self, arcs: Neighbours, heights: Array, sinks: Array, most: Array | None) -> None:
        is_fixed = np.zeros(len(heights), bool) if most is None else most == 0
        is_fixed[sinks] = True
        slack = np.where(is_fixed, 0, exact_sum(arcs.degrees - 1, -heights))
        bound = total(slack) + total(arcs.degrees)
        self.in_words = bound < WORD
        self._kind, self._longest = (np.int64, WORD) if self.in_words else (object, bound * len(slack))
        self._arcs, self._slack = arcs.astype(self._kind), slack.astype(self._kind)
        self._sinks, self._most, self.lowered = sinks, most, np.zeros(len(slack), np.int64)

    def _left(self) -> Array:
        """How far each script may still be lowered, but no more than a kernel's integers allow."""
        left = np.full(len(self._slack), 2 * self._longest, self._kind)
        if self._most is not None:
            left = np.minimum(left, exact_sum(self._most, -self.lowered)).astype(self._kind)
        left[self._sinks] = 0
        return left

    def _run(self, kernel: Kernel[..., T], *limits: int) -> tuple[T, int]:
        """What a kernel returns, and the most that it lowered any script."""
        before, size = self._left(), len(self._slack)
        left, values, marks = before.copy(), np.zeros((3, size), self._kind), np.zeros((5, size), np.int64)
        result = (kernel if self.in_words else kernel.interpreted)(
            self._arcs, self._slack, left, values, marks, *limits
        )
        self.lowered = exact_sum(self.lowered, before - left)
        return result, magnitude(before - left)

    def burn(self, budget: int, method: str) -> tuple[bool, int]:
        """Whether all burns within the budget, and how many times sets were unfired."""
        counts = self._arcs.counts
        is_mixed = len(counts) and counts.max() // _MIXED > counts.min()
        is_fresh = is_mixed if method == "auto" else method == "fresh fires"
        if is_fresh and not len(counts):  # Counts that are all 1 are left out, but this kernel reads them.
            self._arcs = self._arcs._replace(counts=np.ones(len(self._arcs.sites), self._kind))
        return self._run(unfire_in_passes if is_fresh else unfire_sets, self._longest, budget)

    def cross_bridges(self) -> None:
        self._run(unfire_bridges)

    def take_back(self, times: int) -> None:
        """Lower every script so many times, and topple again."""
        left, full = self._left(), self._arcs.degrees - 1
        pile = Pile(self._arcs, full - self._slack, np.flatnonzero(left == 0), legal=False)
        pile.move_to(-np.minimum(left, times))
        pile.topple()
        self._slack = np.where(left == 0, 0, full - pile.heights)
        self.lowered = exact_sum(self.lowered, -pile.script)


def descend(
    arcs: Neighbours, heights: Array, sinks: Array, most: Array | None, method: str = "auto"
) -> Array:
    """How far a sufficient script, which leaves these heights on an undirected graph, lies above the least.

    It may be lowered by at `most` so much at each site, or without limit. The `method` names the kernel
    that burns.
    """
    check_method(method, _METHODS)
    descent = _Descent(arcs, heights, sinks, most)
    sweep, sweeps, slow_steps = len(arcs.sites) + len(heights), _SWEEPS, 0
    with stage("burning") as advance:
        for burst in bursts(arcs, descent.in_words):
            budget = min(burst, max(sweeps * sweep, _LEAST_BUDGET))
            done, steps = descent.burn(budget, method)
            if done:
                break
            if descent.in_words and steps * sweep < _SWEEP_OF_FIRE * budget:
                descent.take_back(times := _SWEEP_OF_FIRE * _SWEEPS + (slow_steps + steps) // 2)
                sweeps, slow_steps = _SWEEPS, slow_steps + steps + times
            else:
                descent.cross_bridges()
                sweeps = min(2 * sweeps, _MOST_SWEEPS)
            advance(1)
    return descent.lowered

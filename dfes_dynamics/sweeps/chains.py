"""A chain of avalanches: a pile that is started, brought to its stationary state, and then measured.

Unless the rule can draw its stationary state exactly, the chain begins with a *burn-in*. It is driven until
its grains have stopped drifting: until, since it had done half of its topplings, they have not changed in
the direction that the rule expects. That moment is not a typical one. So the chain runs on for twice as many
grains as that half took.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array

from ..rules.drivers import Driven

_LEAST_TOPPLINGS = 3  # for each site, which a large graph needs even if no drift shows
_LOOKS = 16  # the grains in the pile are counted whenever another 1/_LOOKS of those so far has been added
_CHAIN_OVER_BURN_IN = 16  # at most. A long run would resolve a smaller bias, and can afford to remove it
_FEWEST_GRAINS, _MOST_GRAINS = 32, 2**20  # in one call of the kernel


class _Look(NamedTuple):
    topplings: int
    added: int
    held: int


class Chain:
    """One pile, and the generator from which its start and all its grains are drawn."""

    def __init__(self, driven: Driven, random: np.random.Generator) -> None:
        self._driven = driven
        self._random = random
        self.state = driven.first_state(random)

    @property
    def held(self) -> int:
        """The number of grains in the pile."""
        return int(self.state.heights.sum(dtype=np.int64))

    def _drive(self, grains: int, heights: Array) -> Array:
        (seed,) = self._random.bit_generator.random_raw(1)
        return self._driven.drive(self.state, seed, grains, heights)

    def add(self, grains: int) -> int:
        """Add so many grains, and return only the number of topplings."""
        batches = (min(_MOST_GRAINS, grains - done) for done in range(0, grains, _MOST_GRAINS))
        return sum(int(self._drive(batch, np.zeros(0, np.int64))[0].sum()) for batch in batches)

    def burn_in(self, length: int) -> int:
        """Drive the pile until it has settled, for a chain of this length. Return the grains added."""
        start = self._driven.start
        now = _Look(0, 0, self.held)
        looks = [now]
        while True:
            batch = max(_FEWEST_GRAINS, max(now.added, start.least_burn_in) // _LOOKS)
            topplings = self.add(batch)
            now = _Look(now.topplings + topplings, now.added + batch, self.held)
            halfway = looks[bisect_right(looks, now.topplings / 2, key=lambda look: look.topplings) - 1]
            drift = now.held - halfway.held if start.gains_grains else halfway.held - now.held
            if now.topplings >= _LEAST_TOPPLINGS * self._driven.sites and drift <= 0:
                more = max(2 * (now.added - halfway.added), length // _CHAIN_OVER_BURN_IN)
                self.add(more)
                return now.added + more
            looks.append(now)

    def measure(self, grains: int) -> tuple[Array, Array]:
        """Add grains. Return rows of sizes, areas and durations, and how often each height was seen."""
        heights = np.zeros(self._driven.levels, np.int64)
        return self._drive(grains, heights), heights

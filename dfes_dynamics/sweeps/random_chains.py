"""One chain of avalanches under a random rule, whose stationary state cannot be drawn exactly.

Under Manna's rule a chain starts from random stable heights, which hold too few grains. Under the
deterministic rule with dissipation it starts from the stationary state of the pile without, which holds too
many. Random heights would not do there: that rule forgets them only after about a grain for each edge.

The chain is driven until its grains have stopped drifting: until, since it had done half of its topplings,
they have not changed in the expected direction. That moment is not a typical one. So the chain runs on for
twice as many grains as that half took.
"""

from bisect import bisect_right
from functools import partial
from typing import NamedTuple

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.neighbours import neighbours
from dfes_core.graphs.sinks import with_sinks_first
from dfes_core.memory import require_memory
from dfes_core.running.control import controlled

from ..kernels import random_driving
from ..kernels.layouts import CHANCE_BITS
from .chains import drawn_superstable

_LEAST_TOPPLINGS = 3  # for each site, which a large graph needs even if no drift shows
_LOOKS = 16  # the grains in the pile are counted whenever another 1/_LOOKS of those so far has been added
_CHAIN_OVER_BURN_IN = 16  # at most. A long run would resolve a smaller bias, and can afford to remove it
_LEAST_ROOT_SPACING = 100  # vertices. More full sites than that would take long to be forgotten
_FEWEST_GRAINS, _MOST_GRAINS = 32, 2**20  # in one call of the kernel


class _Look(NamedTuple):
    topplings: int
    added: int
    held: int


def _rule(graph: Graph, has_sink: bool, manna: bool, dissipation: float) -> random_driving.RandomRule:
    """Vertex 0 is the bin: the graph's own if that is its sink, and otherwise one more."""
    require_memory(24 * graph.edge_count, f"the edges of {graph.name}, one by one")
    starts, sites, counts, degrees = neighbours(graph, np.int64)
    first, degrees = (starts[1], degrees[1:]) if has_sink else (0, degrees)
    ends = np.repeat(sites[first:] + np.uint32(not has_sink), counts[first:])
    # The bin never topples, and is given four edges so that a lattice's are all in fours.
    degrees, ends = np.append(4, degrees), np.append(np.zeros(4, np.uint32), ends)
    return random_driving.RandomRule(
        np.append(0, degrees).cumsum().astype(np.uint32),
        ends,
        np.full(len(degrees), 2) if manna else degrees,
        manna,
        manna and not dissipation and bool((degrees == 4).all()),
        np.uint64(int(dissipation * 2**CHANCE_BITS)),
    )


class RandomChains:
    """Runs chains by Manna's rule or the deterministic one, losing each moving grain with some probability.

    A state is an array with an unused entry for the bin, and then each site's excess over its threshold.
    """

    def __init__(self, graph: Graph, sinks: list[int], *, manna: bool, dissipation: float) -> None:
        require_room(graph, "the toppling rule", edge=220, vertex=100, kernels=True)
        graph = with_sinks_first(graph, np.array(sinks or [0]))
        self._rule, self._vertices = _rule(graph, bool(sinks), manna, dissipation), len(graph)
        # Nothing settles before so many grains: enough to fill the pile, or to topple each site twice.
        self._first_stretch = len(graph) // 4
        if not manna:
            self._first_stretch = min(self._first_stretch, int(4 * dissipation * graph.edge_count))
            roots = np.arange(0, len(graph), max(_LEAST_ROOT_SPACING, int(1 / dissipation)))
            self._walks = neighbours(with_sinks_first(graph, roots), np.int64)
            self._off_the_roots = np.delete(np.arange(len(graph)), roots)
        self._sites, self._levels = len(self._rule.thresholds) - 1, int(self._rule.thresholds[1:].max())
        # A grain makes about 1/dissipation moves, and no more than a random walk that reaches the sink.
        self._work = int(1 / dissipation) * self._levels if dissipation else graph.edge_count**2
        require_memory(8 * self._levels, f"the height probabilities of {graph.name}")

    def start(self, random: np.random.Generator) -> Array:
        """A recurrent state is drawn with a few roots as its sinks, and those are then full.

        The roots are as large a share of the vertices as the dissipation is of the moves. That keeps the
        random walks that draw the state short, even on a long thin graph.
        """
        holes = np.zeros(self._vertices, np.int64)
        if self._rule.manna:
            holes[-self._sites :] = random.bit_generator.random_raw(self._sites) >> np.uint64(63)
        else:
            holes[self._off_the_roots] = drawn_superstable(
                self._walks, random.bit_generator.random_raw(1)[0]
            )[1:]
        return np.append(0, -1 - holes[-self._sites :]).astype(np.int32)

    def held(self, state: Array) -> int:
        """The number of grains in the pile."""
        return int(state[1:].sum() + self._rule.thresholds[1:].sum())

    def _drive(self, state: Array, random: np.random.Generator, count: int, heights: Array) -> Array:
        found, scratch = np.zeros((3, count), np.int64), np.zeros((3, self._sites + 2), np.uint32)
        arrivals = np.empty(self._rule.thresholds.sum(), np.uint32)
        (seed,) = random.bit_generator.random_raw(1)
        pile = partial(random_driving.avalanches, self._rule, state, scratch, arrivals, seed, found, heights)
        controlled("adding grains", self._work * count, pile)
        return found

    def add(self, state: Array, random: np.random.Generator, count: int) -> int:
        """Add so many grains, and count only the topplings."""
        batches = (min(_MOST_GRAINS, count - done) for done in range(0, count, _MOST_GRAINS))
        return sum(int(self._drive(state, random, each, np.zeros(0, np.int64))[0].sum()) for each in batches)

    def burn_in(self, state: Array, random: np.random.Generator, chain: int) -> int:
        """Drive the pile until it has settled, for a `chain` of so many grains. Returns those added."""
        looks = [now := _Look(0, 0, self.held(state))]
        while True:
            batch = max(_FEWEST_GRAINS, max(now.added, self._first_stretch) // _LOOKS)
            now = _Look(now.topplings + self.add(state, random, batch), now.added + batch, self.held(state))
            halfway = looks[bisect_right(looks, now.topplings / 2, key=lambda look: look.topplings) - 1]
            drift = now.held - halfway.held if self._rule.manna else halfway.held - now.held
            if now.topplings >= _LEAST_TOPPLINGS * self._sites and drift <= 0:
                more = max(2 * (now.added - halfway.added), chain // _CHAIN_OVER_BURN_IN)
                self.add(state, random, more)
                return now.added + more
            looks.append(now)

    def run(self, state: Array, random: np.random.Generator, count: int) -> tuple[Array, Array]:
        """Rows of sizes, areas and durations; and how often each height was seen."""
        heights = np.zeros(self._levels, np.int64)
        return self._drive(state, random, count, heights), heights

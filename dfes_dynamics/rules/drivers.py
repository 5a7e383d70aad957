"""Running a rule on one graph: `Driven` adds grains to a pile, and `Closed` follows piles that keep theirs.

Each takes a `method`, which is by default the first of these that the rule offers on the graph:

- "special": a whole kernel of the rule's own;
- "table": the driver of `kernels/queues.py`, with the rule's own step over a table of the edges;
- "listed": that driver with the rule's `topple`, over a list in which each parallel edge has an entry;
- "counted": the same over the distinct neighbours and their counts, for a graph with heavy weights.

The last two run any rule on any graph, and give the same samples. A random rule may use its random bits
differently in the first two, which then agree with the others only in distribution.
Neither class holds the state of a pile, and so threads may share them.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.memory import require_memory
from dfes_core.running.control import controlled

from ..arguments import chosen_method
from ..kernels import queues
from ..kernels.layouts import CHANCE_BITS
from .rule import Rule

# Parallel edges are listed one by one, which makes choosing one a single read, unless that list would be
# longer than both of these: a number of entries, and a multiple of the list of distinct neighbours.
_MOST_LISTED_EDGES = 2**22
_MOST_LISTED_MULTIPLICITY = 8
_MOST_GRAINS = 2**31 - 1  # in a closed pile, since they might all meet on one site


class State(NamedTuple):
    """All that a pile remembers. Each array has an entry for the sink, and then one for each site."""

    excess: Array
    thresholds: Array
    memory: Array

    @property
    def heights(self) -> Array:
        """The heights of the sites."""
        return self.excess[..., 1:] + self.thresholds[..., 1:]


def _general_methods(graph: Neighbours) -> list[str]:
    """Name the methods that run any rule, with the better one for this graph first."""
    edge_ends = int(graph.degrees.sum(dtype=np.int64))
    if edge_ends > max(_MOST_LISTED_EDGES, _MOST_LISTED_MULTIPLICITY * len(graph.sites)):
        return ["counted", "listed"]
    return ["listed", "counted"]


def _listed_one_by_one(graph: Neighbours) -> Neighbours:
    """Return the adjacency with an entry for each parallel edge, and so without counts."""
    starts = np.append(0, graph.degrees).cumsum().astype(np.uint32)
    return Neighbours(starts, np.repeat(graph.sites, graph.counts), graph.counts[:0], graph.degrees)


class _Queued:
    """What the drivers of `kernels/queues.py` need to run a rule on one graph."""

    def __init__(self, pile: SandpileGraph, rule: Rule, method: str) -> None:
        whole = queues.neighbours_with_sink_first(pile)
        general = _general_methods(whole)
        tabled = None if method in general else rule.table(whole)
        self.method = chosen_method(method, ["table", *general] if tabled else general)
        if tabled:
            self.graph, self.table = tabled
            self.most_sent = 0
        else:
            self.graph = _listed_one_by_one(whole) if self.method == "listed" else whole
            self.table = np.zeros(0, np.uint32)
            self.most_sent = int(rule.thresholds(whole.degrees[1:]).sum(dtype=np.int64))
        require_memory(4 * self.most_sent, f"the grains that one step moves on {pile.graph.name}")

    def work_space(self, rows: int) -> tuple[Array, Array]:
        """Return new arrays for the `receivers` and for the `scratch` of a kernel."""
        return np.empty(self.most_sent, np.uint32), np.zeros((rows, len(self.graph.degrees) + 1), np.uint32)


def _piles(rule: Rule, highest: Array, heights: Array, random: np.random.Generator) -> State:
    """Return a pile for each row of heights, given the highest threshold of each site.

    Under a rule that keeps no state, the piles share one row of thresholds and one of memory.
    """
    rows = len(heights) if rule.keeps_state else 1
    thresholds = np.tile(np.append(0, highest).astype(np.int32), (rows, 1))
    memory = np.zeros(thresholds.shape, np.int64)
    rule.prepare(thresholds[:, 1:], memory[:, 1:], random)
    excess = np.empty((len(heights), len(highest) + 1), np.int32)
    excess[:, 1:] = heights
    excess -= thresholds
    excess[:, 0] = queues.SINK_EXCESS
    return State(excess, thresholds, memory)


class Driven:
    """Drops grains on uniformly random sites, and lets the pile come to rest after each."""

    def __init__(self, pile: SandpileGraph, rule: Rule, method: str = "auto") -> None:
        require_room(pile.graph, "the toppling rule", edge=220, vertex=100, kernels=True)
        if len(pile.sinks):
            pile = pile.with_one_sink()
        self._rule = rule
        self._highest = rule.thresholds(pile.graph.degrees[pile.is_site])
        self.sites = len(self._highest)
        self.levels = int(self._highest.max())  # The number of heights that a stable site can have.
        require_memory(8 * self.levels, f"the height probabilities of {pile.graph.name}")
        self._special = rule.special_avalanches(pile) if method in ("auto", "special") else None
        self._queued = None if self._special else _Queued(pile, rule, method)
        self.method = self._queued.method if self._queued else "special"
        self.start = rule.start(pile)
        # A grain makes about 1/dissipation moves, and no more than a random walk that reaches the sink.
        self._work = int(self.levels / rule.dissipation) if rule.dissipation else pile.graph.edge_count**2

    def first_state(self, random: np.random.Generator) -> State:
        """Draw a state as the rule's `start` says."""
        empty = np.zeros((1, self.sites), np.int8)
        state = State(*(rows[0] for rows in _piles(self._rule, self._highest, empty, random)))
        state.excess[1:] += self.start.draw(random, state.thresholds[1:])
        return state

    def drive(self, state: State, seed: np.uint64, grains: int, heights: Array) -> Array:
        """Add grains to the state in place, and return rows of the sizes, areas and durations.

        `heights` is empty, or has `levels` entries that count how often each height is seen.
        """
        found = np.zeros((3, grains), np.int64)
        common = state.excess, seed, found, heights
        queued = self._queued
        if queued:
            loss = np.uint64(int(self._rule.dissipation * 2**CHANCE_BITS))
            kernel = queues.avalanche_kernel(self._rule.topple, type(self._rule).table_step)
            edges = queued.graph, queued.table, loss
            run = partial(kernel, *common, *edges, state.thresholds, state.memory, *queued.work_space(3))
        else:
            assert self._special
            run = partial(self._special, *common)
        controlled("adding grains", self._work * grains, run)
        return found


class Closed:
    """Follows piles on a graph without a sink, in parallel steps."""

    def __init__(self, pile: SandpileGraph, rule: Rule, method: str = "auto") -> None:
        require_room(pile.graph, "the toppling rule", edge=220, vertex=100, kernels=True)
        if rule.noise:  # The queues know nothing of noise.
            method = chosen_method(method, ["special"])
        self._rule = rule
        self._highest = rule.thresholds(pile.graph.degrees)
        self._special = rule.special_activity(pile) if method in ("auto", "special") else None
        self._queued = None if self._special else _Queued(pile, rule, method)
        self.method = self._queued.method if self._queued else "special"

    def check(self, energy: int) -> None:
        """Refuse a number of grains that the kernel cannot count."""
        if self._queued and energy > _MOST_GRAINS:
            raise InputError(f"the rule {self._rule.name} needs an energy below 2^31")

    def topplings(self, heights: Array, random: np.random.Generator, steps: int) -> Array:
        """For each row of heights, return the number of sites that topple at each step."""
        seeds = random.bit_generator.random_raw(len(heights))
        if self._special:
            return self._special(heights, seeds, steps)
        assert self._queued
        queued = self._queued
        kind = type(self._rule)
        kernel = queues.activity_kernel(
            kind.closed_topple or kind.topple, kind.table_step, kind.plain_activity
        )
        excess, thresholds, memory = _piles(self._rule, self._highest, heights, random)
        counts = np.zeros((len(heights), steps), np.int64)
        arguments = excess, seeds, counts, queued.graph, queued.table, thresholds, memory
        controlled("toppling", heights.size * steps, partial(kernel, *arguments, *queued.work_space(2)))
        return counts

"""The choice of kernel and of integer width, for batches of states."""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_algebra.laplacian.toppling.parallel import ParallelSteps
from dfes_core.exact.arrays import Array, magnitude
from dfes_core.graphs.digraphs import incoming, require_reached
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.neighbours import neighbours
from dfes_core.memory import require_memory
from dfes_core.running.control import controlled

from .kernels import cycles, layouts, replicas

MAX_STEPS = 1_000_000
# Sites. Beyond this many, 64 replicas no longer fit in the cache, a renumbering along paths repays its
# making, and a pile that must freeze is quicker to follow by its few unstable sites.
_LARGE = 4096
_LARGE_ON_DIAGONALS = 256  # sites: beyond this, diagonals fill the vector units with one replica
_FEWEST_IN_LANES = replicas.LANES // 4  # no more replicas than this are quicker one by one
_SLOTS, _FEW_SLOTS = 32, 8  # past states that the search for a cycle keeps: more spare steps, and cost memory
_LARGE_STATE = 2**21  # bytes, from which it keeps few
_SPARE_STEPS = 1024  # that a search may run beyond twice its budget, while heights settle
_OUT_OF_REACH = 2**62  # the threshold of a vertex that never topples


def narrowest(bound: int) -> type:
    for dtype in (np.int8, np.int16, np.int64):
        if bound <= np.iinfo(dtype).max:
            return dtype
    raise InputError("the edge weights and the step budget together are too large to simulate in 64 bits")


class Cycles(NamedTuple):
    """An entry for each orbit. The period is 0 where the budget ran out."""

    transients: Array
    periods: Array
    topplings: Array  # in one period
    least: Array  # the first state of the cycle in lexicographic order

    @classmethod
    def within(cls, budget: int, results: Array, least: Array) -> "Cycles":
        results[(results[:, 1] < 0) | (results[:, 0] + results[:, 1] > budget)] = 0
        return cls(results[:, 0], results[:, 1], results[:, 2], least)


class Engine:
    """Runs states in which a site topples on reaching its degree. Threads may share an engine."""

    def __init__(self, graph: Graph) -> None:
        require_room(graph, "the toppling rule", edge=220, vertex=100, kernels=True)
        self.graph = graph
        self.top_degree = magnitude(graph.degrees)
        self.layout = cache(lambda dtype: layouts.layout(graph, dtype))
        self.neighbours = cache(lambda dtype: neighbours(graph, dtype))
        self._fastest = cache(self._make_fastest)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.graph,)

    def _make_fastest(self, dtype: type) -> tuple[layouts.Layout, Array | slice]:
        """The best layout for long runs, and the order in which it stores the sites."""
        if len(self.graph) <= _LARGE or len(self.layout(dtype).offsets):
            return self.layout(dtype), slice(None)
        renumbered, order = layouts.along_paths(self.graph)
        return layouts.layout(renumbered, dtype, order), order

    def _narrowed(self, states: Array, steps: int) -> tuple[Array, Array | None]:
        """A copy in the narrowest type that cannot overflow, and what was cut from huge heights.

        A height moves by at most `top_degree` a step, so the part beyond steps times that has no effect.
        """
        require_memory(16 * states.size, f"{len(states):,} states of {self.graph.name}")
        reach, cut = (2 * steps + _SPARE_STEPS) * max(self.top_degree, 1), None
        if (extent := magnitude(states)) > reach:
            clipped = np.clip(states.astype(object), -reach, reach)
            states, cut, extent = clipped, states - clipped, reach
        return states.astype(self._dtype(extent, reach), order="C"), cut

    def _dtype(self, extent: int, reach: int) -> type:
        """For heights that start within `extent`, and move by less than `reach`.

        Here none rises above both its start and 2·degree − 1, nor falls below both its start and 0.
        """
        return narrowest(max(extent, 2 * self.top_degree))

    def evolve(self, states: Array, steps: int) -> Array:
        narrow, cut = self._narrowed(states, steps)
        layout, order = self._fastest(narrow.dtype.type)
        stored = np.ascontiguousarray(narrow[:, order])
        controlled("toppling", narrow.size * steps, partial(cycles.evolve, layout, stored, steps))
        narrow[:, order] = stored
        return narrow if cut is None else narrow + cut

    def _halting(self, narrow: Array, budget: int) -> Array:
        layout, graph = self.layout(narrow.dtype.type), self.neighbours(narrow.dtype.type)
        times = np.zeros(len(narrow), np.int64)
        controlled(
            "toppling",
            narrow.size * budget,
            partial(cycles.halting_times, layout, graph, narrow, budget, times),
        )
        return times

    def halting_times(self, states: Array, budget: int) -> Array:
        """The steps to freeze; −1 where the budget ran out, and −2 where the pile provably never freezes."""
        return self._halting(self._narrowed(states, budget)[0], budget)

    def cycles(self, states: Array, budget: int) -> Cycles:
        """An orbit is resolved exactly when transient + period ≤ budget, whichever kernel runs it."""
        narrow, cut = self._narrowed(states, budget)
        results = np.zeros((len(narrow), 3), np.int64)
        layout = self.layout(narrow.dtype.type)
        if narrow.shape[1] > _LARGE:
            self._freeze(narrow, budget, results)
        most_side_by_side = _LARGE_ON_DIAGONALS if len(layout.offsets) else _LARGE
        if narrow.dtype == np.int8 and not layout.width and narrow.shape[1] <= most_side_by_side:
            self._side_by_side(narrow, budget, results)
        self._one_by_one(narrow, budget, results)
        return Cycles.within(budget, results, narrow if cut is None else narrow + cut)

    def _freeze(self, narrow: Array, budget: int, results: Array) -> None:
        """With fewer grains than edges a pile must freeze (Björner, Lovász and Shor, 1991)."""
        if narrow.dtype != np.int64 or magnitude(narrow) * narrow.shape[1] < 2**63:
            certain = np.flatnonzero(narrow.sum(axis=1) < self.graph.edge_count)
            if len(certain):
                frozen = narrow[certain]
                times = self._halting(frozen, budget)
                narrow[certain], results[certain, 0] = frozen, times
                results[certain, 1] = np.where(times < 0, -1, 1)

    def _side_by_side(self, narrow: Array, budget: int, results: Array) -> None:
        lanes, graph = replicas.LANES, self.neighbours(np.int8)
        for start in range(0, len(narrow) - _FEWEST_IN_LANES, lanes):
            count = min(lanes, len(narrow) - start)
            columns = np.ascontiguousarray(narrow[start + np.arange(lanes) % count].T)
            found = np.zeros((lanes, 3), np.int64)
            controlled(
                "following orbits",
                columns.size * budget,
                partial(replicas.orbits, graph, columns, budget, found),
            )
            narrow[start : start + count], results[start : start + count] = columns.T[:count], found[:count]

    def _one_by_one(self, narrow: Array, budget: int, results: Array) -> None:
        if len(left := np.flatnonzero(results[:, 1] == 0)):
            layout, order = self._fastest(narrow.dtype.type)
            states, found = narrow[left], results[left]
            stored = np.ascontiguousarray(states[:, order])
            slots = _SLOTS if narrow[0].nbytes < _LARGE_STATE else _FEW_SLOTS
            search = partial(cycles.orbits, layout, stored, budget, slots, found)
            controlled("following orbits", states.size * budget, search)
            states[:, order] = stored
            narrow[left], results[left] = states, found


class DirectedEngine(Engine):
    """For a digraph with no sink. Grains may gather without limit, so heights are whole words."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.top_degree = max(self.top_degree, magnitude(incoming(graph) @ np.ones(len(graph), np.int64)))
        self.layout = cache(self._make_layout)
        self._fastest = cache(lambda dtype: (self.layout(dtype), slice(None)))

    def _make_layout(self, dtype: type) -> layouts.Layout:
        made = layouts.directed_layout(self.graph, dtype)
        return made._replace(degrees=np.where(made.degrees == 0, _OUT_OF_REACH, made.degrees))

    def _dtype(self, extent: int, reach: int) -> type:
        highest = min(extent + reach, extent * len(self.graph))
        narrowest(2 * max(highest, self.top_degree) + 1)  # refuses heights that could come within reach
        return np.int64

    def cycles(self, states: Array, budget: int) -> Cycles:
        narrow, cut = self._narrowed(states, budget)
        self._one_by_one(narrow, budget, results := np.zeros((len(narrow), 3), np.int64))
        return Cycles.within(budget, results, narrow if cut is None else narrow + cut)


class SinkEngine:
    """For a graph or a digraph with sinks, on which every pile comes to rest."""

    def __init__(self, graph: Graph, sinks: Array) -> None:
        if graph.directed:
            require_reached(graph, sinks)
        self._rule = ParallelSteps(graph, sinks)

    def evolve(self, states: Array, steps: int) -> Array:
        return np.array([self._rule.run(state, steps)[0] for state in states]).reshape(states.shape)

    def cycles(self, states: Array, budget: int) -> Cycles:
        ends = [self._rule.run(state, budget) for state in states]
        results = np.array([(taken, 1, 0) for _, taken in ends], np.int64).reshape(-1, 3)
        return Cycles.within(budget, results, np.array([state for state, _ in ends]).reshape(states.shape))

"""The choice of kernel and of integer width, for batches of states under the deterministic rule.

An `Engine` takes two choices, and makes each itself if it is "auto". None of them changes a result.

- The `layout` of the graph is "planes", for bit planes on a two-dimensional torus; "diagonals", for the
  diagonals and gathers of the sites in their own order; or "paths", for those after a renumbering.
- The `method` that finds cycles is "side_by_side", for 64 replicas at once; "active_sites", for a list of
  the unstable sites of each pile that must freeze; or "one_by_one". The last also finishes whatever the
  others leave.
"""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from dfes_algebra import InputError
from dfes_algebra.laplacian.toppling.parallel import ParallelSteps
from dfes_core.exact.arrays import Array, magnitude
from dfes_core.graphs.digraphs import incoming
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.sandpile_graph import SandpileGraph, sink_excess
from dfes_core.memory import require_memory
from dfes_core.running.control import controlled

from .arguments import chosen_method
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
_OUT_OF_REACH = -sink_excess(np.int64)  # the threshold of a vertex with no arc out, which acts as a sink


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

    def __init__(self, pile: SandpileGraph, method: str = "auto", layout: str = "auto") -> None:
        require_room(pile.graph, "the toppling rule", edge=220, vertex=100, kernels=True)
        self.pile = pile
        self.graph = pile.graph
        self._method = method
        self._layout_name = layout
        self.top_degree = magnitude(self.graph.degrees)
        self.layout = cache(self._make_layout)
        self.neighbours = cache(lambda dtype: pile.neighbours.astype(dtype))
        self._fastest = cache(self._make_fastest)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.pile, self._method, self._layout_name)

    def _make_layout(self, dtype: type) -> layouts.Layout:
        """Lay out the graph with the sites in their own order."""
        return layouts.layout(self.graph, dtype)

    def _make_fastest(self, dtype: type) -> tuple[layouts.Layout, Array | slice]:
        """Return the layout for long runs, and the order in which it stores the sites."""
        own = self.layout(dtype)
        gains_diagonals = len(self.graph) > _LARGE and not len(own.offsets)
        applicable = ["paths", "diagonals"] if gains_diagonals else ["diagonals", "paths"]
        name = chosen_method(self._layout_name, ["planes", *applicable] if own.width else applicable)
        if name == "paths":
            renumbered, order = layouts.along_paths(self.graph)
            return layouts.layout(renumbered, dtype, order), order
        return own if name == "planes" else own._replace(height=0, width=0), slice(None)

    def _chosen_method(self, narrow: Array) -> str:
        """Name the method that finds the cycles of these states."""
        fits_lanes = narrow.dtype == np.int8
        if self._method != "auto":
            return chosen_method(self._method, ["one_by_one", "active_sites", *["side_by_side"] * fits_lanes])
        if len(self.graph) > _LARGE:
            return "active_sites"
        layout = self.layout(narrow.dtype.type)
        most_side_by_side = _LARGE_ON_DIAGONALS if len(layout.offsets) else _LARGE
        if fits_lanes and not layout.width and len(self.graph) <= most_side_by_side:
            return "side_by_side"
        return "one_by_one"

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
        method = self._chosen_method(narrow)
        if method == "active_sites":
            self._freeze(narrow, budget, results)
        elif method == "side_by_side":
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
        left_over = _FEWEST_IN_LANES if self._method == "auto" else 0
        for start in range(0, len(narrow) - left_over, lanes):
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

    def __init__(self, pile: SandpileGraph, method: str = "auto", layout: str = "auto") -> None:
        super().__init__(pile, chosen_method(method, ["one_by_one"]), chosen_method(layout, ["diagonals"]))
        received = incoming(self.graph) @ np.ones(len(pile), np.int64)
        self.top_degree = max(self.top_degree, magnitude(received))

    def _make_layout(self, dtype: type) -> layouts.Layout:
        made = layouts.directed_layout(self.graph, dtype)
        return made._replace(degrees=np.where(made.degrees == 0, _OUT_OF_REACH, made.degrees))

    def _dtype(self, extent: int, reach: int) -> type:
        highest = min(extent + reach, extent * len(self.graph))
        narrowest(2 * max(highest, self.top_degree) + 1)  # refuses heights that could come within reach
        return np.int64


class SinkEngine:
    """For a graph or a digraph with sinks, on which every pile comes to rest."""

    def __init__(self, pile: SandpileGraph) -> None:
        self._steps = ParallelSteps(pile)

    def evolve(self, states: Array, steps: int) -> Array:
        return np.array([self._steps.run(state, steps)[0] for state in states]).reshape(states.shape)

    def cycles(self, states: Array, budget: int) -> Cycles:
        ends = [self._steps.run(state, budget) for state in states]
        results = np.array([(taken, 1, 0) for _, taken in ends], np.int64).reshape(-1, 3)
        return Cycles.within(budget, results, np.array([state for state, _ in ends]).reshape(states.shape))


def engine_for(pile: SandpileGraph) -> Engine | SinkEngine:
    """Return the engine that suits a graph or a digraph, with sinks or without."""
    if len(pile.sinks):
        return SinkEngine(pile)
    return DirectedEngine(pile) if pile.graph.directed else Engine(pile)

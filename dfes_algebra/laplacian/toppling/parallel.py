"""An avalanche in parallel steps: at each, every site that is unstable topples once."""

from functools import partial

import numpy as np

from dfes_core.compilation import kernel
from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array, exact_sum, magnitude, narrowed, total
from dfes_core.graphs.graph import Graph, require_room
from dfes_core.graphs.neighbours import Neighbours, neighbours
from dfes_core.running.control import controlled

_PIT = 2**62  # where the excess of a sink starts. All the grains together are fewer


@kernel(lambda arcs, shifts, excess, *_: len(excess))
def _steps(arcs: Neighbours, shifts: Array, excess: Array, lists: Array, steps: int, control: Array) -> int:
    """Returns the steps taken. `excess` is the height less the degree, and `lists[0]` ends at a −1.

    On a lattice there are no `arcs`, and a site's neighbours lie at the `shifts` for its parity.
    """
    now, on_lattice = 0, len(shifts) > 0
    for step in range(steps):
        current, following, count, found = lists[now], lists[1 - now], 0, 0
        if current[0] < 0 or control[0]:
            return step
        while current[count] >= 0:
            site = current[count]
            excess[site] -= shifts.shape[1] if on_lattice else arcs.degrees[site]
            following[found] = site
            found += excess[site] >= 0
            count += 1
        for entry in range(count):
            site = current[entry]
            first = 0 if on_lattice else arcs.starts[site]
            last = shifts.shape[1] if on_lattice else arcs.starts[site + 1]
            for arc in range(first, last):
                head = site + shifts[site & 1, arc] if on_lattice else np.int64(arcs.sites[arc])
                before = excess[head]
                excess[head] = before + (1 if on_lattice else arcs.counts[arc])
                following[found] = head
                found += (before < 0) & (excess[head] >= 0)
        following[found], now = -1, 1 - now
        control[1] += 1
    return steps


class ParallelSteps:
    """The rule on a graph or a digraph whose every vertex reaches one of the sinks."""

    def __init__(self, graph: Graph, sinks: Array) -> None:
        self._sinks = sinks
        self._region = region = graph.region if sinks.tolist() == [0] and graph.grid_shape else None
        if region is None:
            require_room(graph, "the toppling rule", edge=220, vertex=100, kernels=True)
            self._most_received = graph.edge_count
            if self._most_received >= _PIT // 4:
                raise InputError(f"the edges of {graph.name} are too many to simulate in 64 bits")
            self._arcs, self._shifts = neighbours(graph, np.int64), np.zeros((0, 0), np.int64)
            self._places = np.arange(len(graph))
            self._size = len(graph)
            return
        require_room(graph, "the toppling rule", cell=64, kernels=True)
        nothing, (rows, columns) = np.zeros(0, np.int64), region.shape
        self._arcs = Neighbours(nothing, nothing.astype(np.uint32), nothing, nothing)
        width = columns + 4 + columns % 2  # even, with a whole cell of the honeycomb to spare at each end
        self._size, self._most_received = (rows + 2) * width, region.stencil.degree
        cells = np.arange(self._size).reshape(-1, width)[1:-1, 2 : 2 + columns]
        self._places = np.append(0, region.gathered(cells))
        self._shifts = np.array(
            [[down * width + along for down, along in region.stencil.moves(x)] for x in (0, 1)]
        )

    def run(self, heights: Array, steps: int) -> tuple[Array, int]:
        """The heights after so many steps, and how many it took if they came to rest sooner."""
        reach = (steps + 1) * self._most_received  # what lies beyond has no effect in that time
        modest = (
            narrowed(np.clip(heights.astype(object), -reach, reach))
            if magnitude(heights) > reach
            else heights
        )
        if total(np.abs(modest)) >= _PIT // 2:
            raise InputError("the heights and the steps together are too large to simulate in 64 bits")
        degrees = self._arcs.degrees if self._region is None else self._region.stencil.degree
        excess = np.full(self._size, -_PIT)
        excess[self._places] = modest - degrees
        excess[self._places[self._sinks]] = -_PIT
        start, unstable = excess[self._places], np.flatnonzero(excess >= 0)
        lists = np.empty((2, self._size + 1), np.int64)
        lists[0, : len(unstable) + 1] = np.append(unstable, -1)
        run = partial(_steps, self._arcs, self._shifts, excess, lists, steps)
        taken = controlled("toppling", len(unstable) and self._size * steps, run)
        change = excess[self._places] - start
        if self._region is not None:  # the grains have gone to cells outside
            change[0] = -change[1:].sum()
        return exact_sum(heights, change), taken

"""An avalanche in parallel steps: at each, every site that is unstable topples once.

The kernel reads the arcs of one *pattern*, which repeats along an array. On a region the pattern is the unit
cell, and the array has a margin of cells that act as sinks, so no edge of the graph is listed. On any other
graph the pattern is the whole graph, and it occurs once.
"""

from functools import partial
from math import prod
from typing import NamedTuple

import numpy as np

from dfes_core.compilation import kernel
from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array, exact_sum, magnitude, narrowed, total
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.lattice_graph import LatticeGraph
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import SandpileGraph, sink_excess
from dfes_core.running.control import controlled

_SINK_EXCESS = sink_excess(np.int64)
_MOST_GRAINS = -_SINK_EXCESS // 2
# A region whose margin would multiply its cells by more than this has its edges listed instead.
_MOST_PADDING = 4


@kernel(lambda arcs, mask, bias, excess, *_: len(excess))
def _steps(
    arcs: Neighbours, mask: int, bias: int, excess: Array, lists: Array, steps: int, control: Array
) -> int:
    """Take at most so many steps, and return how many were taken.

    `lists[0]` has the unstable sites, and then a −1. A site's place in the pattern is `site & mask`. The
    heads of its arcs are counted from `bias` places before the start of its own copy of the pattern, so that
    none is negative.
    """
    now = 0
    for step in range(steps):
        current = lists[now]
        following = lists[1 - now]
        if current[0] < 0 or control[0]:
            return step
        count = 0
        found = 0
        while current[count] >= 0:
            site = current[count]
            excess[np.uint64(site)] -= arcs.degrees[np.uint64(site & mask)]
            following[np.uint64(found)] = site
            found += excess[np.uint64(site)] >= 0
            count += 1
        for entry in range(count):
            place = current[entry] & mask
            origin = current[entry] - place - bias
            for arc in range(np.uint64(arcs.starts[place]), np.uint64(arcs.starts[place + 1])):
                head = origin + np.int64(arcs.sites[arc])
                before = excess[np.uint64(head)]
                after = before + arcs.counts[arc]
                excess[np.uint64(head)] = after
                following[np.uint64(found)] = head
                found += (before < 0) & (after >= 0)
        following[found] = -1
        now = 1 - now
        control[1] += 1
    return steps


class _Pattern(NamedTuple):
    """The kernel's first three arguments, the length of its array, and where each vertex lies in that."""

    arcs: Neighbours
    mask: int
    bias: int
    size: int
    places: Array


def _padded_cells(region: LatticeGraph) -> list[int]:
    return [side + 2 * reach for side, reach in zip(region.cells, region.cell.reach)]


def _pattern_of_region(region: LatticeGraph) -> _Pattern:
    """Give each cell a power of two of places, so that a place's low bits tell the site of the cell."""
    cell = region.cell
    slots = 1 << (cell.layers - 1).bit_length()
    cells = _padded_cells(region)
    strides = slots * np.array([prod(cells[axis + 1 :]) for axis in range(len(cells))])
    bias = int(strides @ cell.reach)
    heads = np.array([bias + strides @ arc.offset + arc.head for arc in cell.arcs], np.uint32)
    arcs = Neighbours(
        np.cumsum([0, *cell.degrees]), heads, np.ones(len(heads), np.int64), np.array(cell.degrees)
    )
    size = slots * prod(cells)
    within_margin = (slice(reach, reach + side) for side, reach in zip(region.cells, cell.reach))
    layered = np.moveaxis(np.arange(size).reshape(*cells, slots), -1, 0)[(slice(cell.layers), *within_margin)]
    return _Pattern(arcs, slots - 1, bias, size, region.listed(layered))  # the sink lies in the margin


class ParallelSteps:
    """The rule on a graph or a digraph whose every vertex reaches one of the sinks."""

    def __init__(self, pile: SandpileGraph) -> None:
        self._pile = pile
        graph = pile.graph
        region = pile.region
        if region and prod(_padded_cells(region)) <= _MOST_PADDING * prod(region.cells):
            require_room(graph, "the toppling rule", cell=64, kernels=True)
            self._most_received = region.cell.max_degree
            self._pattern = _pattern_of_region(region)
            return
        require_room(graph, "the toppling rule", edge=220, vertex=100, kernels=True)
        self._most_received = graph.edge_count
        if self._most_received >= _MOST_GRAINS // 2:
            raise InputError(f"the edges of {graph.name} are too many to simulate in 64 bits")
        self._pattern = _Pattern(pile.neighbours.astype(np.int64), -1, 0, len(graph), np.arange(len(graph)))

    def run(self, heights: Array, steps: int) -> tuple[Array, int]:
        """Return the heights after so many steps, and how many it took if they came to rest sooner."""
        arcs, mask, bias, size, places = self._pattern
        reach = (steps + 1) * self._most_received  # what lies beyond has no effect in that time
        modest = heights
        if magnitude(heights) > reach:
            modest = narrowed(np.clip(heights.astype(object), -reach, reach))
        if total(np.abs(modest)) >= _MOST_GRAINS:
            raise InputError("the heights and the steps together are too large to simulate in 64 bits")
        excess = np.full(size, _SINK_EXCESS)
        excess[places] = modest - self._pile.thresholds
        excess[places[self._pile.sinks]] = _SINK_EXCESS
        start = excess[places]
        unstable = np.flatnonzero(excess >= 0)
        lists = np.empty((2, size + 1), np.int64)
        lists[0, : len(unstable) + 1] = np.append(unstable, -1)
        run = partial(_steps, arcs, mask, bias, excess, lists, steps)
        taken = controlled("toppling", len(unstable) and size * steps, run)
        change = excess[places] - start
        # The grains in the margin of a region belong to its sink.
        change[self._pile.sinks[0]] -= change.sum()
        return exact_sum(heights, change), taken

"""Many replicas of any graph at once, one to each byte of a vector register.

Orbits are followed in lockstep by Brent's method. When only a few stragglers are left they are
handed back, since the single-replica search is then faster.
"""

import numpy as np

from dfes_core.compilation import allocating_helper, helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

from . import twins

LANES = 64


@helper
def _step(graph: Neighbours, heights: Array, flags: Array, moving: Array) -> None:
    """Topple the replicas whose entry in `moving` is 1. Rows are sites and columns replicas."""
    for site in range(len(heights)):
        degree = graph.degrees[site]
        for lane in range(LANES):
            toppling = np.int8(heights[site, lane] >= degree) & moving[lane]
            flags[site, lane] = toppling
            heights[site, lane] -= degree & -toppling
    for site in range(len(heights)):
        here = heights[site]
        for entry in range(graph.starts[site], graph.starts[site + 1]):
            count, there = graph.counts[entry], flags[graph.sites[entry]]
            for lane in range(LANES):
                here[lane] += count & -there[lane]


@helper
def _differences(first: Array, second: Array, differing: Array) -> None:
    for lane in range(LANES):
        differing[lane] = 0
    for site in range(len(first)):
        for lane in range(LANES):
            differing[lane] |= first[site, lane] != second[site, lane]


@helper
def _keep_least(heights: Array, least: Array, order: Array) -> None:
    for lane in range(LANES):
        order[lane] = 0
    for site in range(len(heights)):
        for lane in range(LANES):
            new, old = heights[site, lane], least[site, lane]
            order[lane] = order[lane] if order[lane] else np.int8(new > old) - np.int8(new < old)
            least[site, lane] = new if order[lane] < 0 else old


@allocating_helper
def _periods(graph: Neighbours, start: Array, flags: Array, budget: int, control: Array) -> Array:
    heights, mark = start.copy(), start.copy()
    periods = np.zeros(LANES, np.int64)
    differing = np.zeros(LANES, np.int8)
    everyone = np.ones(LANES, np.int8)
    waiting, marked, time = LANES, 0, 0
    while waiting and time < budget and not control[0]:
        _step(graph, heights, flags, everyone)
        time += 1
        _differences(heights, mark, differing)
        for lane in range(LANES):
            if not (differing[lane] or periods[lane]):
                periods[lane] = time - marked
                waiting -= 1
        if time > 2 * marked:
            if waiting <= LANES // 8:
                break
            mark, marked = heights.copy(), time
    return periods


@kernel(lambda graph, heights, *_: twins.cost(heights.T), plain=twins.orbits_in_columns, allocates=True)
def orbits(graph: Neighbours, heights: Array, budget: int, results: Array, control: Array) -> None:
    """As `cycles.orbits`, with a replica in each column. A straggler gets period 0 and does not move."""
    flags, moving, order = np.zeros_like(heights), np.zeros(LANES, np.int8), np.zeros(LANES, np.int8)
    periods = _periods(graph, heights, flags, budget, control)
    results[:, 1] = periods
    ahead = heights.copy()
    for time in range(periods.max()):
        for lane in range(LANES):
            moving[lane] = time < periods[lane]
        _step(graph, ahead, flags, moving)
        if control[0]:
            return
    # A replica enters its cycle when it first equals its copy one period ahead.
    _differences(heights, ahead, moving)
    while moving.any() and not control[0]:
        for lane in range(LANES):
            results[lane, 0] += moving[lane]
        _step(graph, heights, flags, moving)
        _step(graph, ahead, flags, moving)
        _differences(heights, ahead, moving)
    topplings = np.zeros(LANES, np.int64)
    for time in range(periods.max()):
        for lane in range(LANES):
            moving[lane] = time < periods[lane]
        _step(graph, ahead, flags, moving)
        _keep_least(ahead, heights, order)
        for site in range(len(flags)):
            for lane in range(LANES):
                topplings[lane] += flags[site, lane]
        if control[0]:
            return
    results[:, 2] = topplings

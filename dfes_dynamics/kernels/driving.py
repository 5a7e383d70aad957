"""Adding grains one at a time on any graph, with a queue that never branches on a height.

Whether a grain makes its site unstable cannot be predicted, and a wrong prediction costs more than a
toppling. So every site that receives a grain is written to the queue, and the queue's end moves on
only if the site has just become unstable. Heights are stored as the excess over the degree.
"""

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array

from . import twins
from .layouts import Links
from .sampling import below

_ONE, _FOUR = np.uint64(1), np.uint64(4)
_BYTE_GRAINS = 127  # avalanches after which marks and a border that are bytes must be reset
_BOTTOM = -(2**31)  # the bin starts each step from here, and so never becomes unstable


def _avalanche_steps(excess: Array, out: Array) -> float:
    """A grain on a square topples about a thirtieth of the sites, and a sweep runs 32 chains or more."""
    return 32 * out.shape[1] * (100 + 2 * excess.size)


@helper
def _relax(
    graph: Links,
    excess: Array,
    marks: Array,
    mark: int,
    most: int,
    queues: Array,
    unstable: int,
    control: Array,
) -> tuple[int, int, int]:
    """Topple in parallel steps from the `unstable` sites at the head of `queues`: size, area, duration.

    The area counts the sites that did not have this `mark` before. It stops early on reaching `most`.
    """
    degrees, near, starts, sites, counts = graph
    vertices, count = len(degrees), np.uint64(unstable)
    current, following = queues[: vertices + 1], queues[vertices + 1 :]
    size = area = duration = 0
    while count and area < most and not control[0]:
        found, excess[vertices] = np.uint64(0), _BOTTOM
        for place in range(count):
            site = np.uint64(current[place])
            area += marks[site] != mark
            marks[site] = mark
            left = excess[site] - degrees[site]
            excess[site], following[found] = left, site
            found += np.uint64(left >= 0)
            for side in range(4):
                other = near[_FOUR * site + np.uint64(side)]
                raised = np.int32(excess[other] + 1)
                excess[other], following[found] = raised, other
                found += np.uint64(raised == 0)
            if len(sites):
                for entry in range(starts[site], starts[site + _ONE]):
                    other = sites[entry]
                    before = excess[other]
                    excess[other], following[found] = before + counts[entry], other
                    found += np.uint64((before < 0) & (before + counts[entry] >= 0))
        size, duration = size + int(np.int64(count)), duration + 1
        current, following, count = following, current, found
    return size, area, duration


@kernel(lambda graph, excess, state, out, *_: _avalanche_steps(excess, out), allocates=True)
def avalanches(
    graph: Links, excess: Array, state: np.uint64, out: Array, heights: Array, control: Array
) -> None:
    """Drop a grain off the sink for each column of `out`, which receives its size, area and duration.

    `heights` counts the sites of each height, before the first grain and again after each N − 1.
    """
    vertices = len(graph.degrees)
    marks, queues = np.zeros(vertices, np.int32), np.empty(2 * vertices + 2, np.uint32)
    for grain in range(out.shape[1]):
        if control[0]:
            return
        if grain % (vertices - 1) == 0:
            for site in range(1, vertices):
                heights[excess[site] + graph.degrees[site]] += 1
        state, drawn = below(state, vertices - 1)
        queues[0] = drawn + _ONE
        excess[queues[0]] += 1
        if excess[queues[0]] == 0:
            found = _relax(graph, excess, marks, grain + 1, vertices, queues, np.int64(1), control)  # type: ignore[arg-type]
            out[0, grain], out[1, grain], out[2, grain] = found


@kernel(
    lambda graph, background, certain, seeds, *_: twins.threshold_cost(len(graph.degrees), seeds),
    plain=twins.thresholds,
    allocates=True,
)
def thresholds(graph: Links, background: int, certain: int, seeds: Array, out: Array, control: Array) -> None:
    """For each seed, the most grains that can be added to the background with the closed pile still freezing.

    With `certain` it always does. It never freezes again once every vertex has toppled at some time
    (Tardos, 1988). If the background alone does that, the answer is −1.
    """
    vertices = len(graph.degrees)
    excess, marks = np.empty(vertices + 1, np.int32), np.zeros(vertices, np.int32)
    queues = np.empty(2 * vertices + 2, np.uint32)
    for sample in range(len(seeds)):
        state, grains, unstable, area = seeds[sample], 0, 0, 0
        for site in range(vertices):
            excess[site], queues[unstable] = background - graph.degrees[site], site
            unstable += excess[site] >= 0
        while not control[0]:
            if unstable and grains >= certain:
                found = _relax(graph, excess, marks, sample + 1, vertices - area, queues, unstable, control)
                area, unstable = area + found[1], 0
                if area >= vertices:
                    break
            state, drawn = below(state, vertices)
            excess[drawn] += 1
            queues[unstable] = drawn
            grains, unstable = grains + 1, unstable + (excess[drawn] == 0)
        out[sample] = grains - 1


@kernel(lambda excess, state, out, *_: _avalanche_steps(excess, out), allocates=True)
def box_avalanches(excess: Array, state: np.uint64, out: Array, heights: Array, control: Array) -> None:
    """`avalanches` on a two-dimensional box, whose sites are bytes within a border, and so fit the cache.

    Neighbours topple in alternate steps, so a site that topples is stable afterwards. A site at the edge
    topples at most once in an avalanche, so a border that is emptied often enough never becomes unstable.
    """
    rows, columns, width = len(excess) - 2, excess.shape[1] - 2, np.uint64(excess.shape[1])
    cells, marks = excess.ravel(), np.zeros(excess.size, np.uint8)
    current, following = np.empty(excess.size, np.uint32), np.empty(excess.size, np.uint32)
    for grain in range(out.shape[1]):
        if control[0]:
            return
        if grain % (rows * columns) == 0:
            for row in range(1, rows + 1):
                for column in range(1, columns + 1):
                    heights[excess[row, column] + 4] += 1
        mark = np.uint8(grain % _BYTE_GRAINS + 1)
        if mark == 1:
            marks[:] = 0
            excess[0] = excess[-1] = excess[:, 0] = excess[:, -1] = -_BYTE_GRAINS - 1
        state, drawn = below(state, rows * columns)
        row, column = divmod(int(np.int64(drawn)), columns)
        excess[row + 1, column + 1] += 1
        current[0] = (row + 1) * (columns + 2) + column + 1
        count = np.uint64(excess[row + 1, column + 1] == 0)
        while count:
            found, area = np.uint64(0), 0
            for place in range(count):
                site = np.uint64(current[place])
                area += marks[site] != mark
                marks[site] = mark
                cells[site] -= 4
                for other in (site - width, site - _ONE, site + _ONE, site + width):
                    raised = np.int8(cells[other] + 1)
                    cells[other], following[found] = raised, other
                    found += np.uint64(raised == 0)
            out[0, grain] += np.int64(count)
            out[1, grain] += area
            out[2, grain] += 1
            current, following, count = following, current, found

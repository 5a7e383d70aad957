"""The faster kernels of the deterministic rule, in which a site sends one grain along each of its edges.

The order in which sites topple cannot change what this rule does, so they all give the results that the
general drivers of `queues.py` give. They number the vertices and keep their queues as those do.
"""

import numpy as np

from dfes_core.compilation import helper, inlined_helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import sink_excess

from . import stencil, twins
from .layouts import CHANCE_BITS, Layout
from .queues import SINK_EXCESS, Pile, avalanche_cost, mark_sites, receive, shed
from .sampling import below, next_bits, random_edge

_ZERO = np.uint64(0)
_ONE = np.uint64(1)
_TABLE_WIDTH = 4
_BORDER_EXCESS = sink_excess(np.int8)
_GRAINS_BETWEEN_RESETS = -_BORDER_EXCESS - 1  # of a box's border and of its marks, which are bytes


def edge_table(graph: Neighbours) -> tuple[Neighbours, Array]:
    """Split the adjacency into a table of four single edges for each vertex, and the edges that remain.

    The table is read without a loop, and is filled up with the sink. The edges of the sink are dropped,
    because no grain that reaches it matters. The degrees stay those of the whole graph.
    """
    vertices = len(graph.degrees)
    senders = np.repeat(np.arange(vertices), np.diff(graph.starts))
    remains = (senders > 0) & (graph.sites > 0)
    single = np.flatnonzero(remains & (graph.counts == 1))
    column = np.arange(len(single)) - np.searchsorted(senders[single], senders[single])
    tabled = single[column < _TABLE_WIDTH]
    table = np.zeros((vertices, _TABLE_WIDTH), np.uint32)
    table[senders[tabled], column[column < _TABLE_WIDTH]] = graph.sites[tabled]
    remains[tabled] = False
    starts = np.searchsorted(senders[remains], np.arange(vertices + 1)).astype(np.uint32)
    return Neighbours(starts, graph.sites[remains], graph.counts[remains], graph.degrees), table.ravel()


@inlined_helper
def table_step(pile: Pile, unstable: Array, queue: Array, random: np.uint64) -> tuple[np.uint64, np.uint64]:
    """Topple each unstable site once, along the edges as `edge_table` has split them."""
    starts, sites, counts, degrees = pile.graph
    excess = pile.excess
    end = _ZERO
    for place in range(len(unstable)):
        site = np.uint64(unstable[np.uint64(place)])
        end = shed(excess, site, degrees[site], queue, end)
        for column in range(_TABLE_WIDTH):
            end = receive(excess, pile.table[np.uint64(_TABLE_WIDTH) * site + np.uint64(column)], queue, end)
        if len(sites):
            for entry in range(np.uint64(starts[site]), np.uint64(starts[site + _ONE])):
                other = sites[entry]
                before = excess[other]
                excess[other] = before + counts[entry]
                queue[end] = other
                end += np.uint64((before < 0) & (before + counts[entry] >= 0))
    return random, end


@helper
def _threshold(
    pile: Pile, background: int, certain: int, random: np.uint64, scratch: Array, control: Array
) -> int:
    """Add grains to the background until every site has toppled, and return how many came before the last."""
    excess = pile.excess
    sites = len(excess) - 1
    marks, current, following = scratch[0], scratch[1], scratch[2]
    count = _ZERO
    for site in range(1, sites + 1):
        marks[site] = 0
        excess[site] = background - pile.thresholds[site]
        current[count] = site
        count += np.uint64(excess[site] >= 0)
    grains = 0
    while grains < certain and not control[0]:
        random, drawn = below(random, sites)
        count = receive(excess, drawn + _ONE, current, count)
        grains += 1
    untouched = sites
    while untouched and not control[0]:
        while not count:
            random, drawn = below(random, sites)
            count = receive(excess, drawn + _ONE, current, count)
            grains += 1
        unstable = current[:count]
        untouched -= mark_sites(marks, unstable, np.uint32(1))
        excess[0] = SINK_EXCESS
        random, count = table_step(pile, unstable, following, random)
        current, following = following, current
    return grains - 1


@kernel(
    lambda graph, table, background, certain, seeds, *_: twins.threshold_cost(len(graph.degrees), seeds),
    plain=twins.thresholds,
    allocates=True,
)
def thresholds(
    graph: Neighbours, table: Array, background: int, certain: int, seeds: Array, out: Array, control: Array
) -> None:
    """For each seed, find the most grains that can be added to the background with the pile still freezing.

    With `certain` grains it always does. It never freezes again once every site has toppled at some time
    (Tardos, 1988). If the background alone does that, the answer is −1.
    """
    excess = np.empty(len(graph.degrees), np.int32)
    scratch = np.empty((3, len(excess) + 1), np.uint32)
    unused = table[:0]
    pile = Pile(graph, table, _ZERO, excess, graph.degrees, unused, unused)
    for sample in range(len(seeds)):
        out[sample] = _threshold(pile, background, certain, seeds[sample], scratch, control)


@kernel(lambda excess, state, out, *_: avalanche_cost(excess.size, out.shape[1]), allocates=True)
def box_avalanches(excess: Array, state: np.uint64, out: Array, heights: Array, control: Array) -> None:
    """Drive a two-dimensional box as `queues.avalanche_kernel` does, with sites of one byte to fit the cache.

    The sites lie within a border of cells that are sinks. A site at the edge topples at most once in an
    avalanche, so a border that is emptied often enough never becomes unstable. Neighbours topple in
    alternate steps, so a site that topples is stable afterwards.
    """
    rows, columns, width = len(excess) - 2, excess.shape[1] - 2, np.uint64(excess.shape[1])
    cells, marks = excess.ravel(), np.zeros(excess.size, np.uint8)
    current, following = np.empty(excess.size, np.uint32), np.empty(excess.size, np.uint32)
    for grain in range(out.shape[1]):
        if control[0]:
            return
        if len(heights) and grain % (rows * columns) == 0:
            for row in range(1, rows + 1):
                for column in range(1, columns + 1):
                    heights[excess[row, column] + 4] += 1
        mark = np.uint8(grain % _GRAINS_BETWEEN_RESETS + 1)
        if mark == 1:
            marks[:] = 0
            excess[0] = excess[-1] = excess[:, 0] = excess[:, -1] = _BORDER_EXCESS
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


@kernel(
    lambda layout, graph, states, chance, seeds, out, _: twins.cost(states, out.shape[1]),
    plain=twins.noisy_activity,
    allocates=True,
)
def noisy_activity(
    layout: Layout,
    graph: Neighbours,
    states: Array,
    chance: np.uint64,
    seeds: Array,
    out: Array,
    control: Array,
) -> None:
    """Write the number of sites that topple at each step into a row of `out` for each row of `states`.

    After each step, with probability `chance`/2⁶³, a random occupied site passes a grain to a neighbour.
    A row of `out` starts with −1 if that would overflow a height. With a chance, there must be a grain.
    """
    flags, ceiling = np.zeros(len(layout.degrees) + 2 * layout.margin, np.int8), np.iinfo(states.dtype).max
    for sample in range(len(states)):
        heights, state = states[sample], seeds[sample]
        for time in range(out.shape[1]):
            out[sample, time] = stencil.step(layout, heights, flags)
            if control[0] or not (chance or out[sample, time]):
                break
            state, bits = next_bits(state)
            if bits >> np.uint64(64 - CHANCE_BITS) < chance:
                state, site = below(state, len(heights))
                while not heights[site]:
                    state, site = below(state, len(heights))
                state, entry, _ = random_edge(graph, np.int64(site), state)  # type: ignore[arg-type]
                if heights[graph.sites[entry]] == ceiling:
                    out[sample, 0] = -1
                    break
                heights[site] -= 1
                heights[graph.sites[entry]] += 1

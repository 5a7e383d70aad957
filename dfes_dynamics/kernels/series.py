"""The number of toppling sites at each step, under the deterministic rule with noise and Manna's rule."""

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

from . import stencil, twins
from .layouts import CHANCE_BITS, SITES_PER_DRAW, Layout
from .sampling import below, next_bits, random_edge

_TWO, _THREE, _FOUR = np.uint64(2), np.uint64(3), np.uint64(4)


@kernel(
    lambda layout, graph, states, chance, seeds, out, _: twins.cost(states, out.shape[1]),
    plain=twins.btw,
    allocates=True,
)
def btw(
    layout: Layout,
    graph: Neighbours,
    states: Array,
    chance: np.uint64,
    seeds: Array,
    out: Array,
    control: Array,
) -> None:
    """After each step, with probability `chance`/2⁶³, a random occupied site passes a grain to a neighbour.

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


@helper
def _shed(heights: Array, site: int, queue: Array, end: np.uint64) -> np.uint64:
    """Take two grains. The site is always written to the queue, and kept if unstable: no branch."""
    left = np.int32(heights[site] - 2)
    heights[site], queue[end] = left, site
    return end + np.uint64(left >= 2)


@helper
def _receive(heights: Array, site: int, queue: Array, end: np.uint64) -> np.uint64:
    raised = np.int32(heights[site] + 1)
    heights[site], queue[end] = raised, site
    return end + np.uint64(raised == 2)


@kernel(
    lambda graph, near, states, seeds, out, _: states.size * min(out.shape[1], twins.USUAL_STEPS),
    plain=twins.manna,
    allocates=True,
)
def manna(graph: Neighbours, near: Array, states: Array, seeds: Array, out: Array, control: Array) -> None:
    """If every site has four edges, `near` lists their ends and two bits choose one; else it is empty."""
    size = len(graph.degrees)
    current, following = np.empty(size + 1, np.uint32), np.empty(size + 1, np.uint32)
    for sample in range(len(states)):
        heights, state, count = states[sample], seeds[sample], 0
        for site in range(size):
            current[count] = site
            count += heights[site] >= 2
        for time in range(out.shape[1]):
            if control[0] or not count:
                break
            out[sample, time], end = count, np.uint64(0)
            if len(near):
                for start in range(0, count, SITES_PER_DRAW):
                    state, bits = next_bits(state)
                    for place in range(start, min(count, start + SITES_PER_DRAW)):
                        here = current[np.uint64(place)]
                        first = near[_FOUR * here + (bits & _THREE)]
                        second = near[_FOUR * here + (bits >> _TWO & _THREE)]
                        end = _shed(heights, here, following, end)
                        end = _receive(heights, first, following, end)
                        end = _receive(heights, second, following, end)
                        bits >>= _FOUR
            else:
                for here in current[:count]:
                    end = _shed(heights, here, following, end)
                    for _ in range(2):
                        state, entry, _copy = random_edge(graph, np.int64(here), state)  # type: ignore[arg-type]
                        end = _receive(heights, graph.sites[entry], following, end)
            current, following, count = following, current, int(np.int64(end))

"""Random states and random spanning trees.

Each call is given a 64-bit seed and runs SplitMix64 (Steele, Lea and Flood, 2014) inline, which is
several times faster here than calling into NumPy's generators.
"""

import numpy as np

from dfes_core.compilation import allocating_helper, helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

from . import twins

_HALF = np.uint64(32)
_LOW = np.uint64(0xFFFFFFFF)
_DRAW_STEPS = 30  # of the interpreter, for one random number


@helper
def next_bits(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, bits ^ (bits >> np.uint64(31))


@helper
def below(state: np.uint64, bound: int) -> tuple[np.uint64, np.uint64]:
    """An exactly uniform integer below `bound` < 2³², by Lemire's method."""
    limit = np.uint64(bound)
    while True:
        state, bits = next_bits(state)
        scaled = (bits >> _HALF) * limit
        if scaled & _LOW >= limit or scaled & _LOW >= (_LOW + np.uint64(1)) % limit:
            return state, scaled >> _HALF


@helper
def below_from_half(state: np.uint64, half: np.uint64, bound: int) -> tuple[np.uint64, int]:
    """Do as `below` does, with 32 random bits that are at hand. It very seldom needs to draw more."""
    limit = np.uint64(bound)
    scaled = half * limit
    if scaled & _LOW < limit and scaled & _LOW < (_LOW + np.uint64(1)) % limit:
        return below(state, bound)  # type: ignore[return-value]
    return state, scaled >> _HALF  # type: ignore[return-value]


@kernel(lambda counts, seeds, out: _DRAW_STEPS * out.size)
def arrange(counts: Array, seeds: Array, out: Array) -> None:
    """Make each row of `out`, all zero before, a uniformly random arrangement of counts[h] heights h."""
    for replica in range(len(out)):
        state, heights, placed = seeds[replica], out[replica], counts[replica, 0]
        for height in range(1, counts.shape[1]):
            for _ in range(counts[replica, height]):
                state, site = below(state, placed + 1)
                heights[placed] = heights[site]
                heights[site] = height
                placed += 1


@kernel(lambda energy, seeds, *_: _DRAW_STEPS * energy * len(seeds))
def deposit(energy: int, seeds: Array, out: Array, ceiling: int) -> bool:
    """Drop grains on uniformly random sites. False if a height would pass `ceiling`."""
    for replica in range(len(out)):
        state, heights = seeds[replica], out[replica]
        for _ in range(energy):
            state, site = below(state, len(heights))
            if heights[site] == ceiling:
                return False
            heights[site] += 1
    return True


@kernel(
    lambda graph, spread, seed, out: (1 if spread == 1 else 8) * out.size,
    plain=twins.add_scripts,
    allocates=True,
)
def add_scripts(graph: Neighbours, spread: int, seed: np.uint64, out: Array) -> None:
    """Add ∇²U to each column of `out`, for independent U uniform on 0..spread."""
    scripts = np.empty_like(out)
    flat, state = scripts.ravel(), seed
    if spread == 1:
        for start in range(0, len(flat), 64):
            state, bits = next_bits(state)
            part = flat[start : start + 64]
            for i in range(len(part)):
                part[i] = (bits >> np.uint64(i)) & np.uint64(1)
    else:
        for i in range(len(flat)):
            state, flat[i] = below(state, spread + 1)
    for site in range(len(out)):
        heights, own = out[site], scripts[site]
        for entry in range(graph.starts[site], graph.starts[site + 1]):
            count, other = graph.counts[entry], scripts[graph.sites[entry]]
            for j in range(len(heights)):
                heights[j] += count * (own[j] - other[j])


@helper
def random_edge(graph: Neighbours, site: int, state: np.uint64) -> tuple[np.uint64, int, int]:
    """A uniformly random edge of a site: its entry in `graph`, and which of the parallel edges it is."""
    state, drawn = below(state, graph.degrees[site])
    entry, rest = graph.starts[site], np.int64(drawn)
    if graph.starts[site + 1] - entry == graph.degrees[site]:
        return state, entry + rest, 0
    while rest >= graph.counts[entry]:
        entry, rest = entry + 1, rest - graph.counts[entry]
    return state, entry, rest  # type: ignore[return-value]


def _tree_steps(graph: Neighbours) -> float:
    """The walks visit each site a few times."""
    return 4 * _DRAW_STEPS * len(graph.degrees) + 5 * len(graph.sites)


@allocating_helper
def _random_superstable(graph: Neighbours, state: np.uint64, heights: Array, control: Array) -> None:
    """Make `heights` a uniformly random superstable configuration, with vertex 0 as the sink.

    Wilson's algorithm draws a uniform spanning tree, and Dhar's burning bijection turns it into the
    configuration: a site at depth d has a grain for each edge to a depth below d − 1, and for each
    edge to depth d − 1 that comes before its tree edge.
    """
    size = len(graph.degrees)
    depth, via = np.full(size, -1, np.int64), np.zeros(size, np.int64)
    depth[0] = heights[0] = 0
    for start in range(size):
        site = start
        while depth[site] < 0:
            if control[0]:
                return
            state, entry, copy = random_edge(graph, site, state)
            via[site], heights[site] = entry, copy
            site = np.int64(graph.sites[entry])  # type: ignore[assignment]
        site, level = start, 0
        while depth[site] < 0:
            site, level = np.int64(graph.sites[via[site]]), level + 1  # type: ignore[assignment]
        site, level = start, level + depth[site]
        while depth[site] < 0:
            depth[site] = level
            site, level = np.int64(graph.sites[via[site]]), level - 1  # type: ignore[assignment]
    for site in range(1, size):
        for entry in range(graph.starts[site], graph.starts[site + 1]):
            above = depth[site] - depth[graph.sites[entry]]
            if above > 1 or (above == 1 and entry < via[site]):
                heights[site] += graph.counts[entry]


random_superstable = kernel(lambda graph, *_: _tree_steps(graph), allocates=True)(_random_superstable)


@kernel(lambda graph, seeds, *_: _tree_steps(graph) * len(seeds), allocates=True)
def least_energies(graph: Neighbours, seeds: Array, out: Array, control: Array) -> None:
    """For uniformly random atoms, the least energy at which each holds a non-negative configuration.

    That is the number of grains in its superstable configuration.
    """
    heights = np.empty(len(graph.degrees), np.int64)
    for replica in range(len(seeds)):
        _random_superstable(graph, seeds[replica], heights, control)
        out[replica] = heights.sum()

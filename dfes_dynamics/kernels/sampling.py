"""Random states and random spanning trees.

Each call is given a 64-bit seed and runs SplitMix64 (Steele, Lea and Flood, 2014) inline, which is
several times faster here than calling into NumPy's generators.
"""

import numpy as np

from dfes_core.arrays import Array
from dfes_core.compilation import bare, compiled

from .layouts import Neighbours

_HALF = np.uint64(32)
_LOW = np.uint64(0xFFFFFFFF)


@bare
def _next(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, bits ^ (bits >> np.uint64(31))


@bare
def _below(state: np.uint64, bound: int) -> tuple[np.uint64, np.uint64]:
    """An exactly uniform integer below `bound` < 2³², by Lemire's method."""
    limit = np.uint64(bound)
    while True:
        state, bits = _next(state)
        scaled = (bits >> _HALF) * limit
        if scaled & _LOW >= limit or scaled & _LOW >= (_LOW + np.uint64(1)) % limit:
            return state, scaled >> _HALF


@bare
def arrange(counts: Array, seeds: Array, out: Array) -> None:
    """Make each row of `out`, all zero before, a uniformly random arrangement of counts[h] heights h."""
    for replica in range(len(out)):
        state, heights, placed = seeds[replica], out[replica], counts[replica, 0]
        for height in range(1, counts.shape[1]):
            for _ in range(counts[replica, height]):
                state, site = _below(state, placed + 1)
                heights[placed] = heights[site]
                heights[site] = height
                placed += 1


@bare
def deposit(energy: int, seeds: Array, out: Array, ceiling: int) -> bool:
    """Drop grains on uniformly random sites. False if a height would pass `ceiling`."""
    for replica in range(len(out)):
        state, heights = seeds[replica], out[replica]
        for _ in range(energy):
            state, site = _below(state, len(heights))
            if heights[site] == ceiling:
                return False
            heights[site] += 1
    return True


@compiled
def add_scripts(graph: Neighbours, spread: int, seed: np.uint64, out: Array) -> None:
    """Add ∇²U to each column of `out`, for independent U uniform on 0..spread."""
    scripts = np.empty_like(out)
    flat, state = scripts.ravel(), seed
    if spread == 1:
        for start in range(0, len(flat), 64):
            state, bits = _next(state)
            part = flat[start : start + 64]
            for i in range(len(part)):
                part[i] = (bits >> np.uint64(i)) & np.uint64(1)
    else:
        for i in range(len(flat)):
            state, flat[i] = _below(state, spread + 1)
    for site in range(len(out)):
        heights, own = out[site], scripts[site]
        for entry in range(graph.starts[site], graph.starts[site + 1]):
            count, other = graph.counts[entry], scripts[graph.sites[entry]]
            for j in range(len(heights)):
                heights[j] += count * (own[j] - other[j])


@compiled
def least_energies(graph: Neighbours, seeds: Array, out: Array) -> None:
    """For uniformly random atoms, the least energy at which each holds a non-negative configuration.

    That is the number of grains in its superstable configuration. Wilson's algorithm draws a uniform
    spanning tree, and Dhar's burning bijection turns it into a uniform superstable configuration: a
    site at depth d has a grain for each edge to a depth below d − 1, and for each edge to depth
    d − 1 that comes before its tree edge.
    """
    size = len(graph.degrees)
    depth, via, copy = np.empty(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    for replica in range(len(seeds)):
        state = seeds[replica]
        depth[:] = -1
        depth[0] = 0
        for start in range(size):
            site = start
            while depth[site] < 0:
                state, drawn = _below(state, graph.degrees[site])
                entry, rest = graph.starts[site], np.int64(drawn)
                if graph.starts[site + 1] - entry == graph.degrees[site]:
                    entry, rest = entry + rest, np.int64(0)
                while rest >= graph.counts[entry]:
                    entry, rest = entry + 1, rest - graph.counts[entry]
                via[site], copy[site] = entry, rest
                site = np.int64(graph.sites[entry])  # type: ignore[assignment]
            site, level = start, 0
            while depth[site] < 0:
                site, level = np.int64(graph.sites[via[site]]), level + 1  # type: ignore[assignment]
            site, level = start, level + depth[site]
            while depth[site] < 0:
                depth[site] = level
                site, level = np.int64(graph.sites[via[site]]), level - 1  # type: ignore[assignment]
        grains = 0
        for site in range(1, size):
            grains += copy[site]
            for entry in range(graph.starts[site], graph.starts[site + 1]):
                above = depth[site] - depth[graph.sites[entry]]
                if above > 1 or (above == 1 and entry < via[site]):
                    grains += graph.counts[entry]
        out[replica] = grains

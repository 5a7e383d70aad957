"""Stabilisation beside plain compiled loops: sweeps on a box, and a queue on irregular graphs."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial

import networkx as nx
import numba
import numpy as np
from harness import DFES, agree, best, heading, ratio, row, whole_process

import dfes
from dfes_core.exact.arrays import Array

IDENTITY_SIDE, DRAWN_SIDE = 1024, 2048
PILE, PILE_SIDE = 2**20, 769  # the pile just fits
LARGE, SMALL = 30_000, 2_000  # vertices; the plain queue takes minutes to drain a large full graph


@numba.njit
def sweep(old: Array, new: Array) -> Array:
    """Topple all sites at once, each as often as it can, within a border of zeros. The rows vectorise."""
    cell = old.dtype.type
    while True:
        seen = cell(0)
        for i in range(old.shape[0] - 2):
            for j in range(old.shape[1] - 2):
                along = (old[i + 1, j] >> 2) + (old[i + 1, j + 2] >> 2)
                across = (old[i, j + 1] >> 2) + (old[i + 2, j + 1] >> 2)
                new[i + 1, j + 1] = height = cell((old[i + 1, j + 1] & 3) + along + across)
                seen = cell(seen | height)
        if seen < 4:
            return new
        old, new = new, old


def swept(heights: Array) -> Array:
    padded = np.pad(heights, 1)
    return sweep(padded, np.zeros_like(padded))[1:-1, 1:-1]


def plain_identity(side: int) -> Array:
    six = np.full((side, side), 6, np.uint8)
    return swept(six - swept(six))


@numba.njit
def queue(starts: Array, neighbours: Array, degrees: Array, heights: Array) -> Array:
    """First in, first out; a site topples as often as it can. Vertex 0 is the sink."""
    heights, size = heights.copy(), len(heights)
    waiting, listed, first, last = np.empty(size, np.int64), np.zeros(size, np.bool_), 0, 0
    for site in range(1, size):
        if heights[site] >= degrees[site]:
            listed[site], waiting[last] = True, site
            last += 1
    listed[0] = True
    while first != last:
        site = waiting[first]
        first = first + 1 if first + 1 < size else 0
        listed[site] = False
        times = 1 if heights[site] < 2 * degrees[site] else heights[site] // degrees[site]
        heights[site] -= times * degrees[site]
        for other in neighbours[starts[site] : starts[site + 1]]:
            heights[other] += times
            if heights[other] >= degrees[other] and not listed[other]:
                listed[other], waiting[last] = True, other
                last = last + 1 if last + 1 < size else 0
    return heights


def irregular_graphs(size: int) -> Iterator[tuple[str, nx.Graph]]:
    side = int(size**0.5)
    grid = nx.grid_2d_graph(side, side)
    lost = np.random.default_rng(0).random(grid.number_of_edges()) < 0.2
    grid.remove_edges_from([edge for edge, lose in zip(grid.edges, lost) if lose])
    grid.remove_nodes_from(set(grid) - max(nx.connected_components(grid), key=len))
    yield "diluted grid", grid
    yield "Barabási–Albert", nx.barabasi_albert_graph(size, 3, seed=0)
    yield "small world", nx.connected_watts_strogatz_graph(size, 6, 0.05, seed=0)


def light_loads(graph: dfes.Graph) -> Iterator[tuple[str, Array]]:
    rng, degrees, site = np.random.default_rng(0), graph.degrees, np.arange(len(graph)) == len(graph) // 2
    yield (
        "one site unstable in a recurrent state",
        dfes.recurrent(graph, 0 * degrees, shaped=True) + site * degrees,
    )
    yield "light", rng.poisson(0.4 * degrees)
    yield "one pile", site * (degrees.sum() // 5)


def heavy_loads(graph: dfes.Graph) -> Iterator[tuple[str, Array]]:
    rng, degrees = np.random.default_rng(0), graph.degrees
    yield "just too full", rng.poisson(0.56 * degrees)
    yield "heavy", rng.integers(0, 2 * degrees)


def compare(name: str, ours: Callable[[], Array], plain: Callable[[], Array], target: float) -> None:
    fast, slow = best(ours, 3), best(plain, 1)
    if slow.seconds < 1:
        slow = best(plain)
    agree(fast.result.tolist(), slow.result.tolist(), name)
    row(name, fast, slow, ratio(fast, slow, target))


def on_boxes() -> None:
    for dtype in (np.uint8, np.uint32):  # compile
        swept(np.full((4, 4), 6, dtype))
    dfes.identity("box:64")
    heading("box", "dfes", "plain sweep", "times faster")
    identity = partial(dfes.identity, f"box:{IDENTITY_SIDE}", shaped=True)
    compare(f"identity of box:{IDENTITY_SIDE}", identity, partial(plain_identity, IDENTITY_SIDE), 10)
    pile = np.zeros((PILE_SIDE, PILE_SIDE), np.uint32)
    pile[PILE_SIDE // 2, PILE_SIDE // 2] = PILE
    noise = np.random.default_rng(0).integers(0, 8, (400, 601), np.uint8)
    for name, heights, target in (
        (f"{PILE:,} grains at the centre", pile, 30),
        ("random heights 0..7, with no symmetry,", noise, 0),
    ):
        spec = "box:{}x{}".format(*heights.shape)
        ours = partial(dfes.stabilize, spec, heights, shaped=True)
        compare(f"{name} of {spec}", ours, partial(swept, heights), target)


def on_irregular_graphs(size: int, loads: Callable[[dfes.Graph], Iterator[tuple[str, Array]]]) -> None:
    heading(f"about {size:,} vertices", "dfes", "plain queue", "times faster")
    for kind, network in irregular_graphs(size):
        graph = dfes.load_graph(network)
        plain = partial(queue, graph.adjacency.indptr, graph.adjacency.indices, graph.degrees)
        plain(0 * graph.degrees)
        for load, heights in loads(graph):
            ours = partial(dfes.stabilize, graph, heights, shaped=True)
            compare(f"{kind}, {load}", ours, partial(plain, heights), 1)


def measure() -> None:
    on_boxes()
    on_irregular_graphs(LARGE, light_loads)
    on_irregular_graphs(SMALL, heavy_loads)
    heading(f"`dfes sink box:{DRAWN_SIDE} --draw identity.png`", "peak memory")
    with tempfile.TemporaryDirectory() as folder:
        timing, peak = whole_process([*DFES, "sink", f"box:{DRAWN_SIDE}", "--draw", f"{folder}/identity.png"])
    row(timing, f"{peak:.2f} GB" + " (over 1 GB)" * (peak >= 1))


if __name__ == "__main__":
    measure()

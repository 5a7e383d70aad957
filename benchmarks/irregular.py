"""Invariant factors of irregular sparse graphs, which no peer reaches, beside PARI's time for a torus."""

import random
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np
from harness import best, heading, row, shuffled
from peers import pari_on_torus
from scipy.spatial import Delaunay

from dfes import invariants


def diluted_grid(side: int, removed: float) -> nx.Graph:
    """The giant cluster of a grid without this share of its edges."""
    grid = nx.grid_2d_graph(side, side)
    edges = list(grid.edges)
    grid.remove_edges_from(random.Random(0).sample(edges, round(removed * len(edges))))
    return grid.subgraph(max(nx.connected_components(grid), key=len)).copy()


def delaunay(points: int) -> nx.Graph:
    triangles = Delaunay(np.random.default_rng(0).random((points, 2))).simplices.tolist()
    return nx.Graph(edge for a, b, c in triangles for edge in ((a, b), (b, c), (c, a)))


# Each graph, with the side of the torus that is its yardstick.
CASES: dict[str, tuple[Callable[[], nx.Graph], int]] = {
    "100×100 grid without 30% of its edges": (lambda: diluted_grid(100, 0.3), 20),
    "Dorogovtsev–Goltsev–Mendes, generation 9": (lambda: nx.dorogovtsev_goltsev_mendes_graph(9), 20),
    "circulant 1, 2, 7, shuffled": (lambda: shuffled(nx.circulant_graph(20_000, [1, 2, 7])), 20),
    "Barabási–Albert, m = 3": (lambda: nx.barabasi_albert_graph(5000, 3, seed=0), 20),
    "Delaunay, 5,000 points": (lambda: delaunay(5000), 20),
    "Delaunay, 20,000 points": (lambda: delaunay(20_000), 32),
}


def _factors(graph: nx.Graph) -> tuple[int, ...]:
    return invariants(graph).invariant_factors


def measure() -> None:
    heading("graph", "vertices", "invariant factors", "dfes", "beside", "ratio")
    for name, (make, side) in CASES.items():
        graph = make()
        ours, yardstick = best(partial(_factors, graph), 3), pari_on_torus(side)
        beside, ratio = f"PARI on torus:{side}: {yardstick}", f"{ours.seconds / yardstick.seconds:.2f}"
        row(name, f"{len(graph):,}", f"{len(ours.result):,}", ours, beside, ratio)


if __name__ == "__main__":
    measure()

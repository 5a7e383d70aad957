"""Invariant factors of irregular sparse graphs, which no peer reaches; and the logarithms of their orders."""

import math
import random
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from harness import agree, best, heading, ratio, row, share, shuffled
from peers import pari_on_torus, reduced_laplacian
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay

from dfes import invariants, load_graph, log_complexity


def diluted_grid(side: int, removed: float) -> nx.Graph:
    """The giant cluster of a grid without this share of its edges."""
    grid = nx.grid_2d_graph(side, side)
    edges = list(grid.edges)
    grid.remove_edges_from(random.Random(0).sample(edges, round(removed * len(edges))))
    return grid.subgraph(max(nx.connected_components(grid), key=len)).copy()


def delaunay(points: int) -> nx.Graph:
    triangles = Delaunay(np.random.default_rng(0).random((points, 2))).simplices.tolist()
    return nx.Graph(edge for a, b, c in triangles for edge in ((a, b), (b, c), (c, a)))


# Each graph, with its target in P20.
CASES: dict[str, tuple[Callable[[], nx.Graph], float]] = {
    "100×100 grid without 30% of its edges": (lambda: diluted_grid(100, 0.3), 1),
    "Dorogovtsev–Goltsev–Mendes, generation 9": (lambda: nx.dorogovtsev_goltsev_mendes_graph(9), 1),
    "circulant 1, 2, 7, shuffled": (lambda: shuffled(nx.circulant_graph(20_000, [1, 2, 7])), 1),
    "Barabási–Albert, m = 3": (lambda: nx.barabasi_albert_graph(5000, 3, seed=0), 1),
    "Delaunay, 5,000 points": (lambda: delaunay(5000), 1),
    "Delaunay, 20,000 points": (lambda: delaunay(20_000), 5),
    "Delaunay, 50,000 points": (lambda: delaunay(50_000), 30),
    "Delaunay, 100,000 points": (lambda: delaunay(100_000), math.inf),
}


def _factors(graph: nx.Graph) -> tuple[int, ...]:
    return invariants(graph).invariant_factors


def groups() -> None:
    yardstick = pari_on_torus(20)
    heading("graph", "vertices", "invariant factors", "dfes", f"in P20 ({yardstick})")
    for name, (make, target) in CASES.items():
        graph = make()
        ours = best(partial(_factors, graph), 3)
        row(name, f"{len(graph):,}", f"{len(ours.result):,}", ours, share(ours, yardstick, target))


def _by_superlu(matrix: Any) -> float:
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return float(np.log(factors.U.diagonal()).sum())


def logarithms() -> None:
    """Both start from a graph in memory. SuperLU has its quickest settings, and its matrix ready."""
    heading("logarithm of the count of", "dfes", "SuperLU", "times faster")
    meshes = {f"Delaunay, {points:,} points": load_graph(delaunay(points)) for points in (20_000, 100_000)}
    for name, graph in (meshes | {"`torus:500`": load_graph("torus:500")}).items():
        matrix = reduced_laplacian(graph).astype(float).tocsc()
        ours, theirs = best(partial(log_complexity, graph)), best(partial(_by_superlu, matrix))
        agree(math.isclose(ours.result, theirs.result, rel_tol=1e-12), True, name)
        row(name, ours, theirs, ratio(ours, theirs, 0.5))


def measure() -> None:
    groups()
    logarithms()


if __name__ == "__main__":
    measure()

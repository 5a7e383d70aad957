"""Graphs of many shapes, each made at about a given number of vertices, and shuffled."""

from collections.abc import Callable
from math import isqrt

import networkx as nx
import numpy as np
import scipy.sparse
from scipy.spatial import Delaunay

import dfes

Shape = Callable[[int], dfes.Graph]


def _shuffled(tails, heads, weights=1, *, directed=False) -> dfes.Graph:
    """Vertex 0 of a digraph stays first, since it is the sink."""
    size = 1 + max(np.max(tails), np.max(heads))
    draw = np.random.default_rng(0)
    names = np.append(0, 1 + draw.permutation(size - 1)) if directed else draw.permutation(size)
    weights = np.broadcast_to(weights, len(tails)).astype(np.int64)
    matrix = scipy.sparse.csr_array((weights, (names[tails], names[heads])), (size, size))
    return dfes.load_graph(matrix if directed else matrix + matrix.T, directed=directed)


def _ends(graph: nx.Graph):
    """Those of the edges in the largest component."""
    largest = graph.subgraph(max(nx.connected_components(graph), key=len))
    return np.array(nx.convert_node_labels_to_integers(largest).edges).T


def _plain(make: Callable[[int], nx.Graph]) -> Shape:
    return lambda size: _shuffled(*_ends(make(size)))


def _weighted(make: Callable[[int], nx.Graph], choices) -> Shape:
    def shape(size: int) -> dfes.Graph:
        tails, heads = _ends(make(size))
        return _shuffled(tails, heads, np.random.default_rng(1).choice(choices, len(tails)))

    return shape


def _power_of_two(size: int) -> int:
    """1,024 for 1,000 and 2,048 for 10,000: a dense graph of 8,192 vertices would have 33 million edges."""
    return min(1 << size.bit_length(), 2048)


def _complete(size: int) -> dfes.Graph:
    return _shuffled(*np.triu_indices(_power_of_two(size), 1))


def _bipartite(size: int) -> dfes.Graph:
    half = _power_of_two(size) // 2
    tails, heads = np.indices((half, half)).reshape(2, -1)
    return _shuffled(tails, half + heads)


def mesh(size: int) -> dfes.Graph:
    """The Delaunay triangulation of random points in a square."""
    starts, heads = Delaunay(np.random.default_rng(0).random((size, 2))).vertex_neighbor_vertices
    tails = np.repeat(np.arange(size), np.diff(starts))
    return _shuffled(tails[tails < heads], heads[tails < heads])


def _acyclic(size: int) -> dfes.Graph:
    """Each vertex has arcs to three of the twenty before it."""
    tails = np.repeat(np.arange(1, size), 3)
    heads = np.maximum(tails - np.random.default_rng(0).integers(1, 21, len(tails)), 0)
    return _shuffled(tails, heads, directed=True)


def _biased(make: Callable[[int], nx.Graph], towards: int, away: int) -> Shape:
    """Each edge becomes so many arcs towards the lower number, which is the sink's side, and so many away."""

    def shape(size: int) -> dfes.Graph:
        low, high = np.sort(np.array(nx.convert_node_labels_to_integers(make(size)).edges).T, axis=0)
        weights = np.repeat([towards, away], len(low))
        return _shuffled(np.append(high, low), np.append(low, high), weights, directed=True)

    return shape


def _grid(size: int) -> nx.Graph:
    return nx.grid_2d_graph(isqrt(size), isqrt(size))


def _subdivided(graph: nx.Graph, parts: int) -> nx.Graph:
    return dfes.load_graph(graph, subdivide=parts).to_networkx()


SHAPES: dict[str, Shape] = {
    "cycle": _plain(nx.cycle_graph),
    "tree": _plain(lambda n: nx.random_labeled_tree(n, seed=0)),
    "star": _plain(lambda n: nx.star_graph(n - 1)),
    "wheel": _plain(nx.wheel_graph),
    "ladder": _plain(lambda n: nx.ladder_graph(n // 2)),
    "lollipop": _plain(lambda n: nx.lollipop_graph(2 * isqrt(n), n - 2 * isqrt(n))),
    "barbell": _plain(lambda n: nx.barbell_graph(2 * isqrt(n), n - 4 * isqrt(n))),
    "K₂,ₙ": _plain(lambda n: nx.complete_bipartite_graph(2, n - 2)),
    "complete": _complete,
    "complete bipartite": _bipartite,
    "caveman": _plain(lambda n: nx.connected_caveman_graph(n // 10, 10)),
    "mesh": mesh,
    "small world": _plain(lambda n: nx.connected_watts_strogatz_graph(n, 4, 0.1, seed=0)),
    "cubic": _plain(lambda n: nx.random_regular_graph(3, n, seed=0)),
    "3-D grid": _plain(lambda n: nx.grid_graph([round(n ** (1 / 3))] * 3)),
    "geometric": _plain(lambda n: nx.random_geometric_graph(n, (2.5 / n) ** 0.5, seed=0)),
    "heavy cycle": _weighted(nx.cycle_graph, [10**9]),
    "mixed path": _weighted(nx.path_graph, [1, 10**3, 10**12]),
    "mixed grid": _weighted(_grid, [1, 2, 3, 1000]),
    "acyclic digraph": _acyclic,
    "biased ring": _biased(nx.cycle_graph, 2, 1),
    "biased grid": _biased(_grid, 2, 1),
}

# `cliffs.py --others` runs these.
OTHER_SHAPES: dict[str, Shape] = {
    "path": _plain(nx.path_graph),
    "binary tree": _plain(lambda n: nx.full_rary_tree(2, n)),
    "prism": _plain(lambda n: nx.circular_ladder_graph(n // 2)),
    "windmill": _plain(lambda n: nx.windmill_graph(n // 4, 5)),
    "necklace": _plain(lambda n: nx.ring_of_cliques(n // 32, 32)),
    "strip": _plain(lambda n: nx.grid_2d_graph(8, n // 8)),
    "honeycomb": _plain(lambda n: nx.hexagonal_lattice_graph(isqrt(n // 2), isqrt(n // 2))),
    "subdivided cubic": _plain(lambda n: _subdivided(nx.random_regular_graph(3, n // 100 * 2, seed=0), 34)),
    "scale-free tree": _plain(lambda n: nx.barabasi_albert_graph(n, 1, seed=0)),
    "K₁₆,ₙ": _plain(lambda n: nx.complete_bipartite_graph(16, n - 16)),
    "mixed ladder": _weighted(lambda n: nx.ladder_graph(n // 2), [1, 10**6]),
    "acyclic ladder": lambda n: _shuffled(np.r_[1:n, 2:n], np.r_[: n - 1, : n - 2], directed=True),
    "uphill ring": _biased(nx.cycle_graph, 1, 2),
}

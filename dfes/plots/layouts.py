"""Where the vertices of a graph go."""

import math

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array

_MOST_BY_DISTANCES = 100  # Kamada and Kawai's layout is the tidier, but too slow for more vertices


def ring_order(graph: Graph) -> Array | None:
    """The vertices in their order round the graph, if it is a ring."""
    size = len(graph)
    if size < 3 or graph.edge_count != size or (graph.degrees != 2).any():
        return None
    neighbours = graph.adjacency.indices.reshape(size, 2).tolist()
    order = [0, min(neighbours[0])]
    while len(order) < size:
        order.append(sum(neighbours[order[-1]]) - order[-2])
    return np.array(order)


def _circle(count: int) -> Array:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([np.sin(angles), np.cos(angles)])


def places(graph: Graph) -> Array:
    """A point of the plane for each vertex."""
    import networkx as nx

    size = len(graph)
    if (ring := ring_order(graph)) is not None:
        return _circle(size)[np.argsort(ring)]
    if graph.shape and (graph.lattice or graph.first_site):
        return np.column_stack([np.linspace(-1, 1, size), np.zeros(size)])
    if graph.shape or size < 3:
        return _circle(size)
    simple = nx.empty_graph(size)
    simple.add_edges_from(zip(graph.edges.tails.tolist(), graph.edges.heads.tolist()))
    if nx.utils.edges_equal(simple.edges, nx.petersen_graph().edges):
        return np.vstack([_circle(5), 0.52 * _circle(5)])  # as everyone draws it
    if size > _MOST_BY_DISTANCES:
        layout = nx.spring_layout(simple, seed=0, iterations=200)
    else:
        layout = nx.kamada_kawai_layout(simple)
    points = np.array([layout[vertex] for vertex in range(size)])
    crowded = size <= _MOST_BY_DISTANCES and spacing(points) < 0.25 * spacing(_circle(size))
    return _circle(size) if crowded else points


def spacing(points: Array) -> float:
    """The least distance between two points, as a share of the picture's width."""
    if len(points) < 2:
        return 1.0
    distances = np.linalg.norm(points[:, None] - points, axis=2)[np.triu_indices(len(points), 1)]
    return float(distances.min() / np.ptp(points, axis=0).max())


def tiled(tiles: Array) -> tuple[Array, list[tuple[int, int]]]:
    """Equal images side by side with NaN between them, and the top left corner of each."""
    count, height, width = tiles.shape
    columns = min(count, math.ceil(math.sqrt(count * height / width)))
    gap = max(1, max(height, width) // 5)
    corners = [(i // columns * (height + gap), i % columns * (width + gap)) for i in range(count)]
    sheet = np.full((corners[-1][0] + height, columns * (width + gap) - gap), np.nan, tiles.dtype)
    for tile, (top, left) in zip(tiles, corners):
        sheet[top : top + height, left : left + width] = tile
    return sheet, corners

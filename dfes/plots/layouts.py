"""Where the vertices of a graph go."""

import math
from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.errors import shown
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import lattice_of
from dfes_core.graphs.lattice_graph import LatticeGraph

MOST_LAID_OUT = 400  # vertices; the layout of a larger graph takes too long
_MOST_BY_DISTANCES = 100  # Kamada and Kawai's layout is the tidier, but too slow for more vertices
_MOST_PAIRED = 1000  # points whose distances are all found in less time than importing a k-d tree takes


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


def _along_chain(lattice: LatticeGraph) -> Array:
    """Lay a lattice of one dimension on a line or a circle, with a track for each site of the cell."""
    cell = lattice.cell
    if lattice.product:
        size = lattice.first_site + lattice.size
        return np.column_stack([np.linspace(-1, 1, size), np.zeros(size)])
    cells, layers = np.divmod(lattice.gathered(np.arange(lattice.shape[0])), cell.layers)
    along = cells + np.ravel(cell.balanced_positions if cell.positions is None else cell.positions)[layers]
    if not lattice.is_periodic:
        return np.vstack([(-1, 0), np.column_stack([along, -layers])])  # The sink comes first.
    angles = 2 * np.pi * along / lattice.cells[0]
    radii = 1 - 0.6 * layers / cell.layers
    return np.column_stack([radii * np.sin(angles), radii * np.cos(angles)])


def places(graph: Graph) -> Array:
    """A point of the plane for each vertex."""
    import networkx as nx

    size = len(graph)
    if (ring := ring_order(graph)) is not None:
        return _circle(size)[np.argsort(ring)]
    if lattice := lattice_of(graph):
        return _along_chain(lattice)
    if size < 3:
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


def coordinates(graph: Graph) -> Array | None:
    """The vertices themselves as points (x, y), if all are pairs of numbers."""

    def is_point(vertex: Any) -> bool:
        return isinstance(vertex, tuple) and len(vertex) == 2 and all(isinstance(x, Real) for x in vertex)

    if not all(map(is_point, graph.vertices)):
        return None
    with suppress(OverflowError):
        if np.isfinite(points := np.array(graph.vertices, float)).all():
            return points
    return None


def given(graph: Graph, pos: Any, needed: Array) -> Array:
    """The points of `pos`, which is by vertex or in vertex order. One that is not `needed` may be NaN."""
    points = np.full((len(graph), 2), np.nan)
    where = list(map(graph.index, pos)) if isinstance(pos, Mapping) else slice(None)
    try:
        listed = np.array(list(pos.values() if isinstance(pos, Mapping) else pos), float)
    except (TypeError, ValueError, OverflowError):
        listed = np.zeros(0)
    if listed.shape != points[where].shape or not np.isfinite(listed).all():
        raise InputError(
            f"pos gives a point (x, y) to each of the {len(graph):,} vertices, as a dict or as rows"
        )
    points[where] = listed
    if len(absent := np.flatnonzero(needed & np.isnan(points[:, 0]))):
        raise InputError(f"pos has no point for vertex {shown(graph.vertices[absent[0]])}")
    return points


def spacing(points: Array) -> float:
    """The least distance between two points, as a share of the picture's width."""
    if not (width := np.ptp(points, axis=0).max()):
        return 1.0
    if len(points) <= _MOST_PAIRED:
        distances = np.linalg.norm(points[:, None] - points, axis=2)[np.triu_indices(len(points), 1)]
    else:
        from scipy.spatial import KDTree

        distances = KDTree(points).query(points, 2)[0][:, 1]
    return float(distances.min() / width)


def unit(vector: Array) -> Array:
    """The same direction with length 1; upwards if there is none."""
    return vector / length if (length := float(np.hypot(*vector))) else np.array([0.0, 1.0])


def widest_gap(directions: Array) -> Array:
    """The unit vector that is farthest in angle from all of these."""
    angles = np.sort(np.arctan2(directions[:, 1], directions[:, 0]))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    middle = (angles + gaps / 2)[gaps.round(6).argmax()]
    return np.array([np.cos(middle), np.sin(middle)])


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

"""Cutting every edge of a graph into a path."""

from collections.abc import Hashable, Sequence

import numpy as np

from ..exact.arrays import total
from .edges import check_listing, merged_arcs, merged_edges
from .graph import Graph, links_of


def _names(vertices: Sequence[Hashable], size: int) -> Sequence[Hashable]:
    """The vertices, and then as many integers as make up `size`: those after the largest that is a name."""
    if isinstance(vertices, range) and vertices.step == 1:
        return range(vertices.start, vertices.start + size)
    # A vertex can be asked for by its text, so the name "7" rules out 7 too.
    numbers = [int(name) for name in vertices if isinstance(name, int | np.integer)]
    numbers += [
        int(name) for name in vertices if isinstance(name, str) and name.isdecimal() and len(name) < 99
    ]
    first, taken = max(numbers, default=-1) + 1, set(vertices)
    while not taken.isdisjoint(new := range(first, first + size - len(vertices))):  # 7.0 is 7 as well
        first += size
    return (*vertices, *new)


def subdivided(graph: Graph, parts: int) -> Graph:
    """Each edge or arc, and each of several parallel ones, becomes a path of so many.

    The new vertices follow the old: path by path in the order of the edges, and along each from its tail.
    """
    if parts == 1:
        return graph
    tails, heads, counts = links_of(graph)
    paths = total(counts)
    size = len(graph) + paths * (parts - 1)
    check_listing(f"{graph.name} with its edges in {parts:,} parts", size, paths * parts, 200)
    if not paths:
        return graph
    tails, heads = (np.repeat(ends, counts.astype(np.int64)) for ends in (tails, heads))
    stops = np.column_stack([tails, np.arange(len(graph), size).reshape(paths, parts - 1), heads])
    links = (merged_arcs if graph.directed else merged_edges)(
        size, stops[:, :-1].ravel(), stops[:, 1:].ravel()
    )
    return Graph(graph.name, _names(graph.vertices, size), links, graph.format, graph.directed)

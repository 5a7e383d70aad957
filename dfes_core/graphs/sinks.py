"""Sinks: how they are named, and the graph in which a set of them is one vertex."""

from collections.abc import Hashable, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..exact.arrays import Array
from .edges import merged_arcs, merged_edges
from .graph import Graph, links_of, require_room

Sink = Hashable | set[Any] | list[Any] | Array | None


def listed_vertices(graph: Graph, given: Any) -> list[Any]:
    """One vertex, or a set, list, range or array of them. A tuple is one vertex."""
    if isinstance(given, frozenset) and not isinstance(graph.vertices, range) and given in graph.vertices:
        return [given]  # networkx names the vertices of a quotient so
    plain = given.tolist() if isinstance(given, np.ndarray) else given
    vertices = list(plain) if isinstance(plain, Set | list | range) else [plain]
    if not all(isinstance(vertex, Hashable) for vertex in vertices):
        raise InputError("expected a vertex, or a set or list of vertices; write coordinates as a tuple")
    return vertices


def listed_sinks(graph: Graph, sink: Sink) -> list[Any]:
    """The vertices that a `sink` argument stands for. None is the first."""
    vertices = [graph.vertices[0]] if sink is None else listed_vertices(graph, sink)
    if not vertices:
        raise InputError("the set of sinks is empty, so the toppling might never end")
    return vertices


def sink_positions(graph: Graph, sink: Sink) -> Array:
    """The distinct positions, ascending, of a vertex or of a set, list, range or array of them."""
    return np.array(sorted(set(map(graph.index, listed_sinks(graph, sink)))))


class Contraction(NamedTuple):
    """A graph in which some vertices of another are one, and the position there of each former vertex."""

    graph: Graph
    position: Array | None  # None if nothing has moved

    def gathered(self, heights: Array) -> Array:
        """Heights on the former vertices, added up on the present ones."""
        if self.position is None:
            return heights
        sums = np.zeros(len(self.graph), object)
        np.add.at(sums, self.position, heights)
        return sums


def _moved(graph: Graph, position: Array, joint: int, vertices: Sequence[Hashable]) -> Graph:
    """The graph with each vertex at its new position, without the links among those that meet at `joint`."""
    tails, heads, counts = links_of(graph)
    tails, heads = position[tails], position[heads]
    outer = (tails != joint) | (heads != joint)
    merged = merged_arcs if graph.directed else merged_edges
    links = merged(len(vertices), tails[outer], heads[outer], counts[outer])
    return Graph(graph.name, vertices, links, graph.format, graph.directed)


def contracted(graph: Graph, merged: Array) -> Contraction:
    """Merge the vertices at these ascending positions into the first of them."""
    if len(merged) < 2:
        return Contraction(graph, None)
    require_room(graph, "merging the sinks", edge=110, vertex=100)
    kept = np.ones(len(graph), bool)
    kept[merged[1:]] = False
    position = np.cumsum(kept) - 1
    position[merged] = merged[0]
    vertices = tuple(graph.vertices[index] for index in np.flatnonzero(kept).tolist())
    return Contraction(_moved(graph, position, int(merged[0]), vertices), position)


def with_sinks_first(graph: Graph, sinks: Array) -> Graph:
    """The graph with the vertices at these positions as its vertex 0, and the others after it in order."""
    if sinks.tolist() == [0]:
        return graph
    is_site = np.ones(len(graph), bool)
    is_site[sinks] = False
    return _moved(graph, np.cumsum(is_site) * is_site, 0, range(len(graph) - len(sinks) + 1))

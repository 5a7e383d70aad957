"""Edges out of Sage's graphs and sandpiles. They are known by their methods, so Sage is never imported."""

from contextlib import suppress
from typing import Any

from ..errors import InputError, notice, shown
from ..exact.arrays import integer_array
from ..exact.integers import at_least
from .admission import RawGraph


def is_sage_graph(source: Any) -> bool:
    return all(callable(getattr(source, method, None)) for method in ("vertices", "edges", "is_directed"))


def _sorted_vertices(graph: Any) -> list[Any]:
    """As in Sage's matrices and lists of heights."""
    vertices = [int(v) if type(v).__name__ == "Integer" else v for v in graph.vertices(sort=False)]
    with suppress(TypeError):  # names of mixed kinds
        vertices = sorted(vertices)
    return vertices


def sink_place(graph: Any) -> int:
    """The index of a sandpile's sink in Sage's lists; 0 for any other graph."""
    return _sorted_vertices(graph).index(graph.sink()) if hasattr(graph, "nonsink_vertices") else 0


def _vertices(graph: Any) -> list[Any]:
    """A sandpile's sink comes first, since that is the sink of dfes unless another is named."""
    vertices = _sorted_vertices(graph)
    if place := sink_place(graph):
        vertices.insert(0, vertices.pop(place))
    return vertices


def from_sage(name: str, graph: Any, weight: str | None) -> RawGraph:
    """Labels are multiplicities where Sage's Laplacian takes them so: in a sandpile or a weighted graph."""
    if weight not in (None, "weight"):
        raise InputError(f'{name}: an edge in Sage has one label, so the only weight is "weight"')
    vertices, edges = _vertices(graph), list(graph.edges(sort=False))
    position = {vertex: index for index, vertex in enumerate(vertices)}
    counts = None
    if weight or graph.weighted():
        values = [
            1 if label is None else at_least(label, 0, f"{name}: the weight of edge {shown(u)}–{shown(v)}")
            for u, v, label in edges
        ]
        counts = integer_array(values, "a weight")
    elif any(hasattr(label, "__index__") and label != 1 for _, _, label in edges):
        notice(f'{name}: the edge labels are ignored; weight="weight" counts them as parallel edges')
    first, second = ([position[edge[end]] for edge in edges] for end in (0, 1))
    return RawGraph(vertices, first, second, counts, "directed" if graph.is_directed() else "undirected")

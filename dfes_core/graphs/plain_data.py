"""Graphs as people type them in Python: a list of edges, a dict of neighbours, or a matrix as nested lists.

As in a file, vertices that are all integers come in numeric order, and any others in order of appearance.

A labelled family of such graphs must be told from one dict of neighbours. `{"a": [(0, 1), (1, 2)]}` could be
a list of edges with the label "a", or a vertex with two neighbours that are pairs. The keys decide: in one
graph they are vertices, and so look like the neighbours.
"""

from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from ..errors import InputError, shown
from ..exact.arrays import Array, integer_array
from ..exact.integers import at_least
from .admission import RawGraph, ReadOptions
from .convert import from_matrix, notice_unused_weights

_EDGES, _NEIGHBOURS, _MATRIX = "the list of edges", "the dict of neighbours", "the matrix"
_ROWS = (list, tuple, set, frozenset, np.ndarray)

Link = tuple[Any, Any, Any]  # two ends, and a label: None, a number, or a dict of attributes


def is_plain_data(source: Any) -> bool:
    return isinstance(source, list | tuple | Set | Mapping)


def _is_group(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def is_one_plain_graph(source: Any) -> bool:
    """Where a list of graphs may stand as well: whether this is a single graph."""
    if isinstance(source, Mapping) and not isinstance(source, Set):
        return bool(source) and all(map(_is_group, source.values()))
    if not (is_plain_data(source) and source and all(isinstance(item, _ROWS) for item in source)):
        return False
    if any(isinstance(item, np.ndarray) and item.ndim != 1 for item in source):
        return False
    if not all(isinstance(end, Hashable) for item in source for end in list(item)[:2]):
        return False
    if not all(_is_group(end) for item in source for end in item):
        return True
    if all(isinstance(item, tuple) and len(item) == 2 for item in source):
        return True
    if all(len(item) == 2 for item in source):
        raise InputError(
            "this could be one list of edges between pairs, or several graphs of two edges each; "
            "pass each graph through load_graph"
        )
    return False


def _is_integer(value: Any) -> bool:
    return hasattr(value, "__index__") and not isinstance(value, bool | np.ndarray)


def _vertex(name: str, value: Any) -> Hashable:
    if _is_integer(value):
        return int(value)
    try:
        hash(value)
    except TypeError:
        raise InputError(f"{name}: {shown(value)} cannot be a vertex; write coordinates as a tuple") from None
    return value.item() if isinstance(value, np.generic) else value  # type: ignore[no-any-return]


def _counts(name: str, links: list[Link], options: ReadOptions) -> Array | None:
    """How many parallel edges each link stands for; None if each is one."""
    counts = []
    for tail, head, label in links:
        edge = f"the edge {shown(tail)}–{shown(head)}" if label is not None or options.weight else ""
        if options.weight is not None:
            attributes = label if isinstance(label, Mapping) else {"weight": 1 if label is None else label}
            if options.weight not in attributes:
                raise InputError(f"{name}: {edge} has no attribute {shown(options.weight)}")
            counts.append(at_least(attributes[options.weight], 0, f"{name}: the weight of {edge}"))
        elif not (label is None or isinstance(label, Mapping | str) or options.simple or label == 1):
            raise InputError(
                f"{name}: the {shown(label)} on {edge} could be a number of parallel edges "
                '(weight="weight"), or a mere label (simple=True)'
            )
    if options.weight is None:
        notice_unused_weights(name, (label for _, _, label in links if isinstance(label, Mapping)))
        return None
    return integer_array(counts, "a weight")


def _from_links(name: str, declared: Iterable[Any], links: list[Link], options: ReadOptions) -> RawGraph:
    first, second = ([_vertex(name, link[end]) for link in links] for end in (0, 1))
    named = [
        *(_vertex(name, vertex) for vertex in declared),
        *(v for ends in zip(first, second) for v in ends),
    ]
    vertices: list[Any] = list(dict.fromkeys(named))
    if all(type(vertex) is int for vertex in vertices):
        vertices.sort()
    position = {vertex: index for index, vertex in enumerate(vertices)}
    tails, heads = ([position[vertex] for vertex in ends] for ends in (first, second))
    return RawGraph(vertices, tails, heads, _counts(name, links, options), "listed")


def _from_edges(edges: Iterable[Any], options: ReadOptions) -> RawGraph:
    links: list[Link] = []
    for edge in edges:
        parts = list(edge) if isinstance(edge, _ROWS) else []
        if len(parts) != 2 and (len(parts) != 3 or isinstance(edge, Set)):
            raise InputError(
                "a list is a graph if it holds edges, such as (0, 1), or the rows of a square matrix; "
                f"{shown(edge)} is neither"
            )
        if options.directed and isinstance(edge, Set):
            raise InputError(f"{_EDGES}: the set {shown(edge)} has no direction; write an arc as a tuple")
        links.append((parts[0], parts[1], parts[2] if parts[2:] else None))
    return _from_links(_EDGES, (), links, options)


def _parallel(label: Any) -> list[Any]:
    """The labels of parallel edges: networkx has them under keys, and Sage in a list."""
    if isinstance(label, Mapping) and label and all(isinstance(each, Mapping) for each in label.values()):
        return list(label.values())
    return label if isinstance(label, list) else [label]


def _from_neighbours(lists: Mapping[Any, Any], options: ReadOptions) -> RawGraph:
    links: list[Link] = []
    for vertex, others in lists.items():
        if not _is_group(others):
            raise InputError(
                f"a dict is a graph if it gives each vertex a list of neighbours, and {shown(vertex)} has "
                f"{shown(others)}. If these are heights, they go after the graph"
            )
        if isinstance(others, Mapping):
            links += [(vertex, other, one) for other, label in others.items() for one in _parallel(label)]
        else:
            links += [(vertex, other, None) for other in others]
    raw = _from_links(_NEIGHBOURS, lists, links, options)
    # Once one edge is listed at both its ends, an edge that is listed at one end only may be an arc.
    pairs = set(zip(raw.first, raw.second))
    at_both_ends = any(tail != head and (head, tail) in pairs for tail, head in pairs)
    return raw._replace(direction="directed") if at_both_ends else raw


def _is_square(rows: list[Any]) -> bool:
    return bool(rows) and all(
        isinstance(row, list | tuple | np.ndarray) and len(row) == len(rows) for row in rows
    )


def _is_matrix(rows: list[Any], options: ReadOptions) -> bool:
    """A square of side 2 could also be two edges, and one of side 3 three edges with weights."""
    if not _is_square(rows) or len(rows) not in (2, 3):
        return _is_square(rows)
    if len(rows) == 2 and all(isinstance(row, tuple) for row in rows):
        return False
    try:
        square = integer_array(rows, "an entry")
    except InputError:
        return False
    if square.ndim != 2:
        return False
    if (square[:, 2].min() <= 0) if len(rows) == 3 else (square.min() < 0 and not square.sum(axis=1).any()):
        return True  # an edge would have no weight, or it is a Laplacian
    if (square == square.T).all() or options.directed or options.undirected:
        edges = "two edges" if len(rows) == 2 else "three edges with weights"
        raise InputError(
            f'{shown(rows)} could be a matrix (format="adjacency"), or a list of {edges} (format="edgelist")'
        )
    return False


def from_plain_data(source: Any, options: ReadOptions) -> tuple[str, RawGraph]:
    """A name for the graph, and its edges."""
    if isinstance(source, Mapping) and not isinstance(source, Set):  # networkx's `edges` are both
        return _NEIGHBOURS, _from_neighbours(source, options)
    rows = list(source)
    if options.format == "edgelist" or isinstance(source, Set):
        return _EDGES, _from_edges(rows, options)
    if options.format or _is_matrix(rows, options):
        return _MATRIX, from_matrix(_MATRIX, integer_array(rows, "each matrix entry"), options)
    return _EDGES, _from_edges(rows, options)


def _is_list_of_rows(value: Any) -> bool:
    """Tell whether this could be a list of edges, or a matrix as nested lists."""
    if not isinstance(value, list | tuple | Set):
        return False
    return len(value) > 0 and all(isinstance(row, list | tuple | Set) for row in value)


def _is_dict_of_neighbours(value: Any) -> bool:
    """Tell whether this is a dict that has an edge, and in which each neighbour is also a key."""
    if not isinstance(value, Mapping) or not all(isinstance(others, Collection) for others in value.values()):
        return False
    links = [(vertex, other) for vertex, others in value.items() for other in others]
    try:
        return any(vertex != other for vertex, other in links) and all(other in value for _, other in links)
    except TypeError:  # a neighbour cannot be hashed
        return False


def is_plain_family(source: Mapping[Any, Any]) -> bool:
    """Tell whether every value of a mapping is a graph of its own."""
    members = list(source.values())
    if not members or not all(_is_list_of_rows(each) or _is_dict_of_neighbours(each) for each in members):
        return False
    rows = [row for member in filter(_is_list_of_rows, members) for row in member]
    keys_look_like_rows = any(isinstance(key, tuple | frozenset) for key in source)
    if not keys_look_like_rows or not rows or any(isinstance(row, list | set) for row in rows):
        return True
    if all(len(row) != 2 for row in rows) or any(row in source for row in rows if len(row) == 2):
        return False
    raise InputError(
        "this could be one dict of neighbours, or lists of edges with tuples as their labels; "
        "pass each graph through load_graph"
    )

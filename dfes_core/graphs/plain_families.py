"""Telling a labelled family of graphs from one dict of neighbours, when both are made of lists and dicts.

`{"a": [(0, 1), (1, 2)]}` could be a list of edges with the label "a", or a vertex with two neighbours that
are pairs. The keys decide: in one graph they are vertices, and so look like the neighbours.
"""

from collections.abc import Collection, Mapping, Set
from typing import Any

from ..errors import InputError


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

"""The files of the Python package `chipfiring`, as tagged lines of text or as JSON.

A file holds a graph, whose edges have multiplicities. It may also hold a divisor, an orientation or a firing
script on that graph. A divisor's file therefore serves both as a graph and as a configuration. The JSON of
a graph by itself has nothing that marks it, and is read as node-link JSON.
"""

import re
from typing import Any, NamedTuple

from ...errors import InputError, notice, shown
from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_multiplicities
from ..numbers import integer
from ..text import Source

_PARTS = {"degrees": "DEGREE", "orientations": "ORIENTED", "script": "FIRING"}  # with the tags of their lines
_DIVIDERS = {f"---{part.upper()}---": part for part in _PARTS}


class _Document(NamedTuple):
    vertices: list[str]
    edges: list[Link]
    part: str | None  # what the file holds besides the graph
    degrees: dict[str, Any]


def _json_part(document: Any) -> str | None:
    """Return the key beside `graph`, if this is the JSON of the package."""
    if not (isinstance(document, dict) and len(document) == 2 and isinstance(document.get("graph"), dict)):
        return None
    has_graph = set(document["graph"]) == {"vertices", "edges"}
    return next((part for part in _PARTS if part in document), None) if has_graph else None


def recognises(source: Source) -> bool:
    if source.begins(r"(?-i:(GRAPH_)?VERTICES:.*(\n((GRAPH_)?EDGE:|---)|\Z))"):
        return True
    if not (source.begins(rf'\{{\s*"(graph|{"|".join(_PARTS)})"') and '"vertices"' in source.text):
        return False
    try:
        return _json_part(source.json()) is not None
    except InputError:  # the reader of JSON reports it
        return False


def _from_json(source: Source) -> _Document:
    document = source.json()
    if not (part := _json_part(document)):
        raise source.error(
            None, "expected the keys 'graph' and 'degrees'; for a graph alone use --format json"
        )
    vertices = document["graph"]["vertices"]
    edges = document["graph"]["edges"]
    degrees = document.get("degrees", {})
    if not (isinstance(vertices, list) and isinstance(edges, list) and isinstance(degrees, dict)):
        raise source.error(None, "'vertices' and 'edges' must be lists, and 'degrees' an object")
    if not all(isinstance(edge, list) and len(edge) == 3 for edge in edges):
        raise source.error(None, "each edge must be a list of two vertices and a multiplicity")
    if not all(isinstance(name, str) for name in [*vertices, *(end for edge in edges for end in edge[:2])]):
        raise source.error(None, "the name of each vertex must be a string")
    links = [Link(tail, head, False, {"weight": count}) for tail, head, count in edges]
    return _Document(vertices, links, part, degrees)


def _from_text(source: Source) -> _Document:
    vertices: list[str] = []
    edges = []
    part = None
    degrees = {}
    for number, line in source.lines():
        tag, _, rest = line.strip().removeprefix("GRAPH_").partition(":")
        cells = [cell.strip() for cell in rest.split(",")]
        if tag == "VERTICES" and not vertices and all(cells):
            vertices = cells
        elif tag == "EDGE" and len(cells) == 3:
            edges.append(Link(cells[0], cells[1], False, {"weight": cells[2]}, number))
        elif tag in _DIVIDERS and part is None:
            part = _DIVIDERS[tag]
        elif part is None or tag != _PARTS[part] or len(cells) != 2:
            example = f"{_PARTS[part]}: a, …" if part else "EDGE: a, b, 1"
            raise source.error(number, f"expected a line such as '{example}', found {shown(line)}")
        elif part == "degrees":
            if cells[0] in degrees:
                raise source.error(number, f"vertex {shown(cells[0])} already has a degree")
            degrees[cells[0]] = integer(source, number, cells[1], "a degree")
    return _Document(vertices, edges, part, degrees)


def _document(source: Source) -> _Document:
    document = _from_json(source) if re.match(r"\s*\{", source.text) else _from_text(source)
    declared = set(document.vertices)
    if len(declared) < len(document.vertices):
        raise source.error(None, "two vertices have the same name")
    for edge in document.edges:
        for end in edge[:2]:
            if end not in declared:
                raise source.error(edge.line, f"an edge names {shown(end)}, which is not among the vertices")
    return document


def values(source: Source) -> dict[str, Any]:
    document = _document(source)
    if document.part != "degrees":
        raise source.error(None, "this file of the chipfiring package holds no divisor")
    return document.degrees


def read(source: Source, options: ReadOptions) -> RawGraph:
    document = _document(source)
    if document.part not in (None, "degrees"):
        notice(f"{source.name}: the graph was read without its {document.part}")
    return from_multiplicities(source, options, document.vertices, document.edges)

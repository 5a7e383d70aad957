"""Files of integers: configurations and matrices."""

from typing import Any

import numpy as np

from ..arrays import Array, integer_matrix
from ..errors import InputError, shown
from ..graphs.graph import Graph
from ..memory import require_memory
from .grids import NPY_MAGIC, grid, read_npy
from .matrices import market_entries
from .numbers import as_integer, integer, is_number
from .rows import Row, rows
from .text import Source

_KEYS = ("heights", "configuration", "values", "matrix")


def _decoded(source: Source, value: Any) -> Any:
    """JSON with its decimal strings as integers."""
    if isinstance(value, str):
        return integer(source, None, value, "each value")
    if isinstance(value, list):
        return [item if type(item) is int else _decoded(source, item) for item in value]
    return value


def _structured(source: Source) -> Any:
    """The contents of an .npy or JSON file; None for a table of text."""
    if source.data.startswith(NPY_MAGIC):
        return read_npy(source)
    start = source.text.lstrip()[:1]
    if start not in ("[", "{"):
        return None
    try:
        document = source.json()
    except InputError:
        if start == "{" or source.suffix == ".json" or source.text.count("[") != source.text.count("]"):
            raise
        return None
    try:
        if not isinstance(document, dict):
            return _decoded(source, document)
        for key in _KEYS:
            if isinstance(document.get(key), list):
                return _decoded(source, document[key])
        return {name: _decoded(source, value) for name, value in document.items()}
    except RecursionError:
        raise source.error(None, "the JSON is nested too deeply") from None


def _rows(source: Source) -> list[Row]:
    if not (found := rows(source)):
        raise InputError(f"{source.name} is empty: it has no numbers")
    return found


def _position(graph: Graph, name: str) -> int | None:
    for candidate in (name, as_integer(name)):
        try:
            return graph.index(candidate)
        except InputError:
            continue
    return None


def _by_vertex(source: Source, graph: Graph, found: list[Row]) -> list[int]:
    heights: dict[int, int] = {}
    for row in found:
        if len(row.cells) < 2:
            raise source.error(row.line, "expected a vertex and its height")
        if (position := _position(graph, row.cells[0])) is None:
            known = f"{shown(graph.vertices[0])} to {shown(graph.vertices[-1])}"
            raise source.error(
                row.line, f"{graph.name} has no vertex {shown(row.cells[0])}; they run from {known}"
            )
        if position in heights:
            raise source.error(row.line, f"vertex {shown(row.cells[0])} already has a height")
        heights[position] = integer(source, row.line, row.cells[1], "a height")
    if len(heights) < len(graph):
        absent = next(vertex for i, vertex in enumerate(graph.vertices) if i not in heights)
        raise source.error(
            None, f"there are {len(heights)} heights for {len(graph)} vertices; {shown(absent)} has none"
        )
    return [heights[position] for position in range(len(graph))]


def _pairs(source: Source, graph: Graph, found: list[Row]) -> list[Row] | None:
    """The `vertex,height` rows, if that is what the table holds."""
    start = 0
    while (
        start < len(found) - 1
        and _position(graph, found[start].cells[0]) is None
        and not is_number(found[start].cells[0])
    ):
        if (
            len(found[start].cells) == 2
            and is_number(found[start].cells[1])
            and len(found) - start <= len(graph)
        ):
            break
        start += 1
    body, header = found[start:], [cell.lower() for cell in found[start - 1].cells] if start else []
    name = next((i for i, cell in enumerate(header) if cell in ("vertex", "node", "site")), None)
    height = next((i for i, cell in enumerate(header) if cell in ("height", "z", "grains", "chips")), None)
    if name is not None and height is not None:
        return [
            row._replace(cells=row.cells[name : name + 1] + row.cells[height : height + 1]) for row in body
        ]
    if len(body[-1].cells) < 2 or (len(body) != len(graph) and len(body[-1].cells) != 2):
        return None
    if 2 * len(body) != len(graph) or graph.grid_shape == (len(body), 2) or len(body) == 1:
        return None if 2 * len(body) == len(graph) else body
    positions = {_position(graph, row.cells[0]) for row in body}
    if None not in positions and len(positions) == len(body) > 2:
        raise source.error(
            body[0].line,
            "this could be a grid of all the heights, or vertex,height rows for half the vertices. "
            "Write the heights in one row or column, or give a row for every vertex",
        )
    return None


def read_configuration(source: Source, graph: Graph) -> tuple[int, ...]:
    values = _structured(source)
    if values is None:
        found = _rows(source)
        if pairs := _pairs(source, graph, found):
            values = _by_vertex(source, graph, pairs)
        else:
            values = grid(found).values(source, "a height")
    try:
        return tuple(graph.vector(values).tolist())
    except InputError as error:
        raise source.error(None, str(error)) from None


def read_matrix(source: Source) -> Array:
    values = _structured(source)
    if values is None and source.text.lstrip()[:14].lower() == "%%matrixmarket":
        shape, *places, entries = market_entries(source)
        require_memory(24 * shape[0] * shape[1], f"{source.name}, a dense {shape[0]:,}×{shape[1]:,} matrix,")
        values = np.zeros(shape, object)
        np.add.at(values, tuple(places), entries.astype(object))
    elif values is None:
        values = grid(_rows(source)).values(source, "a matrix entry")
    try:
        return integer_matrix(values).astype(object)
    except InputError as error:
        raise source.error(None, str(error)) from None

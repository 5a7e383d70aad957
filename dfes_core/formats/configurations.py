"""Files of heights."""

from typing import Any

from ..errors import InputError, shown
from ..graphs.graph import Graph
from ..notation import decimal
from ..sparse import Entries
from . import bits
from .detection import marked_format
from .grammar import Wrapped
from .grids import grid
from .numbers import as_integer, integer, is_number
from .rows import Row
from .text import Source
from .values import contents, is_table


def _position(graph: Graph, name: str) -> int | None:
    point = tuple(as_integer(part.strip()) for part in name[1:-1].split(",")) if name[:1] == "(" else None
    for candidate in (name, as_integer(name), point):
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
    if graph.first_site:  # the sink of a box may be left out
        heights.setdefault(0, 0)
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
    if graph.first_site and 2 * len(body) == len(graph) - 1 and len(body[-1].cells) == 2:
        return None  # a grid of two columns, without the sink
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


def _is_pair(item: Any) -> bool:
    return isinstance(item, list) and list(map(type, item)) == [int, int]


def _heights(source: Source, graph: Graph) -> Any:
    format, sizes = marked_format(source, None), (len(graph), len(graph) - graph.first_site)
    if (
        format
        and format.module is bits
        and sum(1 for _, line in source.lines() if is_number(line.strip())) in sizes
    ):
        format = None  # a column of heights such as 100 and 101
    found = contents(source, format)
    if is_table(found):
        pairs = _pairs(source, graph, found)
        return _by_vertex(source, graph, pairs) if pairs else grid(found).values(source, "a height")
    if isinstance(found, dict):
        named = {_vertex(graph, name): height for name, height in found.items()}
        if len(named) < len(found):
            raise source.error(None, "a vertex has two heights")
        return named
    if isinstance(found, Entries):
        return found.dense()
    if isinstance(found, list) and len(found) in sizes and all(map(_is_pair, found)):
        return _by_vertex(source, graph, [Row(0, list(map(decimal, pair))) for pair in found])
    if isinstance(found, Wrapped) and len(found[0]) != len(found[-1]):
        return [height for line in found for height in line]
    return found


def _vertex(graph: Graph, name: str) -> Any:
    position = _position(graph, name)
    return name if position is None else graph.vertices[position]


def read_configuration(source: Source, graph: Graph) -> tuple[int, ...]:
    values = _heights(source, graph)
    try:
        return tuple(graph.vector(values).tolist())
    except InputError as error:
        raise source.error(None, str(error)) from None

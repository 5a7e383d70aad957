"""The multiline adjacency list of networkx: a vertex and a count, then a row for each of its neighbours."""

from itertools import islice

from ...errors import shown
from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link
from ..text import Source
from .adjlist import from_neighbours
from .attributes import dict_attributes
from .cells import Row
from .rows import Claim


def claim(source: Source, found: list[Row]) -> Claim | None:
    """Only this format has rows of one name with attributes, below a row without any."""
    neighbour = next((row for row in found[:100] if row.attributes), None)
    return Claim() if neighbour and len(neighbour.cells) == 1 and not found[0].attributes else None


def read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    vertices: dict[str, None] = {}
    links: list[Link] = []
    remaining = iter(found)
    for top in remaining:
        count = top.cells[-1]
        if len(top.cells) != 2 or top.attributes or not count.isdecimal() or len(count) > 12:
            raise source.error(top.line, "expected a vertex and the number of its neighbours")
        if (name := top.cells[0]) in vertices:
            raise source.error(top.line, f"{shown(name)} has a second list of neighbours")
        vertices[name] = None
        neighbours = list(islice(remaining, int(count)))
        if len(neighbours) < int(count) or any(len(row.cells) != 1 for row in neighbours):
            raise source.error(top.line, f"expected {count} rows below this one, each with one neighbour")
        links += [
            Link(name, row.cells[0], False, dict_attributes(row.attributes), row.line) for row in neighbours
        ]
    for link in links:
        if link.head not in vertices:
            raise source.error(link.line, f"{shown(link.head)} has no list of its own; the file is cut short")
    return from_neighbours(source, options, list(vertices), links)

"""The Trivial Graph Format: vertices with their labels, a line `#`, and edges."""

import re

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..text import Source, line_at
from .cells import Row
from .rows import OR_EDGES, Claim


def _parts(source: Source, found: list[Row]) -> tuple[list[Row], list[Row]] | None:
    if not (mark := re.search(r"(?m)^#[ \t]*$", source.text)):
        return None
    line = line_at(source.text, mark.start())
    vertices, edges = [row for row in found if row.line < line], [row for row in found if row.line > line]
    names = {row.cells[0] for row in vertices}
    joined = all(len(row.cells) > 1 and names.issuperset(row.cells[:2]) for row in edges)
    return (vertices, edges) if edges and joined and len(names) == len(vertices) else None


def claim(source: Source, found: list[Row]) -> Claim | None:
    if not (parts := _parts(source, found)):
        return None
    unlike_edges = any(row.cells[1:] in ([], row.cells[:1]) for row in parts[0])
    return Claim() if source.suffix == ".tgf" or unlike_edges else OR_EDGES


def read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    if not (parts := _parts(source, found)):
        raise source.error(None, "expected distinct vertices, a line '#', and edges between those vertices")
    links = [Link(row.cells[0], row.cells[1], False, {}, row.line) for row in parts[1]]
    return from_links(source, options, (row.cells[0] for row in parts[0]), links, "listed")

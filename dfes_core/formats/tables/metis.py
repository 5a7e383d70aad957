"""METIS: `VERTICES EDGES [CODE [WEIGHTS]]`, then the neighbours of vertex 1, of vertex 2, and so on."""

import re

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..text import Source
from .adjlist import matched_share
from .cells import Row
from .rows import OR_EDGES, Claim

_HEADER = re.compile(r"(\d{1,12}) (\d{1,12})(?: ([01]{1,3})(?: (\d{1,4}))?)?", re.ASCII)


def _by_position(source: Source, body: list[Row], size: int) -> dict[int, Row]:
    """The row of each vertex. If there are too few, blank lines are vertices with no neighbours."""
    if len(body) >= size or not body or not body[0].line:
        return dict(enumerate(body, 1))
    lines = [n for n, line in enumerate(source.text.split("\n"), 1) if not line.lstrip().startswith("%")]
    header = next((n for n, _ in source.lines()), 0)
    vertex = {line: index for index, line in enumerate((n for n in lines if n > header), 1)}
    return {vertex.get(row.line, 0): row for row in body} if len(vertex) >= size else {}


def _symmetric(links: list[Link]) -> bool:
    return matched_share([(str(link.tail), str(link.head)) for link in links]) == 1


def _declared(source: Source, found: list[Row]) -> tuple[range, list[Link]] | None:
    if not (header := _HEADER.fullmatch(" ".join(found[0].cells))):
        return None
    size, count = int(header[1]), int(header[2])
    sized, vertex_weights, edge_weights = map(int, (header[3] or "").zfill(3))
    skip, step = sized + vertex_weights * int(header[4] or 1), 1 + edge_weights
    if len(found) - 1 > size or sum(len(row.cells) - skip for row in found[1:]) != 2 * count * step:
        return None
    links = [
        Link(
            str(vertex), row.cells[at], True, {"weight": row.cells[at + 1]} if edge_weights else {}, row.line
        )
        for vertex, row in _by_position(source, found[1:], size).items()
        for at in range(skip, len(row.cells) - edge_weights, step)
    ]
    sound = _symmetric(links) and all(0 < int(str(link.tail)) <= size for link in links)
    return (range(1, size + 1), links) if sound else None


def _undeclared(found: list[Row]) -> tuple[range, list[Link]] | None:
    """Rows of neighbours with no header, counted from 0 or from 1."""
    base = 0 if any("0" in row.cells for row in found) else 1
    if found[0].cells[0] not in map(str, vertices := range(base, base + len(found))):
        return None
    lists = [[str(vertex), *row.cells] for vertex, row in zip(vertices, found)]
    if matched_share(lists) < 1:
        return None
    return vertices, [Link(cells[0], other, True, {}) for cells in lists for other in cells[1:]]


def claim(source: Source, found: list[Row]) -> Claim | None:
    if len(found) < 2:
        return None
    widths = {len(row.cells) for row in found[1:]}
    if _declared(source, found):
        return (
            Claim("an edge list under its counts (--format edgelist --header)") if widths == {2} else Claim()
        )
    if max(widths) > 2 and _undeclared(found):
        return OR_EDGES if len(widths) == 1 else Claim()
    if len(found[0].cells) < 3 and min(widths) > 2 and _undeclared(found[1:]):
        return Claim("an edge list under a count (--format edgelist --header)")
    return None


def read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    graph = len(found) > 1 and (_declared(source, found) or _undeclared(found) or _undeclared(found[1:]))
    if not graph:
        raise source.error(
            None, "expected 'VERTICES EDGES', then symmetric rows of neighbours with those counts"
        )
    vertices, links = graph
    return from_links(source, options, map(str, vertices), links)

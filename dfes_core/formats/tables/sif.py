"""Cytoscape's SIF: a vertex, a relation, and the vertices that it relates to."""

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..numbers import is_number
from ..text import Source
from .cells import Row
from .rows import OR_EDGES, Claim

_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts_with", "interacts with"}


def claim(source: Source, found: list[Row]) -> Claim | None:
    full = [row.cells for row in found if len(row.cells) > 2]
    if not full or any(len(row.cells) == 2 for row in found):
        return None
    tails, relations, heads = ({cells[column] for cells in full} for column in range(3))
    if source.suffix == ".sif" or relations <= _RELATIONS:
        return Claim()
    if any(map(is_number, relations)) or relations & (tails | heads):
        return None
    signs = (len(relations) == 1, bool(tails & heads), not any(map(is_number, heads)))
    return OR_EDGES if sum(signs) > 1 and len(full) > 1 else None


def read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    for row in found:
        if len(row.cells) == 2:
            raise source.error(row.line, "expected a vertex, a relation and another vertex")
    vertices = [name for row in found for name in (row.cells[0], *row.cells[2:])]
    links = [Link(row.cells[0], other, False, {}, row.line) for row in found for other in row.cells[2:]]
    return from_links(source, options, vertices, links, "listed")

"""The entries of a sparse matrix under `ROWS COLUMNS COUNT`: Matrix Market that has lost its banner."""

import numpy as np

from ...exact.arrays import integer_array
from ...exact.sparse import Entries
from ...graphs.admission import RawGraph, ReadOptions
from ...graphs.edges import check_size
from ..numbers import as_integer, integer
from ..text import Source
from .cells import Row
from .matrix import from_array
from .rows import OR_EDGES, Claim


def from_triples(shape: tuple[int, int], triples: list[tuple[int, int, int]]) -> Entries:
    rows, columns, values = np.array(triples, object).reshape(-1, 3).T
    return Entries.summed(
        shape, rows.astype(np.int64), columns.astype(np.int64), integer_array(values, "an entry")
    )


def entries(source: Source, sizes: Row, body: list[Row]) -> Entries:
    """From rows of two indices, counted from 1, and a value, which is 1 if it is left out."""
    height, width = (integer(source, sizes.line, text, "a size") for text in sizes.cells[:2])
    check_size(source.name, max(height, width), len(body) // 2)
    triples = []
    for line, cells, *_ in body:
        if len(cells) != len(body[0].cells) or len(cells) not in (2, 3):
            raise source.error(line, "expected a row, a column and a value")
        row, column, value, *_ = (*(integer(source, line, text, "an entry") for text in cells), 1)
        if not (0 < row <= height and 0 < column <= width):
            raise source.error(line, f"the entry lies outside the {height}×{width} matrix")
        triples.append((row - 1, column - 1, value))
    return from_triples((height, width), triples)


def declares_entries(found: list[Row]) -> bool:
    if len(found) < 2 or len(found[0].cells) != 3 or as_integer(found[0].cells[2]) != len(found) - 1:
        return False
    sizes = [as_integer(text) or 0 for text in found[0].cells[:2]]
    return all(
        len(row.cells) in (2, 3) and all(0 < (as_integer(c) or 0) <= n for c, n in zip(row.cells, sizes))
        for row in found[1:]
    )


def claim(source: Source, found: list[Row]) -> Claim | None:
    if not found or not declares_entries(found):
        return None
    square = found[0].cells[0] == found[0].cells[1]
    return Claim() if square and all(row.cells[2:] in ([], ["1"]) for row in found[1:]) else OR_EDGES


def values(source: Source, found: list[Row]) -> Entries:
    if not found or not declares_entries(found):
        raise source.error(None, "expected 'ROWS COLUMNS COUNT', and then so many entries within those sizes")
    return entries(source, found[0], found[1:])


def read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    """With no banner to say whether the other triangle is implied, the entries are a list of edges."""
    raw = from_array(source, values(source, found), options)
    return raw._replace(vertices=range(1, len(raw.vertices) + 1), direction="listed")

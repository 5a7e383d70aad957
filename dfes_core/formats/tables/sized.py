"""A matrix after its size: `n`, `n m`, or all on one line as FLINT prints it."""

from ...graphs.admission import RawGraph, ReadOptions
from ..numbers import as_integer, is_number
from ..text import Source
from . import matrix
from .cells import Row
from .grids import Grid
from .rows import Claim

MISFIT = "expected the numbers of rows and columns, and then a matrix of that size"


def body(found: list[Row]) -> list[Row] | None:
    """The rows of the matrix, if the first numbers are its size."""
    first, rest = found[0], found[1:]
    height, width = as_integer(first.cells[0]) or 0, as_integer(first.cells[:2][-1]) or 0
    if not rest and min(height, width) > 1 and len(first.cells) == 2 + height * width:
        return [
            first._replace(cells=first.cells[at : at + width]) for at in range(2, len(first.cells), width)
        ]
    widths = {len(row.cells) for row in rest}
    if len(first.cells) > 2 or height != len(rest) or height < 2 or len(widths) > 1:
        return None
    if not all(is_number(cell) for row in rest for cell in row.cells):
        return None
    counts_edges = widths == {height} and sum(c != "0" for row in rest for c in row.cells) == 2 * width
    return rest if (width > 1 and widths == {width}) or counts_edges else None


def claim(source: Source, found: list[Row]) -> Claim | None:
    if not (rest := body(found)) or not (table := Grid(rest, None, None)).is_square:
        return None
    verdict = matrix.square_is_matrix(table)
    if verdict is None and len(found) > 1 and not any(row.cells[0] == row.cells[1] for row in rest):
        return Claim("an edge list under a count (--format edgelist --header)")
    return None if verdict is False else Claim()


def read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    if not found or not (rest := body(found)):
        raise source.error(None, MISFIT)
    return matrix.read(source, Grid(rest, None, None), options)

"""A graph as its adjacency matrix or Laplacian, and what tells such a table from a list of edges."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...graphs.admission import RawGraph, ReadOptions
from ...graphs.convert import from_matrix
from ..numbers import as_integer, is_number
from ..text import Source
from .grids import Grid, are_numbered
from .rows import is_symmetric


def as_pattern(text: str) -> str:
    """With --simple, any positive weight is one edge."""
    return "1" if as_integer(text) is None and is_number(text) and text[0] in "0123456789." else text


def read(source: Source, table: Grid, options: ReadOptions) -> RawGraph:
    if options.simple:
        table = table._replace(
            body=[row._replace(cells=list(map(as_pattern, row.cells))) for row in table.body]
        )
    values = table.values(source, "a matrix entry")
    names = table.row_names or table.column_names
    if names and len(set(names)) < len(names):
        raise source.error(table.body[0].line, "two rows or columns of the matrix have the same name")
    if table.row_names and table.column_names and sorted(table.row_names) == sorted(table.column_names):
        position = {name: index for index, name in enumerate(table.column_names)}
        values = values[:, [position[name] for name in table.row_names]]
    return from_matrix(source.name, values, options, names)._replace(title="matrix")


def from_array(source: Source, array: Any, options: ReadOptions) -> RawGraph:
    """From a NumPy array, a SciPy sparse matrix or `Entries`."""
    if options.simple and hasattr(array, "dtype") and array.dtype.kind == "f" and array.min() >= 0:
        array = array > 0
    return from_matrix(source.name, array, options)


def _both_readings(source: Source, table: Grid, matrix: str) -> InputError:
    height, width = len(table.body), len(table.body[-1].cells)
    edges = f"{height} {'weighted edges' if width == 3 else 'edges'}"
    return source.error(
        table.body[0].line,
        f"this {height}×{width} table could be {matrix} or a list of {edges}. "
        "Settle it with --format adjacency or --format edgelist",
    )


def without_numbering(table: Grid, header: bool | None) -> Grid:
    """A square under a row that counts its columns, or a symmetric one beside a column that counts rows."""
    firsts, rest = ["".join(row.cells[:1]) for row in table.body], [row.cells[1:] for row in table.body]
    if len(rest[0]) == len(rest) > 3 and are_numbered(firsts) and is_symmetric(rest):
        return Grid([row._replace(cells=row.cells[1:]) for row in table.body], None, firsts)
    top, size = table.body[0].cells, len(table.body) - 1
    counting = header is None and size > 3 and len(top) == size and are_numbered(top)
    return Grid(table.body[1:], top, None) if counting else table


def resembles_a_cut_matrix(table: Grid) -> bool:
    """The first two columns of a matrix that has lost a row would pass for edges: mostly loops."""
    body = table.body
    if table.row_names or any(len(row.cells) < 3 for row in body):
        return False
    loops = sum(row.cells[0] == row.cells[1] for row in body)
    names = {name for row in body for name in row.cells[:2]}
    wide = len(body[-1].cells) > 3 and 3 * loops >= len(body)
    return all(map(is_number, names)) and (wide or (len(names) < 3 and loops > 0))


def square_is_matrix(table: Grid) -> bool | None:
    """For a square of numbers. None if it is sound both as a matrix and as edges."""
    values = [[cell if (n := as_integer(cell)) is None else n for cell in row.cells] for row in table.body]
    cells, size = np.array(values, object), len(values)
    symmetric, hollow = bool((cells == cells.T).all()), not cells.diagonal().any()
    negative = any(isinstance(cell, int) and cell < 0 for cell in cells.flat)
    if size == 1:
        return hollow
    if symmetric and negative and (size > 2 or str(cells[0, 1]) == f"-{cells[0, 0]}" == f"-{cells[1, 1]}"):
        return True  # a Laplacian
    if size > 3 and (symmetric or hollow or negative or len(set(cells.flat)) <= 2):
        return True
    if table.row_names or table.column_names:
        if size == 3 and symmetric and not (hollow or table.row_names):
            return None  # three edges under a header can be symmetric by chance
        return symmetric and (hollow or size > 2)
    if size == 2:  # with a 1, both readings give the same graph
        return None if symmetric and hollow and cells[0, 1] != 1 else False
    return None if size > 3 or symmetric or hollow else False


def is_matrix(source: Source, table: Grid, directed: bool) -> bool:
    """True also for a damaged matrix, whose reader then names the fault."""
    body, row_names, column_names = table
    if not any(map(is_number, body[-1].cells)):
        return False
    if row_names and column_names and 2 * len({*row_names} & {*column_names}) > len(body):
        return True
    if not table.is_square:
        top, rest = body[0].cells, Grid(body[1:], None, None)
        if (
            top == ["0", "1", "2"]
            and rest.is_square
            and all(row.cells[i] == "0" for i, row in enumerate(rest.body))
        ):
            raise source.error(
                body[0].line,
                "this could be pandas' header above a matrix (--header --format adjacency), or the first of "
                "four weighted edges (--format edgelist). Settle it with these flags",
            )
        cut = resembles_a_cut_matrix(table)
        if cut and len({len(row.cells) for row in body}) == 1:
            raise _both_readings(source, table, "a matrix that is not square")
        return cut
    if not all(is_number(cell) for row in body for cell in row.cells):
        if len(body) < 4 or not is_number(body[0].cells[0]):
            return False
        return 2 * sum(is_number(row.cells[2]) and is_number(row.cells[-1]) for row in body) > len(body)
    verdict = square_is_matrix(table)
    # Any square can be the matrix of a digraph, so one that is unlike a graph's may still be a matrix.
    if verdict is None or (directed and not verdict and len(body) > 2):
        raise _both_readings(source, table, "an adjacency matrix")
    return verdict

"""Is a table of text an edge list or a matrix?"""

import numpy as np

from ..errors import InputError
from ..graphs.admission import RawGraph, ReadOptions
from .edge_list import read_edges
from .grids import Grid, grid
from .headers import named_ends
from .matrices import read_text_matrix
from .numbers import as_integer, is_number
from .rows import Row
from .text import Source

_EDGE_SUFFIXES = (".edges", ".edgelist", ".el", ".ncol")


def _both_readings(source: Source, table: Grid, matrix: str) -> InputError:
    height, width = len(table.body), len(table.body[-1].cells)
    edges = f"{height} {'weighted edges' if width == 3 else 'edges'}"
    return source.error(
        table.body[0].line,
        f"this {height}×{width} table could be {matrix} or a list of {edges}. "
        "Settle it with --format adjacency or --format edgelist",
    )


def _without_column_numbers(table: Grid) -> Grid:
    """A square under a row that counts its columns, as pandas writes it without an index."""
    top, size = table.body[0].cells, len(table.body) - 1
    counting = (
        size > 3 and len(top) == size and top in ([str(i + base) for i in range(size)] for base in (0, 1))
    )
    return Grid(table.body[1:], top, None) if counting else table


def _resembles_a_cut_matrix(table: Grid) -> bool:
    """The first two columns of a matrix that has lost a row would pass for edges: mostly loops."""
    body = table.body
    if table.row_names or any(len(row.cells) < 3 for row in body):
        return False
    loops = sum(row.cells[0] == row.cells[1] for row in body)
    names = {name for row in body for name in row.cells[:2]}
    wide = len(body[-1].cells) > 3 and 3 * loops >= len(body)
    return all(map(is_number, names)) and (wide or (len(names) < 3 and loops > 0))


def _square_is_matrix(table: Grid) -> bool | None:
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
        return symmetric and (hollow or size > 2)
    if size == 2:  # with a 1, both readings give the same graph
        return None if symmetric and hollow and cells[0, 1] != 1 else False
    return None if size > 3 or symmetric or hollow else False


def _is_matrix(source: Source, table: Grid) -> bool:
    """True also for a damaged matrix, whose reader then names the fault."""
    body, row_names, column_names = table
    if not any(map(is_number, body[-1].cells)):
        return False
    if row_names and column_names and 2 * len({*row_names} & {*column_names}) > len(body):
        return True
    if not table.is_square:
        cut = _resembles_a_cut_matrix(table)
        if cut and len({len(row.cells) for row in body}) == 1:
            raise _both_readings(source, table, "a matrix that is not square")
        return cut
    if not all(is_number(cell) for row in body for cell in row.cells):
        if len(body) < 4 or not is_number(body[0].cells[0]):
            return False
        return 2 * sum(is_number(row.cells[2]) and is_number(row.cells[-1]) for row in body) > len(body)
    if (verdict := _square_is_matrix(table)) is None:
        raise _both_readings(source, table, "an adjacency matrix")
    return verdict


def read_table(source: Source, found: list[Row], options: ReadOptions) -> tuple[str, RawGraph]:
    """The name of the format, and the graph."""
    if not found:
        raise InputError(f"{source.name} is empty: it has no edges")
    as_matrix = options.format in ("matrix", "adjacency", "laplacian")
    table = _without_column_numbers(grid(found, options.header))
    if options.format in (None, "json") and source.suffix not in _EDGE_SUFFIXES:
        worded = any(named_ends(row.cells, len(found[-1].cells)) for row in found[:5]) and not table.row_names
        weighted = options.weight is not None and len(found[-1].cells) == 3
        as_matrix = not (worded or weighted) and _is_matrix(source, table)
    if as_matrix:
        return "matrix", read_text_matrix(source, table, options)
    return "edge list", read_edges(source, found, options)

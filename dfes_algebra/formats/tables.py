"""Is a table of text an edge list or a matrix?"""

import numpy as np

from ..graphs.rules import RawGraph, ReadOptions
from ..support.errors import InputError
from .edge_list import read_edges
from .grids import Grid, grid
from .headers import named_ends
from .matrices import read_text_matrix
from .numbers import as_integer, is_number
from .table import Row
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


def _is_matrix(source: Source, table: Grid) -> bool:
    body = table.body
    size, width = len(body), len(body[-1].cells)
    if not any(map(is_number, body[-1].cells)):
        return False
    if table.row_names and table.column_names and 2 * len({*table.row_names} & {*table.column_names}) > size:
        return True
    if not table.is_square:
        if width > 2 and not table.row_names and all(len(row.cells) > 2 for row in body):
            # The first two columns of a matrix with a row missing would pass for edges: mostly loops.
            loops = sum(row.cells[0] == row.cells[1] for row in body)
            names = {name for row in body for name in row.cells[:2]}
            if all(map(is_number, names)) and (
                (width > 3 and 3 * loops >= size) or (len(names) < 3 and loops)
            ):
                if any(len(row.cells) != width for row in body):
                    return True
                raise _both_readings(source, table, "a matrix that is not square")
        return False
    if not all(is_number(cell) for row in body for cell in row.cells):
        return (
            size > 3
            and 2 * sum(is_number(row.cells[-1]) and is_number(row.cells[2]) for row in body) > size
            and is_number(body[0].cells[0])
        )
    cells = np.array(
        [[cell if (n := as_integer(cell)) is None else n for cell in row.cells] for row in body], object
    )
    symmetric, hollow = bool((cells == cells.T).all()), not cells.diagonal().any()
    negative = any(isinstance(cell, int) and cell < 0 for cell in cells.flat)
    if size == 1:
        return hollow
    laplacian = (
        symmetric and negative and (size > 2 or str(cells[0, 1]) == f"-{cells[0, 0]}" == f"-{cells[1, 1]}")
    )
    if laplacian or (size > 3 and (symmetric or hollow or negative or len(set(cells.flat)) <= 2)):
        return True
    if table.row_names or table.column_names:
        return symmetric and (hollow or size > 2)
    if size == 2 and not (symmetric and hollow and cells[0, 1] != 1):
        return False
    if size == 3 and not (symmetric or hollow):
        return False
    raise _both_readings(source, table, "an adjacency matrix")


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

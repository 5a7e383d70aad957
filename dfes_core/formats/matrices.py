"""Graphs given as matrices: text, Matrix Market and .npy."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, integer_array
from ..errors import shown
from ..graphs.admission import RawGraph, ReadOptions
from ..graphs.convert import from_entries, from_matrix
from ..graphs.edges import check_size
from .grids import Grid, read_npy
from .numbers import as_integer, integer, is_number
from .text import Source


class Entries(NamedTuple):
    shape: tuple[int, int]
    rows: Array
    columns: Array
    values: Array


def _laplacian(options: ReadOptions) -> bool | None:
    return {"adjacency": False, "laplacian": True}.get(options.format or "")


def _as_pattern(text: str) -> str:
    """With --simple, any positive weight is one edge."""
    return "1" if as_integer(text) is None and is_number(text) and text[0] in "0123456789." else text


def read_text_matrix(source: Source, table: Grid, options: ReadOptions) -> RawGraph:
    if options.simple:
        table = table._replace(
            body=[row._replace(cells=list(map(_as_pattern, row.cells))) for row in table.body]
        )
    values = table.values(source, "a matrix entry")
    names = table.row_names or table.column_names
    if names and len(set(names)) < len(names):
        raise source.error(table.body[0].line, "two rows or columns of the matrix have the same name")
    if table.row_names and table.column_names and sorted(table.row_names) == sorted(table.column_names):
        position = {name: index for index, name in enumerate(table.column_names)}
        values = values[:, [position[name] for name in table.row_names]]
    return from_matrix(source.name, values, names, laplacian=_laplacian(options))


def read_npy_graph(source: Source, options: ReadOptions) -> RawGraph:
    array = read_npy(source)
    if options.simple and array.dtype.kind == "f" and (array >= 0).all():
        array = array > 0
    return from_matrix(source.name, array, laplacian=_laplacian(options))


def market_entries(source: Source, adjust: Callable[[str], str] = str) -> Entries:
    banner = source.text.lstrip()[:200].split("\n")[0].lower().split()
    if banner[:2] != ["%%matrixmarket", "matrix"] or len(banner) < 5:
        raise source.error(
            1, "expected a banner such as '%%MatrixMarket matrix coordinate integer symmetric'"
        )
    storage, field, symmetry = banner[2:5]
    mirrors = {"general": 0, "symmetric": 1, "skew-symmetric": -1}
    if (
        storage not in ("coordinate", "array")
        or field not in ("integer", "real", "pattern")
        or symmetry not in mirrors
    ):
        raise source.error(1, f"cannot use a Matrix Market file of kind {shown(' '.join(banner[2:5]))}")
    mirror, sparse = mirrors[symmetry], storage == "coordinate"
    lines = [(number, line.split()) for number, line in source.lines()]
    if not lines or len(lines[0][1]) != 2 + sparse:
        raise source.error(lines[0][0] if lines else 1, f"expected a line with {2 + sparse} sizes")
    (at, declared), *body = lines
    height, width, *count = (integer(source, at, text, "a size") for text in declared)
    check_size(source.name, max(height, width), sum(count) // 2)
    if min(height, width) < 0 or (mirror and height != width):
        raise source.error(at, f"a {symmetry} matrix cannot be {shown(height)}×{shown(width)}")
    expected = count[0] if sparse else height * (height + mirror) // 2 if mirror else height * width
    if expected != len(body):
        raise source.error(at, f"{shown(expected)} entries are declared, and {len(body)} follow")
    places = ((i, j) for j in range(width) for i in range(j + (mirror < 0) if mirror else 0, height))
    needed = 2 * sparse + (field != "pattern" or not sparse)
    entries = []
    for number, cells in body:
        if len(cells) != needed:
            raise source.error(number, f"expected {needed} numbers, found {len(cells)}")
        i, j = (
            (integer(source, number, text, "an index") - 1 for text in cells[:2]) if sparse else next(places)
        )
        if not (0 <= i < height and 0 <= j < width):
            raise source.error(number, f"the entry lies outside the {height}×{width} matrix")
        value = 1 if needed == 2 else integer(source, number, adjust(cells[-1]), "a matrix entry")
        entries.append((i, j, value))
        if mirror and i != j:
            entries.append((j, i, mirror * value))
    rows, columns, values = np.array(entries, object).reshape(-1, 3).T
    return Entries(
        (height, width), rows.astype(np.int64), columns.astype(np.int64), integer_array(values, "an entry")
    )


def read_market(source: Source, options: ReadOptions) -> RawGraph:
    (height, width), *entries = market_entries(source, _as_pattern if options.simple else str)
    if height != width:
        raise source.error(
            None, f"an adjacency or Laplacian matrix must be square, and this one is {height}×{width}"
        )
    return from_entries(source.name, range(height), *entries, laplacian=_laplacian(options))

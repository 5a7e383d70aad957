"""Files of integers: what they hold, and matrices."""

from collections.abc import Collection
from typing import Any

from ..errors import InputError, notice, shown
from ..exact.arrays import Array, integer_matrix
from ..exact.sparse import Entries
from ..graphs.admission import ReadOptions
from .containers import ZIP_MAGIC
from .detection import BINARY, check_honoured, marked_format
from .literals.grammar import Wrapped, cell
from .numbers import integer, is_number
from .readers import bits
from .registry import BY_NAME, MATRIX_NAMES, TABLES, Format, check_format
from .tables import coordinates, sized
from .tables.cells import Row
from .tables.claims import two_readings
from .tables.grids import Grid, are_numbered, grid
from .tables.rows import blank_rows, is_symmetric, rows
from .text import Source

_KEYS = ("heights", "configuration", "values", "matrix")
# A title, a column of negative numbers, or a row that begins with small ones can look like these.
_BY_CHANCE = ("graph6", "arrows", "listg", "multig")
_AS_IT_STANDS = "a matrix as it stands (--format matrix)"


def is_table(found: Any) -> bool:
    return isinstance(found, list) and bool(found) and isinstance(found[0], Row)


def _decoded(source: Source, value: Any) -> Any:
    """A literal with its text as integers."""
    if isinstance(value, str):
        return integer(source, None, value, "each value")
    if type(value) in (list, tuple, Wrapped):
        items = [item if type(item) is int else _decoded(source, item) for item in value]
        return Wrapped(items) if isinstance(value, Wrapped) else items
    if isinstance(value, dict):
        listed = next((value[key] for key in _KEYS if isinstance(value.get(key), list)), None)
        if listed is not None:
            return _decoded(source, listed)
        return {cell(name): _decoded(source, item) for name, item in value.items()}
    return value


def contents(
    source: Source, format: Format | None, sheet: str | None = None, names: Collection[str] = ()
) -> Any:
    """Rows of cells, or nested lists, a dict, an array or `Entries`. None of the `names` is a comment."""
    if not (format and format.names[0] in BINARY):
        source.require_room()
    if format is None or format.names[0] in _BY_CHANCE:
        if not (found := rows(source, names=names)):
            raise InputError(f"{source.name} is empty: it has no numbers")
        return found
    if format.names[0] == "xlsx":
        return format.module.values(source, sheet)
    if not hasattr(format.module, "values"):
        raise source.error(None, f"this is a graph in {format.title} form, not a matrix or a configuration")
    try:
        return _decoded(source, format.module.values(source))
    except RecursionError:
        raise source.error(None, "the lists are nested too deeply") from None


def _check_numbering(source: Source, table: Grid) -> None:
    """pandas writes 0,1,2 above a matrix, and a matrix may begin so too."""
    top, rest = table.body[0], Grid(table.body[1:], None, None)
    cells = [row.cells for row in table.body]
    if table.column_names or not rest.body or len(top.cells) < 2 or not are_numbered(top.cells):
        return
    if is_symmetric(cells):
        return
    doubt = f"{shown(' '.join(top.cells))} could number the columns, or be the first row"
    typed_by_hand = not source.data.startswith(ZIP_MAGIC) and " " in source.head[-1]
    if top.cells[0] == "0" and (rest.is_square or not typed_by_hand):
        raise source.error(top.line, f"{doubt}. Settle it with --header or --no-header")
    if top.cells[0] == "0" or rest.is_square:
        notice(f"{source.name}: {doubt}; it was taken as a row, and --header leaves it out")


def _from_table(source: Source, found: list[Row], options: ReadOptions) -> Any:
    name, header = options.format, options.header
    if header and len(found) == 1:
        raise InputError(f"{source.name} is empty: it has no numbers below its header")
    if header and name not in ("sized", "coordinates"):
        return grid(found, header).values(source, "a matrix entry")
    found = found[1:] if header else found
    if name == "coordinates":
        return coordinates.values(source, found)
    if name is None and coordinates.declares_entries(found) and len(found[-1].cells) == 3:
        raise two_readings(source, ["a sparse matrix under its sizes (--format coordinates)", _AS_IT_STANDS])
    if body := sized.body(found):
        rectangular = len({len(row.cells) for row in found}) == 1
        if rectangular and name is None:
            raise two_readings(source, ["a matrix after its size (--format sized)", _AS_IT_STANDS])
        found = body if name == "sized" or not rectangular else found
    elif name == "sized":
        raise source.error(found[0].line, sized.MISFIT)
    table = grid(found, False if header is False else None)
    if header is None and name is None:
        _check_numbering(source, table)
    return table.values(source, "a matrix entry")


def _account_for_blank_rows(source: Source, found: list[Row], options: ReadOptions) -> None:
    """Blank cells between two rows of numbers could be a row of zeros, which in a mask parts the region."""
    numeric = [row for row in found if is_number(row.cells[-1])]
    filled = {row.line for row in found}
    gaps = [line for line in blank_rows(source, numeric) if line not in filled]
    if gaps and options.lattice is not None:
        raise source.error(
            gaps[0], "this row of blank cells could lie outside the region, or be none; write 0s or delete it"
        )
    if gaps:
        notice(f"{source.name}: line {gaps[0]} has only blank cells, and was not taken as a row of zeros")


def read_matrix(source: Source, options: ReadOptions) -> Array | Entries:
    check_format(name := options.format)
    if (
        name
        and name not in ("sized", "coordinates", *MATRIX_NAMES)
        and (BY_NAME[name] in TABLES or name == "edgelist")
    ):
        raise source.error(None, f"--format {name} is for graphs, not matrices")
    format = marked_format(source, name)
    if format and format.module is bits and name != "bits" and bits.could_be_numbers(source):
        if name is None:
            raise two_readings(
                source, ["rows of digits (--format bits)", "a column of numbers (--format matrix)"]
            )
        format = None
    values = contents(source, format, options.sheet)
    check_honoured(source, options, format, is_table(values))
    if is_table(values):
        _account_for_blank_rows(source, values, options)
        values = _from_table(source, values, options)
    try:
        return values if isinstance(values, Entries) else integer_matrix(values)
    except InputError as error:
        raise source.error(None, str(error)) from None

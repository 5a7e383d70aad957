"""Excel workbooks, through openpyxl."""

import io
import re
from typing import Any

from ...errors import flag, shown
from ...graphs.admission import RawGraph, ReadOptions
from ..containers import MAX_BYTES, member_names, members, too_large
from ..libraries import NO_ENTITIES, parsed
from ..tables.cells import Row
from ..tables.claims import read_table
from ..tables.rows import tidied
from ..text import NO_SPREADSHEET_ERROR, Source

_CELL_BYTES = 8  # what even an empty cell costs, and a sheet implies all those before a distant one
_EXACT_BELOW = 10**15  # Excel keeps fifteen digits


def recognises(source: Source) -> bool:
    return "xl/workbook.xml" in member_names(source.name, source.data)


def _text(source: Source, line: int, value: Any) -> str:
    if not isinstance(value, str | int | float | None):
        return str(value)
    if isinstance(value, int | float) and abs(value) >= _EXACT_BELOW:
        raise source.error(line, f"Excel may have rounded {shown(value)}; store long numbers as text")
    return "" if value is None else value.strip() if isinstance(value, str) else str(+value)


def _rows(source: Source, sheet: Any) -> list[Row]:
    found, size = [], 0
    sheet.reset_dimensions()  # the declared ones may be wrong
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if (size := size + _CELL_BYTES * (len(row) + 8)) > MAX_BYTES:
            raise too_large(source.name, MAX_BYTES)
        cells = [_text(source, line, value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not re.match(rf"#{NO_SPREADSHEET_ERROR}", cells[0]):
            found.append(Row(line, cells))
    return found


def _worksheets(source: Source, *, formulas: bool = False) -> dict[str, Any]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(source.data), read_only=True, data_only=not formulas)
    return {sheet.title: sheet for sheet in book.worksheets}


def _check_computed(source: Source, title: str) -> None:
    """A formula that no spreadsheet has computed yet would pass for a blank cell."""

    def filled_cells(formulas: bool) -> int:
        sheet = _worksheets(source, formulas=formulas)[title]
        return sum(bool(cell) for row in _rows(source, sheet) for cell in row.cells)

    if filled_cells(formulas=False) < filled_cells(formulas=True):
        raise source.error(None, "a formula has no stored value; open the workbook and save it")


def _chosen(source: Source, wanted: str | None, uncomputed: bool) -> list[Row]:
    sheets = _worksheets(source)
    titles = [title for title in sheets if wanted is None or title.casefold() == wanted.casefold()]
    if not titles:
        raise source.error(None, f"there is no sheet {shown(wanted)}; it has {', '.join(map(shown, sheets))}")
    for title in titles if uncomputed else ():
        _check_computed(source, title)
    filled = {title: rows for title in titles if (rows := _rows(source, sheets[title]))}
    if not filled:
        raise source.error(None, f"the {'sheet ' + shown(wanted) if wanted else 'workbook'} is empty")
    if len(filled) > 1:
        raise source.error(
            None,
            f"expected one filled sheet, found {', '.join(map(shown, filled))}. Name that of a graph or a "
            f"matrix with {flag('sheet')}, and save heights as CSV",
        )
    return next(iter(filled.values()))


def values(source: Source, sheet: str | None = None) -> list[Row]:
    parts = members(source.name, source.data).values()
    if any(b"<!ENTITY" in part.replace(b"\0", b"") for part in parts):
        raise source.error(None, NO_ENTITIES)
    uncomputed = any(re.search(rb"</f>(<v ?/>|<v></v>)?</c>", part) for part in parts)
    return tidied(source, parsed(source, "workbook", lambda: _chosen(source, sheet, uncomputed)), "cell")


def read(source: Source, options: ReadOptions) -> RawGraph:
    found = values(source, options.sheet)
    return read_table(Source(source.name, b""), found, options)  # the cells have no text behind them

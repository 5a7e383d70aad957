"""Excel workbooks, through openpyxl."""

import io
import re
from typing import Any

from ..errors import shown
from ..graphs.admission import RawGraph, ReadOptions
from .containers import MAX_BYTES, member_names, members, too_large
from .libraries import NO_ENTITIES, parsed
from .rows import Row, without_margin
from .tables import read_table
from .text import Source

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


def _sheets(source: Source) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    sheets: dict[str, list[Row]] = {}
    size = 0
    for sheet in load_workbook(io.BytesIO(source.data), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # the declared ones may be wrong
        for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if (size := size + _CELL_BYTES * (len(row) + 8)) > MAX_BYTES:
                raise too_large(source.name, MAX_BYTES)
            cells = [_text(source, line, value) for value in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not re.match(r"#(?![A-Z/0]+[!?]|N/A)", cells[0]):
                sheets.setdefault(sheet.title, []).append(Row(line, cells))
    return sheets


def values(source: Source) -> list[Row]:
    for part in members(source.name, source.data).values():
        if b"<!ENTITY" in part.replace(b"\0", b""):
            raise source.error(None, NO_ENTITIES)
        if re.search(rb"</f>(<v ?/>|<v></v>)?</c>", part):
            raise source.error(None, "a formula has no stored value; open the workbook and save it")
    sheets = parsed(source, "workbook", lambda: _sheets(source))
    if len(sheets) != 1:
        names = ", ".join(map(shown, sheets)) or "none"
        raise source.error(None, f"expected one filled sheet, found {names}; save the one to read as CSV")
    return without_margin(next(iter(sheets.values())), None)


def read(source: Source, options: ReadOptions) -> RawGraph:
    return read_table(Source(source.name, b""), values(source), options)  # the cells have no text behind them

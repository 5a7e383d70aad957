"""Excel workbooks, through openpyxl."""

import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ...errors import flag, notice, shown
from ...graphs.admission import RawGraph, ReadOptions
from ..containers import MAX_BYTES, member_names, members, too_large
from ..libraries import NO_ENTITIES, parsed
from ..numbers import Rounded
from ..tables.cells import Row
from ..tables.claims import read_table
from ..tables.comments import MARKED_CELL, Surroundings, marked_data
from ..tables.rows import tidied
from ..text import Source

_CELL_BYTES = 8  # what even an empty cell costs, and a sheet implies all those before a distant one
_EXACT_BELOW = 10**15  # Excel keeps fifteen digits


def recognises(source: Source) -> bool:
    return "xl/workbook.xml" in member_names(source.name, source.data)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, int | float):
        return str(value).strip()
    return Rounded(value) if abs(value) >= _EXACT_BELOW else str(+value)


def _bounded_rows(source: Source, sheet: Any, *, values_only: bool) -> Iterator[tuple[Any, ...]]:
    size = 0
    sheet.reset_dimensions()  # the declared ones may be wrong
    for row in sheet.iter_rows(values_only=values_only):
        if (size := size + _CELL_BYTES * (len(row) + 8)) > MAX_BYTES:
            raise too_large(source.name, MAX_BYTES)
        yield row


def _rows(source: Source, sheet: Any) -> list[Row]:
    """Return the filled rows. One that begins with `#` or `%` is a comment only if it has no other cell."""
    plain: list[Row] = []
    marked: list[Row] = []
    for line, row in enumerate(_bounded_rows(source, sheet, values_only=True), 1):
        cells = list(map(_text, row))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            (marked if MARKED_CELL.match(cells[0]) else plain).append(Row(line, cells))
    return sorted(plain + marked_data(source, [], marked, Surroundings(plain, "cell"))) if marked else plain


def _worksheets(source: Source, *, formulas: bool = False) -> dict[str, Any]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(source.data), read_only=True, data_only=not formulas)
    return {sheet.title: sheet for sheet in book.worksheets}


def _check_computed(source: Source, title: str) -> None:
    """A formula that no spreadsheet has computed yet would pass for a blank cell.

    One that was computed and gave an empty text is blank too, but its cell has the type of a text.
    """
    stored, written = (
        _bounded_rows(source, _worksheets(source, formulas=formulas)[title], values_only=False)
        for formulas in (False, True)
    )
    for value, formula in zip(chain.from_iterable(stored), chain.from_iterable(written)):
        if formula.data_type == "f" and value.value is None and value.data_type not in ("s", "str"):
            raise source.error(formula.row, "a formula has no stored value; open the workbook and save it")


def _filled(source: Source, sheets: dict[str, Any], uncomputed: bool) -> dict[str, list[Row]]:
    for title in sheets if uncomputed else ():
        _check_computed(source, title)
    return {title: rows for title, sheet in sheets.items() if (rows := _rows(source, sheet))}


def _chosen(source: Source, wanted: str | None, uncomputed: bool) -> list[Row]:
    sheets = _worksheets(source)
    titles = [title for title in sheets if wanted is None or title.casefold() == wanted.casefold()]
    if not titles:
        raise source.error(None, f"there is no sheet {shown(wanted)}; it has {', '.join(map(shown, sheets))}")
    visible = {title: sheets[title] for title in titles if sheets[title].sheet_state == "visible"}
    hidden = {title: sheets[title] for title in titles if title not in visible}
    filled = _filled(source, visible, uncomputed)
    if filled and hidden:
        notice(f"{source.name}: passed over what is hidden, the sheet {', '.join(map(shown, hidden))}")
    filled = filled or _filled(source, hidden, uncomputed)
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
    uncomputed = any(re.search(rb"(</f>|<f [^<>]*/>)(<v ?/>|<v></v>)?</c>", part) for part in parts)
    return tidied(source, parsed(source, "workbook", lambda: _chosen(source, sheet, uncomputed)), "cell")


def read(source: Source, options: ReadOptions) -> RawGraph:
    found = values(source, options.sheet)
    raw = read_table(Source(source.name, b""), found, options)  # the cells have no text behind them
    rounded = {cell: row.line for row in found for cell in row.cells if isinstance(cell, Rounded)}
    for name in rounded.keys() & set(raw.vertices) if rounded else ():
        raise source.error(rounded[name], Rounded(name).cause)
    return raw

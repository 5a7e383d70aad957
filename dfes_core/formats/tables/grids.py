"""Rectangles of numbers, with the titles and names that people put round them."""

from typing import NamedTuple

from ...exact.arrays import Array, integer_array
from ..numbers import integer, is_number
from ..text import Source
from .cells import Row

_MOST_TITLE_ROWS = 30


class Grid(NamedTuple):
    body: list[Row]
    column_names: list[str] | None
    row_names: list[str] | None

    @property
    def is_square(self) -> bool:
        return all(len(row.cells) == len(self.body) for row in self.body)

    def values(self, source: Source, what: str) -> Array:
        first = self.body[0]
        if self.column_names and len(self.column_names) != len(first.cells):
            raise source.error(
                first.line,
                f"{len(self.column_names)} columns are named, and this row fills {len(first.cells)}",
            )
        for row in self.body:
            if len(row.cells) != len(first.cells):
                raise source.error(
                    row.line,
                    f"the rows are ragged: this has {len(row.cells)} values, and line {first.line} "
                    f"has {len(first.cells)}",
                )
        return integer_array(
            [[integer(source, row.line, cell, what) for cell in row.cells] for row in self.body], what
        )


def are_numbered(cells: list[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    return cells in ([str(i + base) for i in range(len(cells))] for base in (0, 1))


def _has_text(cells: list[str]) -> bool:
    return not all(map(is_number, cells))


def _is_header(cells: list[str], width: int) -> bool:
    """Words, or an empty corner followed by the numbers of the columns."""
    return not any(map(is_number, cells)) or (
        len(cells) == width and not cells[0] and are_numbered(cells[1:])
    )


def _by_names(top: list[str], body: list[Row]) -> Grid | None:
    """The square picked out by a column whose cells all name columns, wherever that column is."""
    top = top + [""] * (len(body[0].cells) == len(top) + 1 and not is_number(body[0].cells[-1]))
    if len(body) < 2 or any(len(row.cells) != len(top) for row in body):
        return None
    for column in (i for i, cell in enumerate(body[0].cells) if not is_number(cell)):
        names = [row.cells[column] for row in body]
        wanted = set(names)
        chosen = [i for i, name in enumerate(top) if name in wanted and i != column]
        if len(chosen) == len(wanted) == len(names):
            square = [row._replace(cells=[row.cells[i] for i in chosen]) for row in body]
            extra = [i for i in range(len(top)) if i != column and top[i] not in wanted]
            if not any(is_number(body[0].cells[i]) for i in extra):
                return Grid(square, [top[i] for i in chosen], names)
    return None


def _rows_above(found: list[Row], header: bool | None) -> int:
    """How many rows are titles or a header. One that is asked for may be made of numbers."""
    width, start, headed = len(found[-1].cells), 0, False
    while header is not False and start < min(len(found) - 1, _MOST_TITLE_ROWS):
        cells = found[start].cells
        title = (
            bool(cells[0]) and _has_text(cells[:1]) and (len(cells) != width or not found[start].delimited)
        )
        if not (title or _is_header(cells, width) or (header and not start)):
            break
        headed = headed or not title
        start += 1
    numbers_follow = header and not headed and start < len(found) - 1 and are_numbered(found[start].cells)
    return start + bool(numbers_follow)


def grid(found: list[Row], header: bool | None = None) -> Grid:
    """Separate the numbers from a title, a row of column names and a column of row names."""
    width, start = len(found[-1].cells), _rows_above(found, header)
    body, top = found[start:], found[start - 1].cells if start else []
    heading = body[0].cells[1:] if _has_text(body[0].cells[:1]) else body[0].cells
    if (
        header is not False
        and len(set(heading)) == width - 1 > 1
        and heading == [row.cells[0] for row in body[1:]]
    ):
        top, body = body[0].cells, body[1:]  # numbers as names, beside a word in the corner or nothing
    if square := _by_names(top, body):
        return square
    firsts = [row.cells[0] for row in body]
    cornered = bool(top) and (top[0] == "" or firsts in (top[1:], top))
    named = width > 1 and (cornered or (len(body) > 1 and not any(map(is_number, firsts))))
    if named:
        body = [row._replace(cells=row.cells[1:]) for row in body]
    if cornered and firsts != top:
        return Grid(body, top[1:], firsts)
    columns = top[len(top) - (width - named) :] if top and len(top) in (width, width - named) else None
    return Grid(body, columns, firsts if named else None)

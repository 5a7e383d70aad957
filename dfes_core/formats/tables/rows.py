"""Text to rows of cells: delimiters, quotes, comments and blank rows."""

import re
from collections import Counter
from typing import NamedTuple

from ...errors import notice
from ..numbers import is_number
from ..text import NO_SPREADSHEET_ERROR, Source

_QUOTED = r""""(?:[^"]|"")*"|'[^']*'(?![^\s,;])|“[^“”]*”"""
_WORD = re.compile(rf"{_QUOTED}|\([^()]*\)(?!\S)|\S+")
_FIELD = {
    mark: re.compile(rf"[ \xa0]*((?:{_QUOTED}|\([^()]*\))(?=[ \xa0]*(?:{mark}|$))|[^{mark}]*)[ \xa0]*{mark}?")
    for mark in "\t;,"
}
_GROUPED = re.compile(rf"(?<![^\s,;])(?:{_QUOTED}|\([^()]*\))")
_REMARK = re.compile(
    rf"(?<![^\s,;])(?:{_QUOTED})|(?P<remark>(?<=\s)(?:[#%](?!\S)|#(?=[A-Za-z]){NO_SPREADSHEET_ERROR}).*)"
)
_SPECIAL = re.compile("[\"'“(]")
_OPENED = re.compile(r'(?<![^\s,;])"[^"]*$')
_THOUSAND = re.compile(r"(?<![^\s;-])[1-9]\d{0,2}\.000(?![^\s;])")
_MOST_TITLES = 4  # rows above a matrix
_BLANK = " \t\xa0,;"


class Row(NamedTuple):
    line: int
    cells: list[str]
    attributes: str = ""  # the {'weight': 2} that networkx appends
    delimited: bool = True  # False if the row lacks the delimiter that the others have


class Claim(NamedTuple):
    """That a table is in some format. `rival` is another reading that stands too, with its flag."""

    rival: str = ""


OR_EDGES = Claim("an edge list (--format edgelist)")


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    if len(cell) > 1 and cell[0] + cell[-1] in ('""', "''", "“”"):
        return cell[1:-1].replace('""', '"').strip()
    return cell


def words(line: str) -> list[str]:
    """Split at white space, except within quotes."""
    return [_unquoted(word) for word in _WORD.findall(line)] if _SPECIAL.search(line) else line.split()


def _fields(line: str, delimiter: str) -> list[str]:
    if _SPECIAL.search(line):
        cells = [_unquoted(field) for field in _FIELD[delimiter].findall(line)]
    else:
        cells = [cell.strip() for cell in line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(lines: list[str]) -> str | None:
    sample = [_GROUPED.sub("x", line).strip() for line in lines[:100] + lines[100:][-100:]]
    for mark in "\t;,":
        having = [line for line in sample if mark in line]
        if having and (2 * len(having) > len(sample) or (mark in sample[-1] and len(sample) <= 4)):
            # In "0 1 red,bold" the comma is part of an extra column.
            heads = [line.partition(mark)[0].split() for line in having]
            if not all(len(head) > 1 and all(map(is_number, head[:2])) for head in heads):
                return mark
    return None


def _cleaned(source: Source) -> list[tuple[int, str, str]]:
    found = []
    for number, line in source.lines():
        attributes = ""
        if "#" in line or "%" in line:
            line = _REMARK.sub(lambda match: "" if match["remark"] else match[0], line)
        if line.rstrip().endswith("}") and (start := line.find("{")) > 0 and line[start - 1] in _BLANK:
            line, attributes = line[: start - 1], line[start:]
        if line.strip(_BLANK + '"') and not line.startswith(("sep=", '"sep=', '"#')):
            found.append((number, line, attributes))
    return found


def _check_line(source: Source, number: int, line: str, delimiter: str | None) -> None:
    if line.count('"') % 2 and _OPENED.search(line):
        raise source.error(number, "a quotation mark is not closed on its line")
    # Semicolons go with decimal commas, and then 2.000 is two thousand. Not if all cells have points.
    if delimiter == ";" and (found := _THOUSAND.search(line)) and line.count(".") < line.count(";") + 1:
        raise source.error(
            number, f"{found[0]} could have a decimal point or a thousands separator; remove it"
        )


def rows(source: Source) -> list[Row]:
    lines = _cleaned(source)
    delimiter = _delimiter([line for _, line, _ in lines])
    found = []
    for number, line, attributes in lines:
        _check_line(source, number, line, delimiter)
        if delimiter and delimiter in line:
            cells = _fields(line, delimiter)
            if delimiter == "\t" and " " in line and all(map(is_number, line.split())):
                cells = line.split()
            found.append(Row(number, cells, attributes))
        else:
            cells = words(line)
            if cells and not is_number(cells[0]):  # a line of numbers with a delimiter of its own
                numbers = re.split(r"[\s,;]+", line.strip(_BLANK))
                cells = numbers if all(map(is_number, numbers)) else cells
            elif len(cells) == 1 and "," in line and not delimiter:
                cells = line.strip().split(",")
            found.append(Row(number, cells, attributes, not delimiter))
    return tidied(source, [row for row in found if row.cells], delimiter)


def _without_margin(found: list[Row]) -> list[Row]:
    """Drop empty columns on the left."""
    if len(found) < 2 or any(row.cells[0] and row.delimited for row in found):
        return found
    filled = (row.cells for row in found if row.delimited and any(row.cells))
    margin = min((next(i for i, cell in enumerate(cells) if cell) for cells in filled), default=0)
    return [row._replace(cells=row.cells[margin:]) if row.delimited else row for row in found]


def is_symmetric(cells: list[list[str]]) -> bool:
    return cells == list(map(list, zip(*cells)))


def _with_zeros(found: list[Row]) -> list[Row] | None:
    """A square matrix that has blank cells for its zeros, with them written out. None for any other table.

    It is known by having the same names above and beside it, or else by being symmetric.
    """
    for start, top in enumerate(found[:_MOST_TITLES]):
        names, rest = top.cells[1:], found[start + 1 :]
        named = len(set(names)) == len(rest) > 1 and sorted(names) == sorted(row.cells[0] for row in rest)
        if named:
            break
    body, skip = (rest, 1) if named else ([row for row in found if row.delimited], 0)
    given = [row.cells[skip:] for row in body]
    size, width = len(body), max(map(len, given), default=0)
    if width > size or not (named or (width == size > 2 and "" in given[0][:1])):
        return None
    written = {cell for cells in given for cell in cells}
    cut_short = "0" in written and (width < size or "" not in written)
    if cut_short or not all(map(is_number, written - {""})):
        return None
    square = [[cell or "0" for cell in cells] + ["0"] * (size - len(cells)) for cells in given]
    if square == given or not (named or is_symmetric(square)):
        return None
    filled = [
        row._replace(cells=row.cells[:skip] + cells, delimited=True) for row, cells in zip(body, square)
    ]
    return [row for row in found if row.line < body[0].line] + filled


def tidied(source: Source, found: list[Row], delimiter: str | None) -> list[Row]:
    """Rows without the blank cells that mean nothing, and with zeros for those that mean no edge."""
    found = _without_margin(found)
    if delimiter and found and (square := _with_zeros(found)):
        notice(f"{source.name}: blank cells count as 0")
        return square
    if delimiter == "\t" and any("" in row.cells[1:2] for row in found):
        widest = max(len(row.cells) for row in found)
        if not any(len(row.cells) == widest and all(row.cells) for row in found):  # the tabs only align
            return [row._replace(cells=row.cells[:1] + [c for c in row.cells[1:] if c]) for row in found]
    return found


def usual_width(found: list[Row]) -> int:
    """The commonest number of cells; among equals, that of the latest rows."""
    return Counter(len(row.cells) for row in reversed(found)).most_common(1)[0][0]

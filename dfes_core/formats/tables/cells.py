"""One line of a table as a row of cells. Quotes and the brackets of a tuple keep a cell together."""

import re
from collections import Counter
from typing import NamedTuple

from ..numbers import is_number

QUOTED = r""""(?:[^"]|"")*"|'[^']*'(?![^\s,;])|“[^“”]*”"""
# Up to four deep, as the vertices of a product of graphs are.
TUPLE = r"\((?:[^()\n]|\((?:[^()\n]|\((?:[^()\n]|\([^()\n]*+\))*+\))*+\))*+\)"
BLANK = " \t\xa0,;"
_WORD = re.compile(rf"{QUOTED}|{TUPLE}(?!\S)|\S+")
_FIELD = {
    mark: re.compile(rf"[ \xa0]*((?:{QUOTED}|{TUPLE})(?=[ \xa0]*(?:{mark}|\Z))|[^{mark}]*)[ \xa0]*{mark}?")
    for mark in "\t;,"
}
_SPECIAL = re.compile("[\"'“(]")

Line = tuple[int, str, str]  # its number, its text, and the dict of attributes that was cut from its end


class Row(NamedTuple):
    line: int
    cells: list[str]
    attributes: str = ""  # the {'weight': 2} that networkx appends
    delimited: bool = True  # False if the row lacks the delimiter that the others have


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    if len(cell) > 1 and cell[0] + cell[-1] in ('""', "''", "“”"):
        return cell[1:-1].replace('""', '"').strip()
    return cell


def words(line: str) -> list[str]:
    """Split a line at white space, except within quotes and tuples."""
    return [_unquoted(word) for word in _WORD.findall(line)] if _SPECIAL.search(line) else line.split()


def _all_in_quotes(line: str, delimiter: str) -> list[str] | None:
    """Split quickly a line whose cells are all in double quotes, and hold none themselves."""
    cells = line[1:-1].split(f'"{delimiter}"')
    is_sound = line.endswith('"') and line.count('"') == 2 * len(cells) and '"' not in "".join(cells)
    return list(map(str.strip, cells)) if is_sound else None


def _fields(line: str, delimiter: str) -> list[str]:
    if line.startswith('"') and (quoted := _all_in_quotes(line, delimiter)):
        cells = quoted
    elif _SPECIAL.search(line):
        cells = [_unquoted(field) for field in _FIELD[delimiter].findall(line)]
    else:
        cells = list(map(str.strip, line.split(delimiter)))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_row(number: int, line: str, attributes: str, delimiter: str | None) -> Row:
    """Split a line at the table's delimiter, or at white space if the table or this line has none."""
    if delimiter and delimiter in line:
        cells = _fields(line, delimiter)
        if delimiter == "\t" and " " in line and all(map(is_number, line.split())):
            cells = line.split()
        return Row(number, cells, attributes)
    cells = words(line)
    if cells and not is_number(cells[0]):  # perhaps a line of numbers with a delimiter of its own
        numbers = re.split(r"[\s,;]+", line.strip(BLANK))
        cells = numbers if all(map(is_number, numbers)) else cells
    elif len(cells) == 1 and "," in line and not delimiter:
        cells = line.strip().split(",")
    return Row(number, cells, attributes, not delimiter)


def usual_width(found: list[Row]) -> int:
    """Return the commonest number of cells; among equals, that of the latest rows."""
    return Counter(len(row.cells) for row in reversed(found)).most_common(1)[0][0]

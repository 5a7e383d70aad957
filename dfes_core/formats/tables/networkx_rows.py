"""The rows of an adjacency list that networkx wrote, which is known by the three comments above it.

networkx quotes nothing, but it gives each vertex a row. So the delimiter is the one under which every
neighbour begins a row, and a text with `#` or `%` is a comment only if it does not end in a vertex.
A text that ends one row and also stands on a line of its own is a vertex, whatever it looks like.
"""

from .cells import Line, Row, split_row
from .comments import MARKED_CELL, MARKS
from .remarks import remark_starts


def _split(line: Line, delimiter: str | None, end: int | None = None) -> Row:
    number, text, attributes = line
    if delimiter and delimiter not in text[:end]:
        return Row(number, [text[:end].strip()], attributes)
    return split_row(number, text[:end], attributes, delimiter)


def _ends_in_one_of(text: str, lines: set[str]) -> bool:
    """Return whether what looks like a remark, alone or with the word before it, is one of these lines."""
    for start in remark_starts(text):
        before = text[:start].split()
        remark = text[start:].strip()
        if (before and remark in lines) or (len(before) > 1 and f"{before[-1]} {remark}" in lines):
            return True
    return False


def _without_comments(lines: list[Line], delimiter: str | None) -> list[Row]:
    whole = [(line, row) for line in lines if (row := _split(line, delimiter)).cells]
    vertices = {row.cells[0] for _, row in whole}
    mentioned = {name for _, row in whole for name in row.cells[1:]}
    whole_lines = {text.strip() for _, text, _ in lines}
    found = []
    for index, (line, row) in enumerate(whole):
        # In a multiline list, a vertex and a count stand above rows with attributes.
        heads_neighbours = row.cells[-1].isdecimal() and any(
            below.attributes for _, below in whole[index + 1 : index + 2]
        )
        is_counted = heads_neighbours or (len(row.cells) == 2 and row.cells[1] == "0")
        ends_in_a_vertex = row.cells[-1] in (vertices if len(row.cells) > 1 else mentioned)
        is_a_marked_vertex = bool(MARKED_CELL.match(row.cells[0]) and row.cells[0].strip(MARKS)) and (
            not vertices.isdisjoint(row.cells[1:2])
        )
        is_plainly_data = row.attributes or is_counted or ends_in_a_vertex or is_a_marked_vertex
        if is_plainly_data or _ends_in_one_of(line[1], whole_lines):
            found.append(row)
        elif not MARKED_CELL.match(row.cells[0]):
            cut = _split(line, delimiter, min(remark_starts(line[1]), default=None))
            remark = (word for word in row.cells[len(cut.cells) :] if word.strip(MARKS))
            found.append(cut if vertices.isdisjoint(remark) else row)
    return found


def _is_closed(found: list[Row]) -> bool:
    """Return whether there are neighbours, and each of them has a row."""
    neighbours = {name for row in found for name in row.cells[1:]}
    return bool(neighbours) and neighbours <= {row.cells[0] for row in found}


def networkx_rows(lines: list[Line], separators: set[str]) -> list[Row]:
    """Return the rows. In a multiline list, the `separators` before the attributes show the delimiter."""
    for delimiter in "\t;,":
        if any(delimiter in text for _, text, _ in lines):
            found = _without_comments(lines, delimiter)
            if separators == {delimiter} or (not separators and _is_closed(found)):
                return found
    return _without_comments(lines, None)

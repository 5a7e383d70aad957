"""Where the edges of an edge list begin, and in which columns their ends are."""

import re
from typing import NamedTuple

from ..support.errors import InputError, notice, shown
from .numbers import as_integer, is_number
from .table import Row, usual_width
from .text import Source

_SEARCHED = 30  # rows that may hold a title or a header
_END = "(?:node|vertex)?(?:id|name|label)?"
_TAIL = re.compile(f"(?:source|src|from|tail|start|origin|parent){_END}")
_HEAD = re.compile(f"(?:target|tgt|dst|dest|destination|to|head|end|child){_END}")
_LETTERS = {("u", "v"), ("i", "j")}
_ROW_NUMBER = ("", "id", "index", "edge", "edgeid", "no", "nr", "unnamed0")


class Layout(NamedTuple):
    body: list[Row]
    header: list[str] | None
    ends: tuple[int, int]
    hint: str = ""


def _plain(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns that words such as Source and Target point to."""
    names = [_plain(cell) for cell in cells[:50]]
    tail, head = (
        next((i for i, name in enumerate(names) if end.fullmatch(name)), None) for end in (_TAIL, _HEAD)
    )
    return None if tail is None or head is None else (tail, head)


def _ambiguous(source: Source, row: Row, other_reading: str) -> InputError:
    return source.error(
        row.line,
        f"{shown(' '.join(row.cells))} could be {other_reading} or an edge. Settle it with --header "
        "or --no-header",
    )


def _is_heading(source: Source, row: Row, later: list[Row], width: int) -> bool:
    """Whether a leading row is a title or a header. Either has names that no edge uses."""
    cells = row.cells
    if not cells[0]:
        return bool(later) and len(cells) > 2
    if len(cells) == 1:
        return any(len(other.cells) > 1 for other in later[:_SEARCHED])
    if not later:
        return named_ends(cells) is not None
    edges = [other.cells for other in later if other.cells != cells and len(other.cells) > 1]
    if is_number(cells[0]) and is_number(cells[1]):
        return False
    used = {name for other in edges for name in other[:2]}
    if ends := named_ends(cells):
        if cells[ends[0]] in used or cells[ends[1]] in used:
            raise _ambiguous(source, row, "a header")
        return True
    new = [name for name in cells[:2] if name not in used]
    if not row.delimited and not is_number(cells[0]) and cells[0] in new:
        return True
    if any(named_ends(other.cells) for other in later[:5] if other.cells != cells) and cells[0] in new:
        return True
    if len(cells) != width and cells[0] in new and (len(new) == 2 or not all(map(is_number, cells[2:]))):
        return not is_number(cells[0])
    numeric = bool(edges) and all(
        is_number(name) for other in edges[min(3, len(edges) - 1) :] for name in other[:2]
    )
    if len(new) == 1 and numeric and not is_number(new[0]) and all(map(is_number, used)):
        raise _ambiguous(source, row, "a title")
    if len(new) < 2 or not edges:
        return False
    stem = _plain(cells[0])[:-1]  # as in gene1, gene2
    return (
        numeric
        or (_plain(cells[0]), _plain(cells[1])) in _LETTERS
        or (
            bool(stem)
            and stem == _plain(cells[1])[:-1]
            and not any(_plain(name).startswith(stem) for name in used)
        )
        or any(
            not is_number(c) and all(len(e) > i and is_number(e[i]) for e in edges)
            for i, c in enumerate(cells)
        )
    )


def _check_count_line(source: Source, body: list[Row]) -> None:
    """Some programs begin with the numbers of vertices and edges."""
    first = body[0].cells
    if len(body) > 3 and len(first) == 2 and as_integer(first[1]) == len(body) - 1:
        names = {name for row in body[1:] for name in row.cells[:2]}
        if as_integer(first[0]) == len(names):
            raise _ambiguous(source, body[0], "the numbers of vertices and edges")


def layout(source: Source, found: list[Row], header: bool | None) -> Layout:
    width, start = usual_width(found), 0
    if header:
        start = 1 + next((i for i, row in enumerate(found[:_SEARCHED]) if named_ends(row.cells)), -1)
        start = start or 1 + next(
            (i for i, row in enumerate(found) if len(row.cells) > 1 and row.delimited), 0
        )
    elif header is None:
        while start < min(len(found), _SEARCHED) and _is_heading(
            source, found[start], found[start + 1 :], width
        ):
            start += 1
    top = found[start - 1].cells if start else []
    body = [row for row in found[start:] if row.cells != top or not any(c.isalpha() for c in "".join(top))]
    if header is None and body:
        if not start:
            _check_count_line(source, body)
        elif not named_ends(top):
            notice(
                f"{source.name}: line {found[start - 1].line}, {shown(' '.join(top))}, was taken as a heading"
            )
    if len(top) < max(2, width) and not named_ends(top):
        hint = ""
        if body and header is None and not all(map(is_number, body[0].cells[:2])):
            hint = f", or --header if line {body[0].line} is a header"
        return Layout(body, None, (0, 1), hint)
    numbered = len(top) > 2 and _plain(top[0]) in _ROW_NUMBER
    return Layout(body, top, named_ends(top) or ((1, 2) if numbered else (0, 1)))

"""Where the edges of an edge list begin, and in which columns their ends are."""

import re
from collections import defaultdict
from typing import NamedTuple

from ..errors import InputError, notice, shown
from ..graphs.admission import ReadOptions
from .numbers import as_integer, is_number
from .rows import Row, usual_width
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


def named_ends(cells: list[str], width: int) -> tuple[int, int] | None:
    """The columns, among the first `width`, that words such as Source and Target point to."""
    names = [_plain(cell) for cell in cells[: min(width, 50)]]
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


def _looks_like_column_names(cells: list[str], edges: list[list[str]], used: set[str]) -> bool:
    """For two names that no edge uses: `u v`, `gene1 gene2`, or a word above a column of numbers."""
    first, second = _plain(cells[0]), _plain(cells[1])
    stem = first[:-1]
    if stem and stem == second[:-1] and not any(_plain(name).startswith(stem) for name in used):
        return True
    settled = edges[min(3, len(edges) - 1) :]  # the first few may be further headings
    worded = (i for i, cell in enumerate(cells[:50]) if not is_number(cell))
    return (first, second) in _LETTERS or any(
        all(len(e) > i and is_number(e[i]) for e in settled) for i in worded
    )


def _is_connected(edges: list[list[str]]) -> bool:
    neighbours = defaultdict(list)
    for tail, head, *_ in edges:
        neighbours[tail].append(head)
        neighbours[head].append(tail)
    reached = [edges[0][0]]
    for name in reached:
        reached += neighbours.pop(name, ())
    return not neighbours


def _is_heading(source: Source, row: Row, later: list[Row], width: int, connected: bool) -> bool:
    """Whether a leading row is a title or a header. Either has names that no edge uses."""
    cells, ends = row.cells, named_ends(row.cells, width)
    if len(cells) == 1:
        return any(len(other.cells) > 1 for other in later[:_SEARCHED])
    if not cells[0]:  # the corner above a column of row numbers
        return len(cells) > 2 and (not any(map(is_number, cells)) or cells[1:3] == ["0", "1"])
    if is_number(cells[0]) and is_number(cells[1]):
        return False
    edges = [other.cells for other in later if other.cells != cells and len(other.cells) > 1]
    used = {name for other in edges for name in other[:2]}
    if ends and not used.isdisjoint(cells[end] for end in ends):
        raise _ambiguous(source, row, "a header")
    if ends or not edges:
        return bool(ends)
    new = [name for name in cells[:2] if name not in used]
    if cells[0] in new and not is_number(cells[0]):
        header_follows = any(named_ends(other, width) for other in edges[:5])
        other_shape = len(cells) != width and (len(new) == 2 or not all(map(is_number, cells[2:])))
        if header_follows or other_shape or not row.delimited:
            return True
    if len(new) == 1 and not is_number(new[0]) and all(map(is_number, used)):
        raise _ambiguous(source, row, "a title")
    if len(new) < 2 or _looks_like_column_names(cells, edges, used):
        return len(new) == 2
    # Words in any language: as an edge, they would be all that keeps the graph from being connected.
    worded = all(any(map(str.isalpha, name)) for name in new)
    if not (worded and len(edges) > 1 and _is_connected(edges)):
        return False
    if not connected:  # the caller takes disconnected graphs too
        raise _ambiguous(source, row, "a header")
    return True


def _both_ways(body: list[Row]) -> bool:
    pairs = {tuple(row.cells[:2]) for row in body}
    return all(pair[::-1] in pairs for pair in pairs)


def _check_count_line(source: Source, body: list[Row]) -> None:
    """Some programs begin with the numbers of vertices and edges."""
    first = body[0].cells
    if len(first) != 2 or len(body) < 2:
        return
    size, count = map(as_integer, first)
    if size is None or count is None or len(body) - 1 not in (count, 2 * count):
        return
    names = {name for row in body[1:] for name in row.cells[:2]}
    numbers = [as_integer(name) for name in names]
    beyond_all = count == len(body) - 1 and all(n is not None and n + 1 < size for n in numbers)
    if beyond_all or (
        len(body) > 3 and size == len(names) and (count == len(body) - 1 or _both_ways(body[1:]))
    ):
        raise _ambiguous(source, body[0], "the numbers of vertices and edges")


def _headings(source: Source, found: list[Row], width: int, options: ReadOptions) -> list[Row]:
    header = options.header
    leading = found[:_SEARCHED]
    if header:
        named = (i for i, row in enumerate(leading) if named_ends(row.cells, width))
        filled = (i for i, row in enumerate(leading) if len(row.cells) > 1 and row.delimited)
        return found[: 1 + next(named, next(filled, 0))]
    count = 0
    while (
        header is None
        and count < len(leading)
        and _is_heading(source, found[count], found[count + 1 :], width, options.connected)
    ):
        count += 1
    return found[:count]


def _above_row_names(source: Source, header: Row, body: list[Row]) -> bool:
    """pandas prints, and R writes, no heading above the names of the rows; one indents, the other quotes."""
    text = next((line for number, line in source.lines() if number == header.line), "")
    firsts = {row.cells[0] for row in body}
    return text.startswith((" ", '"')) and len(firsts) == len(body) and all(map(str.isdigit, firsts))


def layout(source: Source, found: list[Row], options: ReadOptions) -> Layout:
    width, header = usual_width(found), options.header
    headings = _headings(source, found, width, options)
    named = [row for row in headings if named_ends(row.cells, width)]
    top = (named or headings)[-1].cells if headings else []
    repeatable = any(character.isalpha() for cell in top for character in cell)  # files joined end to end
    body = [row for row in found[len(headings) :] if not (repeatable and row.cells == top)]
    if header is None and body:
        if not headings:
            _check_count_line(source, body)
        elif headings[-1] not in named:
            line, text = headings[-1].line, shown(" ".join(headings[-1].cells))
            notice(f"{source.name}: line {line}, {text}, was taken as a heading")
    if top and len(top) == width - 1 and _above_row_names(source, (named or headings)[-1], body):
        top = ["", *top]
    if named or len(top) >= max(2, width):
        numbered = len(top) > 2 and width > 2 and _plain(top[0]) in _ROW_NUMBER
        return Layout(body, top, named_ends(top, width) or ((1, 2) if numbered else (0, 1)))
    doubtful = body and header is None and not all(map(is_number, body[0].cells[:2]))
    return Layout(body, None, (0, 1), f", or --header if line {body[0].line} is a header" if doubtful else "")

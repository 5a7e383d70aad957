"""Where the edges of an edge list begin: below any title, header or line of counts."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import InputError, notice, shown
from ...exact.components import components
from ...graphs.admission import ReadOptions
from ..numbers import as_integer, is_number
from ..text import Source
from .cells import Row, split_row, usual_width
from .columns import (
    Ends,
    asked_ends,
    check_leading_headings,
    found_ends,
    is_header_with,
    named_ends,
    notice_counting,
    paired_columns,
    plain,
)

_SEARCHED = 30  # rows that may hold a title or a header
_TITLE_WORD = re.compile("(?i)graph|network|example|figure|instance")  # as in `Graph 1`
_LETTERS = {("u", "v"), ("i", "j")}


class Layout(NamedTuple):
    body: list[Row]
    header: list[str] | None
    ends: Ends
    hint: str = ""


def _ambiguous(source: Source, row: Row, other_reading: str) -> InputError:
    return source.error(
        row.line,
        f"{shown(' '.join(row.cells))} could be {other_reading} or an edge. Settle it with --header "
        "or --no-header",
    )


def _looks_like_column_names(cells: list[str], edges: list[list[str]], used: set[str]) -> bool:
    """For two names that no edge uses: `u v`, `gene1 gene2`, or a word above a column of numbers."""
    first, second = plain(cells[0]), plain(cells[1])
    stem = first[:-1]
    if stem and stem == second[:-1] and not any(plain(name).startswith(stem) for name in used):
        return True
    settled = edges[min(3, len(edges) - 1) :]  # the first few may be further headings
    worded = (i for i, cell in enumerate(cells[:50]) if not is_number(cell))
    return (first, second) in _LETTERS or any(
        all(len(e) > i and is_number(e[i]) for e in settled) for i in worded
    )


def _is_connected(edges: list[list[str]]) -> bool:
    positions: dict[str, int] = {}
    ends = [positions.setdefault(name, len(positions)) for cells in edges for name in cells[:2]]
    return not components(len(positions), np.array(ends[::2]), np.array(ends[1::2])).any()


def _ends_as_an_edge(cells: list[str], width: int, used: set[str]) -> bool:
    """Return whether a long row could be an edge whose first name has spaces, as `New York Boston` could."""
    if not 1 < width < len(cells):
        return False
    name, *further = cells[1 - width :]
    return name in used and not is_number(name) and all(map(is_number, further))


def _is_heading(source: Source, row: Row, later: list[Row], width: int, connected: bool) -> bool:
    """Whether a leading row is a title or a header. Either has names that no edge uses."""
    cells, ends = row.cells, named_ends(row.cells, width)
    if row.attributes:  # networkx writes these after an edge
        return False
    if len(cells) == 1:
        return any(len(other.cells) > 1 for other in later[:_SEARCHED])
    if not cells[0]:  # the corner above a column of row numbers
        return len(cells) > 2 and (not any(map(is_number, cells)) or cells[1:3] == ["0", "1"])
    if is_number(cells[0]) and is_number(cells[1]):
        return False
    if _TITLE_WORD.fullmatch(cells[0]) and len(later) > 1 and all(is_number(r.cells[0]) for r in later):
        return True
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
        if other_shape and not header_follows and _ends_as_an_edge(cells, width, used):
            raise _ambiguous(source, row, "a title")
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


def _begins_with_counts(source: Source, body: list[Row], titles: list[Row], connected: bool) -> bool:
    """Whether the first row is the numbers of vertices and edges, as some programs write them.

    It is if they are right, and it either stands under a title or would be an edge apart from all others.
    """
    first = body[0].cells
    if len(first) != 2 or len(body) < 2 or body[0].attributes:
        return False
    (size, count), rows = map(as_integer, first), len(body) - 1
    # Two words could be the names of the columns instead.
    top = titles[-1].cells if titles else []
    titled = bool(top) and (len(top) != 2 or any(is_number(w) or _TITLE_WORD.fullmatch(w) for w in top))
    if size is None or count is None or not (rows in (count, 2 * count) or (titled and count > rows)):
        return False
    names = {name for row in body[1:] for name in row.cells[:2]}
    if count > rows:
        if size == len(names) and first[1] not in names:
            raise source.error(
                body[0].line,
                f"{count:,} edges seem to be declared, and {rows:,} follow. If this is an edge, "
                "delete the title",
            )
        return False
    right = size == len(names) and (count == rows or _both_ways(body[1:]))
    if right and (titled or (connected and rows > 2 and names.isdisjoint(first))):
        return True
    beyond_all = count == rows and all((n := as_integer(name)) is not None and n + 1 < size for name in names)
    if titles and (beyond_all or (right and rows > 2)):
        raise source.error(
            body[0].line,
            f"{shown(' '.join(first))} could be the numbers of vertices and edges, or an edge. Delete the "
            "line above it, and settle it with --header or --no-header",
        )
    if beyond_all or (right and rows > 2):
        raise _ambiguous(source, body[0], "the numbers of vertices and edges")
    return False


def _headings(source: Source, found: list[Row], width: int, options: ReadOptions) -> list[Row]:
    header, leading, columns = options.header, found[:_SEARCHED], list(map(str, options.columns or ()))
    asked = next((i for i, row in enumerate(leading) if is_header_with(columns, row)), None)
    if asked is not None and header is not False:
        return found[: asked + 1]
    if header:
        named = (i for i, row in enumerate(leading) if named_ends(row.cells, width))
        filled = (i for i, row in enumerate(leading) if len(row.cells) > 1 and row.delimited)
        return found[: 1 + next(named, next(filled, 0))]
    judged = _ends_first(found, columns)
    count = 0
    while (
        header is None
        and count < len(leading)
        and _is_heading(source, judged[count], judged[count + 1 :], width, options.connected)
    ):
        count += 1
    return found[:count]


def _ends_first(found: list[Row], columns: list[str]) -> list[Row]:
    """The rows with the columns that were asked for by number at their front, where headings are told."""
    ends = [(as_integer(name) or 0) - 1 for name in columns]
    if not ends or min(ends) < 0:
        return found
    return [
        row._replace(
            cells=[*(row.cells[end] for end in ends), *(c for i, c in enumerate(row.cells) if i not in ends)]
        )
        if len(row.cells) > max(ends)
        else row
        for row in found
    ]


def _above_row_names(source: Source, header: Row, body: list[Row]) -> bool:
    """pandas prints, and R writes, no heading above the names of the rows; one indents, the other quotes."""
    text = next((line for number, line in source.lines() if number == header.line), "")
    firsts = {row.cells[0] for row in body}
    return text.startswith((" ", '"')) and len(firsts) == len(body) and all(map(str.isdigit, firsts))


def _notice_heading(source: Source, row: Row, what: str) -> None:
    notice(f"{source.name}: line {row.line}, {shown(' '.join(row.cells))}, was taken as {what}")


def _commented_headings(source: Source, first: Row) -> Iterator[Row]:
    """Yield each way of splitting the comments above the first row into as many cells as that has."""
    above = source.text.split("\n", first.line)[: first.line - 1][-_SEARCHED:]
    for number, line in zip(range(first.line - 1, 0, -1), reversed(above)):
        unmarked = re.sub(r"^[#%]+\s*(?:\w+:\s)?", "", line.strip())  # also a label such as "Columns:"
        text = line if line.startswith(("#,", "#;")) else unmarked  # there `#` heads the numbers of the rows
        for delimiter in ("\t", ";", ",", None):
            if len((row := split_row(number, text, "", delimiter)).cells) == len(first.cells):
                yield row


def with_commented_header(source: Source, found: list[Row], options: ReadOptions) -> list[Row]:
    """Put a comment such as `# time source target` above the rows, if it bears on how they are read."""
    first, width = found[0], len(found[0].cells)
    columns = list(map(str, options.columns or ()))
    if not source.data or options.header is not None or options.format not in (None, "edgelist"):
        return found
    if any(named_ends(row.cells, width) or is_header_with(columns, row) for row in found[:5]):
        return found
    for row in _commented_headings(source, first):
        ends = named_ends(row.cells, width) or next(iter(paired_columns(row.cells)), None)
        if is_header_with(columns, row):
            return [row, *found]
        if ends is None or abs(ends[0] - ends[1]) != 1 or width < 3 or any(map(is_number, row.cells)):
            continue
        names_the_weight = options.weight is not None and is_header_with([options.weight], row)
        if names_the_weight or (ends != (0, 1) and not columns):
            if named_ends(row.cells, width):  # any other heading draws its notice later
                if not columns:
                    check_leading_headings(source, row.cells, ends)
                _notice_heading(source, row, "the header")
            return [row, *found]
    return found


def layout(source: Source, found: list[Row], options: ReadOptions) -> Layout:
    width, header, columns = usual_width(found), options.header, list(map(str, options.columns or ()))
    headings = _headings(source, found, width, options)
    named = [row for row in headings if named_ends(row.cells, width) or is_header_with(columns, row)]
    top = (named or headings)[-1].cells if headings else []
    repeatable = any(character.isalpha() for cell in top for character in cell)  # files joined end to end
    body = [row for row in found[len(headings) :] if not (repeatable and row.cells == top)]
    if header is None and headings and headings[-1] not in named:
        _notice_heading(source, headings[-1], "a heading")
    # Under --header, a row of two cells is that header, and nothing below it is in doubt.
    unsettled = header is None or (header and (len(top) != 2 or is_number(top[0]) != is_number(top[1])))
    if unsettled and body and not named and _begins_with_counts(source, body, headings, options.connected):
        _notice_heading(source, body[0], "the numbers of vertices and edges")
        body, top = body[1:], []
    if top and len(top) == width - 1 and _above_row_names(source, (named or headings)[-1], body):
        top = ["", *top]
    headed = bool(named) or len(top) >= max(2, width)
    if columns:
        return Layout(
            body, top if headed else None, asked_ends(source, columns, top * headed, max(width, len(top)))
        )
    if headed:
        return Layout(body, top, found_ends(source, top, body, width, options.weight))
    if options.weight is None:
        notice_counting(source, body, width)
    doubtful = body and header is None and not all(map(is_number, body[0].cells[:2]))
    return Layout(body, None, (0, 1), f", or --header if line {body[0].line} is a header" if doubtful else "")

"""Telling a remark at the end of a row from a name such as `Gate #A`.

A *remark* could begin at any `#` or `%` that follows a space. It is cut off only if the row is then as wide
as the others. Where the cut would run through a cell, the names that the other rows use decide.
"""

import re
from typing import NamedTuple

from ..numbers import is_number
from ..text import NO_SPREADSHEET_ERROR, Source
from .cells import QUOTED, TUPLE, Row, split_row, usual_width
from .comments import Surroundings, is_spaced, name_or_comment, notice_lines

_REMARK = re.compile(
    rf"(?<![^\s,;])(?:{QUOTED}|{TUPLE})|(?<=\s)(?P<mark>[#%](?!\S)|#(?=[A-Za-z]){NO_SPREADSHEET_ERROR})"
)


def remark_starts(line: str) -> list[int]:
    """Return the places in a line at which a remark could begin."""
    return [match.start() for match in _REMARK.finditer(line) if match["mark"]]


class Remarked(NamedTuple):
    """A line in which a remark could begin, at any of the `starts`."""

    number: int
    text: str
    starts: list[int]

    def row(self, delimiter: str | None, end: int | None = None) -> Row:
        return split_row(self.number, self.text[:end], "", delimiter)


def _cut_to_width(line: Remarked, around: Surroundings, width: int) -> Row:
    """Cut a line at the first remark that leaves it as wide as the others.

    If none does, the mark is part of a name, unless the line is a title or a count with its explanation.
    """
    for start in line.starts:
        if len((row := line.row(around.delimiter, start)).cells) >= width:
            return row
    whole = line.row(around.delimiter)
    cut = line.row(around.delimiter, line.starts[0])
    if around.delimiter:
        return whole if len(whole.cells) > len(cut.cells) and whole.delimited else cut
    if around.is_numbered and cut.cells and is_number(cut.cells[0]):
        return cut
    begins_with_a_name = not around.is_ragged and not around.names.isdisjoint(cut.cells)
    if begins_with_a_name or around.ends_as_data(whole):
        return whole
    is_prose = is_spaced(line.text[line.starts[0] :]) and not all(
        map(is_number, whole.cells[len(cut.cells) + 1 :])
    )
    is_too_wide = bool(around.plain) and len(whole.cells) != width
    return cut if is_prose or is_too_wide else whole


def _check_remarked_names(
    source: Source, lines: list[Remarked], cuts: list[Row], around: Surroundings
) -> None:
    """Refuse what seems to be a name with a space in it, where white space parts the cells.

    That is a remark which is a name elsewhere; a word that is never seen without one, as `Gate` is in
    `Gate #A` and `Gate #B`; or a word that is left alone on more than one line.
    """
    seen_alone = around.names.union(cell for row in cuts for cell in row.cells[:-1])
    names = seen_alone.union(cell for row in cuts for cell in row.cells[-1:])
    remarks: dict[str, str] = {}
    for line, cut in zip(lines, cuts):
        dropped = line.row(None).cells[len(cut.cells) :]
        if not (cut.cells and dropped):
            continue
        word = cut.cells[-1]
        remark = " ".join(dropped)
        is_a_name = len(dropped) == 1 and remark in names
        if not is_a_name and (word in seen_alone or is_number(word) or len(cut.cells) > 2):
            continue
        is_alone_again = len(cut.cells) == 1 and word in remarks
        has_two_tags = remarks.setdefault(word, remark) != remark and not is_spaced(remark)
        if is_a_name or is_alone_again or has_two_tags:
            raise name_or_comment(source, line.number, f"{word} {remark}")


def _settle_last_cells(
    source: Source, pairs: list[tuple[Row, Row]], around: Surroundings, certain: set[str]
) -> list[Row]:
    """Choose between each row as it was cut and as a whole, where the cut runs through a cell.

    `Gate #A` is one name unless `Gate` is a name too. `b # a note` holds a remark if `b` is a name.
    """

    def spaced(cut: Row, whole: Row) -> bool:
        return is_spaced(whole.cells[-1].removeprefix(cut.cells[-1]).lstrip())

    names = around.names | certain
    has_remarks = any(cut.cells[-1] in names and spaced(cut, whole) for cut, whole in pairs)
    marked_names = any(map(remark_starts, (name for name in names if "#" in name or "%" in name)))
    spellings: dict[str, str] = {}
    chosen, shortened = [], []
    for cut, whole in pairs:
        stem, name = cut.cells[-1], whole.cells[-1]
        if name in names or (stem not in names and not spaced(cut, whole)):
            chosen.append(whole)
        elif has_remarks and spaced(cut, whole) and not marked_names:
            chosen.append(cut)
            shortened.append(whole)
        elif not around.may_hold_names(len(cut.cells) - 1):
            chosen.append(whole)
        elif stem in names or (spellings.setdefault(stem, name) != name and not marked_names):
            raise name_or_comment(source, whole.line, name)
        else:
            chosen.append(whole)
    notice_lines(source, shortened, "taken to end in a comment")
    return chosen


def without_remarks(source: Source, lines: list[Remarked], around: Surroundings, fewest: int) -> list[Row]:
    """Return the rows of these lines without their remarks. A row needs `fewest` cells."""
    width = max(usual_width(around.plain), fewest) if around.plain else fewest
    if around.is_ragged and not around.delimiter:
        width = fewest
    cuts = [_cut_to_width(line, around, width) for line in lines]
    if not around.delimiter:
        _check_remarked_names(source, lines, cuts, around)
        return [row for row in cuts if row.cells]
    settled: list[Row] = []
    pairs: list[tuple[Row, Row]] = []
    for line, cut in zip(lines, cuts):
        whole = line.row(around.delimiter)
        last = len(cut.cells) - 1
        if (
            last < 0
            or whole.cells[: last + 1] == cut.cells
            or not cut.delimited
            or len(whole.cells) <= last
            or whole.cells[last][:1] in "\"'"
            or (is_number(cut.cells[last]) and (not around.plain or around.holds_numbers(last)))
        ):
            settled.append(cut)
        else:
            pairs.append((cut, whole._replace(cells=whole.cells[: last + 1])))
    if pairs:
        certain = {cell for row in settled for cell in row.cells}
        certain.update(cell for cut, _ in pairs for cell in cut.cells[:-1])
        settled += _settle_last_cells(source, pairs, around, certain)
    return [row for row in settled if row.cells]

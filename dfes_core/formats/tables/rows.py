"""Text to rows of cells: which lines make a row, what delimits its cells, and which cells are blank."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from ...errors import notice
from ..containers import ZIP_MAGIC
from ..numbers import is_number
from ..text import NO_SPREADSHEET_ERROR, Source
from .cells import BLANK, QUOTED, TUPLE, Line, Row, split_row, words
from .columns import named_ends
from .comments import NETWORKX_PREAMBLE, Surroundings, is_spaced, marked_data
from .networkx_rows import networkx_rows
from .remarks import Remarked, remark_starts, without_remarks

_DELIMITERS = "\t;,"  # in order of preference
_GROUPED = re.compile(rf"(?<![^\s,;])(?:{QUOTED}|{TUPLE})")
_OPENED = re.compile(r'(?<![^\s,;])"[^"]*$')
# A field of CSV. One in quotes may run over several lines.
_CSV_FIELD = r""" *+"(?:[^"]++|"")*+" *+|(?! *")[^\t;,\n]*+"""
_CSV_RECORD = re.compile(rf"(?:(?:{_CSV_FIELD})[\t;,])++(?:{_CSV_FIELD})(?=\n|\Z)")
_MARKED_LINE = re.compile(rf'\s*("?)(?:#{NO_SPREADSHEET_ERROR}|%)')
_ATTRIBUTES = re.compile(rf"[{BLANK}](\{{\s*+(?:['\"\w][^{{}}:]*+:.*)?\}})(?:\s+[#%][^{{}}]*|\s*)$")
_THOUSAND = re.compile(r"(?<![^\s;-])[1-9]\d{0,2}\.000(?![^\s;])")
_MOST_TITLES = 4  # rows above a matrix
_SAMPLED = 100  # lines at each end of a file, which decide its delimiter


class Claim(NamedTuple):
    """That a table is in some format. `rival` is another reading that stands too, with its flag."""

    rival: str = ""


OR_EDGES = Claim("an edge list (--format edgelist)")


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Yield numbered lines. Those that a quoted cell of CSV runs over are joined."""
    lines = enumerate(text.split("\n"), 1)
    if '"' not in text:
        yield from lines
        return
    start = 0
    for number, line in lines:
        if line.count('"') % 2 and (record := _CSV_RECORD.match(text, start)):
            line = record[0]
            for _ in range(line.count("\n")):
                next(lines)
        start += len(line) + 1
        yield number, line


def _sampled(line: str) -> str:
    """Return a line without what could mislead about its delimiter: quotes, tuples and a remark in prose."""
    if starts := remark_starts(line):
        before = line[: starts[0]]
        # In `ann<tab>#bo`, cutting `#bo` as a remark would hide the tab and leave only one name.
        could_be_second_name = before.endswith("\t") and len(words(before)) == 1
        if not could_be_second_name and not re.search(r"\t|[;,]\S", line[starts[0] :]):
            line = before
    return _GROUPED.sub("x", line).strip()


def _are_pairs_of_words(lines: list[Line], mark: str) -> bool:
    """Return whether a space parts two names that hold the mark themselves, as in `0,1 1,1`."""
    pairs = [words(line) for _, line, _ in lines]
    if any(len(pair) != 2 or pair[0].endswith(mark) for pair in pairs) or mark == "\t":
        return False
    reused = {tail for tail, _ in pairs} & {head for _, head in pairs}
    return any(mark in name for name in reused)


def _delimiter(lines: list[Line]) -> str | None:
    lines = lines[:_SAMPLED] + lines[_SAMPLED:][-_SAMPLED:]
    sample = [_sampled(line) for _, line, _ in lines]
    for mark in _DELIMITERS if sample else ():
        headings = sample[0].split(mark)
        if named_ends(headings, len(headings)) and all(mark in line for line in sample):
            return mark
    for mark in _DELIMITERS:
        having = [line for line in sample if mark in line]
        if having and (2 * len(having) > len(sample) or (mark in sample[-1] and len(sample) <= 4)):
            # In "0 1 red,bold" the comma is part of an extra column.
            heads = [line.partition(mark)[0].split() for line in having]
            in_extra_column = all(len(head) > 1 and all(map(is_number, head[:2])) for head in heads)
            if not in_extra_column and not _are_pairs_of_words(lines, mark):
                return mark
    return None


def _check_line(source: Source, number: int, line: str, delimiter: str | None) -> None:
    if line.count('"') % 2 and _OPENED.search(line) and not (delimiter and _CSV_RECORD.match(line)):
        raise source.error(number, "a quotation mark is not closed on its line")
    # Semicolons go with decimal commas, and then 2.000 is two thousand. Not if all cells have points.
    if delimiter == ";" and (found := _THOUSAND.search(line)) and line.count(".") < line.count(";") + 1:
        raise source.error(
            number, f"{found[0]} could have a decimal point or a thousands separator; remove it"
        )


def _sorted_lines(source: Source) -> tuple[list[Line], list[Line], set[str]]:
    """Return the lines that do not begin with `#` or `%`, those that do, and what precedes attributes."""
    unmarked: list[Line] = []
    marked: list[Line] = []
    separators = set()
    preamble = NETWORKX_PREAMBLE.match(source.text)
    skipped = preamble[0].count("\n") if preamble else 0
    for number, line in _records(source.text):
        attributes = ""
        if "}" in line and (found := _ATTRIBUTES.search(line, max(line.find("{") - 1, 0))):
            separators.add(line[found.start()])
            attributes = found[1]
            line = line[: found.start()]
        bare = line.strip(BLANK + '"\f\v')
        if not bare or bare.startswith(("sep=", "```")) or number <= skipped:
            continue
        is_marked = bare[0] in "#%" and _MARKED_LINE.match(line) and not _has_blank_corner(line)
        (marked if is_marked else unmarked).append((number, line, attributes))
    return unmarked, marked, separators


def _has_blank_corner(line: str) -> bool:
    """Return whether a line that begins with a tab is the header of a matrix, not an indented comment."""
    return line.startswith("\t") and "\t" in line.strip()


def _marked_row(line: Line, around: Surroundings, first_words: set[str]) -> Row:
    """Split a line that begins with a mark. It may be an edge, and have a remark of its own.

    A word such as `#dunes` begins no remark if it is among the `first_words` of the marked lines.
    """
    number, text, attributes = line
    whole = split_row(number, text, attributes, around.delimiter)
    for start in remark_starts(text):
        if text[start:].split()[0] in first_words:
            continue
        cut = split_row(number, text[:start], attributes, around.delimiter)
        could_be_cut = len(cut.cells) > 1 and whole.cells[-1] not in around.names and not around.is_ragged
        if could_be_cut and (not around.delimiter or cut.cells[-1] in around.names):
            return cut
    return whole


def _is_spaced_edge_list(lines: list[Line], separators: set[str]) -> bool:
    """Return whether a space parts the names, as networkx shows by putting one before the attributes."""
    if separators != {" "} or not lines:
        return False
    sample = [words(line) for _, line, _ in lines[:_SAMPLED]]
    return max(map(len, sample)) == len(sample[0]) == 2 and sample[0][0][-1:] not in BLANK


def _marked_rows(source: Source, marked: list[Line], around: Surroundings) -> list[Row]:
    """Return the rows of those lines that begin with a mark and are data."""
    bare: list[Row] = []
    quoted: list[Row] = []
    first_words = {text.split()[0] for _, text, _ in marked if not is_spaced(text.lstrip())}
    for line in marked:
        _, text, _ = line
        (quoted if text.lstrip().startswith('"') else bare).append(_marked_row(line, around, first_words))
    taken = marked_data(source, bare, quoted, around)
    texts = {number: text for number, text, _ in marked}
    for row in taken:
        _check_line(source, row.line, texts[row.line], around.delimiter)
    return taken


def rows(source: Source, fewest: int = 1, names: Collection[str] = ()) -> list[Row]:
    """Return the rows of a table, without its comments.

    A row needs `fewest` cells to mean something, and `names` are known to be names wherever they stand.
    """
    unmarked, marked, separators = _sorted_lines(source)
    if NETWORKX_PREAMBLE.match(source.text):
        return networkx_rows(sorted(unmarked + marked), separators)
    delimiter = None if _is_spaced_edge_list(unmarked, separators) else _delimiter(unmarked or marked)
    plain: list[Row] = []
    remarked = []
    for number, line, attributes in unmarked:
        # No remark stands before the attributes of an edge.
        if ("#" in line or "%" in line) and not attributes and (starts := remark_starts(line)):
            remarked.append(Remarked(number, line, starts))
            _check_line(source, number, line[: starts[0]], delimiter)
            continue
        if '"' in line or delimiter == ";":
            _check_line(source, number, line, delimiter)
        if (row := split_row(number, line, attributes, delimiter)).cells:
            plain.append(row)
    if remarked:
        plain = sorted(
            plain + without_remarks(source, remarked, Surroundings(plain, delimiter, names), fewest)
        )
    if marked and (taken := _marked_rows(source, marked, Surroundings(plain, delimiter, names))):
        plain = sorted(plain + taken)
    return tidied(source, plain, delimiter)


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


def blank_rows(source: Source, found: list[Row]) -> list[int]:
    """Return the lines between these rows that have cells, all of them blank."""
    gaps = [line for above, below in pairwise(found) for line in range(above.line + 1, below.line)]
    if source.data.startswith(ZIP_MAGIC) or not gaps:  # every line of a workbook has cells
        return gaps
    lines = source.text.split("\n")
    return [line for line in gaps if re.fullmatch(r'[ "]*[\t,;][\s",;]*', lines[line - 1])]

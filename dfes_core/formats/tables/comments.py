"""Telling the comments of a table from names that hold a `#` or a `%`.

A *mark* is one of those two characters. A *marked row* begins with one, and a *remark* is the end of a
line from a mark that follows a space. Either is a comment only if it does not have the shape of the *plain*
rows around it, which have neither. If it does have their shape, the names that the other rows use decide:
it is data, or a comment that draws a notice, or the file is refused.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from enum import Enum, auto
from functools import cached_property
from itertools import dropwhile
from typing import NamedTuple

from ...errors import InputError, notice, shown
from ..numbers import is_number
from ..text import NO_SPREADSHEET_ERROR, Source
from .cells import QUOTED, TUPLE, Row, split_row, usual_width

MARKS = "#%"
MARKED_CELL = re.compile(rf"#{NO_SPREADSHEET_ERROR}|%")
# The three lines that networkx writes above an adjacency list: the command, the time and the graph's name.
NETWORKX_PREAMBLE = re.compile(r"#.*\n# GMT \w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4} *\n#.*\n")
_REMARK = re.compile(
    rf"(?<![^\s,;])(?:{QUOTED}|{TUPLE})|(?<=\s)(?P<mark>[#%](?!\S)|#(?=[A-Za-z]){NO_SPREADSHEET_ERROR})"
)
_SAMPLED_ROWS = 100
_MOST_HEADINGS = 5


def remark_starts(line: str) -> list[int]:
    """Return the places in a line at which a remark could begin."""
    return [match.start() for match in _REMARK.finditer(line) if match["mark"]]


class Surroundings:
    """What the plain rows of a table are like. `names` are known to be names besides their cells."""

    def __init__(self, plain: list[Row], delimiter: str | None, names: Iterable[str] = ()) -> None:
        self.plain = plain
        self.delimiter = delimiter
        self._other_names = names

    @cached_property
    def names(self) -> set[str]:
        return {cell for row in self.plain for cell in row.cells}.union(self._other_names)

    @cached_property
    def _sample(self) -> list[Row]:
        """The last rows, without any headings above rows of numbers."""
        sample = self.plain[-_SAMPLED_ROWS:]
        numbered = list(dropwhile(lambda row: not all(map(is_number, row.cells[:2])), sample))
        return numbered if numbered and len(sample) - len(numbered) <= _MOST_HEADINGS else sample

    @cached_property
    def widths(self) -> set[int]:
        return {len(row.cells) for row in self.plain[:_MOST_HEADINGS] + self.plain[-_SAMPLED_ROWS:]}

    @cached_property
    def is_numbered(self) -> bool:
        """Whether the rows begin with numbers, so that a name with a mark would be unlike all others."""
        return bool(self.plain) and all(is_number(cell) for row in self._sample for cell in row.cells[:2])

    @cached_property
    def is_ragged(self) -> bool:
        """Whether the rows differ in length, as lists of neighbours do."""
        return len({len(row.cells) for row in self._sample}) > 1

    def holds_numbers(self, column: int) -> bool:
        """Return whether a column has nothing but numbers, below a heading at most."""
        cells = [row.cells[column] for row in self._sample if len(row.cells) > column]
        return bool(cells) and all(map(is_number, cells[1:] or cells))

    def is_below(self, row: Row) -> bool:
        """Return whether all the plain rows stand below this one."""
        return not self.plain or row.line < self.plain[0].line

    def fits(self, row: Row) -> bool:
        """Return whether a marked row has the shape of the plain ones."""
        if self.is_ragged and row.cells[1:] and self.names.issuperset(row.cells[1:]):
            return True
        if len(row.cells) < 2 or not row.delimited or (self.plain and len(row.cells) not in self.widths):
            return False
        if self.is_ragged and not self.delimiter and _is_spaced(row.cells[0]):
            return False
        worded = (column for column, cell in enumerate(row.cells) if column > 1 and not is_number(cell))
        return not any(map(self.holds_numbers, worded))


def _is_spaced(text: str) -> bool:
    """Return whether a text begins with marks that stand apart from any word, as in `# a note`."""
    return not text.lstrip(MARKS)[:1].strip()


def _name_or_comment(source: Source, line: int, text: str) -> InputError:
    return source.error(
        line,
        f"{shown(text)} could be a name or hold a comment. Put it in double quotes if it is a name, and "
        "otherwise delete the comment",
    )


def _notice_lines(source: Source, rows: list[Row], what: str) -> None:
    if rows:
        others = f", and so were {len(rows) - 1:,} more like it" * (len(rows) > 1)
        notice(f"{source.name}: line {rows[0].line}, {shown(' '.join(rows[0].cells))}, was {what}{others}")


class _Verdict(Enum):
    DATA = auto()
    LIKELY_DATA = auto()
    AMBIGUOUS = auto()
    LIKELY_COMMENT = auto()
    COMMENT = auto()


def _judge(row: Row, around: Surroundings, marked_names: bool) -> _Verdict:
    """Judge a marked row. `marked_names` says whether any other row has a name that begins with a mark."""
    first = row.cells[0]
    spaced = _is_spaced(first)
    if marked_names and first in around.names and (around.is_ragged or not spaced or around.fits(row)):
        return _Verdict.DATA
    if not around.fits(row):
        return _Verdict.COMMENT
    unmarked = first.lstrip(MARKS).strip()
    leading = around.is_below(row)
    if around.is_numbered and leading and spaced and not (row.attributes or marked_names):
        return _Verdict.COMMENT  # such as a count of the vertices
    attached = row.cells[1] in around.names
    could_be_struck_out = is_number(unmarked) if around.is_numbered else unmarked in around.names
    if around.is_numbered and not marked_names and (could_be_struck_out or not row.attributes):
        if could_be_struck_out or spaced or (leading and not around.delimiter):
            return _Verdict.LIKELY_COMMENT if attached or could_be_struck_out else _Verdict.COMMENT
    if not (spaced or could_be_struck_out):
        if not _is_spaced(row.cells[1]) and MARKED_CELL.match(row.cells[1]):
            return _Verdict.DATA
        if marked_names and (attached or not leading):
            return _Verdict.DATA
        if around.delimiter and (attached or not leading):  # the programs that write CSV write no comments
            return _Verdict.LIKELY_DATA
    if not attached:
        return _Verdict.COMMENT if leading or spaced else _Verdict.LIKELY_COMMENT
    if spaced and could_be_struck_out and not marked_names:
        return _Verdict.LIKELY_COMMENT
    return _Verdict.AMBIGUOUS


def _head_their_sections(doubtful: list[Row], plain: list[Row]) -> bool:
    """Return whether these rows are headings such as `# ann`, each above an edge of that vertex."""
    by_line = {row.line: row.cells for row in plain}
    return len(doubtful) > 1 and all(
        len(row.cells) == 2
        and not row.cells[0].strip(MARKS)
        and row.cells[1] in by_line.get(row.line + 1, ())
        for row in doubtful
    )


def marked_data(source: Source, marked: list[Row], quoted: list[Row], around: Surroundings) -> list[Row]:
    """Return the marked rows that are data. The first cell of a `quoted` one is in quotes or in a workbook.

    Each row that is taken may show that further rows are data too, so they are judged until none does.
    """
    taken = [row for row in quoted if len(row.cells) > 1]
    pending = marked + [row for row in quoted if len(row.cells) == 1]
    if not (quoted or around.is_ragged or any(map(around.fits, pending))):
        return taken
    around.names.update(cell for row in taken for cell in row.cells)
    guessed: list[Row] = []
    while True:
        marked_names = any(name[:1] in MARKS and MARKED_CELL.match(name) for name in around.names)
        judged: dict[_Verdict, list[Row]] = defaultdict(list)
        for row in pending:
            judged[_judge(row, around, marked_names)].append(row)
        if not (new := judged[_Verdict.DATA] or judged[_Verdict.LIKELY_DATA]):
            break
        if not judged[_Verdict.DATA]:
            guessed += new
        taken += new
        around.names.update(cell for row in new for cell in row.cells)
        lines = {row.line for row in new}
        pending = [row for row in pending if row.line not in lines]
    if (doubtful := judged[_Verdict.AMBIGUOUS]) and not _head_their_sections(doubtful, around.plain):
        raise _name_or_comment(source, doubtful[0].line, doubtful[0].cells[0])
    _notice_lines(source, guessed, "taken as data and not as a comment")
    _notice_lines(source, judged[_Verdict.LIKELY_COMMENT] + doubtful, "taken as a comment")
    return taken


class Remarked(NamedTuple):
    """A line in which a remark could begin, at any of the `starts`."""

    number: int
    text: str
    attributes: str
    starts: list[int]

    def row(self, delimiter: str | None, end: int | None = None) -> Row:
        return split_row(self.number, self.text[:end], self.attributes, delimiter)


def _cut_to_width(line: Remarked, around: Surroundings, width: int, row_names: set[str]) -> Row:
    """Cut a line at the first remark that leaves it as wide as the others, and that begins with no name."""
    starts = [start for start in line.starts if line.text[start:].split()[0] not in row_names]
    for start in starts:
        if len((row := line.row(around.delimiter, start)).cells) >= width:
            return row
    whole = line.row(around.delimiter)
    if not starts or line.attributes:
        return whole
    cut = line.row(around.delimiter, starts[0])
    if around.delimiter:
        return whole if len(whole.cells) > len(cut.cells) and whole.delimited else cut
    is_prose = _is_spaced(line.text[starts[0] :]) and not all(
        map(is_number, whole.cells[len(cut.cells) + 1 :])
    )
    explains_a_count = around.is_numbered and around.is_below(whole) and is_number(cut.cells[0])
    is_too_wide = bool(around.plain) and len(whole.cells) != width
    return cut if is_prose or explains_a_count or is_too_wide else whole


def _settle_last_cells(
    source: Source, pairs: list[tuple[Row, Row]], around: Surroundings, certain: set[str]
) -> list[Row]:
    """Choose between each row as it was cut and as a whole, where the cut runs through a cell.

    `Gate #A` is one name unless `Gate` is a name too. `b # a note` holds a remark if `b` is a name.
    """

    def spaced(cut: Row, whole: Row) -> bool:
        return _is_spaced(whole.cells[-1].removeprefix(cut.cells[-1]).lstrip())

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
        elif stem in names or (spellings.setdefault(stem, name) != name and not marked_names):
            raise _name_or_comment(source, whole.line, name)
        else:
            chosen.append(whole)
    _notice_lines(source, shortened, "taken to end in a comment")
    return chosen


def without_remarks(
    source: Source, lines: list[Remarked], around: Surroundings, row_names: set[str], fewest: int
) -> list[Row]:
    """Return the rows of lines that could end in a remark, without those that are remarks.

    `row_names` are marked names that begin a row of their own, and `fewest` cells make a row.
    """
    width = max(usual_width(around.plain), fewest) if around.plain else fewest
    if around.is_ragged and not around.delimiter:
        width = min(min(around.widths), width) if row_names else min(width, fewest)
    settled: list[Row] = []
    pairs: list[tuple[Row, Row]] = []
    for line in lines:
        cut = _cut_to_width(line, around, width, row_names)
        whole = line.row(around.delimiter)
        last = len(cut.cells) - 1
        if (
            last < 0
            or not around.delimiter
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

"""Telling the comments of a table from names that hold a `#` or a `%`.

A *mark* is one of those two characters. A *marked row* begins with one, and a *remark* is the end of a
line from a mark that follows a space. Either is a comment only if it does not have the shape of the *plain*
rows around it, which have neither. If it does have their shape, the names that the other rows use decide:
it is data, or a comment that draws a notice, or the file is refused.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from enum import Enum, auto
from functools import cached_property
from itertools import dropwhile
from typing import NamedTuple

from ...errors import InputError, notice, shown
from ..numbers import is_number
from ..text import NO_SPREADSHEET_ERROR, Source
from .cells import QUOTED, TUPLE, Row, split_row, usual_width
from .columns import named_ends, paired_columns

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

    def __init__(self, plain: list[Row], delimiter: str | None, names: Collection[str] = ()) -> None:
        self.plain = plain
        self.delimiter = delimiter
        self._other_names = names

    @cached_property
    def names(self) -> set[str]:
        return {cell for row in self.plain for cell in row.cells}.union(self._other_names)

    @cached_property
    def ends(self) -> set[str]:
        """The names without the further columns, in which a number is more likely a weight."""
        return {cell for row in self.plain for cell in row.cells[:2]}.union(self._other_names)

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

    def may_hold_names(self, column: int) -> bool:
        """Return whether a column is one of the first two, or stands under a heading."""
        tops = (row.cells for row in self.plain[:_MOST_HEADINGS])
        return column < 2 or any(
            named_ends(top, len(top)) or paired_columns(top) or not top[0] for top in tops
        )

    def is_below(self, row: Row) -> bool:
        """Return whether all the plain rows stand below this one."""
        return not self.plain or row.line < self.plain[0].line

    def ends_as_data(self, row: Row) -> bool:
        """Return whether a row ends as the plain ones do after their first cell: a name, then numbers."""
        if not self.plain or self.is_ragged:
            return False
        length = len(self._sample[-1].cells) - 1
        if not 0 < length < len(row.cells):
            return False
        name, *further = row.cells[-length:]
        return name in self.names and all(map(is_number, further))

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
    if marked_names and first in around.names:
        is_a_bare_mark = _is_spaced(first) and not around.delimiter
        if around.is_ragged or not is_a_bare_mark or around.fits(row):
            return _Verdict.DATA
    if not around.fits(row):
        return _Verdict.COMMENT
    judge = _judge_spaced if _is_spaced(first) else _judge_joined
    return judge(row, around, marked_names)


def _judge_spaced(row: Row, around: Surroundings, marked_names: bool) -> _Verdict:
    """Judge a row that fits, and whose mark stands apart as that of a comment usually does."""
    unmarked = row.cells[0].lstrip(MARKS).strip()
    is_attached = row.cells[1] in around.names
    is_struck_out = is_number(unmarked) if around.is_numbered else unmarked in around.names
    is_a_label = unmarked.endswith((":", "="))
    if (around.delimiter or row.attributes) and is_attached and not (is_struck_out or is_a_label):
        return _Verdict.AMBIGUOUS
    if around.is_numbered and not marked_names:
        is_a_count = around.is_below(row) and not row.attributes
        resembles_an_edge = (is_attached or is_struck_out) and not is_a_count
        return _Verdict.LIKELY_COMMENT if resembles_an_edge else _Verdict.COMMENT
    if not is_attached:
        return _Verdict.COMMENT
    is_a_heading = not unmarked  # as `# ann` is, above her edges
    is_explained = (is_struck_out or is_a_heading) and not marked_names
    return _Verdict.LIKELY_COMMENT if is_explained else _Verdict.AMBIGUOUS


def _judge_joined(row: Row, around: Surroundings, marked_names: bool) -> _Verdict:
    """Judge a row that fits, and whose mark is joined to a word, as in `#dunes`."""
    unmarked = row.cells[0].lstrip(MARKS)
    is_attached = row.cells[1] in around.names
    is_leading = around.is_below(row)
    if around.is_numbered and not marked_names:
        if is_number(unmarked):  # most likely an edge that was struck out, if its vertex is known
            is_doubtful = is_attached and unmarked not in around.ends
            return _Verdict.AMBIGUOUS if is_doubtful else _Verdict.LIKELY_COMMENT
        if is_leading and not (around.delimiter or row.attributes):  # such as `#nodes 5`
            return _Verdict.LIKELY_COMMENT if is_attached else _Verdict.COMMENT
    if unmarked not in around.names:
        if not _is_spaced(row.cells[1]) and MARKED_CELL.match(row.cells[1]):
            return _Verdict.DATA
        if marked_names and (is_attached or not is_leading):
            return _Verdict.DATA
        # The programs that write CSV write no comments.
        if around.delimiter and (is_attached or not is_leading):
            return _Verdict.LIKELY_DATA
    if is_attached:
        return _Verdict.AMBIGUOUS
    return _Verdict.COMMENT if is_leading else _Verdict.LIKELY_COMMENT


def _repeated_words(likely_comments: list[Row], around: Surroundings) -> list[Row]:
    """Return the rows that begin with the same marked word, as a vertex's edges do and a note does not."""
    counts = Counter(row.cells[0] for row in likely_comments if row.cells[1] in around.names)
    words = {name for name, count in counts.items() if count > 1 and name.lstrip(MARKS)[:1].isalpha()}
    return [row for row in likely_comments if row.cells[0] in words]


def _check_names_with_spaces(source: Source, marked: list[Row], around: Surroundings) -> None:
    """Refuse comments that could be the edges of a vertex such as `% of all`, whose name is not in quotes.

    These end as the other rows do. Either they have attributes, or several in succession begin alike.
    """
    width = len(around.plain[-1].cells)
    previous = (0, "")
    for row in marked:
        if len(row.cells) <= width or not around.ends_as_data(row):
            continue
        name = " ".join(row.cells[: 1 - width])
        struck_out = name.lstrip(MARKS).strip()
        if struck_out in around.names or is_number(struck_out):
            continue
        if row.attributes or previous == (row.line - 1, name):
            raise _name_or_comment(source, row.line, name)
        previous = (row.line, name)


def marked_data(source: Source, marked: list[Row], quoted: list[Row], around: Surroundings) -> list[Row]:
    """Return the marked rows that are data. The first cell of a `quoted` one is in quotes or in a workbook.

    Each row that is taken may show that further rows are data too, so they are judged until none does.
    """
    if around.plain and not around.delimiter:
        _check_names_with_spaces(source, marked, around)
    taken = [row for row in quoted if len(row.cells) > 1]
    pending = marked + [row for row in quoted if len(row.cells) == 1]
    could_be_data = (around.fits(row) or not _is_spaced(row.cells[0]) for row in pending)
    if not (quoted or around.is_ragged or any(could_be_data)):  # which spares collecting a large file's names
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
    doubtful = judged[_Verdict.AMBIGUOUS] or _repeated_words(judged[_Verdict.LIKELY_COMMENT], around)
    if doubtful:
        raise _name_or_comment(source, doubtful[0].line, doubtful[0].cells[0])
    _notice_lines(source, guessed, "taken as data and not as a comment")
    _notice_lines(source, judged[_Verdict.LIKELY_COMMENT], "taken as a comment")
    return taken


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
    is_prose = _is_spaced(line.text[line.starts[0] :]) and not all(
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
        has_two_tags = remarks.setdefault(word, remark) != remark and not _is_spaced(remark)
        if is_a_name or is_alone_again or has_two_tags:
            raise _name_or_comment(source, line.number, f"{word} {remark}")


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
        elif not around.may_hold_names(len(cut.cells) - 1):
            chosen.append(whole)
        elif stem in names or (spellings.setdefault(stem, name) != name and not marked_names):
            raise _name_or_comment(source, whole.line, name)
        else:
            chosen.append(whole)
    _notice_lines(source, shortened, "taken to end in a comment")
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

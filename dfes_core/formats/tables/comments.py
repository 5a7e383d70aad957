"""Telling the comment lines of a table from rows whose first name begins with `#` or `%`.

A *mark* is one of those two characters, and a *marked row* begins with one. The *plain* rows have no mark. A
marked row is data if another row uses its first name. Otherwise it is a comment if it does not have the shape
of the plain rows. If it does, the rest of it decides. It is *attached* if its second cell is a name in use.

    among the rows `ann bo` and `bo cy`
    #ann bo        attached, so it could be an edge or one that was struck out: the file is refused
    # ann bo       wider than the others: a comment
    #from to       not attached, so as an edge it could not belong to a connected graph: a comment

A comment that is not above all the rows, and that could be an edge, draws a notice. So does one that could be
the edge of a vertex whose name holds spaces, as `% of all bo` could.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from enum import Enum, auto
from functools import cached_property
from itertools import dropwhile

from ...errors import InputError, notice, shown
from ..numbers import is_number
from ..text import NO_SPREADSHEET_ERROR, Source
from .cells import Row
from .columns import named_ends, paired_columns

MARKS = "#%"
MARKED_CELL = re.compile(rf"#{NO_SPREADSHEET_ERROR}|%")
# The three lines that networkx writes above an adjacency list: the command, the time and the graph's name.
NETWORKX_PREAMBLE = re.compile(r"#.*\n# GMT \w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4} *\n#.*\n")
_SAMPLED_ROWS = 100
_MOST_HEADINGS = 5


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

    def all_follow(self, row: Row) -> bool:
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
        if self.is_ragged and not self.delimiter and is_spaced(row.cells[0]):
            return False
        worded = (column for column, cell in enumerate(row.cells) if column > 1 and not is_number(cell))
        return not any(map(self.holds_numbers, worded))


def is_spaced(text: str) -> bool:
    """Return whether a text begins with marks that stand apart from any word, as in `# a note`."""
    return not text.lstrip(MARKS)[:1].strip()


def name_or_comment(source: Source, line: int, text: str) -> InputError:
    return source.error(
        line,
        f"{shown(text)} could be a name or hold a comment. Put it in double quotes if it is a name, and "
        "otherwise delete the comment",
    )


def notice_lines(source: Source, rows: list[Row], what: str) -> None:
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
        is_a_bare_mark = is_spaced(first) and not around.delimiter
        if around.is_ragged or not is_a_bare_mark or around.fits(row):
            return _Verdict.DATA
    if not around.fits(row):
        return _Verdict.COMMENT
    judge = _judge_spaced if is_spaced(first) else _judge_joined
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
        is_a_count = around.all_follow(row) and not row.attributes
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
    is_leading = around.all_follow(row)
    if around.is_numbered and not marked_names:
        if is_number(unmarked):  # most likely an edge that was struck out, if its vertex is known
            is_doubtful = is_attached and unmarked not in around.ends
            return _Verdict.AMBIGUOUS if is_doubtful else _Verdict.LIKELY_COMMENT
        if is_leading and not (around.delimiter or row.attributes):  # such as `#nodes 5`
            return _Verdict.LIKELY_COMMENT if is_attached else _Verdict.COMMENT
    if unmarked not in around.names:
        if not is_spaced(row.cells[1]) and MARKED_CELL.match(row.cells[1]):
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

    Such a comment ends in a vertex, as the edges do. It is refused if it also has the attributes of an edge,
    or if the comment above or below it begins with the same words.
    """
    if around.delimiter or not around.plain:
        return
    width = len(around.plain[-1].cells)
    wider = [row for row in marked if len(row.cells) > width]
    name_on_line = {row.line: " ".join(row.cells[: 1 - width]) for row in wider}
    previous = (0, "")
    for row in filter(around.ends_as_data, wider):
        name = name_on_line[row.line]
        struck_out = name.lstrip(MARKS).strip()
        if struck_out in around.names or is_number(struck_out):
            continue
        is_repeated = name in (name_on_line.get(row.line - 1), name_on_line.get(row.line + 1))
        # A sentence above numbered edges may well end in a number, so there both lines must end as data.
        if row.attributes or (is_repeated and not around.is_numbered) or previous == (row.line - 1, name):
            raise name_or_comment(source, row.line, name)
        previous = (row.line, name)


def _ending_as_edges(comments: list[Row], around: Surroundings) -> list[Row]:
    """Return the comments that end in a vertex, as an edge does, in a table whose cells are parted by spaces.

    If the vertices are numbers, none is returned, because an ordinary comment often ends in a number.
    """
    if around.delimiter or around.is_numbered:
        return []
    return [row for row in comments if around.ends_as_data(row)]


def marked_data(source: Source, marked: list[Row], quoted: list[Row], around: Surroundings) -> list[Row]:
    """Return the marked rows that are data. The first cell of a `quoted` one is in quotes or in a workbook.

    Each row that is taken may show that further rows are data too, so they are judged until none does.
    """
    _check_names_with_spaces(source, marked, around)
    taken = [row for row in quoted if len(row.cells) > 1]
    pending = marked + [row for row in quoted if len(row.cells) == 1]
    could_be_data = (around.fits(row) or not is_spaced(row.cells[0]) for row in pending)
    if not (quoted or around.is_ragged or any(could_be_data)):  # which spares collecting a large file's names
        notice_lines(source, _ending_as_edges(pending, around), "taken as a comment")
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
    _check_names_with_spaces(source, pending, around)  # The rows that were taken have brought further names.
    doubtful = judged[_Verdict.AMBIGUOUS] or _repeated_words(judged[_Verdict.LIKELY_COMMENT], around)
    if doubtful:
        raise name_or_comment(source, doubtful[0].line, doubtful[0].cells[0])
    notice_lines(source, guessed, "taken as data and not as a comment")
    likely_comments = judged[_Verdict.LIKELY_COMMENT] + _ending_as_edges(judged[_Verdict.COMMENT], around)
    notice_lines(source, sorted(likely_comments), "taken as a comment")
    return taken

"""Which two columns of a table hold the ends of its edges."""

import re
from itertools import pairwise

from ...errors import InputError, flag, notice, shown
from ..collector import names_a_weight
from ..numbers import as_integer
from ..text import Source
from .cells import Row

Ends = tuple[int, int]

_MOST_COLUMNS = 50  # a wider table is a matrix
_TAIL_WORDS = "source|src|from|tail|start|origin|parent"
_HEAD_WORDS = "target|tgt|dst|destination|dest|to|head|end|child"
_TAIL, _HEAD = (re.compile(f"(?:{w})(?:node|vertex)?(?:id|name|label)?") for w in (_TAIL_WORDS, _HEAD_WORDS))
_END_WORD = re.compile(f"^(?:{_TAIL_WORDS}|{_HEAD_WORDS})|(?:{_TAIL_WORDS}|{_HEAD_WORDS})$")
_LETTERS = {("u", "v"), ("i", "j"), ("a", "b")}
_TIMES = ("t", "time", "timestamp", "date", "year", "step")
_ROW_NUMBER = ("", "id", "index", "edge", "edgeid", "no", "nr", "unnamed0")


def plain(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def named_ends(cells: list[str], width: int) -> Ends | None:
    """The columns, among the first `width`, that words such as Source and Target point to."""
    names = [plain(cell) for cell in cells[: min(width, _MOST_COLUMNS)]]
    tail, head = (
        next((i for i, name in enumerate(names) if end.fullmatch(name)), None) for end in (_TAIL, _HEAD)
    )
    return None if tail is None or head is None else (tail, head)


def _are_a_pair(first: str, second: str) -> bool:
    """Whether two headings name two of a kind: `bus0 bus1`, `fbus tbus`, `city_from city_to` or `u v`."""
    first, second = plain(first), plain(second)
    stems = [
        (first[:-1], second[:-1]),
        (first[1:], second[1:]),
        (_END_WORD.sub("", first), _END_WORD.sub("", second)),
    ]
    return (first, second) in _LETTERS or any(one and one == other for one, other in stems)


def paired_columns(header: list[str]) -> list[Ends]:
    """Return the neighbouring columns whose headings name two of a kind."""
    return [(i, i + 1) for i, two in enumerate(pairwise(header[:_MOST_COLUMNS])) if _are_a_pair(*two)]


def is_header_with(columns: list[str], row: Row) -> bool:
    """Whether a row has those of the asked columns that are words."""
    words = {name.casefold() for name in columns if not name.isdecimal()}
    return bool(words) and words <= {cell.casefold() for cell in row.cells}


def asked_ends(source: Source, columns: list[str], header: list[str], width: int) -> Ends:
    """A column is known by its heading, and failing that by its number from 1."""
    ends = []
    for name in columns:
        matches = [i for i, cell in enumerate(header) if cell == name] or [
            i for i, cell in enumerate(header) if cell.casefold() == name.casefold()
        ]
        if len(matches) > 1:
            raise source.error(None, f"{len(matches)} columns are headed {shown(name)}; give their numbers")
        if not (matches or 1 <= (as_integer(name) or 0) <= width):
            headings = f"{', '.join(map(shown, header[:20]))}, or " if header else ""
            raise source.error(None, f"there is no column {shown(name)}; they are {headings}1 to {width}")
        ends.append(matches[0] if matches else (as_integer(name) or 0) - 1)
    if ends[0] == ends[1]:
        raise source.error(None, f"{flag('columns')} names one column twice")
    return ends[0], ends[1]


def _counts_the_rows(body: list[Row]) -> bool:
    start = as_integer(body[0].cells[0])
    return (
        start is not None
        and len(body) > 1
        and all(row.cells[0] == str(n) for n, row in enumerate(body, start))
    )


def _share_names(body: list[Row], ends: Ends) -> bool:
    tails, heads = ({row.cells[end] for row in body if len(row.cells) > end} for end in ends)
    return not tails.isdisjoint(heads)


def _either(source: Source, header: list[str], readings: list[Ends]) -> InputError:
    names = [
        ",".join(header[i] if header[i].isidentifier() else str(i + 1) for i in ends) for ends in readings
    ]
    choices = " or ".join(f"--columns {name}" for name in names)
    return source.error(
        None, f"two pairs of columns could hold the ends of the edges. Settle it with {choices}"
    )


def check_leading_headings(source: Source, comment: list[str], ends: Ends) -> None:
    """Refuse a comment that could be prose, as `# edges from to` could and `# time from to` cannot."""
    for word in comment[: min(ends)]:
        if plain(word) not in (*_TIMES, *_ROW_NUMBER) and not names_a_weight(word):
            raise _either(source, [""] * len(comment), [(0, 1), ends])


def found_ends(source: Source, header: list[str], body: list[Row], width: int, weight: str | None) -> Ends:
    """The ends under a header. They are the first two columns unless it says otherwise, or leaves a doubt."""
    pairs = paired_columns(header)
    if named := named_ends(header, width):
        times = plain(header[named[0]]) == "start"  # as in `u,v,start,end`
        if times and min(named) > 1 and body and ((0, 1) in pairs or _share_names(body, (0, 1))):
            raise _either(source, header, [(0, 1), named])
        return named
    if min(len(header), width) < 3 or not body or (0, 1) in pairs:
        return 0, 1
    numbered = plain(header[0]) in _ROW_NUMBER
    usual = (1, 2) if numbered else (0, 1)
    distinct = len({row.cells[0] for row in body}) == len(body)
    measured = any(plain(header[i]) in _TIMES or names_a_weight(header[i]) for i in usual)
    if usual not in pairs and (distinct or measured or not _share_names(body, usual)):
        for pair in pairs:
            if measured or _share_names(body, pair):
                raise _either(source, header, [usual, pair])
    weighted = names_a_weight(header[2]) or header[2].lower() == str(weight).lower()
    if numbered and weighted:
        raise _either(source, header, [(0, 1), (1, 2)])
    if not numbered and _counts_the_rows(body):
        if not weighted and _share_names(body, (1, 2)):
            raise _either(source, header, [(0, 1), (1, 2)])
        notice_counting(source, body, width)
    return usual


def notice_counting(source: Source, body: list[Row], width: int) -> None:
    """Say so if the first of three or more columns is taken for an end, though it counts the rows."""
    if width > 2 and body and _counts_the_rows(body):
        notice(
            f"{source.name}: the first column counts the rows, and was taken as one end of the edges; "
            "--columns 2,3 leaves it out, and --columns 1,2 confirms it"
        )

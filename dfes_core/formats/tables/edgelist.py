"""Edge lists: a row for each edge."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial

from ...errors import InputError, notice, shown
from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Collector
from ..numbers import as_integer, is_number
from ..text import SPREADSHEET_ERRORS, Source
from .attributes import dict_attributes
from .cells import Row, usual_width
from .columns import named_ends
from .grids import Grid
from .headers import layout
from .matrix import resembles_a_cut_matrix

_MISSING = ("nan", "inf", "-inf", "na", "n/a", "null", "none", "-", "?")
_OPERATOR = re.compile(r"-+>|<-|=>|[→←↔⟷]|^[-–—=:|~&<>\\]+$|^\d+(--|[=:;,]$)|^</?\w+>|\\\\$")
_PLAIN = "Write an edge on each line, as in 'a b'"
_TAG = re.compile(r"(?i)(edge|arc|link)s?:")
_PLACE = re.compile(r"\(\d+, \d+\)|\(np\.int\d+\(\d+\), np\.int\d+\(\d+\)\)")
_WIDEST_OF_NUMBERS = 4  # the ends, a weight and a time; a wider row of small integers is something else
_SETTLE = "to take the first two columns of every row, pass --format edgelist"


def _check_widths(source: Source, body: list[Row], header: list[str] | None) -> None:
    """Uneven rows are more often a damaged matrix, or names with spaces, than extra columns."""
    width = usual_width(body)
    for row in body:
        if header and max(width, len(row.cells)) <= len(header):  # its last cells may be blank
            continue
        if header and len(row.cells) > len(header) >= width and not all(map(is_number, row.cells[:2])):
            raise source.error(
                row.line,
                f"the rows are ragged: this has {len(row.cells)} columns, and the header {len(header)}. "
                f"Quote names that hold the delimiter; {_SETTLE}",
            )
        if len(row.cells) != width and not (header and len(header) >= width):
            longer = (
                row.cells if len(row.cells) > width else next(r.cells for r in body if len(r.cells) == width)
            )
            remark = all(map(is_number, longer[:2])) and not is_number(longer[-1])
            if not remark:
                raise source.error(
                    row.line,
                    f"the rows are ragged: this has {len(row.cells)} columns, and most have {width}. "
                    f"Quote names with spaces; {_SETTLE}",
                )


def _line_of(body: list[Row], name: str) -> int:
    return next(row.line for row in body if name in row.cells)


def _stray(name: str) -> bool:
    """Whether a name holds the syntax of some other format. `(0, 1)` and `Fe(III)` do not."""
    return bool(_OPERATOR.search(name)) or any(name.count(a) != name.count(b) for a, b in ("()", "[]", "{}"))


def _check_syntax(source: Source, names: list[str], body: list[Row]) -> None:
    are_delimited_pairs = not source.data and all(len(row.cells) == 2 for row in body)  # as in JSON
    for name in () if are_delimited_pairs else filter(_stray, names):
        raise source.error(
            _line_of(body, name),
            f"this is in no format that dfes knows: it seems to be code or a formula, since {shown(name)} "
            f"is unlike a vertex name. {_PLAIN}. If it is a name, pass --format edgelist",
        )
    if body and all(_PLACE.fullmatch(row.cells[0]) and is_number(row.cells[1]) for row in body):
        raise source.error(
            body[0].line,
            "this seems to be SciPy's print of a sparse matrix; save it with save_npz. If the rows are "
            "edges, pass --format edgelist",
        )
    if len(body) == 1 and len(body[0].cells) > 3:
        raise source.error(
            body[0].line,
            f"this seems to be one row of {len(body[0].cells)} values, not a graph. To take the first two as "
            "an edge, pass --format edgelist",
        )


def _no_edge(source: Source, row: Row) -> InputError:
    if any(_stray(word) for cell in row.cells for word in cell.split()):
        return source.error(
            row.line, f"this is in no format that dfes knows: it seems to be code or markup. {_PLAIN}"
        )
    return source.error(row.line, f"an edge needs two vertex names, and this row has not got them. {_PLAIN}")


def _check_not_dimacs(source: Source, body: list[Row]) -> None:
    """Rows that all begin with one word, such as `e 1 2`, are no star around that word."""
    tags = {row.cells[0].lower() if len(row.cells) > 2 else "" for row in body}
    if len(tags) == 1 and tags <= {"e", "a", "edge", "arc"} and is_number(body[0].cells[1]):
        raise source.error(
            body[0].line,
            "this seems to be DIMACS without its line 'p edge VERTICES EDGES'; --columns 2,3 reads it. "
            "If the first column is a vertex, pass --format edgelist",
        )


def check_untagged(source: Source, body: list[Row]) -> None:
    """Rows such as `EDGE: p, q` are neither edges nor the neighbours of a vertex."""
    if _TAG.match(body[-1].cells[0]) and 2 * sum(bool(_TAG.match(row.cells[0])) for row in body) >= len(body):
        tag = body[-1].cells[0].partition(":")[0]
        raise source.error(
            body[0].line,
            f"the rows begin with a tag such as '{tag}:', which is no part of an edge list. Leave only the "
            "edges, as in 'a,b'. If the tag is part of a name, pass --format edgelist",
        )


def _doubt(names: list[str], body: list[Row]) -> str:
    """What else the table seems to be, should its graph be disconnected."""
    if 2 * sum(is_number(name) and as_integer(name) is None for name in names) > len(names):
        return "a table of measurements"
    if (
        all(len(row.cells) > 2 for row in body)
        and len({row.cells[0] for row in body}) == len(body)
        and {row.cells[1] for row in body} & {row.cells[2] for row in body}
    ):
        return "a list of edges with their own names first, which needs --columns 2,3"
    numeric = all(len(row.cells) > 3 and all(cell.isdigit() for cell in row.cells) for row in body)
    if (
        body
        and numeric
        and max(len(cell) for row in body for cell in row.cells) <= max(map(len, names), default=0)
    ):
        return "a matrix, or lists of neighbours or of faces"
    return ""


def _account_for_columns(source: Source, body: list[Row], explained: int, names: list[str]) -> None:
    """Refuse, or give notice of, the cells beyond the first `explained`, which no heading speaks for.

    One number there is a weight. More could be the rest of a name, further neighbours or further edges.
    """
    longer = [row for row in body if len(row.cells) > explained]
    if not longer:
        return
    further = {cell for row in longer for cell in row.cells[explained:]}
    worded = {cell for cell in further if cell and not is_number(cell)}
    widest = max(longer, key=lambda row: len(row.cells))
    width = len(widest.cells)
    is_wordy = explained == 2 and len(worded) > 2 and width > _WIDEST_OF_NUMBERS
    cause = ""
    if any(row.attributes for row in longer):
        cause = "a row has more than two names before its attributes. Quote names with spaces"
    elif repeated := worded.intersection(names):
        cause = f"{shown(min(repeated))} is a vertex, and stands in a further column. Quote names with spaces"
    elif is_wordy and len({row.cells[0] for row in body}) == 1:
        cause = f"every row begins with {shown(widest.cells[0])} and goes on in words, as in a report"
    elif explained == 2 and width > 3 and all(cell.isdecimal() for cell in further.union(names)):
        longest_name = len(str(max(width, len(names))))
        could_be_vertices = max(map(len, further)) <= max(longest_name, *map(len, names))
        if len(names) <= 2 < len(body) + 1 or (width > _WIDEST_OF_NUMBERS and could_be_vertices):
            cause = (
                f"rows of {width} integers seem to be a matrix, or lists of edges, of neighbours or of "
                f"faces. {_PLAIN}"
            )
    if cause:
        raise source.error(widest.line, f"this is no plain edge list: {cause}; {_SETTLE}")
    if worded or width > 3 or explained > 2:
        first = explained + 1 + (explained == 2 and all(is_number(row.cells[2]) for row in longer))
        notice(
            f"{source.name}: the cells from column {first} on have no heading and are not used, as in line "
            f"{widest.line}, {shown(' '.join(widest.cells))}"
        )


def check_names(source: Source, names: list[str], line_of: Callable[[str], int | None]) -> None:
    """Any text can name a vertex, so a damaged cell would silently make a new one."""
    words = [name for name in names if name[0].isalpha() or as_integer(name) is None]
    odd = words if 3 * len(words) <= len(names) else []
    for name in words:
        if name in SPREADSHEET_ERRORS or (odd and name.lower() in _MISSING):
            raise source.error(line_of(name), f"{shown(name)} marks a missing value, not a vertex")
    if odd:
        notice(f"{source.name}: most vertex names are integers, but {shown(odd[0])} is not")
    joined = "\n".join(words)
    if joined.isascii() and joined.islower() and "." not in joined:
        return
    alike: dict[str, str] = {}
    for name in (unicodedata.normalize("NFC", word) for word in words):
        other = alike.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if other != name:
            notice(f"{source.name}: {shown(other)} and {shown(name)} count as different vertices")
            break


def read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    body, header, (tail, head), hint = layout(source, found, options)
    for row in body:
        if len(row.cells) <= max(tail, head) or not (row.cells[tail] and row.cells[head]):
            raise _no_edge(source, row)
    if body and options.format != "edgelist":
        _check_widths(source, body, header)
    if options.format != "edgelist" and not options.columns:
        _check_not_dimacs(source, body)
    edges = Collector(source, options)
    names = header or []
    for row in body:
        cells, attributes = row.cells, {}
        if len(cells) > 2:
            extra = [(i, cell) for i, cell in enumerate(cells) if cell and i not in (tail, head)]
            attributes = {names[i] if i < len(names) else str(i + 1): cell for i, cell in extra}
            bare = cells[max(tail, head) + 1 :]  # the column after the ends
            if not header and bare and (is_number(bare[0]) or options.weight):
                attributes["weight"] = bare[0]
        if row.attributes and edges.needs_attributes:
            attributes |= dict_attributes(row.attributes)
        edges.add(cells[tail], cells[head], row.line, attributes)
    vertices = list(map(str, edges.positions))
    check_names(source, vertices, partial(_line_of, body))
    raw = edges.finish("listed", hint=hint)._replace(title="edge list")
    if options.format == "edgelist" or options.columns:
        return raw
    if header and named_ends(header, len(header)):
        _account_for_columns(source, body, len(header), vertices)
        return raw
    _check_syntax(source, vertices, body)
    if body and options.weight is None and resembles_a_cut_matrix(Grid(body, None, None)):
        raise source.error(
            body[0].line,
            "this seems to be a damaged matrix: as edges, its rows are largely loops. If they are edges, "
            "pass --format edgelist",
        )
    _account_for_columns(source, body, len(header or (tail, head)), vertices)
    return raw._replace(doubt=_doubt(vertices, body))

"""Edge lists: a row for each edge."""

import re
import unicodedata

from ..errors import notice, shown
from ..graphs.admission import RawGraph, ReadOptions
from .collector import Collector
from .headers import layout
from .numbers import as_integer, is_number
from .rows import Row, usual_width
from .text import SPREADSHEET_ERRORS, Source

_MISSING = ("nan", "inf", "-inf", "na", "n/a", "null", "none", "-", "?")
_ATTRIBUTE = re.compile(r"""['"]([^'"]{1,100})['"]\s*:\s*(?:np\.\w+\()?([^,})]*)""")


def _check_widths(source: Source, body: list[Row]) -> None:
    """Uneven rows are more often a damaged matrix, or names with spaces, than extra columns."""
    width = usual_width(body)
    for row in body:
        if len(row.cells) != width:
            longer = (
                row.cells if len(row.cells) > width else next(r.cells for r in body if len(r.cells) == width)
            )
            remark = all(map(is_number, longer[:2])) and not is_number(longer[-1])
            if not remark:
                raise source.error(
                    row.line,
                    f"the rows are ragged: this has {len(row.cells)} columns, and most have {width}. "
                    "Quote names with spaces; to take the first two columns of every row, "
                    "pass --format edgelist",
                )


def _check_names(source: Source, names: list[str], body: list[Row]) -> None:
    """Any text can name a vertex, so a damaged cell would silently make a new one."""
    words = [name for name in names if as_integer(name) is None]
    odd = words if 3 * len(words) <= len(names) else []
    for name in words:
        if name in SPREADSHEET_ERRORS or (odd and name.lower() in _MISSING):
            line = next(row.line for row in body if name in row.cells)
            raise source.error(line, f"{shown(name)} marks a missing value, not a vertex")
    if odd:
        notice(f"{source.name}: most vertex names are integers, but {shown(odd[0])} is not")
    alike: dict[str, str] = {}
    for name in (unicodedata.normalize("NFC", word) for word in words):
        if (
            other := alike.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        ) != name:
            notice(f"{source.name}: {shown(other)} and {shown(name)} count as different vertices")
            break


def read_edges(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    body, header, (tail, head), hint = layout(source, found, options.header)
    for row in body:
        if len(row.cells) <= max(tail, head) or not (row.cells[tail] and row.cells[head]):
            raise source.error(row.line, "an edge needs two vertex names, and this row has not got them")
    if body and not header and not options.format:
        _check_widths(source, body)
    edges = Collector(source, options)
    names = header or []
    for row in body:
        cells, attributes = row.cells, {}
        if len(cells) > 2:
            extra = [(i, cell) for i, cell in enumerate(cells) if cell and i not in (tail, head)]
            attributes = {names[i] if i < len(names) else str(i + 1): cell for i, cell in extra}
            if not header and (is_number(cells[2]) or options.weight):
                attributes["weight"] = cells[2]
        if row.attributes:
            attributes |= dict(_ATTRIBUTE.findall(row.attributes))
        edges.add(cells[tail], cells[head], row.line, attributes)
    _check_names(source, list(map(str, edges.positions)), body)
    return edges.finish("listed", hint=hint)

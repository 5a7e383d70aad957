"""Which format a table of cells is in. Each claims it or not, and two claims are a refusal."""

from ...errors import InputError
from ...graphs.admission import RawGraph, ReadOptions
from ..numbers import is_number
from ..registry import BY_NAME, MATRIX_NAMES, TABLES, Format
from ..text import Source
from . import adjlist, edgelist, matrix, multiline, sized
from .cells import Row
from .columns import named_ends
from .grids import grid
from .headers import with_commented_header

_MOST_TITLES = 3
_EDGE_SUFFIXES = (".edges", ".edgelist", ".el", ".ncol")


def two_readings(source: Source, readings: list[str]) -> InputError:
    return source.error(None, f"this could be {' or '.join(readings)}. Settle it with one of these flags")


def _titles(found: list[Row]) -> int:
    """How many leading rows are words above numbers."""
    for count, row in enumerate(found[: _MOST_TITLES + 1]):
        if is_number(row.cells[0].rstrip(":")):
            return count if all(is_number(other.cells[0].rstrip(":")) for other in found[count:]) else 0
    return 0


def _claimed(source: Source, found: list[Row]) -> Format | None:
    claims = {format: claim for format in TABLES if (claim := format.module.claim(source, found))}
    rivals = dict.fromkeys(claim.rival for claim in claims.values() if claim.rival)
    if len(claims) > 1 or rivals:
        raise two_readings(source, [*(f"{f.title} data (--format {f.names[0]})" for f in claims), *rivals])
    return next(iter(claims), None)


def _read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    name, width = options.format if options.format != "xlsx" else None, len(found[-1].cells)
    format = BY_NAME[name] if name and BY_NAME[name] in TABLES else None
    unsettled = format is None and name not in (*MATRIX_NAMES, "edgelist")
    weighted = options.weight is not None and width == 3 and found[0].cells[0] != ""
    worded = any(named_ends(row.cells, width) for row in found[:5])
    body = found[1:] if options.header else found[_titles(found) :] if options.header is None else found
    if unsettled:
        edgelist.check_untagged(source, found)
    if unsettled and multiline.claim(source, found):
        format, body = BY_NAME["multiline"], found
    elif adjlist.is_from_networkx(source) and (unsettled or format):
        format, body = format or BY_NAME["adjlist"], found
    elif unsettled and not (weighted or worded):
        format = _claimed(source, body)
    if format:
        raw: RawGraph = format.module.read(source, body, options)
        return raw._replace(title=format.title)
    table = matrix.without_numbering(grid(found, options.header), options.header)
    if name in MATRIX_NAMES:
        return matrix.read(
            source, table if table.is_square else grid(sized.body(found) or found, options.header), options
        )
    # The rows above a matrix are a title and a header. Many that are as wide as the last are edges.
    above = found[: len(found) - len(table.body)]
    has_edges_above = width <= 3 and sum(len(row.cells) == width for row in above) > max(
        len(table.body) - 1, 1
    )
    edges = weighted or has_edges_above or (worded and not table.row_names) or source.suffix in _EDGE_SUFFIXES
    if unsettled and not edges and matrix.is_matrix(source, table, options.directed):
        return matrix.read(source, table, options)
    return edgelist.read(source, found, options)


def read_table(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    if len(found) <= bool(options.header):
        cause = " below its header" if found else ", only comments" * bool(source.text.strip())
        raise InputError(f"{source.name} is empty: it has no edges{cause}")
    found = with_commented_header(source, found, options)
    return (edgelist.read if options.columns else _read)(source, found, options)._replace(tabular=True)

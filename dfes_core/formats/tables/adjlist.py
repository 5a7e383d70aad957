"""Adjacency lists: a row for each vertex, with its name and then its neighbours."""

import re
from collections import Counter
from collections.abc import Sequence

from ...errors import shown
from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..numbers import is_number
from ..text import Source
from .cells import Row, words
from .comments import NETWORKX_PREAMBLE
from .remarks import remark_starts
from .rows import OR_EDGES, Claim, is_symmetric

# Not `chr1:100 chr2:200`, which is an edge.
COLON_ROW = re.compile(r'\s*("[^"]*"|[^\s:,;"]+)\s*:((?:\s[^:]*)?|(?<=\d:)[\d\s,;]*)')


def matched_share(lists: Sequence[Sequence[str]]) -> float:
    """The share of arcs that have an opposite. A loop has none."""
    arcs = Counter((cells[0], other) for cells in lists for other in cells[1:])
    matched = sum(min(count, arcs[head, tail]) for (tail, head), count in arcs.items() if tail != head)
    return matched / max(arcs.total(), 1)


def from_neighbours(source: Source, options: ReadOptions, vertices: list[str], links: list[Link]) -> RawGraph:
    """Lists give every edge once or every edge twice. A mixture of the two is a directed graph."""
    arcs = {link[:2] for link in links}
    twice = any(tail != head and (head, tail) in arcs for tail, head in arcs)
    return from_links(source, options, vertices, links, "directed" if twice else "listed")


def _after_colons(source: Source, found: list[Row]) -> list[Row] | None:
    if ":" not in "".join(found[-1].cells[:2]) or not source.data or is_from_networkx(source):
        return None
    lists = []
    lines = source.text.split("\n")
    for index, (number, line) in enumerate((row.line, lines[row.line - 1]) for row in found):
        remarks = [start for start in remark_starts(line) if not line[start + 1 : start + 2].strip()]
        if match := COLON_ROW.fullmatch(line := line[: min(remarks, default=len(line))]):
            lists.append(Row(number, words(match[1]) + words(re.sub(r"[,;\[\]{}]|\.\s*$", " ", match[2]))))
        elif index or ":" in line:  # the first line may be a title or a count
            return None
    return lists


def is_from_networkx(source: Source) -> bool:
    """Return whether a file begins with the comments that networkx writes above an adjacency list."""
    return bool(NETWORKX_PREAMBLE.match(source.text))


def _unmarked(found: list[Row]) -> list[Row]:
    """Without a leading count of the rows, and without a second column that counts the neighbours."""
    counted = len(found[0].cells) < 3 and found[0].cells[0] == str(len(found) - 1)
    if counted and matched_share([row.cells for row in found[1:]]) == 1:
        found = found[1:]
    if len(found) > 2 and all(row.cells[1:2] == [str(len(row.cells) - 2)] for row in found):
        return [row._replace(cells=row.cells[:1] + row.cells[2:]) for row in found]
    return found


def claim(source: Source, found: list[Row]) -> Claim | None:
    if len(found) < 2 or any(row.attributes for row in found[:2]):
        return None
    if _after_colons(source, found):
        return Claim()
    if 1 + len({row.cells[0] for row in found}) < len(found):
        return None
    lists = [row.cells for row in _unmarked(found)]
    place = {cells[0]: index for index, cells in enumerate(lists)}
    widths = set(map(len, lists))
    if len(place) < len(lists) or max(widths) < 2:
        return None
    if all(place.get(other, -1) > index for index, cells in enumerate(lists) for other in cells[1:]):
        return Claim()  # networkx gives each edge once, at its earlier end
    share = matched_share(lists)
    if share < 1 or max(widths) < 3:
        return OR_EDGES if min(widths) > 3 and share > 1 / 2 else None  # perhaps a damaged list
    if widths == {len(lists)} and is_symmetric(lists) and is_number(lists[0][0]):
        return Claim("an adjacency matrix (--format adjacency)")
    return OR_EDGES if widths == {3} and is_number(lists[0][2]) else Claim()  # or edges with weights


def read(source: Source, found: list[Row], options: ReadOptions) -> RawGraph:
    from_networkx = is_from_networkx(source)
    lists = found if from_networkx or not found else _after_colons(source, found) or _unmarked(found)
    vertices: dict[str, None] = {}
    for row in lists:
        if row.cells[0] in vertices:
            raise source.error(row.line, f"{shown(row.cells[0])} has a second list of neighbours")
        vertices[row.cells[0]] = None
    links = [Link(row.cells[0], other, False, {}, row.line) for row in lists for other in row.cells[1:]]
    for link in links:
        if from_networkx and not options.format and link.head not in vertices:
            raise source.error(
                link.line,
                f"networkx gives each vertex a row, and {shown(link.head)} has none. The file is cut short, "
                "or its names hold spaces; write it with another delimiter",
            )
        if re.search(r"^$|[()=]|->|--", str(link.head)) and link.head not in vertices:
            raise source.error(link.line, f"{shown(link.head)} is unlike the name of a neighbour")
    return from_neighbours(source, options, list(vertices), links)

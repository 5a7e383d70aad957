"""KONECT's edge lists. In a `bip` file each column numbers its own set of vertices from 1."""

import re

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Collector
from ..numbers import integer
from ..text import Source, line_at

_HEADER = re.compile(r"\s*%[ \t]*(bip|asym|sym)(?:[ \t]+[a-z]+)?[ \t]*\n")
# The number of edges, as KONECT has it in its second line, and as SNAP has it among its first comments.
_COUNT = re.compile(
    rf"{_HEADER.pattern}%[ \t]*(?P<konect>\d{{1,12}})(?:[ \t]+\d+){{0,2}}[ \t]*\n"
    r"|(?:#.*\n){0,9}?# Nodes: \d+ Edges: (?P<snap>\d{1,12})\b"
)


def recognises(source: Source) -> bool:
    """A `sym` file is a plain edge list."""
    return bool((header := _HEADER.match(source.text)) and header[1] != "sym")


def says_undirected(source: Source) -> bool:
    return bool((header := _HEADER.match(source.text)) and header[1] == "sym")


def check_whole(source: Source, listed: int) -> None:
    """Refuse a list of edges that is shorter than its comments say. They may count each edge both ways."""
    if not (stated := _COUNT.match(source.text)):
        return
    count = int(stated["konect"] or stated["snap"])
    counted_both_ways = stated["snap"] and count == 2 * listed
    if count > listed and not counted_both_ways:
        raise source.error(
            line_at(source.text, stated.end() - 1),
            f"{count:,} edges are declared, and {listed:,} follow. If the file is short on purpose, delete "
            "this line",
        )


def read(source: Source, options: ReadOptions) -> RawGraph:
    if not (header := _HEADER.match(source.text)):
        raise source.error(1, "expected a first line such as '% bip unweighted'")
    found = []
    for line, text in source.lines():
        if len(cells := text.replace(",", " ").split()) < 2:
            raise source.error(line, "an edge needs two vertex numbers")
        ends = [integer(source, line, cell, "a vertex number") for cell in cells[:2]]
        if max(map(abs, ends)) >= 2**63:
            raise source.error(line, "a vertex number is too large")
        found.append((line, ends, {"weight": cells[2]} if cells[2:] else {}))
    check_whole(source, len(found))
    sides = ("L", "R") if header[1] == "bip" else ("", "")
    numbers = (sorted({ends[column] for _, ends, _ in found}) for column in (0, 1))
    edges = Collector(source, options, (f"{side}{n}" for side, used in zip(sides, numbers) for n in used))
    for line, (tail, head), attributes in found:
        edges.add(f"{sides[0]}{tail}", f"{sides[1]}{head}", line, attributes)
    return edges.finish("directed" if header[1] == "asym" else "listed edges")

"""DIMACS, and the variant of the PACE challenges."""

import re

from ...errors import shown
from ...graphs.admission import RawGraph, ReadOptions
from ...graphs.edges import check_size
from ..numbers import integer
from ..text import Source
from .numbered import NumberedEdges, declared


def recognises(source: Source) -> bool:
    first = next((line for _, line in source.lines("#%cC")), "")
    return bool(re.fullmatch(r"p\s+[a-z]+\s+\S+\s+\S+", first.strip()[:200], re.IGNORECASE))


def read(source: Source, options: ReadOptions) -> RawGraph:
    edges, problem = NumberedEdges(source, options), None
    for line, text in source.lines("#%cC"):
        kind, *cells = text.lower().split()
        if kind == "p" and problem is None and len(cells) == 3:
            problem = (
                line,
                declared(source, line, cells[1]),
                integer(source, line, cells[2], "the number of edges"),
            )
            check_size(source.name, *problem[1:])
        elif problem is None:
            raise source.error(line, "expected the problem line 'p edge VERTICES EDGES'")
        elif kind in ("e", "a"):
            edges.add(line, cells, kind == "a")
        elif kind.isdigit():  # the PACE challenges leave out the letter
            edges.add(line, [kind, *cells], False)
        elif kind not in ("n", "v", "d", "x"):
            raise source.error(line, f"expected an edge 'e U V', found {shown(text)}")
    if problem is None:
        raise source.error(None, "there is no problem line 'p edge VERTICES EDGES'")
    line, size, count = problem
    raw, listed = edges.finish(size, "listed edges"), len(edges.found)
    # Files in circulation count an edge listed both ways once or twice, and one listed once twice.
    if count not in (listed, 2 * listed) and 2 * count != listed:
        raise source.error(line, f"{shown(count)} edges are declared, and {listed} follow")
    return raw

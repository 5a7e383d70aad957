"""What the formats that declare their number of vertices share. Pajek and DIMACS also number them from 1."""

from ...errors import shown
from ...graphs.admission import RawGraph, ReadOptions
from ...graphs.edges import check_size
from ..collector import Collector
from ..numbers import as_integer, integer, is_number
from ..text import Source


def declared(source: Source, line: int, text: str) -> int:
    if (size := integer(source, line, text, "the number of vertices")) < 0:
        raise source.error(line, "the number of vertices is negative")
    check_size(f"{source.name}, line {line}: the graph", size)
    return size


def check_order(source: Source, line: int | None, order: int, most: int) -> None:
    """Refuse a declared number of vertices above the `most` that the file's text could describe."""
    if order > most:
        raise source.error(line, f"it declares {order:,} vertices, far more than its edges could connect")


def position(source: Source, line: int, text: str, size: int, base: int = 1) -> int:
    if not 0 <= (index := integer(source, line, text, "a vertex number") - base) < size:
        raise source.error(line, f"vertex {shown(text)} is not among the {size} declared")
    return index


class NumberedEdges:
    """Edges and arcs. If there are any arcs, an edge stands for one each way."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source, self._options = source, options
        self.found: list[tuple[int, list[str], bool]] = []

    def add(self, line: int, cells: list[str], directed: bool) -> None:
        if len(cells) < 2:
            raise self._source.error(line, "an edge needs two vertex numbers")
        self.found.append((line, cells, directed))

    def finish(self, size: int, direction: str, names: list[str] | None = None) -> RawGraph:
        edges, arcs = Collector(self._source, self._options), any(arc for _, _, arc in self.found)
        base = 0 if any("0" in cells[:2] for _, cells, _ in self.found) else 1
        for line, cells, directed in self.found:
            tail, head = (position(self._source, line, text, size, base) for text in cells[:2])
            weighted = (
                len(cells) > 2 and is_number(cells[2]) and (self._options.weight or as_integer(cells[2]) != 1)
            )
            attributes = {"weight": cells[2]} if weighted else {}
            edges.join(tail, head, line, attributes, cells)
            if arcs and not directed and tail != head:
                edges.join(head, tail, line, attributes, cells)
        return edges.finish("directed" if arcs else direction, names or range(base, base + size))

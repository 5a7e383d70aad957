"""Pajek and DIMACS: line formats that declare their vertices and number them from 1."""

from ..errors import shown
from ..graphs.admission import RawGraph, ReadOptions
from ..graphs.edges import check_size
from .collector import Collector
from .numbers import as_integer, integer, is_number
from .rows import words
from .text import Source


def _declared(source: Source, line: int, text: str) -> int:
    if (size := integer(source, line, text, "the number of vertices")) < 0:
        raise source.error(line, "the number of vertices is negative")
    check_size(f"{source.name}, line {line}: the graph", size)
    return size


def _position(source: Source, line: int, text: str, size: int, base: int = 1) -> int:
    if not 0 <= (position := integer(source, line, text, "a vertex number") - base) < size:
        raise source.error(line, f"vertex {shown(text)} is not among the {size} declared")
    return position


class _Edges:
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
            tail, head = (_position(self._source, line, text, size, base) for text in cells[:2])
            weighted = (
                len(cells) > 2 and is_number(cells[2]) and (self._options.weight or as_integer(cells[2]) != 1)
            )
            attributes = {"weight": cells[2]} if weighted else {}
            edges.join(tail, head, line, attributes, cells)
            if arcs and not directed:
                edges.join(head, tail, line, attributes, cells)
        return edges.finish("directed" if arcs else direction, names or range(base, base + size))


def read_dimacs(source: Source, options: ReadOptions) -> RawGraph:
    edges, problem = _Edges(source, options), None
    for line, text in source.lines("#%cC"):
        kind, *cells = text.lower().split()
        if kind == "p" and problem is None and len(cells) == 3:
            problem = (
                line,
                _declared(source, line, cells[1]),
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
    raw, listed = edges.finish(size, "listed"), len(edges.found)
    # Files in circulation count an edge listed both ways once or twice, and one listed once twice.
    if count not in (listed, 2 * listed) and 2 * count != listed:
        raise source.error(line, f"{shown(count)} edges are declared, and {listed} follow")
    return raw


def read_pajek(source: Source, options: ReadOptions) -> RawGraph:
    edges, section, size, row = _Edges(source, options), "", None, 0
    labels: dict[int, str] = {}
    for line, text in source.lines():
        cells = words(text)
        if text.lstrip().startswith("*"):
            section, row = cells[0].lower(), 0
            if section == "*vertices":
                if size is not None or len(cells) < 2:
                    raise source.error(line, "expected one '*Vertices COUNT' line in the file")
                size = _declared(source, line, cells[1])
            elif section in ("*partition", "*vector", "*permutation", "*cluster"):
                break
            elif section not in ("*network", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"):
                raise source.error(line, f"unknown section {shown(cells[0])}")
        elif size is None or section == "*network":
            raise source.error(line, "expected '*Vertices COUNT'")
        elif section == "*vertices":
            labels[_position(source, line, cells[0], size + 1, 0)] = cells[len(cells) > 1]
        elif section == "*matrix":
            row += 1
            if len(cells) != size:
                raise source.error(line, f"expected {size} matrix entries, found {len(cells)}")
            for column, cell in enumerate(cells, 1):
                if not is_number(cell):
                    raise source.error(line, f"expected a number, found {shown(cell)}")
                if as_integer(cell) != 0:
                    edges.add(line, [str(row), str(column), cell], True)
        elif section.endswith("list"):
            for other in cells[1:]:
                edges.add(line, [cells[0], other], section == "*arcslist")
        else:
            edges.add(line, cells, section == "*arcs")
    if size is None:
        raise source.error(None, "there is no '*Vertices COUNT' line")
    names = [labels[number] for number in sorted(labels)]
    return edges.finish(size, "listed", names if len(set(names)) == len(names) == size else None)

"""Pajek, with one mode or two."""

from ..errors import shown
from ..graphs.admission import RawGraph, ReadOptions
from .numbered import NumberedEdges, declared, position
from .numbers import as_integer, is_number
from .rows import words
from .text import Source

_REMARKS = ("*network", "*description")


def recognises(source: Source) -> bool:
    return source.begins(r"\*(vertices|network|description)\b")


def read(source: Source, options: ReadOptions) -> RawGraph:
    edges, section, size, row = NumberedEdges(source, options), "", None, 0
    first_mode = 0  # in a two-mode matrix, the rows are these vertices and the columns the others
    missing_rows = 0
    labels: dict[int, str] = {}
    for line, text in source.lines():
        cells = words(text)
        if text.lstrip().startswith("*"):
            section, row = cells[0].lower(), 0
            if section == "*vertices":
                if size is not None or len(cells) < 2:
                    raise source.error(line, "expected one '*Vertices COUNT' line in the file")
                size = declared(source, line, cells[1])
                first_mode = declared(source, line, cells[2]) if cells[2:] and cells[2].isdigit() else 0
            elif section in ("*partition", "*vector", "*permutation", "*cluster"):
                break
            elif section not in (*_REMARKS, "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"):
                raise source.error(line, f"unknown section {shown(cells[0])}")
        elif size is None or section in _REMARKS:
            raise source.error(line, "expected '*Vertices COUNT'")
        elif section == "*vertices":
            labels[position(source, line, cells[0], size + 1, 0)] = cells[len(cells) > 1]
        elif section == "*matrix":
            row += 1
            missing_rows = (first_mode or size) - row
            if len(cells) != size - first_mode:
                raise source.error(line, f"expected {size - first_mode} matrix entries, found {len(cells)}")
            for column, cell in enumerate(cells, first_mode + 1):
                if not is_number(cell):
                    raise source.error(line, f"expected a number, found {shown(cell)}")
                if as_integer(cell) != 0:
                    edges.add(line, [str(row), str(column), cell], not first_mode)
        elif section.endswith("list"):
            for other in cells[1:]:
                edges.add(line, [cells[0], other], section == "*arcslist")
        else:
            edges.add(line, cells, section == "*arcs")
    if size is None:
        raise source.error(None, "there is no '*Vertices COUNT' line")
    if missing_rows:
        raise source.error(None, f"the matrix should have {first_mode or size} rows")
    names = [labels[number] for number in sorted(labels)]
    return edges.finish(size, "listed edges", names if len(set(names)) == len(names) == size else None)

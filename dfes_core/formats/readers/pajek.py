"""Pajek, with one mode or two."""

from typing import NamedTuple

from ...errors import shown
from ...graphs.admission import RawGraph, ReadOptions
from ..numbers import as_integer, is_number
from ..tables.cells import words
from ..text import Source
from .numbered import NumberedEdges, declared, position

_REMARKS = ("*network", "*description")
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_VERTEX_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


class _Section(NamedTuple):
    line: int
    name: str
    arguments: list[str]
    rows: list[tuple[int, list[str]]]


def recognises(source: Source) -> bool:
    return source.begins(r"\*(vertices|network|description|partition|vector)\b")


def _network(source: Source) -> list[_Section]:
    """The section of vertices, then those of links. A project file has data on the vertices among them."""
    sections: list[_Section] = []
    for line, text in source.lines():
        if (cells := words(text)) and text.lstrip().startswith("*"):
            sections.append(_Section(line, cells[0].lower(), cells[1:], []))
        elif not sections or sections[-1].name in _REMARKS:
            raise source.error(line, "expected '*Vertices COUNT'")
        else:
            sections[-1].rows.append((line, cells))
    kept: list[_Section] = []
    for previous, section in zip(["", *(section.name for section in sections)], sections):
        if section.name == "*vertices" and previous not in _VERTEX_DATA:
            if kept:
                raise source.error(
                    section.line, "a second network begins here; put each in a file of its own"
                )
            kept.append(section)
        elif section.name in _LINKS:
            if not kept:
                raise source.error(section.line, "expected '*Vertices COUNT' before the edges")
            kept.append(section)
        elif section.name not in ("*vertices", *_REMARKS, *_VERTEX_DATA):
            raise source.error(section.line, f"unknown section {shown(section.name)}")
    if not (kept and kept[0].arguments):
        raise source.error(None, "there is no '*Vertices COUNT' line")
    return kept


def _add_matrix(source: Source, edges: NumberedEdges, section: _Section, size: int, first_mode: int) -> None:
    """With two modes, the rows are the `first_mode` first vertices, and the columns the others."""
    for row, (line, cells) in enumerate(section.rows, 1):
        if len(cells) != size - first_mode:
            raise source.error(line, f"expected {size - first_mode} matrix entries, found {len(cells)}")
        for column, cell in enumerate(cells, first_mode + 1):
            if not is_number(cell):
                raise source.error(line, f"expected a number, found {shown(cell)}")
            if as_integer(cell) != 0:
                edges.add(line, [str(row), str(column), cell], not first_mode)
    if section.rows and len(section.rows) != (first_mode or size):
        raise source.error(section.line, f"the matrix should have {first_mode or size} rows")


def read(source: Source, options: ReadOptions) -> RawGraph:
    edges, (vertices, *sections) = NumberedEdges(source, options), _network(source)
    count, modes = vertices.arguments[0], "".join(vertices.arguments[1:2])
    size = declared(source, vertices.line, count)
    first_mode = declared(source, vertices.line, modes) if modes.isdigit() else 0
    labels = {position(source, line, cells[0], size + 1, 0): cells[:2][-1] for line, cells in vertices.rows}
    for section in sections:
        if section.name == "*matrix":
            _add_matrix(source, edges, section, size, first_mode)
            continue
        for line, cells in section.rows:
            pairs = [[cells[0], other] for other in cells[1:]] if section.name.endswith("list") else [cells]
            for pair in pairs:
                edges.add(line, pair, section.name.startswith("*arcs"))
    names = [labels[number] for number in sorted(labels)]
    return edges.finish(size, "listed edges", names if len(set(names)) == len(names) == size else None)

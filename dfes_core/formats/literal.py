"""Pasted lists, dicts and matrices: how they are recognised, and which graph they stand for."""

import re
from dataclasses import replace
from typing import Any

from ..graphs.admission import RawGraph, ReadOptions
from .adjlist import from_neighbours
from .collector import Link, from_links
from .grammar import CONSTRUCTORS, Arrow, Described, Parser, cell
from .headers import named_ends
from .numbers import as_integer, is_number
from .rows import Row
from .tables import read_table
from .text import Source

_OPENING = rf"(?:[\[{{(⎡]|{CONSTRUCTORS}[(\[]|Graph<)"
_PROMPT = r"(?:sage:|gap>|>>>?|\?|>|Out\[\d+\](?://\w+)?[=:])"
_ASSIGNMENT = r"(?:%\d+|[^\W\d][\w.]*)[ \t]*:?="
_COMMENTS = r"(?:\s+|(?:#|%(?!\d+ =)|//|```)[^\n]*)*+"
_TITLE = r"[^\W\d][\w :.-]*\n\s*(?=[\[⎡])"
_START = re.compile(rf"{_COMMENTS}(?P<lead>(?:{_PROMPT}[ \t]*)?(?:{_ASSIGNMENT}\s*)?|{_TITLE})(?={_OPENING})")
_TUPLE = r"\((?:[^()\n]|\([^()\n]*\))*\)"
# A row of an edge list whose first name has brackets: `(0, 0) (0, 1) {}`, or `[Ca2+],water`.
_EDGE_ROW = re.compile(
    rf"{_TUPLE}[ \t,;]+{_TUPLE}(?:[ \t,;]+[^\s,;(].*)?"
    rf"|(?:{_TUPLE}|\[[^\[\]]*\]|\{{[^{{}}]*\}})[ \t,;]*[-\w\"].*"
)
_DRAWN_BRACKETS = str.maketrans("⎡⎢⎣⎤⎥⎦", "[[[]]]")
_MAGMA_GRAPH = re.compile(r"Graph<\s*(\d{1,9})\s*\|([^>]*)>")
_UNLABELLED = ("None", "null", None)


def recognises(source: Source) -> bool:
    if not (start := _START.match(source.text)):
        return False
    return bool(start["lead"]) or not (source.head and _EDGE_ROW.fullmatch(source.head[0][:2000]))


def _magma_graph(source: Source, size: int, listed: str) -> Any:
    """`Graph< n | … >` holds edges, or a set of them, or a sequence of each vertex's neighbours."""
    items = Parser(source, listed).document()
    if size > len(listed):
        raise source.error(None, f"it declares {size:,} vertices, far more than its edges could connect")
    vertices = list(map(str, range(1, size + 1)))
    if re.match(r"\s*\[\s*\[", listed):
        if len(items) != 1 or len(items[0]) != size:
            raise source.error(None, f"expected a sequence of {size:,} sets of neighbours")
        return dict(zip(vertices, items[0]))
    return Described(vertices, items[0] if re.match(r"\s*\[\s*\{\s*\{", listed) else items, False)


def _parsed(source: Source) -> Any:
    if not (start := _START.match(source.text)):
        raise source.error(None, "expected a list, a dict or a matrix in brackets")
    text = "\n" * source.text.count("\n", 0, start.end()) + source.text[start.end() :]
    text = re.sub(r"⎢[ ]*⎥", "", text).translate(_DRAWN_BRACKETS)  # SymPy's pprint
    text = text.replace("\\\n", "")  # GAP, PARI and Mathematica continue a line so, even within a number
    if start["lead"] and "=" in start["lead"] and text.lstrip().startswith("[") and text.count("[") == 1:
        text = re.sub(r"\.\.\.[ \t]*\n", " ", text)  # and MATLAB so
    if magma := _MAGMA_GRAPH.match(text.lstrip()):
        return _magma_graph(source, int(magma[1]), _MAGMA_GRAPH.sub(r"[\2]", text))
    return Parser(source, text).document()


def values(source: Source) -> Any:
    if isinstance(value := _parsed(source), Described):
        raise source.error(None, "this is a graph, not a matrix or a configuration")
    if isinstance(value, list) and value and all(isinstance(item, Arrow) for item in value):
        if len(rules := {cell(item.tail): item.head for item in value}) < len(value):
            raise source.error(None, "this is a list of edges, not a matrix or a configuration")
        return rules
    return value


def _attributes(label: Any) -> dict[str, Any]:
    return label if isinstance(label, dict) else {"weight": label} if is_number(cell(label)) else {}


def _parallel(label: Any) -> list[Any]:
    """The labels of parallel edges: networkx has them under keys, and Sage in a list."""
    if isinstance(label, dict) and label and all(isinstance(value, dict) for value in label.values()):
        return list(label.values())
    return label if isinstance(label, list) else [label]


def _holds_columns(lists: dict[Any, Any]) -> bool:
    """`{"source": [0, 1], "target": [1, 2]}` is not two vertices and their neighbours."""
    columns = [list(map(cell, column)) for column in lists.values() if isinstance(column, list | tuple)]
    if len(lists) < 2 or len(columns) < len(lists) or len(set(map(len, columns))) > 1:
        return False
    cells = {name for column in columns for name in column}
    words_over_numbers = not any(map(is_number, lists)) and all(map(is_number, cells))
    return cells.isdisjoint(lists) and (words_over_numbers or bool(named_ends(list(lists), len(lists))))


def _from_dict(source: Source, lists: dict[Any, Any], options: ReadOptions) -> RawGraph:
    if _holds_columns(lists):
        raise source.error(None, "this dict seems to hold the columns of a table; save that as CSV")
    links = []
    for name, others in lists.items():
        if not isinstance(others, list | tuple | dict):
            raise source.error(
                None, "this dict seems to be a configuration: a graph's has lists of neighbours"
            )
        labelled = others.items() if isinstance(others, dict) else ((other, None) for other in others)
        for other, label in labelled:
            if isinstance(other, dict | Arrow) or (
                isinstance(other, list | tuple) and cell(other) not in lists
            ):
                raise source.error(None, f"the list of {name[:40]!r} holds something other than vertices")
            if (
                is_number(cell(label))
                and as_integer(cell(label)) != 1
                and not (options.weight or options.simple)
            ):
                raise source.error(
                    None, "the numbers could be multiplicities (--weight weight) or mere labels (--simple)"
                )
            for one in _parallel(label):
                links.append(Link(name, cell(other), False, _attributes(one)))
    return from_neighbours(source, options, list(lists), links)._replace(title="adjacency list")


def _is_edge(item: Any) -> bool:
    """Whether it can be nothing else, such as a row of a matrix."""
    if not isinstance(item, list | tuple) or len(item) not in (2, 3):
        return isinstance(item, Arrow)
    labelled = len(item) == 3 and (isinstance(item[2], dict) or item[2] in _UNLABELLED)
    return labelled or all(isinstance(end, tuple) for end in item[:2])


def _link(source: Source, item: Any) -> Link:
    if isinstance(item, Arrow):
        return Link(cell(item.tail), cell(item.head), item.directed, {})
    if not isinstance(item, list | tuple) or len(item) not in (2, 3):
        raise source.error(None, "a list of edges must hold nothing but edges")
    return Link(cell(item[0]), cell(item[1]), False, _attributes(item[2]) if item[2:] else {})


def graph_of(source: Source, value: Any, options: ReadOptions) -> RawGraph:
    if isinstance(value, Described):
        if not value.vertices:
            raw = graph_of(source, value.edges, options)
        elif isinstance(value.vertices, list) and isinstance(value.edges, list):
            links = [_link(source, item) for item in value.edges]
            raw = from_links(source, options, map(cell, value.vertices), links)
        else:
            raise source.error(None, "expected a list of vertices and a list of edges")
        if value.directed:
            return raw._replace(direction="directed")
        return raw._replace(direction="listed edges") if raw.direction == "listed" else raw
    if isinstance(value, dict):
        return _from_dict(source, value, options)
    if isinstance(value, list | tuple) and any(map(_is_edge, value)):
        links = [_link(source, item) for item in value]
        plain = "listed edges" if any(isinstance(item, Arrow) for item in value) else "listed"
        return from_links(source, options, (), links, plain)._replace(title="edge list")
    if not isinstance(value, list | tuple) or not all(
        isinstance(row, list | tuple) and row and all(isinstance(c, str | int | float) for c in row)
        for row in value
    ):
        raise source.error(None, "a list must hold edges or matrix rows, as lists of names or numbers")
    found = [Row(0, list(map(cell, row))) for row in value]
    if (
        found
        and options.header is None
        and (isinstance(value[0], tuple) or all(map(is_number, found[0].cells)))
    ):
        options = replace(options, header=False)
    return read_table(Source(source.name, b""), found, options)  # the cells have no lines of their own


def read(source: Source, options: ReadOptions) -> RawGraph:
    return graph_of(source, _parsed(source), options)

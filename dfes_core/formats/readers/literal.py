"""Pasted lists, dicts and matrices: how they are recognised, and which graph they stand for."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..literals.grammar import Arrow, Described, Parser, Quoted, cell
from ..literals.pasted import START, bare_text
from ..numbers import as_integer, is_number
from ..tables.adjlist import from_neighbours
from ..tables.cells import TUPLE, Row, words
from ..tables.claims import read_table
from ..tables.columns import named_ends, paired_columns
from ..tables.comments import NETWORKX_PREAMBLE
from ..tables.grids import are_numbered
from ..text import Source
from .numbered import check_order

# A row of an edge list whose first name has brackets: `(0, 0) (0, 1) {}`, or `[Ca2+],water`.
_EDGE_ROW = re.compile(
    rf"{TUPLE}[ \t,;]+{TUPLE}(?:[ \t,;]+[^\s,;(].*)?"
    rf"|(?:{TUPLE}|\[[^\[\]]*\]|\{{[^{{}}]*\}})[ \t,;]*[-\w\"].*"
)
_TUPLES = re.compile(rf"{TUPLE}(?:[ \t]+{TUPLE})*+")
_NAMED_NUMBERS = re.compile(rf"{TUPLE}(?:[ \t]+[-+\d.e]+)++")
_MAGMA_GRAPH = re.compile(r"Graph<\s*(\d{1,9})\s*\|([^>]*)>")
_UNLABELLED = ("None", "null", None)


def _is_table_of_tuples(source: Source) -> bool:
    """Return whether tuples name the rows of a matrix or of an adjacency list, and so are no edges."""
    if len(source.head) < 2 or not _TUPLES.fullmatch(source.head[0]):
        return False
    if _NAMED_NUMBERS.fullmatch(source.head[1]):
        return True
    if not all(map(_TUPLES.fullmatch, source.head)):
        return False
    lists = [words(line) for _, line in source.lines()]
    neighbours = {name for names in lists for name in names[1:]}
    return bool(neighbours) and neighbours <= {names[0] for names in lists}


def recognises(source: Source) -> bool:
    if not (start := START.match(source.text)) or NETWORKX_PREAMBLE.match(source.text):
        return False
    first_line = source.text[start.end() : start.end() + 2000].partition("\n")[0].strip()
    return bool(start["lead"]) or not (_EDGE_ROW.fullmatch(first_line) or _is_table_of_tuples(source))


def _magma_graph(source: Source, size: int, listed: str) -> Any:
    """`Graph< n | … >` holds edges, or a set of them, or a sequence of each vertex's neighbours."""
    items = Parser(source, listed).document()
    check_order(source, None, size, len(listed))
    vertices = list(map(str, range(1, size + 1)))
    if re.match(r"\s*\[\s*\[", listed):
        if len(items) != 1 or len(items[0]) != size:
            raise source.error(None, f"expected a sequence of {size:,} sets of neighbours")
        return dict(zip(vertices, items[0]))
    return Described(vertices, items[0] if re.match(r"\s*\[\s*\{\s*\{", listed) else items, False, {})


def _parsed(source: Source) -> Any:
    text = bare_text(source)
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


def _holds_lists(value: Any) -> bool:
    """Whether it nests more deeply than an attribute of an edge does."""
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return any(isinstance(item, list | dict) for item in items)


def _holds_columns(lists: dict[Any, Any]) -> bool:
    """`{"source": [0, 1], "target": [1, 2]}` is not two vertices and their neighbours."""
    columns = [list(map(cell, column)) for column in lists.values() if isinstance(column, list | tuple)]
    if len(lists) < 2 or len(columns) < len(lists) or len(set(map(len, columns))) > 1:
        return False
    cells = {name for column in columns for name in column}
    words_over_numbers = not any(map(is_number, lists)) and all(map(is_number, cells))
    return cells.isdisjoint(lists) and (words_over_numbers or bool(named_ends(list(lists), len(lists))))


def _holds_indexed_columns(lists: dict[Any, Any]) -> bool:
    """pandas writes each column as a dict by the numbers of the rows, as in `{"source": {"0": "a"}, …}`."""
    columns = list(lists.values())
    if len(columns) < 2 or not all(isinstance(column, dict) and column for column in columns):
        return False
    if not all(are_numbered(list(column)) and len(column) == len(columns[0]) for column in columns):
        return False
    has_attributes = any(isinstance(value, dict | list) for column in columns for value in column.values())
    headings = list(lists)
    has_ends = named_ends(headings, len(headings)) or paired_columns(headings)
    return bool(has_ends) and not has_attributes and not any(map(is_number, headings))


def _from_dict(source: Source, lists: dict[Any, Any], options: ReadOptions) -> RawGraph:
    if _holds_columns(lists) or _holds_indexed_columns(lists):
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
                if isinstance(one, dict) and any(map(_holds_lists, one.values())):
                    raise source.error(
                        None,
                        f"this is a record, with others under {cell(other)[:40]!r}; leave only the graph, "
                        'as in {"a": ["b", "c"], "b": ["c"]}',
                    )
                links.append(Link(name, cell(other), False, _attributes(one)))
    return from_neighbours(source, options, list(lists), links)._replace(title="adjacency list")


def _is_edge(item: Any) -> bool:
    """Whether it can be nothing else, such as a row of a matrix."""
    if not isinstance(item, list | tuple) or len(item) not in (2, 3):
        return isinstance(item, Arrow)
    labelled = len(item) == 3 and (isinstance(item[2], dict) or item[2] in _UNLABELLED)
    return labelled or all(isinstance(end, tuple) for end in item[:2])


def _link(source: Source, item: Any) -> Link:
    if isinstance(item, Arrow) and not isinstance(item.tail, Arrow):
        return Link(cell(item.tail), cell(item.head), item.directed, {})
    if not isinstance(item, list | tuple) or len(item) not in (2, 3):
        raise source.error(None, "a list of edges must hold nothing but edges, such as (1, 2) or 1 <-> 2")
    return Link(cell(item[0]), cell(item[1]), False, _attributes(item[2]) if item[2:] else {})


def _by_position(source: Source, vertices: list[Any], edges: list[Any]) -> list[Any]:
    """Mathematica exports `{arcs, edges}`: each is `Null`, or pairs of positions among the vertices."""
    if len(edges) != 2 or "Null" not in edges:
        return edges
    names = {str(position): vertex for position, vertex in enumerate(vertices, 1)}
    listed, directed = (edges[1], False) if edges[0] == "Null" else (edges[0], True)
    pairs = [_link(source, pair) for pair in ([] if listed == "Null" else listed)]
    if not all(pair.tail in names and pair.head in names for pair in pairs):
        raise source.error(None, f"an edge has an end that is not among the {len(names):,} vertices")
    return [Arrow(names[str(pair.tail)], names[str(pair.head)], directed) for pair in pairs]


def _with_attribute(source: Source, links: list[Link], name: str, given: Any) -> list[Link]:
    """The value of an option such as `EdgeWeight`: a list in the order of the edges, rules, or one."""

    def key(link: Link) -> Any:
        return link[:2] if link.directed else frozenset(link[:2])

    if not isinstance(given, list):
        given = [given] * len(links)
    elif given and all(isinstance(rule, Arrow) for rule in given):
        ruled = {key(_link(source, rule.tail)): rule.head for rule in given}
        if not set(ruled) <= set(map(key, links)):
            raise source.error(None, f"{name} has a rule for an edge that the graph lacks")
        given = [ruled.get(key(link), "1") for link in links]
    if len(given) != len(links):
        raise source.error(None, f"{name} has {len(given):,} values for {len(links):,} edges")
    return [link._replace(attributes={**link.attributes, name: value}) for link, value in zip(links, given)]


def _from_named_matrix(source: Source, value: Described, options: ReadOptions) -> RawGraph:
    if "EdgeWeight" in value.options:
        raise source.error(None, "put the weights in the matrix, or give the edges as Graph[{1 <-> 2}, …]")
    raw = graph_of(source, value.edges, replace(options, format=options.format or "adjacency"))
    if value.vertices and len(set(names := list(map(cell, value.vertices)))) != len(raw.vertices):
        raise source.error(None, f"expected {len(raw.vertices):,} different names for the rows of the matrix")
    return raw._replace(vertices=names) if value.vertices else raw


def _check_quoting(source: Source, edges: Sequence[Any]) -> None:
    ends = (
        end for edge in edges if isinstance(edge, list | tuple) for end in edge[:2] if isinstance(end, str)
    )
    spelled = {(end, isinstance(end, Quoted)) for end in ends}
    for name, quoted in spelled:
        if quoted and is_number(name) and (name, False) in spelled:
            raise source.error(
                None, f"{name} and '{name}' could be one vertex or two; write them alike, or rename one"
            )


def _from_described(source: Source, value: Described, options: ReadOptions) -> RawGraph:
    attributes = {name: given for name, given in value.options.items() if name.startswith("Edge")}
    edges = value.edges
    if value.options.get("DirectedEdges") is False and isinstance(edges, list):  # then `->` is no arc
        edges = [replace(item, directed=False) if isinstance(item, Arrow) else item for item in edges]
    if value.is_matrix:
        raw = _from_named_matrix(source, value, options)
    elif not (value.vertices or attributes):
        raw = graph_of(source, edges, options)
    elif isinstance(value.vertices, list) and isinstance(edges, list):
        links = [_link(source, item) for item in _by_position(source, value.vertices, edges)]
        for name, given in attributes.items():
            links = _with_attribute(source, links, name, given)
        raw = from_links(source, options, map(cell, value.vertices), links)
    else:
        raise source.error(None, "expected a list of vertices and a list of edges")
    if value.directed:
        return raw._replace(direction="directed")
    return raw._replace(direction="listed edges") if raw.direction == "listed" else raw


def graph_of(source: Source, value: Any, options: ReadOptions) -> RawGraph:
    if isinstance(value, Described):
        return _from_described(source, value, options)
    if isinstance(value, dict):
        return _from_dict(source, value, options)
    if isinstance(value, list | tuple) and all(isinstance(item, tuple) for item in value):
        _check_quoting(source, value)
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
        and options.columns is None
        and (isinstance(value[0], tuple) or all(map(is_number, found[0].cells)))
    ):
        options = replace(options, header=False)
    return read_table(Source(source.name, b""), found, options)  # the cells have no lines of their own


def read(source: Source, options: ReadOptions) -> RawGraph:
    return graph_of(source, _parsed(source), options)

"""Graphviz's DOT, through pydot."""

import re
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from ..graphs.admission import RawGraph, ReadOptions
from .collector import Link, from_links
from .libraries import parsed
from .text import Source

_STRING = r'"(?:[^"\\]|\\.)*"'
_START = re.compile(
    rf"(?is)(?:\s+|(?://|#|```)[^\n]*|/\*.*?\*/)*+(?P<strict>strict\s+)?(di)?graph\b\s*"
    rf"({_STRING}|[\w.]+)?\s*\{{(?!['}}])"
)
_DEEPEST = 6  # pydot's time is exponential in the depth of braces


def recognises(source: Source) -> bool:
    return bool(_START.match(source.text))


def _name(text: Any) -> str:
    """Without quotes, and without the port of `a:north`."""
    if quoted := re.match(_STRING, text := str(text), re.DOTALL):
        return quoted[0][1:-1].replace('\\"', '"')
    return text if text.startswith("<") else text.partition(":")[0]


def _walk(graph: Mapping[str, Any], defaults: dict[str, str], edges: list[Any]) -> list[str]:
    """The vertices of a graph or subgraph. Its edges are appended to `edges`."""
    vertices: list[str] = []
    statements = [
        item for kind in ("nodes", "edges", "subgraphs") for same in graph[kind].values() for item in same
    ]
    walked: dict[int, list[str]] = {}  # the subgraph in `a -- {b c} -- d` is an end of two statements
    for item in sorted(statements, key=lambda item: item.get("sequence") or 0):
        attributes = {key: _name(value) for key, value in item["attributes"].items()}
        if "points" in item:
            for end in item["points"]:
                if isinstance(end, Mapping) and id(end) not in walked:
                    walked[id(end)] = _walk(end, defaults, edges)
            tails, heads = (walked[id(e)] if isinstance(e, Mapping) else [_name(e)] for e in item["points"])
            edges += [(tail, head, defaults | attributes) for tail in tails for head in heads]
            vertices += tails + heads
        elif "nodes" in item:
            vertices += _walk(item, defaults, edges)
        elif item["name"].lower() == "edge":
            defaults = defaults | attributes
        elif item["name"].lower() not in ("node", "graph"):
            vertices.append(_name(item["name"]))
    return list(dict.fromkeys(vertices))


def _graphs(text: str) -> list[Any]:
    from pydot.dot_parser import GraphParser

    # pydot's own entry point prints its errors, and ignores whatever follows the graph.
    return list(GraphParser.parser.parse_string(text, parse_all=True))


def read(source: Source, options: ReadOptions) -> RawGraph:
    text = re.sub(r"(?m)^```.*", "", source.text)
    braces = re.findall(r"[{}]", re.sub(_STRING, "", text))
    if max(accumulate(1 if brace == "{" else -1 for brace in braces), default=0) > _DEEPEST:
        raise source.error(None, f"the subgraphs are nested more than {_DEEPEST} deep")
    graphs = parsed(source, "DOT", lambda: _graphs(text))
    if len(graphs) != 1:
        raise source.error(None, f"expected one DOT graph, found {len(graphs)}")
    edges: list[Any] = []
    vertices, arcs = _walk(graphs[0].obj_dict, {}, edges), graphs[0].get_type().lower() == "digraph"
    if (start := _START.match(text)) and start["strict"]:  # pydot 4.0.0 loses the word
        edges = list({edge[:2] if arcs else frozenset(edge[:2]): edge for edge in edges}.values())
    links = [Link(u, v, arcs and data.get("dir") not in ("none", "both"), data) for u, v, data in edges]
    return from_links(source, options, vertices, links)

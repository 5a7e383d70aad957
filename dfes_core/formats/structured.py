"""GraphML and GML, through networkx, and node-link JSON."""

import json
import re
import warnings
from collections.abc import Callable, Hashable
from typing import Any

from ..errors import InputError, shown
from ..graphs.admission import RawGraph, ReadOptions
from .collector import Collector
from .text import Source


def _parsed(source: Source, kind: str, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return parse()
    except Exception as error:  # networkx reports malformed files with whatever exception occurs
        place = re.search(r"line (\d+)|at \((\d+), \d+\)", str(error))
        line = int(place[1] or place[2]) if place else None
        raise source.error(line, f"invalid {kind}: {str(error)[:200] or type(error).__name__}") from None


def _collected(
    source: Source, graph: Any, options: ReadOptions, names: list[Hashable] | None = None
) -> RawGraph:
    edges, defaults = Collector(source, options, graph), graph.graph.get("edge_default")
    for tail, head, attributes in graph.edges(data=True):
        edges.add(tail, head, None, defaults | attributes if isinstance(defaults, dict) else attributes)
    return edges.finish("directed" if graph.is_directed() else "undirected", names)


def read_graphml(source: Source, options: ReadOptions) -> RawGraph:
    from networkx.readwrite.graphml import GraphMLReader

    class Reader(GraphMLReader):
        def add_edge(self, graph: Any, element: Any, keys: Any) -> None:
            if element.get("source") is None or element.get("target") is None:
                raise ValueError("an edge lacks its source or its target")
            element.set(
                "id", str(graph.graph.setdefault("edges read", 0))
            )  # edges that share an id would merge
            graph.graph["edges read"] += 1
            super().add_edge(graph, element, keys)

    text = source.text.strip()
    if "<!ENTITY" in text:
        raise source.error(None, "XML entity declarations are refused, because they can expand without bound")
    text = re.sub(r"<graphml(?![^>]*xmlns\s*=)", f'<graphml xmlns="{Reader.NS_GRAPHML}"', text, count=1)
    graphs = _parsed(source, "GraphML", lambda: list(Reader(force_multigraph=True)(string=text)))
    if len(graphs) != 1:
        raise source.error(None, f"expected one GraphML graph, found {len(graphs)}")
    return _collected(source, graphs[0], options)


def read_gml(source: Source, options: ReadOptions) -> RawGraph:
    import networkx as nx

    # networkx wants ASCII, and refuses repeated edges unless the file announces them.
    text = source.text.encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(r"\bmultigraph\s+[01]\b", lambda match: "\n" * match[0].count("\n"), text, count=1)
    text = re.sub(r"\bgraph\s*\[", lambda match: match[0] + " multigraph 1 ", text, count=1)
    graph = _parsed(source, "GML", lambda: nx.parse_gml(text.split("\n"), label=None))
    labels = [label for _, label in graph.nodes(data="label") if isinstance(label, str | int)]
    distinct = len(set(map(str, labels))) == len(graph)
    return _collected(source, graph, options, list(map(str, labels)) if distinct else None)


def _name(source: Source, value: Any) -> Hashable:
    if isinstance(value, dict) and "id" in value:  # d3 replaces an edge's ends by the nodes themselves
        value = value["id"]
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None or (isinstance(value, int) and abs(value) >= 10**100):
        raise source.error(None, f"{shown(value)} cannot name a vertex")
    try:
        return str(value) if isinstance(value, str | int) else json.dumps(value, ensure_ascii=False)
    except ValueError:
        raise source.error(None, "a vertex name holds a number that is too long") from None


def read_node_link(source: Source, document: Any, options: ReadOptions) -> RawGraph:
    links = document.get("edges", document.get("links")) if isinstance(document, dict) else None
    if not isinstance(links, list) or not isinstance(nodes := document.get("nodes", []), list):
        raise InputError(f"{source.name}: node-link JSON needs a list 'nodes' and a list 'edges' or 'links'")
    names = [
        _name(source, node.get("id", i) if isinstance(node, dict) else node) for i, node in enumerate(nodes)
    ]
    edges = Collector(source, options, names)
    for number, link in enumerate(links, 1):
        if isinstance(link, list) and len(link) in (2, 3):
            link = dict(zip(("source", "target", "weight"), link))
        if not isinstance(link, dict) or "source" not in link or "target" not in link:
            raise source.error(None, f"edge number {number} needs a 'source' and a 'target'")
        ends = [_name(source, link[end]) for end in ("source", "target")]
        if names and (unknown := [end for end in ends if end not in edges.positions]):
            raise source.error(None, f"edge number {number} names {shown(unknown[0])}, which is not a node")
        edges.add(ends[0], ends[1], None, link)
    stated = document.get("directed")
    return edges.finish("listed" if stated is None else "directed" if stated else "undirected")

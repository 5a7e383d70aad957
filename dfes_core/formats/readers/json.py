"""JSON: node-link data as networkx and d3 have it, or a list or object that reads as a literal does."""

import json
from collections import Counter
from collections.abc import Hashable
from typing import Any

from ...errors import InputError, shown
from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Collector
from ..tables.columns import plain
from ..text import Source
from . import literal


def recognises(source: Source) -> bool:
    """Lists are left to the grammar of literals, which includes JSON's, unless the suffix speaks."""
    return source.begins(r'\{\s*"[^"]*"\s*:') or (source.suffix == ".json" and source.begins(r"\["))


def values(source: Source) -> Any:
    try:
        return source.json()
    except InputError as error:
        try:
            return literal.values(source)  # Python's dicts may have double quotes too
        except InputError:
            raise error from None


def _name(source: Source, value: Any) -> Hashable:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None or (isinstance(value, int) and abs(value) >= 10**100):
        raise source.error(None, f"{shown(value)} cannot name a vertex")
    try:
        return str(value) if isinstance(value, str | int) else json.dumps(value, ensure_ascii=False)
    except ValueError:
        raise source.error(None, "a vertex name holds a number that is too long") from None


def _naming_key(nodes: list[Any], links: list[Any]) -> str:
    """Links name nodes by `id`; without one, by position if they are numbers, and else by name."""
    described = [node for node in nodes if isinstance(node, dict)]
    if not any(isinstance(link, dict) and isinstance(link.get("source"), str) for link in links):
        return "id"
    return next((key for key in ("id", "name", "key", "label") if any(key in n for n in described)), "id")


def _record(item: Any) -> Any:
    """Cytoscape has the fields of each node and edge under `data`."""
    wrapped = (
        isinstance(item, dict) and isinstance(item.get("data"), dict) and not {"id", "source"} & set(item)
    )
    return item["data"] if wrapped else item


def _node_link(source: Source, document: dict[str, Any], options: ReadOptions) -> RawGraph:
    if document.get("edges") and document.get("links") and document["edges"] != document["links"]:
        raise source.error(None, "it has both 'edges' and 'links', and they differ; keep one")
    links = document.get("edges") or document.get("links", document.get("edges"))
    listed = document.get("vertices")
    nodes = document.get("nodes", listed if isinstance(listed, list) else [])
    if not isinstance(links, list) or not isinstance(nodes, list):
        raise InputError(f"{source.name}: node-link JSON needs a list 'nodes' and a list 'edges' or 'links'")
    nodes, links = ([_record(item) for item in items] for items in (nodes, links))
    key = _naming_key(nodes, links)
    ids = [node.get(key, i) if isinstance(node, dict) else node for i, node in enumerate(nodes)]
    typed = len({_name(source, each) for each in ids}) < len(ids)  # such as 1 beside "1"

    def name(value: Any) -> Hashable:
        value = value.get(key, value) if isinstance(value, dict) else value  # d3 has the nodes themselves
        return f'"{value}"' if typed and isinstance(value, str) else _name(source, value)

    edges = Collector(source, options, names := list(map(name, ids)))
    if len(edges.positions) < len(names):
        raise source.error(None, f"two nodes have the {key} {shown(Counter(names).most_common(1)[0][0])}")
    for number, link in enumerate(links, 1):
        if isinstance(link, list) and len(link) in (2, 3):
            link = dict(zip(("source", "target", "weight"), link))
        if not isinstance(link, dict) or "source" not in link or "target" not in link:
            raise source.error(None, f"edge number {number} needs a 'source' and a 'target'")
        ends = [name(link[end]) for end in ("source", "target")]
        if names and (unknown := [end for end in ends if end not in edges.positions]):
            raise source.error(None, f"edge number {number} names {shown(unknown[0])}, which is not a node")
        edges.add(ends[0], ends[1], None, link)
    stated = document.get("directed")
    return edges.finish("listed" if stated is None else "directed" if stated else "undirected")


def _as_node_link(source: Source, document: dict[str, Any]) -> dict[str, Any]:
    """networkx's `adjacency_data` has a list for each node, and so every undirected edge twice."""
    nodes, lists = document["nodes"], document["adjacency"]
    paired = isinstance(nodes, list) and isinstance(lists, list) and len(nodes) == len(lists)
    if not paired or not all(
        isinstance(row, list) and all(isinstance(e, dict) for e in row) for row in lists
    ):
        raise source.error(None, "'adjacency' must hold a list of neighbours for each of the 'nodes'")
    links = [edge | {"source": node, "target": edge} for node, row in zip(nodes, lists) for edge in row]
    return {"nodes": nodes, "links": links, "directed": True}


def _unwrapped(document: Any) -> Any:
    """The graph within a record that says more about it, as House of Graphs and Cytoscape write them."""
    for key, value in document.items() if isinstance(document, dict) else ():
        name, rows = plain(key), isinstance(value, list) and all(isinstance(row, list) for row in value)
        if name in ("entity", "graph", "elements") and isinstance(value, dict) and _holds_a_graph(value):
            stated = {"directed": document["directed"]} if "directed" in document else {}
            return _unwrapped(stated | value)
        if name == "adjacencylist" and rows:
            base = 1 if any(len(value) in row for row in value) else 0
            return {str(vertex): row for vertex, row in enumerate(value, base)}
        if name == "adjacencymatrix" and rows:
            return value
    return document


def _holds_a_graph(record: dict[str, Any]) -> bool:
    keys = ("adjacencylist", "adjacencymatrix", "edges", "links")
    return any(plain(key) in keys and isinstance(value, list) for key, value in record.items())


def read(source: Source, options: ReadOptions) -> RawGraph:
    document = values(source)
    if not (isinstance(document, dict) and {"nodes", "edges", "links"} & set(document)):
        document = _unwrapped(document)
    if isinstance(document, dict) and {"nodes", "adjacency"} <= set(document):
        document = _as_node_link(source, document)
    if isinstance(document, dict) and {"nodes", "edges", "links"} & set(document):
        return _node_link(source, document, options)
    return literal.graph_of(source, document, options)

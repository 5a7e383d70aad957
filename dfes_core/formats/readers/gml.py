"""GML, through networkx."""

import re

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Collector
from ..libraries import parsed
from ..text import Source


def recognises(source: Source) -> bool:
    return any(re.match(r"graph\s*\[", a[:500] + b[:1]) for a, b in zip(source.head, [*source.head[1:], ""]))


def read(source: Source, options: ReadOptions) -> RawGraph:
    import networkx as nx

    # networkx wants ASCII, and refuses repeated edges unless the file announces them.
    text = source.text.encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(r"\bmultigraph\s+[01]\b", lambda match: "\n" * match[0].count("\n"), text, count=1)
    text = re.sub(r"\bgraph\s*\[", lambda match: match[0] + " multigraph 1 ", text, count=1)
    graph = parsed(source, "GML", lambda: nx.parse_gml(text.split("\n"), label=None))
    labels = [label for _, label in graph.nodes(data="label") if isinstance(label, str | int)]
    distinct = len(set(map(str, labels))) == len(graph)
    edges = Collector(source, options, graph)
    for tail, head, attributes in graph.edges(data=True):
        edges.add(tail, head, None, attributes)
    direction = "directed" if graph.is_directed() else "undirected"
    return edges.finish(direction, list(map(str, labels)) if distinct else None)

"""GML, through networkx."""

import re

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Collector
from ..libraries import parsed
from ..text import Source

_TOKEN = re.compile(
    r'(?P<string>"[^"]*")|#.*|\bmultigraph\s+[01]\b|(?P<graph>\bgraph\s*\[)'
    r"|(?<![\w.])(?P<mantissa>\d++)(?P<exponent>[eE][-+]?\d+)"
)


def recognises(source: Source) -> bool:
    return any(re.match(r"graph\s*\[", a[:500] + b[:1]) for a, b in zip(source.head, [*source.head[1:], ""]))


def _for_networkx(text: str) -> str:
    """Rewrite, line for line, what networkx would refuse or misread.

    It wants ASCII, and refuses repeated edges unless the file announces them. It takes a quotation mark in a
    comment to open a string, and `1e+05` to be the number 1 and then a key `e`.
    """
    announced = False

    def rewritten(token: re.Match[str]) -> str:
        nonlocal announced
        breaks = "\n" * token[0].count("\n")
        if token["string"]:
            return token[0].replace("\n", "&#10;") + breaks
        if token["mantissa"]:
            return f"{token['mantissa']}.0{token['exponent']}"
        if token["graph"]:
            announcement = "" if announced else " multigraph 1 "
            announced = True
            return token[0] + announcement
        return breaks

    return _TOKEN.sub(rewritten, text).encode("ascii", "xmlcharrefreplace").decode()


def read(source: Source, options: ReadOptions) -> RawGraph:
    import networkx as nx

    text = _for_networkx(source.text)
    graph = parsed(source, "GML", lambda: nx.parse_gml(text.split("\n"), label=None))
    labels = [label for _, label in graph.nodes(data="label") if isinstance(label, str | int)]
    distinct = len(set(map(str, labels))) == len(graph)
    edges = Collector(source, options, graph)
    for tail, head, attributes in graph.edges(data=True):
        edges.add(tail, head, None, attributes)
    direction = "directed" if graph.is_directed() else "undirected"
    return edges.finish(direction, list(map(str, labels)) if distinct else None)

"""Gephi's GEXF, of any version. networkx's reader refuses mixed directions, so this walks the XML."""

import re

from ..graphs.admission import RawGraph, ReadOptions
from .collector import Link, from_links
from .libraries import required, xml_graph
from .text import Source


def recognises(source: Source) -> bool:
    return source.begins("<") and bool(re.search(r"<gexf[\s>]", source.text))


def read(source: Source, options: ReadOptions) -> RawGraph:
    _, graph = xml_graph(source, "GEXF")
    declared = graph.findall("attributes[@class='edge']/attribute")
    titles = {attribute.get("id"): attribute.get("title") for attribute in declared}
    defaults = {a.get("title"): text for a in declared if (text := a.findtext("default"))}
    links = []
    for edge in graph.iter("edge"):
        data = {titles.get(v.get("for"), v.get("for")): v.get("value") for v in edge.iter("attvalue")}
        if options.weight or "weight" in edge.attrib:
            data.setdefault("weight", edge.get("weight", "1"))
        tail, head = (required(source, edge, end) for end in ("source", "target"))
        links.append(
            Link(tail, head, edge.get("type", graph.get("defaultedgetype")) == "directed", defaults | data)
        )
    return from_links(source, options, (required(source, node, "id") for node in graph.iter("node")), links)

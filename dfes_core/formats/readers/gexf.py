"""Gephi's GEXF, of any version. networkx's reader refuses mixed directions, so this walks the XML."""

import re
from typing import Any

from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links
from ..libraries import declared_nodes, required, xml_graph
from ..text import Source


def recognises(source: Source) -> bool:
    return source.begins("<") and bool(re.search(r"<(\w+:)?gexf[\s>]", source.text))


def _own_values(edge: Any, titles: dict[str, str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for element in edge.iter("attvalue"):
        key, value = element.get("for", element.get("id")), element.get("value")
        if values.setdefault(title := titles.get(key, key), value) != value:
            values[title] += f", then {value}"  # it changes with time, so it is no number of edges
    return values


def read(source: Source, options: ReadOptions) -> RawGraph:
    _, graph = xml_graph(source, "GEXF")
    declared = graph.findall("attributes[@class='edge']/attribute")
    titles = {attribute.get("id"): attribute.get("title", attribute.get("id")) for attribute in declared}
    defaults = {titles[a.get("id")]: text for a in declared if (text := a.findtext("default"))}
    weight_title = next((title for title in titles.values() if str(title).lower() == "weight"), "weight")
    if options.weight:
        defaults.setdefault(weight_title, "1")
    links = []
    for edge in graph.iter("edge"):
        stated = {weight_title: edge.get("weight")} if "weight" in edge.attrib else {}
        tail, head = (required(source, edge, end) for end in ("source", "target"))
        directed = edge.get("type", graph.get("defaultedgetype")) == "directed"
        links.append(Link(tail, head, directed, defaults | stated | _own_values(edge, titles)))
    return from_links(source, options, declared_nodes(source, graph), links)

"""GraphML. networkx's reader loses nested graphs and refuses mixed directions, so this walks the XML."""

from ...errors import notice
from ...graphs.admission import RawGraph, ReadOptions
from ...notation import counted
from ..collector import Link, from_links
from ..libraries import declared_nodes, required, xml_graph
from ..text import Source


def recognises(source: Source) -> bool:
    return source.begins(r"<(\?xml|(\w+:)?graphml|!--|!DOCTYPE|html|svg)")


def read(source: Source, options: ReadOptions) -> RawGraph:
    root, top = xml_graph(source, "GraphML")
    if top.find(".//hyperedge") is not None:
        raise source.error(None, "the graph has hyperedges")
    keys = [key for key in root.findall("key") if key.get("for", "all") in ("edge", "all")]
    names = {key.get("id"): key.get("attr.name", key.get("id")) for key in root.findall("key")}
    defaults = {names[key.get("id")]: text for key in keys if (text := key.findtext("default"))}
    links, arcs_by_default = [], {top: False}
    for graph in top.iter("graph"):
        stated = graph.get("edgedefault")
        arcs = arcs_by_default.get(graph, False) if stated is None else stated == "directed"
        arcs_by_default |= dict.fromkeys(graph.findall("*/graph"), arcs)
        for edge in graph.findall("edge"):
            data = {names.get(d.get("key"), d.get("key")): d.text for d in edge.findall("data") if d.text}
            tail, head = (required(source, edge, end) for end in ("source", "target"))
            links.append(
                Link(tail, head, edge.get("directed", str(arcs)).lower() in ("true", "1"), defaults | data)
            )
    nodes = declared_nodes(source, top)
    groups = {name for name, node in nodes.items() if node.find("graph") is not None}
    if groups := groups - {end for link in links for end in link[:2]}:
        notice(f"{source.name}: left out {counted(len(groups), 'node')} that only group others")
    return from_links(source, options, (name for name in nodes if name not in groups), links)

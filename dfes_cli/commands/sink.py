"""sink and identity."""

from collections.abc import Hashable
from typing import Annotated

import numpy as np
from typer import Option

import dfes_algebra as algebra
from dfes.plots import write_drawing
from dfes_algebra import Graph, InputError
from dfes_core.errors import shown
from dfes_core.graphs.digraphs import incoming, require_reached
from dfes_core.graphs.graph import Heights, json_name
from dfes_core.graphs.sinks import sink_positions

from ..options import (
    GraphArgument,
    OptionalConfig,
    Output,
    Reading,
    Sinks,
    check_picture,
    integer,
    vertex,
    vertices,
)
from ..output.facts import Facts
from ..typed_values import read_heights


def _farthest(graph: Graph, sinks: list[int]) -> int:
    """The first of the vertices that are most steps away from the sinks."""
    rows = incoming(graph) if graph.directed else graph.adjacency
    starts, neighbours = rows.indptr.tolist(), rows.indices.tolist()
    reached, front = set(sinks), set(sinks)
    while further := {w for v in front for w in neighbours[starts[v] : starts[v + 1]]} - reached:
        reached |= further
        front = further
    return min(front)


def _centre(graph: Graph, sinks: list[int]) -> int:
    if graph.shape:
        middle = graph.index(tuple(side // 2 for side in graph.shape))
        if middle not in sinks:
            return middle
    return _farthest(graph, sinks)


def _avalanche(facts: Facts, found: algebra.Avalanche) -> Heights:
    facts.heights("stable", found.final)
    facts.heights("odometer", found.odometer)
    facts.integer("size", found.size)
    facts.add("area", found.area)
    return found.final


def _pile(facts: Facts, graph: Graph, sinks: list[Hashable], grains: int, at: str | None) -> Heights:
    positions = sink_positions(graph, sinks).tolist()
    if graph.directed:
        require_reached(graph, np.array(positions))
    site = _centre(graph, positions) if at is None else graph.index(vertex(graph, at))
    name = json_name(graph.vertices[site])
    if site in positions:
        raise InputError(f"the pile would stand on {shown(name)}, which is a sink")
    facts.integer("pile", grains)
    facts.add("at", name)
    heights = np.zeros(len(graph), np.min_scalar_type(grains))
    heights[site] = grains
    return _avalanche(facts, algebra.avalanche(graph, heights, sinks))


def _forms(facts: Facts, graph: Graph, sinks: list[Hashable], heights: Heights) -> Heights:
    reduced = algebra.superstable(graph, heights, sinks)
    facts.add("is_recurrent", algebra.is_recurrent(graph, heights, sinks))
    if not graph.directed:
        lone = len(sinks) == 1
        effective = reduced[graph.index(sinks[0])] >= 0 if lone else algebra.has_nonnegative(graph, reduced)
        facts.add("has_nonnegative", effective)
    stable = _avalanche(facts, algebra.avalanche(graph, heights, sinks))
    facts.heights("recurrent", algebra.recurrent(graph, heights, sinks))
    facts.heights("superstable", reduced)
    return stable


def _opening(graph: Graph, named: list[str] | None, out: Output) -> tuple[Facts, list[Hashable]]:
    facts, sinks = Facts(graph, out), vertices(graph, named) or [graph.vertices[0]]
    facts.vertex_order()
    facts.sinks(sinks)
    return facts, sinks


def sink(
    graph: GraphArgument,
    config: OptionalConfig = None,
    *,
    sink: Sinks = None,
    pile: Annotated[
        str | None, Option(metavar="N", help="With no CONFIG: drop N grains on one site, and stabilise.")
    ] = None,
    at: Annotated[
        str | None,
        Option(
            metavar="VERTEX",
            help="Where the pile stands; by default a lattice's centre, or else farthest from the sinks.",
        ),
    ] = None,
    draw: Annotated[
        str | None,
        Option(metavar="FILE", help="Draw the identity or the stable state to a .png, .pdf or .svg file."),
    ] = None,
    reading: Reading,
    out: Output,
) -> None:
    """The dissipative model: stable, recurrent and reduced forms, a pile, or the identity.

    A VERTEX is a name, or a lattice site's coordinates such as 3,4.

    Examples:
      dfes sink box:64 --draw identity.png
      dfes sink box:9 --pile 100
      dfes sink cycle:4 0,3,0,1 --sink 0 --sink 2
    """
    if pile is not None and config is not None:
        raise InputError("give a CONFIG or --pile, but not both")
    if at is not None and pile is None:
        raise InputError("--at says where a pile stands, so it needs --pile")
    if (grains := 0 if pile is None else integer(pile, "--pile")) < 0:
        raise InputError("--pile must not be negative")
    check_picture(draw)
    loaded = reading.load_any(graph)
    facts, sinks = _opening(loaded, sink, out)
    if pile is not None:
        heights = _pile(facts, loaded, sinks, grains, at)
    elif config is not None:
        heights = _forms(facts, loaded, sinks, read_heights(config, loaded))
    else:
        facts.heights("identity", heights := algebra.identity(loaded, sinks))
    write_drawing(draw, loaded, heights, sink=sinks, quantity="height")
    facts.emit("sink")


def identity(
    graph: GraphArgument,
    *,
    sink: Sinks = None,
    draw: Annotated[str | None, Option(metavar="FILE", help="Draw it to a .png, .pdf or .svg file.")] = None,
    reading: Reading,
    out: Output,
) -> None:
    """The identity of the sandpile group: the neutral recurrent configuration.

    A sink's entry is minus the grains that it has given.

    Examples:
      dfes identity box:5
      dfes identity box:64 --draw identity.png
      dfes identity petersen --sink 3
    """
    check_picture(draw)
    loaded = reading.load_any(graph)
    facts, sinks = _opening(loaded, sink, out)
    facts.heights("identity", heights := algebra.identity(loaded, sinks))
    write_drawing(draw, loaded, heights, sink=sinks, quantity="height")
    facts.emit("identity")

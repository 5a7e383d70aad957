"""sink and identity."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Annotated

import numpy as np
from typer import Option

import dfes_algebra as algebra
from dfes_algebra import Avalanche, Configuration, Graph, InputError
from dfes_algebra.sandpile.stable_forms import identity_heights
from dfes_core.errors import shown
from dfes_core.formats.numbers import as_count
from dfes_core.graphs.digraphs import incoming
from dfes_core.graphs.graph import Heights, json_name
from dfes_core.graphs.sandpile_graph import SandpileGraph

from ..options import (
    GraphArgument,
    OptionalConfig,
    Output,
    Reading,
    Sinks,
    vertex,
    vertices,
)
from ..output.facts import Facts
from ..pictures import Bare, Drawing, Frames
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
    with suppress(InputError):  # the centre of a region may be a hole
        if graph.shape and (middle := graph.index(tuple(side // 2 for side in graph.shape))) not in sinks:
            return middle
    return _farthest(graph, sinks)


def _avalanche(facts: Facts, found: Avalanche) -> Avalanche:
    facts.heights("stable", found._settled.heights)  # arrays, since a tuple of millions is slow to make
    facts.heights("odometer", found._settled.script)
    facts.integer("size", found.size)
    facts.add("area", found.area)
    return found


def _pile(facts: Facts, graph: Graph, sinks: list[Hashable], grains: int, at: str | None) -> Avalanche:
    positions = SandpileGraph.resolve(graph, sinks).sinks.tolist()
    site = _centre(graph, positions) if at is None else graph.index(vertex(graph, at))
    name = json_name(graph.vertices[site])
    if site in positions:
        raise InputError(f"the pile would stand on {shown(name)}, which is a sink")
    facts.integer("pile", grains)
    facts.add("at", name)
    heights = np.zeros(len(graph), np.min_scalar_type(grains))
    heights[site] = grains
    return _avalanche(facts, algebra.avalanche(graph, heights, sinks))


def _forms(facts: Facts, graph: Graph, sinks: list[Hashable], heights: Heights) -> Avalanche:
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


def _identity(facts: Facts, graph: Graph, sinks: list[Hashable], drawing: Drawing) -> None:
    facts.heights("identity", heights := identity_heights(SandpileGraph.resolve(graph, sinks)))
    neutral = Configuration(graph, heights, sinks)
    del heights  # eight times the size
    drawing.write(neutral)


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
        Option(
            metavar="FILE",
            help="Draw the identity or the stable state (.png, .pdf, .svg), or film the avalanche (.gif).",
        ),
    ] = None,
    bare: Bare = False,
    frames: Frames = None,
    reading: Reading,
    out: Output,
) -> None:
    """The dissipative model: stable, recurrent and reduced forms, a pile, or the identity.

    A VERTEX is a name, or a lattice site's coordinates such as 3,4.

    Examples:
      dfes sink box:64 --draw identity.png
      dfes sink box:9 --pile 100
      dfes sink disc:24 --pile 10^3 --draw avalanche.gif
      dfes sink cycle:4 0,3,0,1 --sink 0 --sink 2
    """
    if pile is not None and config is not None:
        raise InputError("give a CONFIG or --pile, but not both")
    if at is not None and pile is None:
        raise InputError("--at says where a pile stands, so it needs --pile")
    if (grains := 0 if pile is None else as_count(pile, "--pile")) < 0:
        raise InputError("--pile must not be negative")
    drawing = Drawing(draw, frames, bare, may_be_a_film=pile is not None or config is not None)
    loaded = reading.load_any(graph)
    facts, sinks = _opening(loaded, sink, out)
    if pile is None and config is None:
        _identity(facts, loaded, sinks, drawing)
    else:
        if config is None:
            found = _pile(facts, loaded, sinks, grains, at)
        else:
            found = _forms(facts, loaded, sinks, read_heights(config, loaded))
        drawing.write(Configuration(loaded, found._settled.heights, sinks), found)
    facts.emit("sink")


def identity(
    graph: GraphArgument,
    *,
    sink: Sinks = None,
    draw: Annotated[str | None, Option(metavar="FILE", help="Draw it to a .png, .pdf or .svg file.")] = None,
    bare: Bare = False,
    reading: Reading,
    out: Output,
) -> None:
    """The identity of the sandpile group: the neutral recurrent configuration.

    A sink's entry is minus the grains that it has given.

    Examples:
      dfes identity box:5
      dfes identity disc:256 --draw identity.png
      dfes identity hexagon:40 --draw poster.png --bare
      dfes identity petersen --sink 3
    """
    drawing, loaded = Drawing(draw, bare=bare, may_be_a_film=False), reading.load_any(graph)
    facts, sinks = _opening(loaded, sink, out)
    _identity(facts, loaded, sinks, drawing)
    facts.emit("identity")

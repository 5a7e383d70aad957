"""sink."""

from typing import Annotated

from typer import Option

import dfes_algebra as algebra

from ..facts import Facts
from ..options import GraphArgument, OptionalConfig, Output, Reading


def sink(
    graph: GraphArgument,
    config: OptionalConfig = None,
    *,
    sink: Annotated[
        str | None, Option(metavar="VERTEX", help="The vertex that never topples; by default the first.")
    ] = None,
    reading: Reading,
    out: Output,
) -> None:
    """The dissipative model: stable, recurrent and reduced forms, or the identity.

    Examples:
      dfes sink torus:5
      dfes sink cycle:4 heights.txt --sink 2
    """
    loaded = reading.load(graph)
    facts, position = Facts(loaded, out), 0 if sink is None else loaded.index(sink)
    facts.add("sink", loaded.names[position])
    if config is None:
        facts.heights("identity", algebra.identity(loaded, sink))
    else:
        heights = algebra.load_configuration(config, loaded)
        reduced = algebra.superstable(loaded, heights, sink)
        facts.add("is_recurrent", algebra.is_recurrent(loaded, heights, sink))
        facts.add("has_nonnegative", reduced[position] >= 0)
        facts.heights("stable", algebra.stabilize(loaded, heights, sink))
        facts.heights("recurrent", algebra.recurrent(loaded, heights, sink))
        facts.heights("superstable", reduced)
    facts.emit("sink")

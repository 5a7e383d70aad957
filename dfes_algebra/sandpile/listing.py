"""All superstable or all recurrent configurations, one by one.

Taking a grain away keeps a configuration superstable, on a digraph too. So counting upwards like an odometer,
with a carry wherever the burning test fails, meets them all in lexicographic order.
"""

from collections.abc import Callable, Iterator
from typing import Unpack

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array, integer_array
from dfes_core.generators import ExtendedGenerator
from dfes_core.graphs.digraphs import require_reached
from dfes_core.graphs.graph import Graph, Heights
from dfes_core.graphs.on_graph import named, sink_for
from dfes_core.graphs.sinks import Sink, sink_positions
from dfes_core.interface import GraphLike, GraphOptions, public
from dfes_core.loading import load_graph

from ..laplacian.directed_pile import DirectedPile
from ..laplacian.stabilising import burns, is_superstable
from .configuration import site_heights
from .fire import Chips, Fire


def _superstability_test(graph: Graph, sinks: Array) -> Callable[[Chips], bool]:
    """For heights from 0 to degree − 1. It is made once, and used very often."""
    if not graph.directed:
        return Fire(graph, named(graph, sinks)).burns_all
    require_reached(graph, sinks)
    pile, full = DirectedPile(graph, sinks), graph.degrees.astype(object) - 1
    return lambda heights: pile.burns(full - heights)


def _counted_up(graph: Graph, sinks: Array, passes: Callable[[Chips], bool]) -> Iterator[Array]:
    heights, degrees = [0] * len(graph), graph.degrees.tolist()
    sites = np.delete(np.arange(len(graph)), sinks).tolist()
    while True:
        yield integer_array(heights, "each height")
        for site in reversed(sites):
            heights[site] += 1
            if heights[site] < degrees[site] and passes(heights):
                break
            heights[site] = 0
        else:
            return


class Listing(ExtendedGenerator[Heights]):
    """A generator for which `in` is one burning test. That ignores the sinks, and uses nothing up."""

    def __init__(self, graph: Graph, sink: Sink, shaped: bool, *, recurrent: bool) -> None:
        self._graph, self._sinks, self._recurrent = graph, sink_positions(graph, sink), recurrent
        found = _counted_up(graph, self._sinks, _superstability_test(graph, self._sinks))
        fullest = graph.degrees - 1
        fullest[self._sinks] = 0
        super().__init__(graph.heights(fullest - each if recurrent else each, shaped) for each in found)

    def __contains__(self, configuration: object) -> bool:
        try:
            sink_for(self._graph, configuration, named(self._graph, self._sinks))
            heights = site_heights(self._graph, configuration, self._sinks)
        except InputError:
            return False
        return (burns if self._recurrent else is_superstable)(self._graph, heights, self._sinks)

    def __repr__(self) -> str:
        kind = "recurrent" if self._recurrent else "superstable"
        return f"<the {kind} configurations of {self._graph.name}: iterate over them, or pass them to list>"


@public
def superstables(
    graph: GraphLike, sink: Sink = None, *, shaped: bool = False, **options: Unpack[GraphOptions]
) -> Iterator[Heights]:
    """Every superstable configuration, lazily and in lexicographic order, with an empty sink.

    Each takes at most one burning test for each vertex. `in` takes one test, and ignores the sinks.

    Examples
    --------
    >>> list(superstables("cycle:3"))
    [(0, 0, 0), (0, 0, 1), (0, 1, 0)]
    """
    return Listing(load_graph(graph, **options), sink, shaped, recurrent=False)


@public
def recurrents(
    graph: GraphLike, sink: Sink = None, *, shaped: bool = False, **options: Unpack[GraphOptions]
) -> Iterator[Heights]:
    """Every recurrent configuration, lazily, with an empty sink: degree − 1 less each of `superstables`.

    `in` takes one burning test, and ignores the sinks.

    Examples
    --------
    >>> list(recurrents("cycle:3"))
    [(0, 1, 1), (0, 1, 0), (0, 0, 1)]
    >>> (-2, 1, 1) in recurrents("cycle:3")
    True
    """
    return Listing(load_graph(graph, **options), sink, shaped, recurrent=True)

"""All superstable or all recurrent configurations, one by one.

Taking a grain away keeps a configuration superstable, on a digraph too. So counting upwards like an odometer,
with a carry wherever the burning test fails, meets them all in lexicographic order.
"""

from collections.abc import Callable, Generator, Iterator
from inspect import GEN_CLOSED, getgeneratorstate
from typing import Any, Unpack

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import integer_array
from dfes_core.generators import ExtendedGenerator
from dfes_core.graphs.graph import Graph, Heights
from dfes_core.graphs.on_graph import sink_for
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink
from dfes_core.interface import GraphLike, GraphOptions, public
from dfes_core.loading import load_graph
from dfes_core.results import Result

from ..laplacian.directed_pile import DirectedPile
from ..laplacian.stabilising import burns, is_superstable
from .configuration import site_heights
from .fire import Chips, Fire


def _superstability_test(pile: SandpileGraph) -> Callable[[Chips], bool]:
    """For heights from 0 to degree − 1. It is made once, and used very often."""
    if not pile.graph.directed:
        return Fire(pile).burns_all
    directed = DirectedPile(pile)
    full = pile.thresholds.astype(object) - 1
    return lambda heights: directed.burns(full - heights)


def _counted_up(
    pile: SandpileGraph, passes: Callable[[Chips], bool], after: tuple[int, ...] | None
) -> Iterator[tuple[int, ...]]:
    """Yield the superstable configurations that come after a given one, or all if that is None."""
    heights = [0] * len(pile) if after is None else list(after)
    degrees = pile.thresholds.tolist()
    sites = np.flatnonzero(pile.is_site).tolist()
    if after is None:
        yield tuple(heights)
    while True:
        for site in reversed(sites):
            heights[site] += 1
            if heights[site] < degrees[site] and passes(heights):
                break
            heights[site] = 0
        else:
            return
        yield tuple(heights)


class Listing(ExtendedGenerator[Heights], Result):
    """A generator for which `in` is one burning test. That ignores the sinks, and uses nothing up.

    A copy goes on from the same place, and two listings are equal if they are at the same place in one list.
    """

    def __init__(self, graph: Graph, sink: Sink, shaped: bool, recurrent: bool) -> None:
        if shaped:
            graph._check_shaped()
        self._graph = graph
        self._pile = SandpileGraph.resolve(graph, sink)
        self._shaped = shaped
        self._recurrent = recurrent
        self._last: tuple[int, ...] | None = None  # the superstable form of the latest item
        super().__init__(self._remaining(_superstability_test(self._pile)))

    def _remaining(self, passes: Callable[[Chips], bool]) -> Generator[Heights, None, None]:
        fullest = self._pile.emptied(self._pile.thresholds - 1)
        for superstable in _counted_up(self._pile, passes, self._last):
            self._last = superstable
            heights = integer_array(superstable, "each height")
            yield self._graph.heights(fullest - heights if self._recurrent else heights, self._shaped)

    @property
    def _is_closed(self) -> bool:
        return getgeneratorstate(self._items) == GEN_CLOSED

    def _key(self) -> tuple[Any, ...]:
        return self._graph, self._pile.sinks, self._shaped, self._recurrent, self._last, self._is_closed

    def __hash__(self) -> int:
        return hash(self._graph)  # which, unlike the place in the list, never changes

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self._graph, self._pile.sink_names, self._shaped, self._recurrent
        return Listing, arguments, (self._last, self._is_closed)

    def __setstate__(self, state: tuple[tuple[int, ...] | None, bool]) -> None:
        self._last, is_closed = state
        if is_closed:
            self.close()

    def __contains__(self, configuration: object) -> bool:
        try:
            sink_for(self._graph, configuration, self._pile.sink_names)
            heights = site_heights(self._pile, configuration)
        except InputError:
            return False
        return (burns if self._recurrent else is_superstable)(self._pile, heights)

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

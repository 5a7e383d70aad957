"""A sandpile configuration as a value."""

from collections.abc import Hashable, Mapping, Sized
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, Unpack

import numpy as np

from dfes_core.errors import InputError, shown
from dfes_core.exact.arrays import Array, integer_array, is_pandas
from dfes_core.graphs.digraphs import reached_sinks
from dfes_core.graphs.graph import Graph, require_room
from dfes_core.graphs.labelled import by_labels
from dfes_core.graphs.on_graph import OnGraph, named, sink_for, sinks_text
from dfes_core.graphs.sinks import Sink
from dfes_core.graphs.tuples import Moves
from dfes_core.interface import GraphLike, GraphOptions, HeightsLike, public
from dfes_core.loading import load_graph

from ..groups.critical_group import invariants
from ..laplacian.stabilising import burns, is_superstable, to_recurrent, to_stable, to_superstable
from .arithmetic import VertexValues
from .burning_steps import Burning, burning_of


def site_heights(graph: Graph, heights: Any, sinks: Array) -> Array:
    """`Graph.vector`, but a sequence may also leave out the sinks, as Sage's configurations do."""
    if is_pandas(heights):
        heights = by_labels(heights, graph.vertices, graph._layout.shape, sinks.tolist(), "configuration")
    is_sequence = isinstance(heights, Sized) and not isinstance(heights, Mapping | OnGraph | Moves)
    if not is_sequence or getattr(heights, "ndim", 1) != 1 or len(heights) != len(graph) - len(sinks):
        return graph.vector(heights)
    values = integer_array(heights, "each value of a configuration")
    if values.ndim != 1:
        return graph.vector(values)
    if graph.first_site and len(sinks) == 1 and sinks[0]:
        raise InputError(
            f"{len(values):,} heights could leave out the sink, or the outside of {graph.name}; "
            "give one for every vertex, or a dict"
        )
    return np.insert(values, sinks - np.arange(len(sinks)), 0)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Configuration(VertexValues):
    """Heights on the vertices of a graph that are no sinks. Grains that reach a sink are gone.

    It is immutable. `+`, `-` and an integer's `*` act site by site and topple nothing, and `<=` compares
    at every site. The other side may be plain heights, so `c + {v: 1}` adds a grain, and `==` ignores what
    those give the sinks. Every function that takes heights takes it, and then knows its graph and its sinks.

    Parameters
    ----------
    graph : graph
        Anything that `load_graph` reads.
    heights : sequence, lattice-shaped array or dict, optional
        A height for each vertex, or for each that is no sink. A dict may omit its zeros. By default all
        are 0.
    sink : vertex, or set or list of vertices, optional
        What never topples; by default the first vertex. A tuple is one vertex.
    **options
        Those of `load_graph`.

    Examples
    --------
    >>> c = Configuration("cycle:4", [1, 0, 1])
    >>> c + c
    <Configuration on cycle:4, sink 0: {1: 2, 2: 0, 3: 2}>
    >>> (c + c).stabilize().to_dict(), c.fire(1)[2], c.order
    ({1: 1, 2: 0, 3: 1}, 1, 1)
    >>> c == Configuration.identity("cycle:4")
    True
    """

    _COSTLY = ("order",)
    _KNOWN_AS: ClassVar[Mapping[str, str]] = {
        **VertexValues._KNOWN_AS,
        "stabilise": "stabilize()",
        "equivalent_recurrent": "recurrent()",
        "equivalent_superstable": "superstable()",
        "reduced": "superstable()",
        "odometer": "avalanche(c).odometer",
        "dhar": "burning()",
        "burn": "burning()",
    }

    @public
    def __init__(
        self,
        graph: GraphLike,
        heights: HeightsLike | None = None,
        sink: Sink = None,
        **options: Unpack[GraphOptions],
    ) -> None:
        loaded = load_graph(graph, **options)
        sinks = reached_sinks(loaded, sink_for(loaded, heights, None) if sink is None else sink)
        require_room(loaded, "a configuration", vertex=8)
        values = np.zeros(len(loaded), np.int64) if heights is None else site_heights(loaded, heights, sinks)
        self._hold(loaded, sinks, values)

    @classmethod
    def identity(cls, graph: GraphLike, sink: Sink = None, **options: Unpack[GraphOptions]) -> Self:
        """The recurrent configuration that is neutral in the sandpile group."""
        return cls(graph, None, sink, **options).recurrent()

    @classmethod
    def max_stable(cls, graph: GraphLike, sink: Sink = None, **options: Unpack[GraphOptions]) -> Self:
        """One grain less than its degree on every site."""
        empty = cls(graph, None, sink, **options)
        return empty._holding(empty.graph.degrees - 1)

    def _vector(self, heights: Any) -> Array:
        return site_heights(self.graph, heights, self._sinks)

    @property
    def sink(self) -> Hashable | list[Hashable]:
        """The sink, or a list if there are several."""
        names = named(self.graph, self._sinks)
        return names if len(names) > 1 else names[0]

    def stabilize(self) -> Self:
        """Topple until every site is below its degree. `avalanche(c)` also counts the topplings."""
        return self._holding(to_stable(self.graph, self._values, self._sinks).heights)

    def recurrent(self) -> Self:
        """The one recurrent configuration that is equivalent to this."""
        return self._holding(to_recurrent(self.graph, self._values, self._sinks))

    def superstable(self) -> Self:
        """The one equivalent without negative heights in which no set of sites can fire."""
        return self._holding(to_superstable(self.graph, self._values, self._sinks))

    def is_recurrent(self) -> bool:
        """Whether it is stable, and can be reached from any configuration by adding grains and toppling."""
        return burns(self.graph, self._values, self._sinks)

    def is_superstable(self) -> bool:
        """Whether no height is negative, and no set of sites can fire and keep it so."""
        return is_superstable(self.graph, self._values, self._sinks)

    @cached_property
    def order(self) -> int:
        """Its order in the sandpile group: the least n > 0 for which (n·c).recurrent() is the identity."""
        return invariants(self.graph, sink=named(self.graph, self._sinks)).element_order(self)

    def burning(self, test: str = "recurrent") -> Burning:
        """Dhar's burning from the sinks, step by step.

        Parameters
        ----------
        test : "recurrent" or "superstable"
            What the configuration is if all burns. In the first test a site burns once it has a grain for
            each of its edges to unburnt vertices; in the second, once it has fewer than burning edges.
        """
        if test not in ("recurrent", "superstable"):
            raise InputError(f'the test is "recurrent" or "superstable", not {shown(test)}')
        return burning_of(self, self._sinks, test)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.graph, self._values, named(self.graph, self._sinks))

    def __repr__(self) -> str:
        return (
            f"<Configuration on {self.graph.name}, {sinks_text(self.graph, self._sinks)}: {self._listed()}>"
        )

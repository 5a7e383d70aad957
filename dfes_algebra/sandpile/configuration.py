"""A sandpile configuration as a value."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self, Unpack

import numpy as np

from dfes_core.errors import InputError, shown
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.on_graph import named, sinks_text
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink
from dfes_core.interface import GraphLike, GraphOptions, HeightsLike, public
from dfes_core.loading import load_graph

from ..groups.critical_group import invariants
from ..laplacian.stabilising import burns, is_superstable, to_recurrent, to_stable, to_superstable
from .arithmetic import VertexValues
from .burning_steps import Burning, burning_of


def site_heights(pile: SandpileGraph, heights: Any) -> Array:
    """Read heights as `SandpileGraph.vector` does, but refuse a sequence that could be read in two ways.

    On a region whose sink is one of its sites, a sequence that is one entry short might omit either that
    site or the outside.
    """
    graph = pile.graph
    if graph.first_site and len(pile.sinks) == 1 and pile.sinks[0] and pile.leaves_out_the_sinks(heights):
        raise InputError(
            f"{len(heights):,} heights could leave out the sink, or the outside of {graph.name}; "
            "give one for every vertex, or a dict"
        )
    return pile.vector(heights)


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
        pile = SandpileGraph.resolve(loaded, sink, heights if sink is None else None)
        require_room(loaded, "a configuration", vertex=8)
        values = np.zeros(len(loaded), np.int64) if heights is None else site_heights(pile, heights)
        self._hold(loaded, pile.sinks, values)

    @classmethod
    def identity(
        cls, graph: GraphLike, sink: Sink = None, *, method: str = "auto", **options: Unpack[GraphOptions]
    ) -> Self:
        """The recurrent configuration that is neutral in the sandpile group."""
        return cls(graph, None, sink, **options).recurrent(method=method)

    @classmethod
    def max_stable(cls, graph: GraphLike, sink: Sink = None, **options: Unpack[GraphOptions]) -> Self:
        """One grain less than its degree on every site."""
        empty = cls(graph, None, sink, **options)
        return empty._holding(empty.graph.degrees - 1)

    @property
    def _pile(self) -> SandpileGraph:
        return SandpileGraph(self.graph, self._sinks)

    def _vector(self, heights: Any) -> Array:
        return site_heights(self._pile, heights)

    @property
    def sink(self) -> Hashable | list[Hashable]:
        """The sink, or a list if there are several."""
        names = named(self.graph, self._sinks)
        return names if len(names) > 1 else names[0]

    def stabilize(self, *, method: str = "auto") -> Self:
        """Topple until every site is below its degree. `avalanche(c)` also counts the topplings.

        The `method` is as for the function `stabilize`, here and in `recurrent` and `superstable`.
        """
        return self._holding(to_stable(self._pile, self._values, method).heights)

    def recurrent(self, *, method: str = "auto") -> Self:
        """The one recurrent configuration that is equivalent to this."""
        return self._holding(to_recurrent(self._pile, self._values, method))

    def superstable(self, *, method: str = "auto") -> Self:
        """The one equivalent without negative heights in which no set of sites can fire."""
        return self._holding(to_superstable(self._pile, self._values, method))

    def is_recurrent(self) -> bool:
        """Whether it is stable, and can be reached from any configuration by adding grains and toppling."""
        return burns(self._pile, self._values)

    def is_superstable(self) -> bool:
        """Whether no height is negative, and no set of sites can fire and keep it so."""
        return is_superstable(self._pile, self._values)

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
        return burning_of(self._pile, self._values, test)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.graph, self._values, named(self.graph, self._sinks))

    def __repr__(self) -> str:
        return (
            f"<Configuration on {self.graph.name}, {sinks_text(self.graph, self._sinks)}: {self._listed()}>"
        )

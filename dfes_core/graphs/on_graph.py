"""Integers that know their graph and their sinks, and how the functions that take heights read them."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..errors import InputError, shown
from ..exact.arrays import Array, total
from .graph import Graph, are_alike
from .sinks import Sink, sink_positions


class OnGraph:
    """What `Configuration` and `Divisor` are to the layers below them."""

    graph: Graph
    _stored: Array  # in vertex order, with 0 at each sink, in as narrow a type as will do
    _sinks: Array  # ascending positions; a divisor has none

    @property
    def _values(self) -> Array:
        """A new array, in the types that the algorithms take: int64 or Python ints."""
        return self._stored.astype(object if self._stored.dtype == object else np.int64)

    def _vector_on(self, graph: Graph) -> Array:
        """The values, for `Graph.vector`, in a type that it has yet to widen."""
        if not are_alike(graph, self.graph):
            which = "another graph" if graph.name == self.graph.name else self.graph.name
            raise InputError(
                f"this {type(self).__name__} is on {which}, not on {graph.name}; its to_dict() gives heights "
                "that any graph with those vertices takes"
            )
        return self._stored


def unwidened_vector(graph: Graph, values: Any) -> Array:
    """As `Graph.vector`, but a value lends its own narrow array. It is for reading, not for arithmetic."""
    return values._vector_on(graph) if isinstance(values, OnGraph) else graph.vector(values)


def has_sinks(values: Any) -> bool:
    return isinstance(values, OnGraph) and len(values._sinks) > 0


def named(graph: Graph, positions: Array) -> list[Hashable]:
    return [graph.vertices[position] for position in positions.tolist()]


def sinks_text(graph: Graph, sinks: Array) -> str:
    """For a `repr`."""
    return f"{len(sinks):,} sinks" if len(sinks) > 1 else f"sink {shown(graph.vertices[sinks[0]])}"


def sink_for(graph: Graph, values: Any, sink: Sink) -> Sink:
    """The sinks of a `Configuration`, which must be those that were named, if any were; or else `sink`."""
    if not has_sinks(values):
        return sink
    values._vector_on(graph)
    own = named(graph, values._sinks)
    if sink is not None and not np.array_equal(given := sink_positions(graph, sink), values._sinks):
        ours, theirs = (", ".join(map(shown, names[:5])) for names in (own, named(graph, given)))
        raise InputError(f"the Configuration has its sink at {ours}, but here the sink is at {theirs}")
    return own


def as_element(values: Any) -> Any:
    """A `Configuration` as an element of the group, in which the sink owes every grain. All else stays."""
    if not has_sinks(values):
        return values
    heights = values._stored.astype(object)
    heights[values._sinks[0]] = -total(values._stored)
    return heights

"""A graph with its sinks resolved, which is what everything that topples is given.

A user may name sinks in many ways: by a vertex, by coordinates, by a set, by leaving them out, or by passing
a `Configuration` that has sinks of its own. `SandpileGraph.resolve` reads all of those, once, in the public
function that was called. The code below that function takes the `SandpileGraph`, and never a `sink` argument.

A *site* is a vertex that is no sink. Its *excess* is its height less its threshold, so it is unstable when
its excess is 0 or more. Kernels store the excess, and they need no test for a sink, because a sink starts
at an excess so low that it never becomes unstable. `sink_excess` gives that value.
"""

from collections.abc import Hashable, Iterable, Mapping, Sized
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, cast
from weakref import WeakKeyDictionary

import numpy as np

from ..exact.arrays import Array, integer_array, is_pandas
from .digraphs import reached_sinks
from .graph import Graph, region_of
from .labelled import by_labels
from .lattice_graph import LatticeGraph
from .neighbours import Neighbours, neighbours
from .on_graph import OnGraph, named, sink_for
from .sinks import Sink, with_sinks_first
from .tuples import Moves

_compact_neighbours: WeakKeyDictionary[Graph, Neighbours] = WeakKeyDictionary()


def sink_excess(dtype: type) -> int:
    """Return the excess at which a sink starts, in a kernel that stores integers of this type.

    It is half of the lowest value of the type, so that a sink can lose grains as well as gain them. The
    caller must see to it that a sink gains too few grains to reach 0 before its excess is set again.
    """
    return int(np.iinfo(dtype).min) // 2


@dataclass(frozen=True, eq=False)
class SandpileGraph:
    """A graph or a digraph, and the positions of its sinks in ascending order. A closed pile has no sinks."""

    graph: Graph
    sinks: Array

    @classmethod
    def resolve(cls, graph: Graph, sink: Sink = None, heights: Any = None) -> "SandpileGraph":
        """Find the sinks that a user means, and refuse them if some vertex has no path to any.

        If `heights` is a `Configuration`, they are its sinks, and `sink` must agree with them or be None.
        Otherwise they are those that `sink` names, and None names the first vertex.
        """
        return cls(graph, reached_sinks(graph, sink_for(graph, heights, sink)))

    @classmethod
    def closed(cls, graph: Graph) -> "SandpileGraph":
        """Return the graph with no sink, on which grains are conserved."""
        return cls(graph, np.zeros(0, np.int64))

    @classmethod
    def with_sink_at(cls, graph: Graph, position: int) -> "SandpileGraph":
        """Return an undirected graph with the vertex at this position as its one sink."""
        return cls(graph, np.array([position]))

    def __reduce__(self) -> tuple[Any, ...]:
        return SandpileGraph, (self.graph, self.sinks)  # The cached arrays are left out.

    def __len__(self) -> int:
        """Return the number of vertices, sinks included."""
        return len(self.graph)

    @property
    def sink_names(self) -> list[Hashable]:
        """The sinks as the user knows them."""
        return named(self.graph, self.sinks)

    @property
    def thresholds(self) -> Array:
        """The height at which each vertex topples under the deterministic rule: its (outgoing) degree."""
        return self.graph.degrees

    @cached_property
    def is_site(self) -> Array:
        """A read-only mask of the vertices that are no sinks."""
        mask = np.ones(len(self.graph), bool)
        mask[self.sinks] = False
        mask.flags.writeable = False
        return mask

    @cached_property
    def neighbours(self) -> Neighbours:
        """The adjacency that kernels read. It lists the edges of the sinks too."""
        return neighbours(self.graph)

    @property
    def compact_neighbours(self) -> Neighbours:
        """The same adjacency in the least memory. All piles on one graph share it, whatever their sinks."""
        found = _compact_neighbours.get(self.graph)
        if found is None:
            found = _compact_neighbours[self.graph] = neighbours(self.graph).compact()
        return found

    @property
    def region(self) -> LatticeGraph | None:
        """The part of a lattice that the sites fill, if the only sink is the outside of that part."""
        return region_of(self.graph) if self.sinks.tolist() == [0] else None

    def emptied(self, values: Array) -> Array:
        """Return a copy of the values with 0 at each sink."""
        values = values.copy()
        values[self.sinks] = 0
        return values

    def is_stable(self, heights: Array) -> bool:
        """Tell whether every site is below its threshold."""
        return not self.emptied(heights >= self.thresholds).any()

    def leaves_out_the_sinks(self, heights: Any) -> bool:
        """Tell whether the heights are a flat sequence with as many entries as there are sites."""
        if not isinstance(heights, Sized) or isinstance(heights, Mapping | OnGraph | Moves):
            return False
        if getattr(heights, "ndim", 1) != 1 or len(heights) != len(self) - len(self.sinks):
            return False
        return not any(isinstance(row, Sized) for row in islice(cast(Iterable[Any], heights), 1))

    def vector(self, heights: Any) -> Array:
        """Read heights as `Graph.vector` does. A sequence may also leave out the sinks, as Sage's do.

        A region's vertex 0 may always be left out. So with one sink elsewhere, as in `box:3` with the sink 5,
        nine heights are those of the vertices 1 to 9.
        """
        graph = self.graph
        if is_pandas(heights):
            heights = by_labels(
                heights, graph.vertices, graph._layout.shape, self.sinks.tolist(), "configuration"
            )
        may_omit_outside = len(self.sinks) == 1 and graph._layout.first_site == 1
        if may_omit_outside or not self.leaves_out_the_sinks(heights):
            return graph.vector(heights)
        values = integer_array(heights, "each value of a configuration")
        return np.insert(values, self.sinks - np.arange(len(self.sinks)), 0)

    def with_one_sink(self) -> "SandpileGraph":
        """Return the same pile with all its sinks merged into vertex 0, and the sites after it in order."""
        if self.sinks.tolist() == [0]:
            return self
        return SandpileGraph(with_sinks_first(self.graph, self.sinks), np.zeros(1, np.int64))

"""Toppling on a digraph, towards sinks that every vertex reaches.

Let M be the transposed Laplacian on the sites, so that firing a script U turns z into z − M·U. Its inverse
is non-negative. The least action principle holds as on a graph: of the scripts that leave every site below
its degree, the least that is nowhere negative is the odometer, and the least of all leads to the recurrent
state. Each has M·U ≥ z − (degree − 1), so any Y with M·Y ≤ z − (degree − 1) lies below it, and may be fired
at once. The odometer is not negative, so for it the same holds on any subset of the sites.

A loop only holds a grain back. So loops are taken off both the heights and the degrees, and put back last.
"""

from functools import cached_property

import numpy as np

from dfes_core.exact.arrays import Array, narrowed
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.graphs.edges import Edges, out_laplacian
from dfes_core.graphs.graph import Graph, require_room
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.progress import stage

from .toppling.least_action import Pile
from .toppling.lower_bound import lower_bound

_MOST_GRAINS = 2**32  # in machine words: the longest round then adds under 2⁶⁰ to any script
_LONGEST_ROUND = 10**8  # arcs followed
_FIRST_SWEEPS = 200  # about what a lower bound costs
_SWEEPS_IF_HUGE = 4


def reduced_laplacian(graph: Graph, kept: Array, *, transposed: bool = False) -> SparseMatrix:
    """The rows and columns of the vertices in a mask. A row is a tail, unless `transposed`."""
    whole, position = out_laplacian(len(graph), graph.arcs), np.cumsum(kept) - 1
    inside = kept[whole.rows] & kept[whole.indices]
    rows, columns = position[whole.rows[inside]], position[whole.indices[inside]]
    if transposed:
        rows, columns = columns, rows
    return SparseMatrix.from_entries(int(kept.sum()), rows, columns, whole.data[inside])


class DirectedPile:
    """A digraph with its sinks. Heights and scripts are Python integers between the rounds of toppling."""

    def __init__(self, pile: SandpileGraph) -> None:
        graph = self._graph = pile.graph
        require_room(graph, "a pile", edge=200, vertex=300, kernels=True)
        self._sinks = pile.sinks
        self._sites = pile.is_site
        arcs = Edges(*(column[graph.arcs.tails != graph.arcs.heads] for column in graph.arcs))
        rows = SparseMatrix.from_entries(len(graph), *arcs)
        self._degrees = (rows @ np.ones(len(graph), np.int64)).astype(object)
        self._loops = graph.degrees - self._degrees
        self._arcs = Neighbours.of(rows, self._degrees).compact()
        self._firing = reduced_laplacian(graph, np.ones(len(graph), bool), transposed=True)

    def _bound(self, heights: Array, among: Array) -> Array:
        script = np.zeros(len(heights), object)
        if among.any():
            matrix = reduced_laplacian(self._graph, among, transposed=True)
            script[among] = lower_bound(matrix, (heights - (self._degrees - 1))[among])
        return script

    def _round(self, heights: Array, sweeps: int) -> tuple[Array, Array]:
        """The heights after about so many sweeps of legal toppling, and its script."""
        grains = np.maximum(heights[self._sites], 0).sum()
        modest = np.where(self._sites, np.maximum(heights, -grains), 0)  # no deeper hole can be filled
        in_words = grains + self._degrees.sum() < _MOST_GRAINS
        pile = Pile(self._arcs, modest.astype(np.int64 if in_words else object), self._sinks, legal=True)
        pile.topple(min((sweeps if in_words else _SWEEPS_IF_HUGE) * pile.sweep, _LONGEST_ROUND))
        return heights - modest + pile.heights, pile.script

    def _stabilised(self, heights: Array, *, bounded: bool = False) -> tuple[Array, Array]:
        """Topple in rounds. Between them fire a lower bound, unless the heights are `bounded` already.

        The first bound is for all sites. It is poor where grains do not arrive or fall into deep holes, so
        later ones are for the sites that are known to topple, whenever there are more of those.
        """
        script, sweeps, last = np.zeros(len(heights), object), _FIRST_SWEEPS, None
        with stage("stabilising") as advance:
            while True:
                heights, toppled = self._round(heights, sweeps)
                script, sweeps = script + toppled, min(2 * sweeps, _LONGEST_ROUND)
                if not (unstable := self._sites & (heights >= self._degrees)).any():
                    return heights, script
                among = self._sites if last is None else unstable | (script > 0)
                if not bounded and among.sum() != last:
                    step, last = np.maximum(self._bound(heights, among), 0), among.sum()
                    heights, script = heights - self._firing @ step, script + step
                advance(1)

    def stable(self, heights: Array) -> tuple[Array, Array]:
        """The stable state and the odometer."""
        final, script = self._stabilised(heights - self._loops)
        return narrowed(final + self._loops), narrowed(script)

    def recurrent(self, heights: Array) -> Array:
        heights = heights - self._loops
        heights = heights - self._firing @ self._bound(heights, self._sites)
        return narrowed(self._stabilised(heights, bounded=True)[0] + self._loops)

    @cached_property
    def burning_script(self) -> Array:
        """The least script that is positive on the sites and whose undoing takes a grain from none."""
        once = self._sites.astype(np.int64)
        return once + self._stabilised(self._degrees - 1 - self._firing @ once)[1]

    def burns(self, heights: Array) -> bool:
        """Speer's test of a stable state: undo the burning script, and toppling does all of it again."""
        script = self.burning_script
        return bool((self._stabilised(heights - self._loops + self._firing @ script)[1] == script).all())

"""Which vertices of a digraph can serve as its sink."""

import numpy as np

from ..compilation import kernel
from ..errors import InputError, shown
from ..exact.arrays import Array
from ..exact.sparse import SparseMatrix
from .graph import Graph
from .sinks import Sink, sink_positions


@kernel(lambda indptr, indices, _: 4 * (len(indptr) + len(indices)), allocates=True)
def _flood(indptr: Array, indices: Array, starts: Array) -> Array:
    """For each vertex, the position in `starts` of the first that leads to it, or −1."""
    source, stack = np.full(len(indptr) - 1, -1, np.int64), np.zeros(len(indptr), np.int64)
    for turn in range(len(starts)):
        depth = 0
        if source[starts[turn]] < 0:
            source[starts[turn]], stack[0], depth = turn, starts[turn], 1
        while depth:
            depth -= 1
            vertex = stack[depth]
            for other in indices[indptr[vertex] : indptr[vertex + 1]]:
                if source[other] < 0:
                    source[other], stack[depth] = turn, other
                    depth += 1
    return source


def incoming(graph: Graph) -> SparseMatrix:
    """The arcs, with a row for each head."""
    tails, heads, counts = graph.arcs
    return SparseMatrix.from_entries(len(graph), heads, tails, counts)


def require_reached(graph: Graph, sinks: Array) -> None:
    """Refuse sinks that some vertex has no path to, and say which vertex would do."""
    rows = incoming(graph)

    def first_reached(starts: Array) -> Array:
        return _flood(rows.indptr, rows.indices, starts.astype(np.int64))

    stranded = np.flatnonzero(first_reached(sinks) < 0)
    if not len(stranded):
        return
    # If any vertex is reached by all, so is the last one that reaches no earlier one.
    candidate = first_reached(np.arange(len(graph))).max(keepdims=True)
    if (first_reached(candidate) < 0).any():
        advice = "No vertex is reached by all the others"
    else:
        vertex = shown(graph.vertices[candidate[0]])
        advice = f"Every vertex reaches {vertex}: name it with --sink (sink={vertex})"
    target = f"the sink {shown(graph.vertices[sinks[0]])}" if len(sinks) == 1 else "a sink"
    raise InputError(
        f"{graph.name} has no path from {shown(graph.vertices[stranded[0]])} to {target}. {advice}"
    )


def reached_sinks(graph: Graph, sink: Sink) -> Array:
    """The positions of sinks at which all toppling ends. On an undirected graph any will do."""
    sinks = sink_positions(graph, sink)
    if graph.directed:
        require_reached(graph, sinks)
    return sinks

"""A graph's adjacency matrix, laid out for the kernels that sweep over all the sites at each step."""

from typing import NamedTuple

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.edges import merged_edges
from dfes_core.graphs.graph import Graph, torus_or_grid
from dfes_core.graphs.lattice_graph import Boundary, Product

# What the kernels and their plain twins agree on.
UNRESOLVED, NEVER = -1, -2  # in place of a time: the budget ran out; the pile provably never freezes
DENSE_STEPS = 256  # of a halting run at the most, before it notes which sites have toppled
CHANCE_BITS = 63  # of the probability of noise, or of losing a grain


class Layout(NamedTuple):
    """The adjacency matrix as diagonals, plus gathers, plus single entries.

    A lattice is nearly all diagonals, which vectorise. A random regular graph is all gathers.
    """

    degrees: Array
    offsets: Array  # site i receives from i − offset and from i + offset
    gathers: Array  # site i receives from gathers[j, i]; the index N is a site that never topples
    rows: Array  # and what is left: site rows[j] receives counts[j] from columns[j]
    columns: Array
    counts: Array
    positions: Array  # where each site is stored; empty if in its own place
    margin: int  # zeros on each side of the toppling flags
    height: int  # the sides of a two-dimensional torus, else 0
    width: int


@helper
def few_sites(layout: Layout) -> int:
    """With no more unstable sites than this, a list of them beats a sweep of all."""
    return len(layout.degrees) // (1024 if len(layout.offsets) else 16)


def torus_shape(graph: Graph) -> tuple[int, int]:
    """The sides, if the graph is a two-dimensional torus in row-major order, however it was given."""
    if lattice := torus_or_grid(graph):
        shape = lattice.shape
        return (shape[0], shape[1]) if lattice.is_periodic and len(shape) == 2 and min(shape) > 1 else (0, 0)
    if (graph.degrees == 4).all():
        for width in graph.adjacency.indices[: graph.adjacency.indptr[1]].tolist():
            sides = (len(graph) // width, width)
            fits = len(graph) % width == 0 and min(sides) > 1
            if fits and all(
                map(np.array_equal, graph.edges, Product(sides, Boundary.PERIODIC).lattice_graph().edges())
            ):
                return sides
    return 0, 0


@kernel(lambda starts, sites: 5 * len(sites), allocates=True)
def _path_cover(starts: Array, sites: Array) -> Array:
    """All sites along few paths, by Warnsdorff's rule: go where there are fewest ways on."""
    size = len(starts) - 1
    ways, seen = starts[1:] - starts[:-1], np.zeros(size, np.bool_)
    order, cursor, site = np.zeros(size, np.int64), 0, -1
    for position in range(size):
        while site < 0:
            site, cursor = -1 if seen[cursor] else cursor, cursor + 1
        order[position], seen[site] = site, True
        here, site = site, -1
        for entry in range(starts[here], starts[here + 1]):
            other = sites[entry]
            ways[other] -= 1
            if not seen[other] and (site < 0 or ways[other] < ways[site]):
                site = other
    return order


def along_paths(graph: Graph) -> tuple[Graph, Array]:
    """The graph renumbered so that two edges of nearly every site lie on a diagonal, and the old numbers."""
    order = _path_cover(graph.adjacency.indptr, graph.adjacency.indices)
    position, (tails, heads, counts) = np.argsort(order), graph.edges
    edges = merged_edges(len(graph), position[tails], position[heads], counts)
    return Graph(graph.name, range(len(graph)), edges), order


def layout(graph: Graph, dtype: type, old: Array | None = None) -> Layout:
    """`old` holds the old numbers of the sites, if the graph was renumbered."""
    size, (tails, heads, counts) = len(graph), graph.edges
    counts = counts.astype(np.int64)
    gaps = heads - tails
    offsets = np.flatnonzero(np.bincount(gaps[counts == 1]) > max(size // 2, 16))
    on_diagonal = np.isin(gaps, offsets)
    pieces = [(tails, heads, counts - on_diagonal)]
    for offset in offsets.tolist():  # cancel what a diagonal would add where there is no edge
        absent = np.ones(size - offset, bool)
        absent[tails[gaps == offset]] = False
        sites = np.flatnonzero(absent)
        pieces.append((sites, sites + offset, np.full(len(sites), -1)))
    tails, heads, counts = (np.concatenate(column) for column in zip(*pieces))
    rows, columns, counts = np.concatenate([tails, heads]), np.concatenate([heads, tails]), np.tile(counts, 2)
    order = np.flatnonzero(counts)
    order = order[np.lexsort((counts[order] != 1, rows[order]))]
    rows, columns, counts = rows[order], columns[order], counts[order]
    place = np.arange(len(rows)) - np.searchsorted(rows, rows)  # single edges come first in their row
    depth = int((np.bincount(place[counts == 1]) > size // 3).sum())
    gathered = (counts == 1) & (place < depth)
    gathers = np.full((depth, size), size, np.uint32)
    gathers[place[gathered], rows[gathered]] = columns[gathered]
    rows, columns = (column[~gathered].astype(np.uint32) for column in (rows, columns))
    margin = (int(offsets.max(initial=0)) // 64 + 1) * 64
    degrees: Array = graph.degrees.astype(dtype)
    positions = np.zeros(0, np.int64) if old is None else np.argsort(old)
    sides = torus_shape(graph) if old is None else (0, 0)
    return Layout(
        degrees, offsets, gathers, rows, columns, counts[~gathered].astype(dtype), positions, margin, *sides
    )


def directed_layout(graph: Graph, dtype: type) -> Layout:
    """A diagonal sends grains both ways, so a digraph's arcs are all single entries."""
    tails, heads, counts = graph.arcs
    order, nothing = np.argsort(heads, kind="stable"), np.zeros(0, np.int64)
    rows, columns = heads[order].astype(np.uint32), tails[order].astype(np.uint32)
    gathers = np.zeros((0, len(graph)), np.uint32)
    degrees: Array = graph.degrees.astype(dtype)
    return Layout(degrees, nothing, gathers, rows, columns, counts[order].astype(dtype), nothing, 64, 0, 0)

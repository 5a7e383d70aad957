"""Edges as arrays, and the limits on their number."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..exact.arrays import Array, holding, magnitude
from ..exact.sparse import Entries, SparseMatrix
from ..memory import require_memory

MAX_VERTICES = 20_000_000
MAX_EDGES = 50_000_000
_MOST_SITES = 2**31 - 1  # of a lattice, which has a rule in place of a list, and so neither limit
_MOST_LISTED = 2**31  # edges, whose two ends the kernels count in 32 bits
_LISTING_BYTES = 110  # for an edge


def _check_count(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        size = f"{count:,}" if count < 10**24 else "over 10^24"
        raise InputError(f"{name} is too large: it has {size} {what}, and the limit is {limit:,}")


def check_size(name: str, vertices: int, edges: int = 0) -> None:
    _check_count(name, vertices, MAX_VERTICES, "vertices")
    _check_count(name, edges, MAX_EDGES, "edges")


def check_sites(name: str, sites: int) -> None:
    _check_count(name, sites, _MOST_SITES, "sites")


def check_listing(name: str, vertices: int, edges: int, edge_bytes: int = _LISTING_BYTES) -> None:
    """Refuse a graph beyond the limits, or whose edges there is no room to list and sort."""
    check_size(name, vertices, edges)
    require_listing(name, vertices, edges, edge_bytes)


def require_listing(name: str, vertices: int, edges: int, edge_bytes: int = _LISTING_BYTES) -> None:
    if edges >= _MOST_LISTED:
        raise InputError(
            f"{name} is too large for this: it has {edges:,} edges, and under 2^31 can be listed"
        )
    require_memory(edge_bytes * edges + 16 * vertices, f"listing the edges of {name}")


class Edges(NamedTuple):
    """Distinct pairs tail < head in increasing order, and how many edges join each.

    For a digraph, they are distinct arcs in increasing order, and may be loops.
    """

    tails: Array
    heads: Array
    counts: Array

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Edges) and all(map(np.array_equal, self, other))

    def __ne__(self, other: object) -> bool:
        return not self == other


def merged_edges(size: int, first: Array, second: Array, counts: Array | None = None) -> Edges:
    """Add up repeated pairs. There must be no loops."""
    return merged_arcs(size, np.minimum(first, second), np.maximum(first, second), counts)


def merged_arcs(size: int, first: Array, second: Array, counts: Array | None = None) -> Edges:
    """Add up repeated arcs from `first` to `second`."""
    require_memory(64 * len(first), f"sorting {len(first):,} edges")
    keys: Array = first.astype(np.int64) * size + second
    totals: Array
    if counts is None:
        keys, totals = np.unique(keys, return_counts=True)
    else:
        keys, which = np.unique(keys, return_inverse=True)
        counts = holding(counts, 4 * magnitude(counts) * len(counts))
        totals = np.zeros(len(keys), counts.dtype)
        np.add.at(totals, which, counts)
    tails, heads = np.divmod(keys, max(size, 1))
    return Edges(tails, heads, totals)


def out_laplacian(size: int, arcs: Edges) -> SparseMatrix:
    """Out-degrees less the adjacency matrix, with a row for each tail. Loops cancel."""
    tails, heads, counts = arcs
    require_memory(200 * len(tails), f"a Laplacian on {size:,} vertices")
    rows, columns = np.concatenate([tails, tails]), np.concatenate([tails, heads])
    entries = Entries.summed((size, size), rows, columns, np.concatenate([counts, -counts]))
    return SparseMatrix.from_entries(size, entries.rows, entries.columns, entries.values)


def laplacian(size: int, edges: Edges, *, reduced: bool = False) -> SparseMatrix:
    """The Laplacian; if `reduced`, without the row and column of vertex 0."""
    tails, heads, counts = edges
    require_memory(90 * (2 * len(tails) + size), f"a Laplacian on {size:,} vertices")
    degrees = np.zeros(size, counts.dtype)
    np.add.at(degrees, tails, counts)
    np.add.at(degrees, heads, counts)
    rows = np.concatenate([heads, np.arange(size), tails])
    columns = np.concatenate([tails, np.arange(size), heads])
    data = np.concatenate([-counts, degrees, -counts])
    if not reduced:
        return SparseMatrix.from_entries(size, rows, columns, data)
    keep = (rows > 0) & (columns > 0)
    return SparseMatrix.from_entries(
        size - 1, rows[keep] - 1, columns[keep] - 1, data[keep], positive_definite=True
    )

"""The h-vector, and the stationary density that it gives.

By Merino's theorem, the superstable configurations with k grains number the coefficient of y^(genus − k) in
the Tutte polynomial T(1, y), whatever the sink. The polynomial is the product of those of the blocks. No
coefficient is negative and they sum to the number of spanning trees, so at a power of two y above that
number they are the digits of the one integer T(1, y), which is computed exactly.
"""

from collections import Counter
from fractions import Fraction
from typing import Unpack

import numpy as np
from flint import fmpz, fmpz_poly

from dfes_core.errors import InputError, check_method
from dfes_core.graphs.connectivity import blocks_of
from dfes_core.graphs.edges import merged_edges
from dfes_core.graphs.graph import Graph
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    public,
)
from dfes_core.loading import load_undirected
from dfes_core.memory import require_memory

from ...groups.counting import complexity
from .frontier import Transfer
from .links import Reduction
from .ordering import WIDEST, narrow_order
from .subsets import subsets

_METHODS = ("transfer", "subsets")
_TERMS_PER_STATE = 4  # a guessed state of the transfer takes as long as this many terms of the recursion
_COPIES = 8  # of the answer, while it is multiplied and unpacked
_HEADER_BYTES = 100  # of an integer object


def _blocks(graph: Graph) -> list[tuple[Graph, int]]:
    """The blocks other than single edges, each with the number of times that it occurs."""
    alike, blocks = Counter[bytes](), {}
    for _, members, edges in blocks_of(graph):
        if len(members) == len(graph) - 1:
            return [(graph, 1)]
        if edges:
            ordered = merged_edges(len(members) + 1, edges.tails, edges.heads, edges.counts.astype(np.int64))
            alike[key := np.concatenate(ordered).tobytes()] += 1
            blocks[key] = Graph(graph.name, range(len(members) + 1), ordered)
    return [(blocks[key], times) for key, times in alike.items()]


class _Count:
    """One block's count. Making it chooses the method, and refuses what would not fit."""

    def __init__(self, block: Graph, what: str, method: str) -> None:
        reduction = Reduction(block)
        order = None if method == "subsets" else narrow_order(reduction.neighbours)
        dense = None if method == "transfer" else subsets(block)
        if method == "subsets" and not dense:
            raise InputError(
                f'{what} is out of reach of the method "subsets": a block of {len(block):,} vertices has too '
                "many sets of them"
            )
        if not order and not dense:
            raise InputError(
                f"{what} is out of reach: every sweep that was tried cuts the graph at more than {WIDEST} "
                "vertices, and the ways to connect so many would not fit in memory"
            )
        self._trees, self._length = complexity(block), block.genus + 1
        self._digit_bytes = self._trees.bit_length() // 8 + 1
        if dense and (not order or dense.cost < _TERMS_PER_STATE * order.cost):
            size = dense.count * (block.edge_count * self._digit_bytes + _HEADER_BYTES)
            require_memory(size, f"{what}, with a count for each of {dense.count:,} sets of vertices,")
            self._at = dense.at
        elif order:
            self._at = Transfer(reduction, order.vertices, self._length * self._digit_bytes, what).at

    def polynomial(self) -> fmpz_poly:
        width = self._digit_bytes
        packed = int(self._at(fmpz(1) << 8 * width)).to_bytes(self._length * width, "big")
        counts = [int.from_bytes(packed[at : at + width], "big") for at in range(0, len(packed), width)]
        if sum(counts) != self._trees:
            raise ArithmeticError("the h-vector does not sum to the number of spanning trees")
        return fmpz_poly(counts)


@public
def h_vector(graph: GraphLike, *, method: str = "auto", **options: Unpack[GraphOptions]) -> tuple[int, ...]:
    """Entry k counts the superstable configurations with k grains off the sink, for k up to the genus.

    These are the coefficients of the Tutte polynomial T(1, y), from the highest down, and are the same
    for every sink. The time is exponential in the width of the graph; what cannot fit is refused.

    Parameters
    ----------
    method : "auto", "transfer" or "subsets"
        Sweep a narrow cut through the graph, or recurse over the sets of its vertices, which suits a dense
        one. Both give the same counts, and "auto" takes the quicker for each block.

    Examples
    --------
    >>> h_vector("complete:4")
    (1, 3, 6, 6)

    References
    ----------
    .. [1] C. Merino López, "Chip firing and the Tutte polynomial", Ann. Comb. 1 (1997).
    """
    check_method(method, _METHODS)
    loaded = load_undirected(graph, **options)
    if not loaded.genus:
        return (1,)
    what = f"the h-vector of {loaded.name}"
    # An entry is at most the product of the degrees, and at most the ways to leave out `genus` edges.
    by_degrees = sum(degree.bit_length() for degree in loaded.degrees.tolist())
    entry_bytes = min(by_degrees, loaded.genus * loaded.edge_count.bit_length()) // 8
    require_memory((loaded.genus + 1) * (_COPIES * entry_bytes + _HEADER_BYTES), what)
    counts = [(_Count(block, what, method), times) for block, times in _blocks(loaded)]
    product = fmpz_poly([1])
    for count, times in counts:
        product *= count.polynomial() ** times
    return tuple(map(int, product.coeffs()))


def density_from(graph: Graph, counts: tuple[int, ...]) -> Fraction:
    """The stationary density, given the h-vector: recurrent is degree − 1 − superstable, off the sink."""
    missing = Fraction(sum(grains * count for grains, count in enumerate(counts)), sum(counts))
    return (graph.edge_count + graph.genus - missing) / len(graph)


@public
def stationary_density(
    graph: GraphLike, *, method: str = "auto", **options: Unpack[GraphOptions]
) -> Fraction:
    """The mean grains per vertex of a uniformly random recurrent configuration, exactly.

    The sink counts as a vertex that holds its degree, which makes the value the same for every sink.

    Parameters
    ----------
    method : "auto", "transfer" or "subsets"
        As for `h_vector`.

    Examples
    --------
    >>> stationary_density("complete:3")
    Fraction(10, 9)

    References
    ----------
    .. [1] L. Levine, "Threshold state and a conjecture of Poghosyan, Poghosyan, Priezzhev and Ruelle",
       Comm. Math. Phys. 335 (2015).
    """
    loaded = load_undirected(graph, **options)
    return density_from(loaded, h_vector(loaded, method=method))

"""The complexity of a graph: its number of spanning trees, which is its number of atoms (Theorem 6)."""

from collections import Counter
from collections.abc import Callable
from typing import Unpack

from flint import arb

from dfes_core.errors import check_method
from dfes_core.exact.integers import product
from dfes_core.graphs.graph import Graph, require_undirected, torus_or_grid
from dfes_core.graphs.sinks import Sink, contracted, sink_positions
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    public,
)

from ..laplacian.blocks import blocks
from ..linalg.choices import AUTO, COKERNEL_METHODS, Choices
from ..linalg.exact.determinant import determinant
from .critical_group import GROUP_METHODS, invariants
from .directed_group import arborescences
from .lattices.group import lattice_group
from .spectrum import spectral_complexity

C_TH = float(4 * arb.const_catalan() / arb.pi())
"""c_th = 4G/π, with G Catalan's constant: the L×L torus has about exp(c_th · L²) atoms."""


def _by_determinant(graph: Graph, choices: Choices = AUTO) -> int:
    alike = Counter(plans for _, plans in blocks(graph, choices).cyclic)
    return product(determinant(plans) ** count for plans, count in alike.items())


def _fastest(graph: Graph) -> int:
    """Resultants take the longest axis at once, which wins unless the cross-section is larger than it."""
    lattice = torus_or_grid(graph)
    if lattice and (len(graph) <= max(lattice.shape) ** 2 or not lattice_group(graph)):
        return spectral_complexity(graph)
    return invariants(graph).order


_METHODS: dict[str, Callable[[Graph], int]] = {
    "determinant": _by_determinant,
    "smith": lambda graph: product(invariants(graph).invariant_factors),
    "spectrum": spectral_complexity,
}


@public
def complexity(
    graph: GraphLike, *, method: str = "auto", sink: Sink = None, **options: Unpack[GraphOptions]
) -> int:
    """The exact number of spanning trees; of a digraph, those whose arcs all lead towards the sink.

    With several sinks, it is the number of spanning forests in which each tree holds one of them.

    Parameters
    ----------
    method : "auto", "determinant", "smith", "spectrum", or a method of `invariants`
        The fastest; Kirchhoff's determinant; the product of the invariant factors; or that of the non-zero
        eigenvalues over N, which on a torus or grid is the product formula. "characters" multiplies the
        eigenvalues of a lattice, and the other methods of `invariants` say how the determinant is found.
    sink : vertex, or set or list of vertices, optional
        What never topples; by default the first vertex. Several act as one. On a graph every single sink
        gives the same; on a digraph (`directed=True`) every vertex must reach one.

    Examples
    --------
    >>> complexity("torus:4")
    42467328

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorem 6.
    """
    check_method(method, (*_METHODS, *GROUP_METHODS))
    if method == "characters":
        return invariants(graph, sink=sink, method=method, **options).order
    choices = COKERNEL_METHODS.get(method, AUTO)
    group = invariants(graph, sink=sink, **options)
    sinks = sink_positions(group.graph, group.sink)
    merged = contracted(group.graph, sinks).graph
    if not merged.directed:
        return _METHODS.get(method, _fastest)(merged) if choices == AUTO else _by_determinant(merged, choices)
    if method == "spectrum":
        require_undirected(merged, "counting by the spectrum")
    return group.order if method == "smith" else arborescences(merged, int(sinks[0]), choices)

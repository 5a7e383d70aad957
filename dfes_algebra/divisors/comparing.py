"""Moving within an atom, and telling atoms apart (Theorem 2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dfes_core.graphs.graph import Heights
from dfes_core.loading import GraphLike, load_graph
from dfes_core.notation import abridged

from ..groups.critical_group import CriticalGroup, group_of
from ..groups.harmonic_functions import HarmonicFunction
from ..laplacian.potential import potential


@dataclass(frozen=True, repr=False)
class AtomComparison:
    """Whether two configurations share an atom, with the proof. It is true if they do.

    Then other = configuration + ∇²·`script`, with the least non-negative script. Otherwise `values`
    holds the two different values of `invariant`, or the two energies if that is None.
    """

    same_atom: bool
    script: tuple[int, ...] | None = None
    invariant: HarmonicFunction | None = None
    values: tuple[int, int] | None = None

    def __bool__(self) -> bool:
        return self.same_atom

    def __repr__(self) -> str:
        if self.values is None:
            return "<AtomComparison: same atom>"
        what = f"an invariant mod {abridged(self.invariant.modulus)}" if self.invariant else "the energy"
        return f"<AtomComparison: different atoms; {what} is {' and '.join(map(abridged, self.values))}>"


def isoinvariant(
    graph: GraphLike, configuration: Any, script: Any, *, shaped: bool = False, **options: Any
) -> Heights:
    """configuration + ∇²·script. These are all the transformations that keep every invariant.

    Parameters
    ----------
    graph : graph
        A spec, a path, a networkx graph, an adjacency matrix or a `Graph`.
    configuration : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    script : sequence, lattice-shaped array or dict
        An integer for each vertex.
    shaped : bool
        Return an array in the lattice's shape, in place of a tuple in vertex order.
    **options
        As for `load_graph`.

    Examples
    --------
    >>> isoinvariant("cycle:4", [0, 1, 0, 1], [1, 0, 0, 0])
    (2, 0, 0, 0)

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorem 2.
    """
    loaded = load_graph(graph, **options)
    change = loaded.laplacian @ loaded.vector(script, "script")
    return loaded.heights(loaded.vector(configuration).astype(object) + change, shaped)


def same_atom(
    graph: GraphLike | CriticalGroup, configuration: Any, other: Any, **options: Any
) -> AtomComparison:
    """Whether two configurations share an atom (are linearly equivalent), as an `AtomComparison`.

    Parameters
    ----------
    graph : graph or CriticalGroup
        A group that is passed keeps the work that it has done.
    configuration : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    other : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    **options
        As for `load_graph`.

    Examples
    --------
    >>> same_atom("cycle:4", [0, 1, 0, 1], [2, 0, 0, 0]).script
    (1, 0, 0, 0)
    >>> bool(same_atom("cycle:4", [0, 1, 0, 1], [1, 1, 0, 0]))
    False

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorem 2.
    """
    group = group_of(graph, options)
    first, second = (group.graph.vector(heights).astype(object) for heights in (configuration, other))
    if first.sum() != second.sum():
        return AtomComparison(False, values=(first.sum(), second.sum()))
    numerators, denominator = potential(group.graph, second - first)
    if not np.any(numerators % denominator):
        return AtomComparison(True, tuple(((numerators - numerators.min()) // denominator).tolist()))
    invariant = next(h for h in group.generators if h(first) != h(second))
    return AtomComparison(False, invariant=invariant, values=(invariant(first), invariant(second)))

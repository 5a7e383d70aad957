"""Moving within an atom, and telling atoms apart (Theorem 2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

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


def isoinvariant(graph: GraphLike, configuration: Any, script: Any, **options: Any) -> tuple[int, ...]:
    """configuration + ∇²·script. These are all the transformations that keep every invariant.

    >>> isoinvariant("cycle:4", [0, 1, 0, 1], [1, 0, 0, 0])
    (2, 0, 0, 0)
    """
    loaded = load_graph(graph, **options)
    change = loaded.laplacian @ loaded.vector(script, "script")
    return tuple((loaded.vector(configuration).astype(object) + change).tolist())


def same_atom(
    graph: GraphLike | CriticalGroup, configuration: Any, other: Any, **options: Any
) -> AtomComparison:
    """Compare two configurations. Pass the graph's `CriticalGroup`, if you have it, to reuse its generators.

    >>> same_atom("cycle:4", [0, 1, 0, 1], [2, 0, 0, 0]).script
    (1, 0, 0, 0)
    >>> bool(same_atom("cycle:4", [0, 1, 0, 1], [1, 1, 0, 0]))
    False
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

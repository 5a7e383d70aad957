"""The module H(G, K) of all K-harmonic functions, found without the whole group (Appendix D)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from dfes_core.errors import check_method
from dfes_core.exact.arrays import Array, as_sympy
from dfes_core.exact.integers import at_least
from dfes_core.graphs.graph import Graph
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    public,
)
from dfes_core.loading import load_undirected
from dfes_core.notation import abridged, group_name
from dfes_core.results import Result

from ..linalg.choices import AUTO, ELIMINATIONS, IN_LONG_INTEGERS, Choices
from ..linalg.exact.modulo import null_space
from .harmonic_functions import HarmonicFunction, as_matrix
from .solutions import Solutions

_METHODS = {"core": IN_LONG_INTEGERS, **ELIMINATIONS}


@dataclass(frozen=True, eq=False, repr=False)
class HarmonicModule(Result):
    """The null space of the Laplacian of `graph` modulo `modulus`, as a direct sum of cyclic modules."""

    graph: Graph
    modulus: int
    _choices: Choices = AUTO

    _COSTLY = ("periods", "size", "generators")

    def _key(self) -> tuple[Any, ...]:
        return self.graph, self.modulus

    def _is_small(self) -> bool:
        return self.graph._is_small()

    @cached_property
    def _solutions(self) -> Solutions:
        return Solutions(self.graph, lambda plans: null_space(plans, self.modulus), self._choices)

    @property
    def periods(self) -> tuple[int, ...]:
        """The period of each generator. Each divides the next, and the last is that of the constants."""
        return (*self._solutions.group.orders, self.modulus)

    @property
    def size(self) -> int:
        """The number of harmonic functions."""
        return self._solutions.group.size * self.modulus

    @cached_property
    def generators(self) -> tuple[HarmonicFunction, ...]:
        """A direct-sum basis. The last is the constant 1; the others vanish at the first vertex."""
        group, modulus = self._solutions.group, self.modulus
        # A function harmonic modulo P is, times K/P, one of period P modulo K (Lemma 2).
        scales = np.array([modulus // period for period in group.orders], object)
        functions = self._solutions.functions(group.vectors * scales, [modulus] * len(scales))
        return tuple(HarmonicFunction(modulus, values) for values in [*functions, (1,) * len(self.graph)])

    def to_numpy(self) -> Array:
        """The generators as rows of Python ints."""
        return as_matrix(self.generators, len(self.graph))

    def to_sympy(self) -> Any:
        """The generators as rows of a sympy matrix."""
        return as_sympy(self.to_numpy())

    def __repr__(self) -> str:
        return (
            f"<HarmonicModule of {self.graph.name} mod {abridged(self.modulus)}: {group_name(self.periods)}>"
        )

    def _repr_latex_(self) -> str:
        return f"${group_name(self.periods, latex=True)}$"


@public
def harmonic_module(
    graph: GraphLike, modulus: int, *, method: str = "auto", **options: Unpack[GraphOptions]
) -> HarmonicModule:
    """All functions with ∇²h ≡ 0 modulo any integer above 1.

    Parameters
    ----------
    method : "auto", "core", "substitution", "rounds" or "fronts"
        All give the same module, though not by the same generators, and "auto" takes the quickest. "core"
        diagonalises one dense core. The others eliminate prime by prime, as they do for `invariants`.

    Examples
    --------
    >>> harmonic_module("torus:4", 4).periods
    (2, 2, 4, 4, 4, 4, 4, 4)

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Appendix D.
    """
    check_method(method, _METHODS)
    modulus = at_least(modulus, 2, "the modulus")
    return HarmonicModule(load_undirected(graph, **options), modulus, _METHODS.get(method, AUTO))

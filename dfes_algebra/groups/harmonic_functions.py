"""Harmonic functions modulo K, each of which defines a toppling invariant (Theorem 1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple, Unpack

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array, integer_array
from dfes_core.exact.integers import at_least, coprime_part
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.on_graph import as_element
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    HeightsLike,
    public,
)
from dfes_core.loading import load_undirected
from dfes_core.notation import abridged, decimal

from ..linalg.modular.any_modulus import ModularSmith
from .factoring import DEFAULT_BUDGET, split


class Dependence(NamedTuple):
    """Φ/K ≡ energy · E + Σ coefficients[j] · Φⱼ/Kⱼ modulo 1, for every configuration."""

    energy: Fraction
    coefficients: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class HarmonicFunction:
    """Values h in vertex order, modulo K. Calling it on a configuration z gives Σ h(i)·z(i) mod K.

    `harmonic_function` makes one from values of your own, and checks them.
    """

    modulus: int
    values: tuple[int, ...]

    def __call__(self, configuration: HeightsLike) -> int:
        heights = integer_array(as_element(configuration), "each value of a configuration").ravel().tolist()
        if len(heights) != len(self.values):
            raise InputError(f"the configuration has {len(heights):,} values, not {len(self.values):,}")
        return int(sum(h * z for h, z in zip(self.values, heights)) % self.modulus)

    def _vector_on(self, graph: Graph) -> tuple[int, ...]:
        """Return the values, for `Graph.vector`, so that the function is accepted wherever they are."""
        if len(self.values) != len(graph):
            raise InputError(
                f"the function has {len(self.values):,} values, but {graph.name} has {len(graph):,} vertices"
            )
        return self.values

    @property
    def period(self) -> int:
        """The least P > 0 with P·h ≡ 0."""
        return self.modulus // gcd(self.modulus, *self.values)

    def prime_power_parts(self, budget: float = DEFAULT_BUDGET) -> tuple["HarmonicFunction", ...]:
        """The unique hₙ modulo the prime powers qₙ of K with h ≡ Σ (K/qₙ)·hₙ (Lemma 1, Theorem 3).

        A part of K that is not factored within `budget` seconds stays in one piece, after the others.

        >>> HarmonicFunction(6, (0, 1, 2, 3, 4, 5)).prime_power_parts()
        (<HarmonicFunction mod 2: 0 1 0 1 0 1>, <HarmonicFunction mod 3: 0 2 1 0 2 1>)
        """
        primes, leftovers = split([self.modulus], budget)
        parts = []
        for base in primes + leftovers:
            rest = coprime_part(self.modulus, base)
            power = self.modulus // rest
            inverse = pow(rest, -1, power)
            parts.append(HarmonicFunction(power, tuple(value * inverse % power for value in self.values)))
        return tuple(parts)

    def dependence(self, others: Sequence["HarmonicFunction"]) -> Dependence | None:
        """How the energy and the invariants `others` determine this invariant; None if they do not.

        >>> HarmonicFunction(2, (1, 0, 1, 0)).dependence([HarmonicFunction(4, (0, 1, 2, 3))])
        Dependence(energy=Fraction(1, 2), coefficients=(2,))
        """
        functions = [*others, self]
        if any(len(function.values) != len(self.values) for function in others):
            raise InputError("the functions belong to graphs with different numbers of vertices")
        modulus = lcm(*(function.modulus for function in functions))
        columns = np.array([f.to_numpy() * (modulus // f.modulus) for f in functions], object).T
        # The energy accounts for any constant. We need a relation among the rest in which this
        # function has a unit coefficient, and combine relations until it has.
        relations = ModularSmith(columns - columns[0], modulus).null_space()
        relation = np.zeros(len(functions), object)
        for order, vector in zip(relations.orders, relations.vectors.T):
            relation = (
                relation + coprime_part(modulus, relation[-1]) * (modulus // order) * vector
            ) % modulus
        if gcd(relation[-1], modulus) != 1:
            return None
        scale = -pow(relation[-1], -1, modulus)
        coefficients = tuple(scale * c % other.modulus for c, other in zip(relation, others))
        constant = columns[0, -1] - sum(c * value for c, value in zip(coefficients, columns[0]))
        return Dependence(Fraction(constant % modulus, modulus), coefficients)

    def to_numpy(self) -> Array:
        """The values as an array of Python ints, so that arithmetic on them cannot overflow."""
        return np.array(self.values, object)

    def __repr__(self) -> str:
        head = " ".join(abridged(value, 24) for value in self.values[:16])
        return f"<HarmonicFunction mod {abridged(self.modulus)}: {head}{' …' * (len(self.values) > 16)}>"

    def _repr_latex_(self) -> str:
        head = ", ".join(map(decimal, self.values[:16])) + (r", \ldots" if len(self.values) > 16 else "")
        return rf"$({head}) \bmod {decimal(self.modulus)}$"


def _defects(graph: Graph, values: Array, modulus: int) -> Array:
    return np.flatnonzero((graph.laplacian @ values).astype(object) % modulus)


@public
def is_harmonic(graph: GraphLike, values: HeightsLike, modulus: int, **options: Unpack[GraphOptions]) -> bool:
    """Whether ∇²h ≡ 0 modulo `modulus`.

    Parameters
    ----------
    values : sequence, lattice-shaped array or dict
        An integer for each vertex.

    Examples
    --------
    >>> is_harmonic("cycle:4", [0, 1, 2, 3], 4), is_harmonic("cycle:4", [0, 1, 2, 3], 3)
    (True, False)

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorem 1.
    """
    loaded = load_undirected(graph, **options)
    return not len(_defects(loaded, loaded.vector(values, "function"), at_least(modulus, 2, "the modulus")))


@public
def harmonic_function(
    graph: GraphLike, values: HeightsLike, modulus: int, **options: Unpack[GraphOptions]
) -> HarmonicFunction:
    """`values` as a `HarmonicFunction`. Raises `InputError` if they are not harmonic.

    Parameters
    ----------
    values : sequence, lattice-shaped array or dict
        An integer for each vertex.

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorem 1.
    """
    loaded, modulus = load_undirected(graph, **options), at_least(modulus, 2, "the modulus")
    vector = loaded.vector(values, "function")
    if len(defects := _defects(loaded, vector, modulus)):
        vertex = loaded.vertices[int(defects[0])]
        raise InputError(f"the function is not harmonic modulo {abridged(modulus)} at vertex {vertex!r}")
    return HarmonicFunction(modulus, tuple(value % modulus for value in vector.tolist()))


def as_matrix(functions: Sequence[HarmonicFunction], size: int) -> Array:
    return np.array([function.values for function in functions], object).reshape(len(functions), size)

"""The toppling invariants of a graph: the characters of its critical group."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from math import gcd, lcm, log2
from random import Random
from typing import Any, Unpack

import numpy as np

from dfes_core.errors import InputError, check_method, shown
from dfes_core.exact.arrays import Array, as_sympy, magnitude, narrowed
from dfes_core.exact.integers import at_least, exact_integer
from dfes_core.exact.primes import checked_prime
from dfes_core.graphs.digraphs import reached_sinks
from dfes_core.graphs.graph import Graph, require_undirected
from dfes_core.graphs.on_graph import as_element, has_sinks, named, sink_for
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Contraction, Sink, contracted, sink_positions
from dfes_core.interface import (
    Batch,
    GraphLike,
    GraphOptions,
    HeightsLike,
    either,
    public,
    sample_count,
)
from dfes_core.loading import load_graph, load_undirected
from dfes_core.memory import require_memory
from dfes_core.notation import abridged, group_name
from dfes_core.results import Result

from ..laplacian.potential import potential
from ..laplacian.stabilising import to_superstable
from ..linalg.choices import AUTO, COKERNEL_METHODS, Choices
from ..linalg.conversions import to_array, to_fmpz_mat
from ..linalg.exact.cokernel import cokernel
from ..linalg.exact.echelon import Echelon
from ..linalg.exact.modulo import null_space
from .directed_group import DirectedSolutions
from .factoring import DEFAULT_BUDGET
from .harmonic_functions import HarmonicFunction, as_matrix
from .lattices.group import LatticeGroup, group_by_characters, lattice_group
from .prime_powers import PrimaryDecomposition, decompose, torus_hints
from .solutions import Solutions, orders_modulo

GROUP_METHODS = ("characters", *COKERNEL_METHODS)


@dataclass(frozen=True, eq=False, repr=False)
class CriticalGroup(Result):
    """The critical group of `graph`, with coordinates. Each part is computed when first read.

    An *atom* is the set of configurations that share an energy and a *label*, the tuple of values of
    the generators. The dynamics never leaves an atom, and every energy has `order` of them.

    The group of a digraph depends on its `sink`, whose own firing may change a label. With a list of
    sinks it is the group of the graph in which they are one vertex. Two groups are equal if their graphs
    and their sinks are.
    """

    graph: Graph
    sink: Hashable | list[Hashable] = None
    _choices: Choices = AUTO  # Any other rules out the characters.
    _characters_required: bool = False

    _COSTLY = ("invariant_factors", "order", "generators", "duals")

    def _key(self) -> tuple[Any, ...]:
        return self.graph, self._sinks

    def _is_small(self) -> bool:
        return self.graph._is_small()

    def __getstate__(self) -> dict[str, Any]:
        """What another process receives: the results so far, without the solver's working state.

        The method goes with them, or duals that are found later might not fit the generators.
        """
        working = {name for name in vars(self) if name.startswith("_") and self._is_computed(name)}
        return {name: value for name, value in vars(self).items() if name not in working}

    @property
    def vertices(self) -> Sequence[Hashable]:
        """The order of the vertices in every vector."""
        return self.graph.vertices

    @cached_property
    def _sinks(self) -> Array:
        return sink_positions(self.graph, self.sink)

    @property
    def _root(self) -> int:
        return int(self._sinks[0])

    @cached_property
    def _contraction(self) -> Contraction:
        return contracted(self.graph, self._sinks)

    @property
    def _merged(self) -> Graph:
        """The graph with one vertex for all the sinks, at the position of the first."""
        return self._contraction.graph

    @cached_property
    def _solutions(self) -> Solutions | DirectedSolutions:
        if self.graph.directed:
            return DirectedSolutions(self._merged, self._root, cokernel, self._choices)
        return Solutions(self._merged, cokernel, self._choices)

    @cached_property
    def _lattice(self) -> LatticeGroup | None:
        if self.graph.directed:
            return None
        return (group_by_characters if self._characters_required else lattice_group)(self._merged)

    @property
    def _by_characters(self) -> LatticeGroup | None:
        if self._choices != AUTO or not self._lattice:
            return None
        return self._lattice if self._characters_required or self._lattice.is_quickest else None

    def _configurations(self, weights: Array) -> Array:
        """For each row of weights on the coordinates, heights of energy 0, with none on any later sink."""
        heights = self._solutions.configurations(weights)
        return np.insert(heights, self._sinks[1:] - np.arange(len(self._sinks) - 1), 0, axis=1)

    @cached_property
    def _echelon(self) -> Echelon:
        if tuple(self._solutions.group.orders) != self.invariant_factors:
            raise ArithmeticError(f"the generators of {self.graph.name} disagree with its invariant factors")
        return Echelon(self._solutions.group.vectors, self.invariant_factors)

    @cached_property
    def invariant_factors(self) -> tuple[int, ...]:
        """The orders of the cyclic factors: each is above 1 and divides the next."""
        lattice = self._by_characters
        return lattice.invariant_factors if lattice else tuple(self._solutions.group.orders)

    @cached_property
    def order(self) -> int:
        """The number of elements, which is that of the spanning trees."""
        lattice = self._by_characters
        return lattice.order if lattice else self._solutions.group.size

    @cached_property
    def generators(self) -> tuple[HarmonicFunction, ...]:
        """A harmonic function for each invariant factor, independent and complete.

        Each is 0 at the first vertex; or at the sink of a digraph; or at all of several sinks, where it
        need not be harmonic.
        """
        functions = self._solutions.functions(self._echelon.generators, self.invariant_factors)
        if self._contraction.position is not None:
            position = self._contraction.position.tolist()
            functions = [
                tuple((values[at] - values[self._root]) % modulus for at in position)
                for modulus, values in zip(self.invariant_factors, functions)
            ]
        return tuple(map(HarmonicFunction, self.invariant_factors, functions))

    @cached_property
    def duals(self) -> tuple[tuple[int, ...], ...]:
        """Configurations of energy 0. On number i, generator i is 1 and all the others are 0."""
        return tuple(map(tuple, self._configurations(self._echelon.duals).tolist()))

    def prime_powers(self, budget: float = DEFAULT_BUDGET) -> PrimaryDecomposition:
        """Split the group by primes, spending about `budget` seconds at most on hard factors.

        >>> invariants("petersen").prime_powers().prime_powers
        (PrimePower(prime=2, exponent=1, count=4), PrimePower(prime=5, exponent=1, count=3))
        """
        hints = self._lattice.norms if self._lattice else torus_hints(self._merged)
        return decompose(self.invariant_factors, hints, partial(getattr, self, "generators"), budget)

    def _orders_modulo(self, prime: int, power: int) -> Sequence[int]:
        """The greatest common divisors, above 1, of prime^power with the invariant factors."""
        modulus = prime**power
        if "invariant_factors" in vars(self):
            return [common for factor in self.invariant_factors if (common := gcd(factor, modulus)) > 1]
        if self._choices == AUTO and self._lattice:
            return self._lattice.orders_modulo(prime, power)
        if self.graph.directed:
            solve = partial(null_space, modulus=modulus)
            return DirectedSolutions(self._merged, self._root, solve, self._choices).group.orders
        return orders_modulo(self._merged, modulus, self._choices)

    def p_rank(self, p: int) -> int:
        """How many invariant factors the prime `p` divides. It takes one elimination modulo p.

        >>> invariants("petersen").p_rank(5)
        3
        """
        return len(self._orders_modulo(checked_prime(p), 1))

    def sylow(self, p: int) -> tuple[int, ...]:
        """The Sylow subgroup: the powers of the prime `p` in the invariant factors, above 1 and ascending.

        It is found modulo ever higher powers of p, until none of its orders reaches the modulus
        (Theorem 4). So it needs neither the whole group nor any factoring.

        >>> invariants("torus:4").sylow(2)
        (2, 2, 8, 8, 8, 8, 32)
        """
        prime = checked_prime(p)
        power = max(int(30 / log2(prime)), 2)  # at first, about what a machine word holds
        while prime**power in (orders := self._orders_modulo(prime, power)):
            power *= 2
        return tuple(orders)

    def _admitted(self, configuration: Any) -> Any:
        """A `Configuration` as an element. Its sinks must be the group's, where the group depends on them."""
        if has_sinks(configuration):
            matters = self.graph.directed or max(len(self._sinks), len(configuration._sinks)) > 1
            sink_for(self.graph, configuration, named(self.graph, self._sinks) if matters else None)
        return as_element(configuration)

    def label(self, configuration: HeightsLike) -> tuple[int, ...]:
        """The value of each generator on a configuration."""
        return tuple(self.labels(self.graph.vector(self._admitted(configuration))[None])[0].tolist())

    @cached_property
    def _columns(self) -> Array:
        return narrowed(self.to_numpy().T)

    def labels(self, configurations: Batch) -> Array:
        """The labels of many configurations, as rows: int64 if every modulus fits, else Python ints."""
        if isinstance(configurations, list | tuple):
            configurations = list(map(self._admitted, configurations))
        heights, factors = self.graph.vector(configurations, batch=True), self.invariant_factors
        largest = max(factors, default=1)
        kind = np.int64 if largest < 2**62 else object
        if max(magnitude(heights), 1) * largest * len(self.graph) < 2**62:
            return heights @ self._columns % np.array(factors, np.int64)
        exact = to_array(to_fmpz_mat(heights) * to_fmpz_mat(self._columns))
        return (exact % np.array(factors, object)).astype(kind)

    def _element(self, configuration: Any) -> Array:
        heights = self.graph.vector(self._admitted(configuration)).astype(object)
        if energy := heights.sum():
            raise InputError(f"an element of the group has energy 0, and this has {abridged(energy)}")
        return self._contraction.gathered(heights)

    def element_order(self, z: HeightsLike | None = None, *, configuration: HeightsLike | None = None) -> int:
        """The least n > 0 such that n·z is in the atom of 0, for a configuration of energy 0.

        On a graph it is the denominator of the U with ∇²U = z, which needs no generators.

        >>> invariants("cycle:6").element_order([1, 0, -1, 0, 0, 0])
        3
        """
        if (z := either(z=z, configuration=configuration)) is None:
            raise InputError("the order of an element needs a configuration")
        if self.graph.directed:
            self._element(z)
            values = zip(self.label(z), self.invariant_factors)
            return lcm(*(factor // gcd(value, factor) for value, factor in values))
        numerators, denominator = potential(self._merged, self._element(z))
        return denominator // gcd(denominator, *numerators.tolist())

    def pairing(self, a: HeightsLike, b: HeightsLike) -> Fraction:
        """The monodromy pairing aᵀ(∇²)⁺b modulo 1, of two configurations of energy 0.

        It is symmetric, bilinear and perfect, and depends on the atoms alone (F. Shokrieh, "The monodromy
        pairing and discrete logarithm on the Jacobian of finite graphs", J. Math. Cryptol. 4, 2010).

        >>> invariants("cycle:5").pairing([1, -1, 0, 0, 0], [1, -1, 0, 0, 0])
        Fraction(4, 5)
        """
        require_undirected(self.graph, "the monodromy pairing")
        first, (numerators, denominator) = self._element(a), potential(self._merged, self._element(b))
        return Fraction(int(first @ numerators) % denominator, denominator)

    def configuration(self, energy: int, label: Sequence[int]) -> tuple[int, ...]:
        """The reduced configuration of an atom. It is non-negative if any in the atom is.

        >>> group = invariants("cycle:5")
        >>> group.configuration(7, group.label([1, 1, 1, 2, 2]))
        (6, 0, 1, 0, 0)
        """
        if len(label) != len(self.invariant_factors):
            raise InputError(
                f"the label has {len(label)} values, but {self.graph.name} has "
                f"{len(self.invariant_factors)} invariants"
            )
        values = np.array([[exact_integer(value, "each value of a label") for value in label]], object)
        weights = values @ self._echelon.duals % max(self.invariant_factors, default=1)
        heights = self._configurations(weights)[0]
        heights[self._root] += exact_integer(energy, "the energy")
        return tuple(to_superstable(SandpileGraph(self.graph, self._sinks), heights).tolist())

    def random_labels(
        self, count: int = 1, seed: int = 0, *, samples: int | None = None
    ) -> list[tuple[int, ...]]:
        """The labels of independent, uniformly random atoms."""
        count = sample_count(count, samples)
        random = Random(at_least(seed, 0, "the seed"))
        draws = range(at_least(count, 0, "the count"))
        require_memory(len(draws) * (64 + 40 * len(self.invariant_factors)), f"{shown(count)} labels")
        return [tuple(map(random.randrange, self.invariant_factors)) for _ in draws]

    def to_numpy(self) -> Array:
        """The generators as rows of Python ints, so that arithmetic on them cannot overflow."""
        return as_matrix(self.generators, len(self.graph))

    def to_sympy(self) -> Any:
        """The generators as rows of a sympy matrix."""
        return as_sympy(self.to_numpy())

    def __repr__(self) -> str:
        name = group_name(self.invariant_factors)
        return f"<CriticalGroup of {self.graph.name}: {name}, order {abridged(self.order)}>"

    def _repr_latex_(self) -> str:
        return f"${group_name(self.invariant_factors, latex=True)}$"


@public
def invariants(
    graph: GraphLike, *, sink: Sink = None, method: str = "auto", **options: Unpack[GraphOptions]
) -> CriticalGroup:
    """The `CriticalGroup` (sandpile group, Jacobian) of a connected graph: its complete toppling invariants.

    `critical_group` and `invariants` are two names for this function.

    Parameters
    ----------
    sink : vertex, or set or list of vertices, optional
        What never topples; by default the first vertex. Several act as one. On a graph every single sink
        gives the same; on a digraph (`directed=True`) every vertex must reach one.
    method : "auto", "characters", "core", "lifting", "substitution", "rounds" or "fronts"
        All give the same group, and "auto" takes the quickest. "characters" diagonalises a lattice. "core"
        reduces the Laplacian to a dense core in long integers. "lifting" works modulo primes and lifts the
        solutions, and the last three do so with that kind of elimination. Generators are not unique, so
        compare labels only between groups that were found by the same method.

    Examples
    --------
    >>> group = invariants("petersen")
    >>> group.invariant_factors, group.order
    ((2, 10, 10, 10), 2000)

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorems 1 and 6.
    .. [2] N. Biggs, "Chip-firing and the critical group of a graph", J. Algebraic Combin. 9 (1999).
    """
    check_method(method, GROUP_METHODS)
    loaded = load_graph(graph, **options)
    sinks = reached_sinks(loaded, sink)
    names = named(loaded, sinks)
    kept_sink = names if len(names) > 1 else names[0] if loaded.directed else None
    group = CriticalGroup(loaded, kept_sink, COKERNEL_METHODS.get(method, AUTO), method == "characters")
    if method == "characters" and not group._lattice:
        raise InputError(
            'the method "characters" needs an undirected lattice with one sink: a torus with few sites in a '
            f"cell, a grid, a box of the square lattice or a hypercube; {loaded.name} is not known to be one"
        )
    return group


critical_group = invariants


def group_of(graph: GraphLike | CriticalGroup, options: GraphOptions) -> CriticalGroup:
    """The group of an undirected graph, or the group that was passed in its place."""
    if not isinstance(graph, CriticalGroup):
        return CriticalGroup(load_undirected(graph, **options))
    if isinstance(graph.sink, list):
        raise InputError("this needs the group of a whole graph, and was given one with several sinks")
    others = {name: value for name, value in options.items() if name != "weight"}  # read with the graph
    loaded = load_undirected(graph.graph, **others)
    return graph if loaded is graph.graph else CriticalGroup(loaded, _choices=graph._choices)

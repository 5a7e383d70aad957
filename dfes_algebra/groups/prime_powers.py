"""The primary decomposition of a critical group: the paper's Q(p^ι)."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import Any, NamedTuple

from dfes_core.exact.integers import valuation
from dfes_core.graphs.graph import Graph, lattice_of
from dfes_core.graphs.lattice_graph import Boundary, Product
from dfes_core.notation import group_name, runs
from dfes_core.results import Result
from dfes_core.tabular import Table, Tabular

from .factoring import split
from .harmonic_functions import HarmonicFunction
from .lattices.eigenvalues import spectrum

_LONGEST_HINTED = 400  # a thin torus that is longer has norms too large to help


class PrimePower(NamedTuple):
    """There are `count` independent invariants of period prime^exponent."""

    prime: int
    exponent: int
    count: int  # type: ignore[assignment]


@dataclass(frozen=True, eq=False, repr=False)
class PrimaryDecomposition(Tabular, Result):
    """The group as the sum of `prime_powers` and of cyclic groups of the `unfactored` orders.

    An unfactored order may be composite, or a prime that was not proven in time.
    """

    prime_powers: tuple[PrimePower, ...]
    unfactored: tuple[int, ...]
    _pieces: Sequence[tuple[int, int]]  # an order, and the invariant factor that it is part of
    _whole: Callable[[], Sequence[HarmonicFunction]]

    _COSTLY = ("generators",)

    def _key(self) -> tuple[Any, ...]:
        return self.prime_powers, self.unfactored

    @cached_property
    def generators(self) -> tuple[HarmonicFunction, ...]:
        """One for each cyclic group, in the order of `prime_powers` and then of `unfactored`."""
        whole = self._whole()
        return tuple(
            HarmonicFunction(order, tuple([value % order for value in whole[index].values]))
            for order, index in self._pieces
        )

    def to_table(self) -> Table:
        rows: list[Any] = [[*power, None] for power in self.prime_powers]
        rows += [[None, None, count, order] for order, count in runs(self.unfactored)]
        return Table(["prime", "exponent", "count", "unfactored"], rows)

    def __repr__(self) -> str:
        note = f"; {len(self.unfactored)} unfactored" if self.unfactored else ""
        return f"<PrimaryDecomposition {group_name(order for order, _ in self._pieces)}{note}>"

    def _repr_latex_(self) -> str:
        return f"${group_name((order for order, _ in self._pieces), latex=True)}$"


def torus_hints(graph: Graph) -> list[int]:
    """Norms of eigenvalues. Hints can only help, so any graph that might be a square torus gets its norms."""
    side = isqrt(len(graph))
    torus = lattice_of(graph)
    if torus and torus.product and torus.is_periodic and len(torus.shape) == 2:
        if max(torus.shape) > _LONGEST_HINTED:
            return []
    elif side**2 == len(graph) and (graph.degrees == 4).all():
        torus = Product((side, side), Boundary.PERIODIC).lattice_graph()
    else:
        return []
    return [conjugates.norm for conjugates in spectrum(torus).classes]


def decompose(
    factors: Sequence[int],
    hints: Iterable[int],
    generators: Callable[[], Sequence[HarmonicFunction]],
    budget: float,
) -> PrimaryDecomposition:
    """`hints` are numbers that may share primes with the factors."""
    primes, leftovers = split(factors, budget, hints)
    counts: Counter[tuple[int, int]] = Counter()
    pieces, unfactored = [], []
    for position, base in enumerate(primes + leftovers):
        for index, factor in enumerate(factors):
            if exponent := valuation(factor, base):
                pieces.append((base**exponent, index))
                if position < len(primes):
                    counts[base, exponent] += 1
                else:
                    unfactored.append(base**exponent)
    prime_powers = tuple(PrimePower(*key, count) for key, count in counts.items())
    return PrimaryDecomposition(prime_powers, tuple(unfactored), pieces, generators)

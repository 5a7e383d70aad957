"""The primary decomposition of a critical group: the paper's Q(p^ι)."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import Any, NamedTuple

from dfes_core.graphs.graph import Graph
from dfes_core.integers import valuation
from dfes_core.notation import group_name, runs
from dfes_core.tabular import Table, Tabular

from .factoring import split
from .harmonic_functions import HarmonicFunction
from .spectrum import torus_norms


class PrimePower(NamedTuple):
    """There are `count` independent invariants of period prime^exponent."""

    prime: int
    exponent: int
    count: int  # type: ignore[assignment]


@dataclass(frozen=True, eq=False, repr=False)
class PrimaryDecomposition(Tabular):
    """The group as the sum of `prime_powers` and of cyclic groups of the `unfactored` orders.

    An unfactored order may be composite, or a prime that was not proven in time.
    """

    prime_powers: tuple[PrimePower, ...]
    unfactored: tuple[int, ...]
    _pieces: Sequence[tuple[int, int]]  # an order, and the invariant factor that it is part of
    _whole: Callable[[], Sequence[HarmonicFunction]]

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


def _hints(graph: Graph) -> Iterable[int]:
    """Hints can only help, so any graph that might be a square torus gets those of one."""
    if graph.grid_shape and graph.lattice and graph.lattice.periodic and len(graph) <= 100_000:
        rows, columns = graph.grid_shape
        return torus_norms(rows, columns) if max(rows, columns) <= 400 else ()
    side = isqrt(len(graph))
    return torus_norms(side, side) if side * side == len(graph) and (graph.degrees == 4).all() else ()


def decompose(
    graph: Graph, factors: Sequence[int], generators: Callable[[], Sequence[HarmonicFunction]], budget: float
) -> PrimaryDecomposition:
    primes, leftovers = split(factors, budget, _hints(graph))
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

"""Generators of a sum of cyclic groups, completed to a basis of the integer lattice."""

from collections.abc import Collection, Sequence
from functools import cached_property
from math import gcd

import numpy as np
from flint import fmpz

from dfes_core.exact.arrays import Array
from dfes_core.progress import stage

from ..conversions import quick_gcd, to_flint, to_python
from ..modular.triangular import WORD, reduced
from ..thresholds import FLINT_BITS

_INDEXING = 4  # times as long for an entry that is picked out as for one of a whole array


def _times_inverse(values: Array, unit: int, modulus: int) -> Array:
    if modulus.bit_length() <= FLINT_BITS:
        return values * pow(unit, -1, modulus) % modulus
    return to_python(to_flint(values) * pow(fmpz(unit), -1, modulus) % fmpz(modulus))


def _subtract(rows: Array, multiples: Array, row: Array, modulus: int) -> None:
    """Take multiples of a row, reduced, from the rows. Most of either are often zero."""
    changed, used = np.flatnonzero(multiples), np.flatnonzero(row)
    if _INDEXING * len(changed) * len(used) < rows.size:
        rows[np.ix_(changed, used)] -= np.outer(multiples[changed], row[used] % modulus)
    else:
        rows -= np.outer(multiples, row % modulus)


class Echelon:
    """Unit triangular generators, for orders that each divide the next.

    From the largest order down, a generator is scaled to have a 1, which is then cleared from the
    smaller ones; neither step changes the group. If no entry is a unit, small multiples of other
    coordinates are first added to one coordinate: these `shears` are a unimodular change of basis.
    """

    def __init__(self, vectors: Array, orders: Sequence[int]) -> None:
        self.orders = list(orders)
        self.pivots = [0] * len(orders)
        self.shears: list[tuple[int, int, int]] = []  # coordinate, += multiple · other coordinate
        self.triangular = np.zeros(vectors.shape, object)
        free = dict.fromkeys(range(len(vectors)))
        rows, unreduced = vectors.T.astype(object, order="C"), 0
        with stage("normalising generators", len(orders)) as advance:
            for j in reversed(range(len(orders))):
                order = orders[j]
                rows = rows[: j + 1]
                if order < WORD and (rows.dtype == object or unreduced + 2 * order**2 >= 2**63):
                    rows, unreduced = reduced(rows, order).astype(np.int64, copy=False), 0
                unreduced += order**2
                rows[j] %= order
                pivot = self.pivots[j] = self._unit_coordinate(rows, j, free)
                del free[pivot]
                row = self.triangular[:, j] = _times_inverse(rows[j], int(rows[j, pivot]), order)
                # The smaller generators need the row only modulo the next order.
                if j:
                    _subtract(rows[:j], rows[:j, pivot] % orders[j - 1], row, orders[j - 1])
                advance(1)

    def _unit_coordinate(self, rows: Array, j: int, free: Collection[int]) -> int:
        order, row = self.orders[j], rows[j].tolist()
        for coordinate in np.flatnonzero(rows[j]).tolist():
            if coordinate in free and quick_gcd(row[coordinate], order) == 1:
                return int(coordinate)
        pivot = min(free, key=lambda coordinate: quick_gcd(row[coordinate], order))
        common = quick_gcd(row[pivot], order)
        for other in free:
            if (reachable := gcd(common, row[other])) != common:
                multiple = 1
                while (common := quick_gcd(row[pivot] + multiple * row[other], order)) != reachable:
                    multiple += 1
                row[pivot] += multiple * row[other]
                rows[:, pivot] = (rows[:, pivot] + multiple * (rows[:, other] % order)) % order
                self.triangular[pivot] += multiple * self.triangular[other]
                self.shears.append((pivot, multiple, other))
        return pivot

    def sheared(self, columns: Array) -> Array:
        """Columns in the original coordinates, restated in the sheared ones."""
        columns = columns.copy()
        for pivot, multiple, other in self.shears:
            columns[pivot] += multiple * columns[other]
        return columns

    def unsheared(self, columns: Array) -> Array:
        columns = columns.copy()
        for pivot, multiple, other in reversed(self.shears):
            columns[pivot] -= multiple * columns[other]
        return columns

    @cached_property
    def generators(self) -> Array:
        return self.unsheared(self.triangular) % np.array(self.orders, object)

    @cached_property
    def pivot_inverse(self) -> Array:
        """The inverse of the generators' pivot rows, with each column modulo its order."""
        return unit_triangular_inverse(self.triangular[self.pivots], self.orders)

    @cached_property
    def duals(self) -> Array:
        """Row i times generator j is 1 if i = j and otherwise 0, modulo the order of j."""
        duals = np.zeros(self.triangular.shape[::-1], object)
        duals[:, self.pivots] = self.pivot_inverse
        for pivot, multiple, other in reversed(self.shears):
            duals[:, other] += multiple * duals[:, pivot]
        return duals % max(self.orders, default=1)


def unit_triangular_inverse(upper: Array, moduli: Sequence[int] | None = None) -> Array:
    """X with X · upper = identity: exactly, or in each column modulo its modulus."""
    inverse = np.identity(len(upper), object)
    with stage("inverting", len(upper)) as advance:
        for j in range(len(upper)):
            used = np.flatnonzero(upper[:j, j])
            column = -(inverse[:j, used] @ upper[used, j])
            inverse[:j, j] = column % moduli[j] if moduli else column
            advance(1)
    return inverse

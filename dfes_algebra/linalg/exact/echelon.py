"""Generators of a sum of cyclic groups, completed to a basis of the integer lattice."""

from collections.abc import Sequence
from functools import cached_property
from math import gcd

import numpy as np

from dfes_core.exact.arrays import Array, holding
from dfes_core.progress import stage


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
        free = list(range(len(vectors)))
        rows = vectors.T.astype(object, order="C")
        with stage("normalising generators", len(orders)) as advance:
            for j in reversed(range(len(orders))):
                order = orders[j]
                rows = rows[: j + 1]
                if rows.dtype == object and order**2 * (j + 2) < 2**62:
                    rows = holding(rows % order, order)
                rows[j] %= order
                pivot = self.pivots[j] = self._unit_coordinate(rows, j, free)
                free.remove(pivot)
                row = rows[j] * pow(int(rows[j, pivot]), -1, order) % order
                self.triangular[:, j] = row
                # The smaller generators need the row only modulo the next order.
                if j:
                    smaller = orders[j - 1]
                    rows[:j] -= np.outer(rows[:j, pivot] % smaller, row % smaller)
                advance(1)

    def _unit_coordinate(self, rows: Array, j: int, free: list[int]) -> int:
        order, row = self.orders[j], rows[j].tolist()
        for coordinate in free:
            if gcd(row[coordinate], order) == 1:
                return coordinate
        pivot = min(free, key=lambda coordinate: gcd(row[coordinate], order))
        for other in free:
            common = gcd(row[pivot], order)
            if (reachable := gcd(common, row[other])) != common:
                multiple = 1
                while gcd(row[pivot] + multiple * row[other], order) != reachable:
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

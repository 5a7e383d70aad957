"""What a sparse elimination modulo a prime power leaves: two sparse triangles, and a dense tail."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.exact.sparse import SparseMatrix

from .triangular import DenseTriangular, reduced
from .word_loops import sweep

Triangle = tuple[Array, Array, Array]  # compressed rows, numbered in the order of elimination


class OverBudgetError(Exception):
    """The elimination would cost more than it was allowed."""


def _sign(permutation: Array) -> int:
    images, sign = permutation.tolist(), 1
    for place in range(len(images)):
        while (image := images[place]) != place:
            images[place], images[image], sign = images[image], image, -sign
    return sign


class SparseFactors(ABC):
    """matrix = L · diag(prime^valuations) · U modulo prime^power, up to the order of rows and columns."""

    matrix: SparseMatrix
    prime: int
    modulus: int
    cost: float  # the estimated time that it took
    valuations: Array
    _rows: Array  # in the order of elimination
    _columns: Array
    _inverses: Array  # of the pivots before the tail
    _tail: DenseTriangular | None

    @abstractmethod
    def _triangles(self) -> tuple[Triangle, Triangle]:
        """The multipliers, negated; and the pivots' rows, each divided by its pivot and negated."""

    @cached_property
    def _lower_and_upper(self) -> tuple[Triangle, Triangle]:
        return self._triangles()

    @cached_property
    def determinant(self) -> int:
        """That of the matrix modulo the prime."""
        if self.valuations.any():
            return 0
        inverse = _sign(self._rows[np.argsort(self._columns)])
        for value in self._inverses.tolist():
            inverse = inverse * value % self.prime
        return pow(inverse, -1, self.prime) * (self._tail.determinant if self._tail else 1) % self.prime

    def _back_substitute(self, vectors: Array) -> Array:
        sweep(*self._lower_and_upper[1], np.arange(len(self._inverses) - 1, -1, -1), vectors, self.modulus)
        return vectors.take(self._column_places, axis=1).T.astype(np.int64, order="C")

    @cached_property
    def _column_places(self) -> Array:
        return np.argsort(self._columns)

    def solve(self, rhs: Array) -> Array:
        """Solve the system, which must be invertible, for columns of residues."""
        vectors, done = np.ascontiguousarray(rhs.take(self._rows, axis=0).T, np.uint32), len(self._inverses)
        sweep(*self._lower_and_upper[0], np.arange(len(rhs)), vectors, self.modulus)
        vectors[:, :done] = reduced(vectors[:, :done] * self._inverses, self.modulus)
        if self._tail:
            vectors[:, done:] = self._tail.solve(vectors[:, done:].T).T
        return self._back_substitute(vectors)

    def combined_solutions(self, weights: Array) -> Array:
        """Modulo a prime: for each column of weights, the solution that has them where there is no pivot."""
        vectors, done = np.zeros((weights.shape[1], self.matrix.size), np.uint32), len(self._inverses)
        vectors[:, done:] = (self._tail.combined_solutions(weights) if self._tail else weights).T
        return self._back_substitute(vectors)

    def left_over(self) -> tuple[Array, Array]:
        """The rows and the columns that had no unit pivot. Without them the matrix is invertible."""
        rows, columns, done = self._rows.copy(), self._columns.copy(), len(self._inverses)
        if self._tail:
            rows[done:], columns[done:] = rows[done:][self._tail.rows], columns[done:][self._tail.columns]
        return rows[self.valuations > 0], columns[self.valuations > 0]

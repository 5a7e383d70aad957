"""Square sparse integer matrices."""

from dataclasses import dataclass
from functools import cached_property
from math import isqrt

import numpy as np

from .arrays import Array, holding, magnitude, narrowed
from .integers import product


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """Compressed rows. `data` is int64 exactly when all entries are below 2⁶², and otherwise Python ints."""

    indptr: Array
    indices: Array
    data: Array
    positive_definite: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", narrowed(self.data))

    @classmethod
    def from_entries(
        cls, size: int, rows: Array, columns: Array, data: Array, *, positive_definite: bool = False
    ) -> "SparseMatrix":
        order = np.argsort(rows, kind="stable")
        indptr = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=size))])
        return cls(indptr, columns[order].astype(np.int64), data[order], positive_definite)

    @classmethod
    def from_dense(cls, dense: Array) -> "SparseMatrix":
        rows, columns = np.nonzero(dense)
        return cls.from_entries(len(dense), rows, columns, dense[rows, columns])

    @property
    def size(self) -> int:
        return len(self.indptr) - 1

    @cached_property
    def rows(self) -> Array:
        """The row of each stored entry."""
        return np.repeat(np.arange(self.size), np.diff(self.indptr))

    @cached_property
    def norm(self) -> int:
        """A bound on every row's sum of absolute values."""
        return magnitude(self.data) * int(np.diff(self.indptr).max(initial=0))

    @cached_property
    def determinant_bound(self) -> int:
        """Hadamard's bound: the product of the diagonal if positive definite, else of the row lengths."""
        if self.positive_definite:
            return product(self.data[self.rows == self.indices].tolist())
        return isqrt(product(self._row_sums(self.data.astype(object) ** 2).tolist()))

    def _row_sums(self, terms: Array) -> Array:
        """Add up, row by row, one term for each stored entry."""
        sums = np.zeros((self.size, *terms.shape[1:]), terms.dtype)
        filled = self.indptr[:-1] < self.indptr[1:]
        if len(terms):
            sums[filled] = np.add.reduceat(terms, self.indptr[:-1][filled])
        return sums

    def __matmul__(self, vectors: Array) -> Array:
        """The exact product with a vector or with columns."""
        bound = max(self.norm, 1) * max(magnitude(vectors), 1)
        data = holding(self.data, bound).reshape(-1, *[1] * (vectors.ndim - 1))
        return self._row_sums(data * holding(vectors, bound)[self.indices])

    def dense(self) -> Array:
        dense = np.zeros((self.size, self.size), self.data.dtype)
        dense[self.rows, self.indices] = self.data
        return dense

"""Sparse integer matrices: the entries of one of any shape, and square ones in compressed rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import Any

import numpy as np

from ..errors import InputError
from ..memory import require_memory
from ..results import Result
from .arrays import Array, holding, integer_array, magnitude, narrowed, occupied_rows
from .integers import exact_integer, product

_ENTRY = "each matrix entry"


@dataclass(frozen=True, eq=False, repr=False)
class Entries(Result):
    """The non-zero entries of a matrix, row by row. Make one with `summed` or `of`.

    `values` is int64 exactly when all are below 2⁶², and otherwise Python ints.
    """

    shape: tuple[int, int]
    rows: Array
    columns: Array
    values: Array

    def _key(self) -> tuple[Any, ...]:
        return self.shape, self.rows, self.columns, self.values

    @classmethod
    def summed(cls, shape: tuple[int, int], rows: Array, columns: Array, values: Array) -> "Entries":
        """From entries in any order. Those in one place add up."""
        order = np.lexsort((columns, rows))
        rows, columns = rows[order].astype(np.int64), columns[order].astype(np.int64)
        starts = np.flatnonzero(np.diff(rows, prepend=-1) | np.diff(columns, prepend=-1))
        totals = np.add.reduceat(holding(values[order], magnitude(values) * len(values)), starts)
        kept = starts[totals != 0]
        return cls((int(shape[0]), int(shape[1])), rows[kept], columns[kept], narrowed(totals[totals != 0]))

    @classmethod
    def of(cls, matrix: Any) -> "Entries":
        """From rows of integers, or a matrix of NumPy, SciPy, SymPy, FLINT or Sage. A sparse one stays so."""
        if isinstance(matrix, cls):
            return matrix
        if isinstance(matrix, SparseMatrix):
            return cls.summed((matrix.size, matrix.size), matrix.rows, matrix.indices, matrix.data)
        if hasattr(matrix, "tocoo"):
            if len(matrix.shape) != 2:
                raise InputError(f"a matrix has two dimensions, and this has {len(matrix.shape)}")
            listed = matrix.tocoo()
            return cls.summed(listed.shape, listed.row, listed.col, integer_array(listed.data, _ENTRY))
        if hasattr(matrix, "base_ring") and hasattr(matrix, "nrows"):  # Sage
            if matrix.base_ring().characteristic():
                raise InputError(
                    f"the matrix is over the {matrix.base_ring()}; lift it to the integers first"
                )
            return cls._from_dict((matrix.nrows(), matrix.ncols()), matrix.dict())
        if hasattr(matrix, "todok"):  # SymPy
            return cls._from_dict(matrix.shape, matrix.todok())
        shape, used, dense = occupied_rows(matrix)
        rows, columns = np.nonzero(dense)
        return cls(shape, used[rows], columns, dense[rows, columns])

    @classmethod
    def _from_dict(cls, shape: tuple[int, int], by_place: Mapping[tuple[int, int], Any]) -> "Entries":
        rows, columns = np.array(list(by_place), np.int64).reshape(-1, 2).T
        values = np.array([exact_integer(value, _ENTRY) for value in by_place.values()], object)
        return cls.summed(shape, rows, columns, values)

    def selected(self, chosen: Array) -> "Entries":
        """Only the entries that a mask or ascending positions choose."""
        return Entries(self.shape, self.rows[chosen], self.columns[chosen], narrowed(self.values[chosen]))

    def transposed(self) -> "Entries":
        """The entries of the transpose."""
        order = np.argsort(self.columns, kind="stable")
        return Entries(self.shape[::-1], self.columns[order], self.rows[order], self.values[order])

    def without_empty_lines(self) -> "Entries":
        """The same, less the rows and columns that hold only zeros."""
        height, rows = self._renumbered(self.rows, self.shape[0])
        width, columns = self._renumbered(self.columns, self.shape[1])
        return Entries((height, width), rows, columns, self.values)

    @staticmethod
    def _renumbered(places: Array, size: int) -> tuple[int, Array]:
        """How many places are in use, and the rank of each among those."""
        if size > len(places):  # sorting needs no room for the unused ones
            used, ranks = np.unique(places, return_inverse=True)
            return len(used), ranks
        in_use = np.bincount(places) > 0
        return int(in_use.sum()), (np.cumsum(in_use) - 1)[places]

    def dense(self) -> Array:
        """The matrix as an array."""
        height, width = self.shape
        require_memory(24 * height * width, f"a dense {height:,}×{width:,} matrix")
        dense = np.zeros(self.shape, self.values.dtype)
        dense[self.rows, self.columns] = self.values
        return dense

    def __repr__(self) -> str:
        return f"<Entries of a {self.shape[0]:,}×{self.shape[1]:,} matrix: {len(self.values):,} are not zero>"


@dataclass(frozen=True, eq=False)
class SparseMatrix(Result):
    """Compressed rows. `data` is int64 exactly when all entries are below 2⁶², and otherwise Python ints."""

    indptr: Array
    indices: Array
    data: Array
    positive_definite: bool = False

    _COSTLY = ("determinant_bound",)

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", narrowed(self.data))

    def _key(self) -> tuple[Any, ...]:
        return (Entries.of(self),)  # which puts the entries of each row in order

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(Entries.of(self).dense(), dtype)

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

    def transposed(self) -> "SparseMatrix":
        return SparseMatrix.from_entries(self.size, self.indices, self.rows, self.data)

    def dense(self) -> Array:
        dense = np.zeros((self.size, self.size), self.data.dtype)
        dense[self.rows, self.indices] = self.data
        return dense

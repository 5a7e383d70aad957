"""Sparse elimination modulo a prime power below 2³¹, in rounds.

A round takes unit pivots that span a diagonal submatrix D, so that what is left, the Schur complement
E − C·D⁻¹·B, is one product of sparse matrices. When no unit is left, all is divided by the prime, as in
the paper's triangularisation. Once rounds find too few pivots, the rest is treated as dense. Pivots are
chosen by their residues, so the matrix need not be symmetric, nor its diagonal invertible.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .. import costs
from ..thresholds import PATIENCE
from .pivots import entry_rows, independent_pivots, others
from .sweep_loops import sweep
from .triangular import STRIP, DenseTriangular, reduced

_MOST_PIVOTS = 1 << 15  # in a round: so many products of 16 and 31 bits add up within a word


class OverBudgetError(Exception):
    """The elimination would cost more than it was allowed."""


class _Round(NamedTuple):
    """Its rows and columns are numbered as in the whole matrix."""

    rows: Array
    columns: Array
    inverses: Array
    lower: tuple[Array, Array, Array]  # −C·D⁻¹: row, pivot's row, value
    upper: tuple[Array, Array, Array]  # −D⁻¹·B: pivot's column, column, value


def _with_data(matrix: Any, data: Array) -> Any:
    return type(matrix)((data, matrix.indices, matrix.indptr), matrix.shape)


def _plus_product(rest: Any, left: Any, right: Any, modulus: int) -> Any:
    """rest + left · right, for residues. If sums could pass a word, `left` goes in two halves."""
    if modulus**2 * left.shape[1] < 2**62:
        total = rest + left @ right
    else:
        high = _with_data(left, left.data >> 16) @ right
        high.data = reduced(high.data, modulus) << 16
        total = rest + (high + _with_data(left, left.data & 0xFFFF) @ right)
    total.data = reduced(total.data, modulus)
    total.eliminate_zeros()
    total.sort_indices()  # SciPy promises no order, and ties between pivots depend on it
    return total


def _sign(permutation: Array) -> int:
    images, sign = permutation.tolist(), 1
    for place in range(len(images)):
        while (image := images[place]) != place:
            images[place], images[image], sign = images[image], image, -sign
    return sign


class SparseTriangular:
    """matrix = L · diag(prime^valuations) · U modulo prime^power, up to the order of rows and columns.

    `cost` is the estimated time that it took. `OverBudgetError` is raised once the work done, or that
    still to do, passes `budget`.
    """

    def __init__(self, matrix: SparseMatrix, prime: int, power: int = 1, budget: float = np.inf) -> None:
        from scipy.sparse import csr_array

        self.matrix, self.prime, self.modulus = matrix, prime, prime**power
        residues = (matrix.data % self.modulus).astype(np.int64)
        rest = csr_array((residues, (matrix.rows, matrix.indices)), (matrix.size, matrix.size))
        rest.eliminate_zeros()
        self._rounds: list[_Round] = []
        self._left_rows = self._left_columns = np.arange(matrix.size)
        self.cost, lost, level, levels = 0.0, 0.0, 0, []
        with stage("eliminating", matrix.size) as advance:
            while rest.nnz:
                units = np.flatnonzero(reduced(rest.data, prime))
                if not len(units):
                    rest.data //= prime
                    level += 1
                    continue
                if max(self.cost, costs.finishing(rest.nnz, rest.shape[0])) > budget:
                    raise OverBudgetError
                rows, columns = entry_rows(rest)[units], rest.indices[units]
                chosen = independent_pivots(rest, rows, columns)[:_MOST_PIVOTS]
                # The last units may come one by one, and yet free many more at the next level.
                lost += max(costs.round_loss(rest.nnz, rest.shape[0], len(chosen)), 0)
                if lost > PATIENCE * costs.dense(rest.shape[0]):
                    break
                self.cost += costs.one_round(rest.nnz)
                pivots = rest.data[units[chosen]]
                rest = self._eliminate(rest, rows[chosen], columns[chosen], pivots, prime ** (power - level))
                levels += [level] * len(chosen)
                advance(len(chosen))
        self._done, left = len(levels), rest.shape[0]
        self._tail: DenseTriangular | None = None
        last = np.full(left, power)
        if rest.nnz:
            self.cost += costs.dense(left)
            if costs.dense(left) > budget:
                raise OverBudgetError
            require_memory(8 * left**2, f"a dense core of {left:,} unknowns")
            self._tail = DenseTriangular(rest.astype(np.uint32).toarray(order="C"), prime, power - level)
            last = self._tail.valuations + level
        self.valuations = np.concatenate([np.array(levels, np.int64), last])
        self._rows = np.concatenate([*(done.rows for done in self._rounds), self._left_rows])
        self._columns = np.concatenate([*(done.columns for done in self._rounds), self._left_columns])

    def _eliminate(self, rest: Any, rows: Array, columns: Array, pivots: Array, modulus: int) -> Any:
        """Record one round, and return the Schur complement."""
        values, which = np.unique(pivots, return_inverse=True)
        inverses = np.array([pow(value, -1, modulus) for value in values.tolist()], np.int64)[which]
        kept_rows, kept_columns = others(rest.shape[0], rows), others(rest.shape[0], columns)
        below = rest[kept_rows]
        lower, upper = below[:, columns], rest[rows][:, kept_columns]
        products = int(np.bincount(lower.indices, minlength=len(rows)) @ np.diff(upper.indptr))
        require_memory(64 * (rest.nnz + min(products, len(kept_rows) ** 2)), "a sparse elimination")
        lower.data = reduced(-lower.data * inverses[lower.indices], modulus)
        scaled = reduced(-upper.data * inverses[entry_rows(upper)], modulus)
        rows, self._left_rows = self._left_rows[rows], self._left_rows[kept_rows]
        columns, self._left_columns = self._left_columns[columns], self._left_columns[kept_columns]
        lower_entries = self._left_rows[entry_rows(lower)], rows[lower.indices], lower.data
        upper_entries = columns[entry_rows(upper)], self._left_columns[upper.indices], scaled
        self._rounds.append(_Round(rows, columns, inverses, lower_entries, upper_entries))
        return _plus_product(below[:, kept_columns], lower, upper, modulus)

    def _factor(self, parts: list[tuple[Array, Array, Array]], order: Array) -> tuple[Array, Array, Array]:
        """The entries of all rounds in compressed rows, numbered in the order of elimination."""
        place = np.argsort(order)
        nothing = (np.zeros(0, np.int64),) * 3
        targets, sources, values = map(np.concatenate, zip(nothing, *parts))
        factor = SparseMatrix.from_entries(len(order), place[targets], place[sources], values)
        return factor.indptr, factor.indices.astype(np.uint32), factor.data.astype(np.uint32)

    @cached_property
    def _lower(self) -> tuple[Array, Array, Array]:
        return self._factor([done.lower for done in self._rounds], self._rows)

    @cached_property
    def _upper(self) -> tuple[Array, Array, Array]:
        return self._factor([done.upper for done in self._rounds], self._columns)

    @cached_property
    def _inverses(self) -> Array:
        return np.concatenate([np.zeros(0, np.int64), *(done.inverses for done in self._rounds)])

    @cached_property
    def determinant(self) -> int:
        """That of the matrix modulo the prime."""
        if self.valuations.any():
            return 0
        inverse = _sign(self._rows) * _sign(self._columns)
        for value in self._inverses.tolist():
            inverse = inverse * value % self.prime
        return pow(inverse, -1, self.prime) * (self._tail.determinant if self._tail else 1) % self.prime

    def _back_substitute(self, vectors: Array) -> Array:
        sweep(*self._upper, np.arange(self._done - 1, -1, -1), vectors, self.modulus)
        result = np.empty(vectors.shape[::-1], np.int64)
        result[self._columns] = vectors.T
        return result

    def solve(self, rhs: Array) -> Array:
        """Solve the system, which must be invertible, for columns of residues."""
        vectors, done = np.ascontiguousarray(rhs[self._rows].T, np.uint32), self._done
        sweep(*self._lower, np.arange(len(rhs)), vectors, self.modulus)
        vectors[:, :done] = reduced(vectors[:, :done] * self._inverses, self.modulus)
        if self._tail:
            vectors[:, done:] = self._tail.solve(vectors[:, done:].T).T
        return self._back_substitute(vectors)

    def null_space(self, wanted: Array) -> Array:
        """For each positive valuation v in order, the `wanted` unknowns of a solution modulo prime^v."""
        places = np.flatnonzero(self.valuations)
        require_memory(16 * len(wanted) * len(places), f"{len(places):,} generators")
        found = np.empty((len(wanted), len(places)), np.int64)
        for start in range(0, len(places), STRIP):
            strip = places[start : start + STRIP]
            vectors = np.zeros((len(strip), self.matrix.size), np.uint32)
            vectors[np.arange(len(strip)), strip] = 1
            if self._tail and (late := strip >= self._done).any():
                vectors[late, self._done :] = self._tail.inverse_upper(strip[late] - self._done).T
            found[:, start : start + STRIP] = self._back_substitute(vectors)[wanted]
        return found % self.prime ** self.valuations[places]

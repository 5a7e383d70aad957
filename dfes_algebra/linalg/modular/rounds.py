"""Sparse elimination modulo a prime power below 2³¹, in rounds.

A round takes unit pivots that span a diagonal submatrix D, so that what is left, the Schur complement
E − C·D⁻¹·B, is one product of sparse matrices. When no unit is left, all is divided by the prime, as in
the paper's triangularisation. Once rounds find too few pivots, the rest is treated as dense. Pivots are
chosen by their residues, so the matrix need not be symmetric, nor its diagonal invertible.

It is several times slower than `frontal`, except for a prime that divides a large share of the invariant
factors. It also gives the solutions, which `frontal` does not.
"""

from typing import Any, NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .. import costs
from ..thresholds import PATIENCE
from .sparse_factors import OverBudgetError, SparseFactors, Triangle
from .triangular import STRIP, DenseTriangular, reduced

_MOST_PIVOTS = 1 << 15  # in a round: so many products of 16 and 31 bits add up within a word
_TIE_BITS = 20
_PASSES = 3  # of picking local winners; further ones find few


class _Round(NamedTuple):
    """Its rows and columns are numbered as in the whole matrix."""

    rows: Array
    columns: Array
    inverses: Array
    lower: tuple[Array, Array, Array]  # −C·D⁻¹: row, pivot's row, value
    upper: tuple[Array, Array, Array]  # −D⁻¹·B: pivot's column, column, value


def entry_rows(matrix: Any) -> Array:
    """The row of each stored entry of a SciPy matrix in compressed rows."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def independent_pivots(matrix: Any, rows: Array, columns: Array) -> Array:
    """The numbers of some of the candidate places, at least one, that span a diagonal submatrix.

    Those go first that can cause the least fill (Markowitz's rule, or minimum degree for a graph).
    """
    size = matrix.shape[0]
    lengths, heights = np.diff(matrix.indptr).astype(np.int64), np.bincount(matrix.indices, minlength=size)
    fill = np.maximum(lengths[rows] - 1, 0) * np.maximum(heights[columns] - 1, 0)
    # Dearer pivots wait, but a round is worth its cost only if a fair share of them may take part.
    limit = max(2 * fill.min(), np.partition(fill, len(fill) // 4)[len(fill) // 4])
    chosen = np.flatnonzero(fill <= limit)
    # Ties in the order of the rows would leave one winner on a whole path, so they are scrambled.
    ties = chosen * 648_055 % (1 << _TIE_BITS)
    chosen = chosen[np.argsort((fill[chosen] << _TIE_BITS) + ties, kind="stable")]
    for lines in (rows, columns):
        first = np.full(size, len(chosen))
        np.minimum.at(first, lines[chosen], np.arange(len(chosen)))
        chosen = chosen[np.sort(first[first < len(chosen)])]

    meetings = matrix[rows[chosen]][:, columns[chosen]]
    ends = entry_rows(meetings), meetings.indices
    better, worse = np.minimum(*ends), np.maximum(*ends)
    better, worse = better[better != worse], worse[better != worse]
    undecided, taken = np.ones(len(chosen), bool), np.zeros(len(chosen), bool)
    for _ in range(_PASSES):
        winners = undecided.copy()
        winners[worse] = False
        taken |= winners
        undecided[winners] = undecided[worse[winners[better]]] = False
        live = undecided[better] & undecided[worse]
        better, worse = better[live], worse[live]
    return chosen[taken]


def others(size: int, taken: Array) -> Array:
    """The numbers below `size` that are not taken, ascending."""
    left = np.ones(size, bool)
    left[taken] = False
    return np.flatnonzero(left)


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


class SparseTriangular(SparseFactors):
    """`OverBudgetError` is raised once the work done, or that still to do, passes `budget`.

    The rest is treated as dense once that is quicker or, if `densest` is given, once more than that share of
    its entries is filled.
    """

    def __init__(
        self,
        matrix: SparseMatrix,
        prime: int,
        power: int = 1,
        budget: float = np.inf,
        densest: float | None = None,
    ) -> None:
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
                if densest is None and lost > PATIENCE * costs.dense(rest.shape[0]):
                    break
                if densest is not None and rest.nnz > densest * rest.shape[0] ** 2:
                    break
                self.cost += costs.one_round(rest.nnz)
                pivots = rest.data[units[chosen]]
                rest = self._eliminate(rest, rows[chosen], columns[chosen], pivots, prime ** (power - level))
                levels += [level] * len(chosen)
                advance(len(chosen))
        left, self._tail = rest.shape[0], None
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
        self._inverses = np.concatenate([np.zeros(0, np.int64), *(done.inverses for done in self._rounds)])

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

    def _factor(self, parts: list[tuple[Array, Array, Array]], order: Array) -> Triangle:
        """The entries of all rounds in compressed rows, numbered in the order of elimination."""
        place = np.argsort(order)
        nothing = (np.zeros(0, np.int64),) * 3
        targets, sources, values = map(np.concatenate, zip(nothing, *parts))
        factor = SparseMatrix.from_entries(len(order), place[targets], place[sources], values)
        return factor.indptr, factor.indices.astype(np.uint32), factor.data.astype(np.uint32)

    def _triangles(self) -> tuple[Triangle, Triangle]:
        lower = self._factor([done.lower for done in self._rounds], self._rows)
        return lower, self._factor([done.upper for done in self._rounds], self._columns)

    def null_space(self, wanted: Array) -> Array:
        """For each positive valuation v in order, the `wanted` unknowns of a solution modulo prime^v."""
        places, done = np.flatnonzero(self.valuations), len(self._inverses)
        require_memory(16 * len(wanted) * len(places), f"{len(places):,} generators")
        found = np.empty((len(wanted), len(places)), np.int64)
        for start in range(0, len(places), STRIP):
            strip = places[start : start + STRIP]
            vectors = np.zeros((len(strip), self.matrix.size), np.uint32)
            vectors[np.arange(len(strip)), strip] = 1
            if self._tail and (late := strip >= done).any():
                vectors[late, done:] = self._tail.inverse_upper(strip[late] - done).T
            found[:, start : start + STRIP] = self._back_substitute(vectors)[wanted]
        return found % self.prime ** self.valuations[places]

"""The core of a sparse system, triangularised in machine words modulo a prime power."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.exact.primes import is_prime
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .. import costs
from ..plan import Plan
from ..thresholds import NARROW
from .panels import PANEL, eliminate
from .word_loops import backward, forward, substitute, sweep

WORD_BITS = 31  # of a residue, so that a product of two fits in a machine word
WORD = 1 << WORD_BITS
WORK_BETWEEN_CHECKS = 2**30  # multiplications before Python may heed Ctrl-C again
_ROW_SUM = 2**59  # the most for a row times the modulus, so that `substitute` can add several
STRIP = 64  # columns substituted at once: enough for vector units, few enough for the cache


def word_primes() -> Iterator[int]:
    """The primes that fit a word, from the largest down."""
    return (n for n in range(WORD - 1, 2, -2) if is_prime(n))


def reduced(x: Array, modulus: int) -> Array:
    return x - x // modulus * modulus  # NumPy vectorises division by a scalar, but not %


class WordPlan:
    """A plan's substitutions modulo a number that `fits`."""

    @staticmethod
    def fits(plan: Plan, modulus: int) -> bool:
        """A larger modulus does if nothing is divided by, and a whole row times it has room to spare."""
        unit_pivots = set(plan.pivot_values[0]) <= {-1}
        return modulus < WORD or (unit_pivots and modulus * plan.matrix.norm < _ROW_SUM)

    def __init__(self, plan: Plan, modulus: int) -> None:
        self.plan, self.modulus = plan, modulus
        matrix, count = plan.matrix, len(plan.seeds)
        self._data = matrix.data if matrix.norm < WORD else (matrix.data % modulus).astype(np.int64)
        if matrix.norm >= WORD:
            self._data[self._data > modulus // 2] -= modulus
        values, which = plan.pivot_values
        scales = np.array([pow(-value, -1, modulus) for value in values], np.int64)[which]
        self._scales = np.concatenate([scales, np.ones(count, np.int64)])
        # The core's equations write to extra rows after the unknowns.
        self._targets = np.concatenate([plan.targets, matrix.size + np.arange(count)])

    def _run(
        self, x: Array, seeds: Array | None, values: Array | None, rhs: Array | None, steps: int
    ) -> None:
        plan, matrix = self.plan, self.plan.matrix
        bounds = np.zeros(len(x), np.int64)
        if seeds is not None:
            x[seeds], bounds[seeds] = values, self.modulus
        if rhs is not None:
            x[self._targets], bounds[self._targets] = -rhs[plan.equations], self.modulus
        equations = plan.equations[:steps]
        substitute(
            matrix.indptr, matrix.indices, self._data, equations, self._targets, self._scales, x, bounds,
            self.modulus,
        )  # fmt: skip

    def _workspace(self, width: int) -> Array:
        rows = self.plan.matrix.size + len(self.plan.seeds)
        require_memory(8 * rows * width, f"substituting for {rows:,} unknowns")
        return np.empty((rows, width), np.int64)

    def reduced(self, x: Array) -> Array:
        return reduced(x, self.modulus)

    def extend(self, seed_values: Array, rhs: Array | None = None) -> Array:
        """Columns of values at the seeds, continued to all unknowns."""
        x = self._workspace(seed_values.shape[1])
        self._run(x, self.plan.seeds, seed_values, rhs, len(self.plan.pivots))
        return self.reduced(x[: self.plan.matrix.size])

    def core_rhs(self, rhs: Array) -> Array:
        """The right-hand sides of the core that stand for those of the whole system."""
        x, size = self._workspace(rhs.shape[1]), self.plan.matrix.size
        self._run(x, None, None, rhs, size)
        return self.reduced(-x[size:])

    @cached_property
    def _scaled_rows(self) -> tuple[Array, Array, Array]:
        """Each equation without its pivot and times its scale, in the row of the unknown that it gives."""
        matrix, step = self.plan.matrix, np.argsort(self.plan.equations)
        steps = np.delete(step[matrix.rows], self.plan.pivots)
        columns, data = np.delete(matrix.indices, self.plan.pivots), np.delete(self._data, self.plan.pivots)
        scaled = self.reduced(data * self._scales[steps])
        rows = SparseMatrix.from_entries(
            matrix.size + len(self.plan.seeds), self._targets[steps], columns, scaled
        )
        return rows.indptr, rows.indices.astype(np.uint32), rows.data.astype(np.uint32)

    def solve_narrow(self, rhs: Array, solve_core: Callable[[Array], Array]) -> Array:
        """`core_rhs`, then `solve_core`, then `extend`: for a few columns and a modulus below 2³¹."""
        plan, size = self.plan, self.plan.matrix.size
        x = np.zeros((rhs.shape[1], size + len(plan.seeds)), np.uint32)
        x[:, self._targets] = self.reduced(-rhs[plan.equations].T * self._scales)
        trial = x.copy()
        sweep(*self._scaled_rows, self._targets, trial, self.modulus)
        x[:, plan.seeds] = solve_core(self.reduced(-trial[:, size:].T.astype(np.int64))).T
        sweep(*self._scaled_rows, self._targets[: len(plan.pivots)], x, self.modulus)
        return np.ascontiguousarray(x[:, :size].T, np.int64)

    def core(self) -> Array:
        seeds, size = self.plan.seeds, self.plan.matrix.size
        count = len(seeds)
        require_memory(8 * count**2, f"a dense core of {count:,} unknowns")
        core = np.empty((count, count), np.uint32 if self.modulus < WORD else np.int64)
        width = min(STRIP, count)
        x, identity = self._workspace(width), np.identity(width, np.int64)
        with stage("reducing to a core", count) as advance:
            for start in range(0, count, STRIP):
                strip = seeds[start : start + STRIP]
                self._run(x, strip, identity[: len(strip)], None, size)
                core[:, start : start + STRIP] = self.reduced(x[size:, : len(strip)])
                advance(len(strip))
        return core


class DenseTriangular:
    """matrix = L · diag(prime^valuations) · U modulo prime^power, up to the order of rows and columns.

    This is the paper's triangularisation: take unit pivots while there are any, then divide what is
    left by the prime and go on. The matrix, of 32-bit residues, is overwritten.
    """

    def __init__(self, lu: Array, prime: int, power: int = 1) -> None:
        self.prime, self.modulus = prime, prime**power
        self._lu, size = lu, len(lu)
        self.rows, self.columns = np.arange(size), np.arange(size)
        self._inverses = np.zeros(size, np.int64)
        self.valuations = np.full(size, power)
        self.rank = self._swaps = level = 0
        with stage("eliminating", size) as advance:
            while self.rank < size and level < power:
                start = self.rank
                stop = min(size, start + PANEL + WORK_BETWEEN_CHECKS // (size - start) ** 2)
                state = lu, self.rows, self.columns, self._inverses
                self.rank, swaps = eliminate(*state, start, stop, prime, prime ** (power - level))
                self._swaps += swaps
                self.valuations[start : self.rank] = level
                advance(self.rank - start)
                if self.rank < stop:
                    lu[self.rank :, self.rank :] //= np.uint32(prime)
                    level += 1

    @property
    def determinant(self) -> int:
        """That of the matrix modulo the prime."""
        if self.valuations.any():
            return 0
        result = (-1) ** self._swaps
        for pivot in self._lu.diagonal().tolist():
            result = result * pivot % self.prime
        return int(result % self.prime)

    def _back_substitute(self, vectors: Array) -> Array:
        backward(self._lu, self._inverses, self.rank, vectors, self.modulus)
        result = np.empty(vectors.shape[::-1], np.int64)
        result[self.columns] = vectors.T
        return result

    def solve(self, rhs: Array) -> Array:
        """Solve the system, which must be invertible, for columns of residues."""
        vectors = np.ascontiguousarray(rhs[self.rows].T, np.uint32)
        forward(self._lu, vectors, self.modulus)
        return self._back_substitute(vectors)

    def combined_solutions(self, weights: Array) -> Array:
        """Modulo a prime: for each column of weights, the solution that has them where there is no pivot."""
        vectors = np.zeros((weights.shape[1], len(self._lu)), np.uint32)
        vectors[:, self.rank :] = weights.T
        return self._back_substitute(vectors)

    def inverse_upper(self, places: Array) -> Array:
        """Columns of U⁻¹, up to units. Each solves the system modulo prime^valuation of its place."""
        vectors = np.zeros((len(places), len(self._lu)), np.uint32)
        vectors[np.arange(len(places)), places] = 1
        return self._back_substitute(vectors)


class Triangular(DenseTriangular):
    """The triangularised core of a plan, which stands for the whole sparse matrix."""

    def __init__(self, plan: Plan, prime: int, power: int = 1) -> None:
        self.matrix, self.cost = plan.matrix, costs.substitution(plan)
        self.words = WordPlan(plan, prime**power)
        super().__init__(self.words.core(), prime, power)

    @property
    def determinant(self) -> int:
        """That of the whole matrix modulo the prime, up to a sign that depends on the plan alone."""
        result = super().determinant
        values, which = self.words.plan.pivot_values
        for value, count in zip(values, np.bincount(which).tolist()):
            result = result * pow(value, count, self.prime) % self.prime
        return result

    def solve(self, rhs: Array) -> Array:
        """Solve the whole system, which must be invertible, for columns of residues."""
        if rhs.shape[1] <= NARROW:
            return self.words.solve_narrow(rhs, super().solve)
        return self.words.extend(super().solve(self.words.core_rhs(rhs)), rhs)

    def combined_solutions(self, weights: Array) -> Array:
        return self.words.extend(super().combined_solutions(weights))

    def left_over(self) -> tuple[Array, Array]:
        """The rows and the columns of the whole matrix that had no unit pivot."""
        plan, late = self.words.plan, self.valuations > 0
        return plan.equations[len(plan.pivots) :][self.rows[late]], plan.seeds[self.columns[late]]

    def null_space(self) -> Array:
        """For each positive valuation v in order, seed values that solve the system modulo prime^v."""
        places = np.flatnonzero(self.valuations)
        return self.inverse_upper(places) % self.prime ** self.valuations[places]

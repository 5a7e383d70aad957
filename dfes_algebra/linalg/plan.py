"""Substitution: from a sparse system to a small dense core with the same solutions.

An equation with one unknown left gives that unknown, if its coefficient is invertible. When no
equation does, an unknown becomes a *seed*. In the end the seeds determine every unknown, and as
many equations are left over as there are seeds: those, written in the seeds, are the *core*.
This is the paper's reduction of a torus from L² to 2L unknowns (Appendix D), for any matrix.
"""

import heapq
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import Any

import numpy as np
from flint import fmpz_mat, nmod_mat

from dfes_core.compilation import kernel
from dfes_core.exact.arrays import Array
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .choices import AUTO, Choices
from .fronts import Fronts
from .thresholds import CORE_PER_ENTRY, FLINT_RESIDUE_ROWS, TINY_CORE, UNKNOWNS_PER_SEED

FLINT_WORD = 2**64  # FLINT has matrices modulo any number below it
_LOOKAHEAD = 64  # entries of a row that are searched; without a limit a hub would be read once for each seed


@kernel(lambda indptr, indices, *_: 20 * len(indices), allocates=True)
def _schedule(
    indptr: Array, indices: Array, usable: Array, column_starts: Array, column_rows: Array
) -> tuple[Array, Array]:
    """The seeds, and the entries that are solved for, in order."""
    size = len(indptr) - 1
    unknowns = indptr[1:] - indptr[:-1]
    known, first_unknown = np.zeros(size, np.bool_), indptr[:-1].copy()
    # Among the rows with fewest unknowns the one reached first goes first, so the known region
    # grows evenly; on a lattice that halves the number of seeds.
    arrival = np.full(size, -1, np.int64)
    arrived = np.zeros(size, np.int64)
    seeds = np.zeros(size, np.int64)
    pivots = np.zeros(size, np.int64)
    arrivals = seed_count = pivot_count = cursor = 0
    heap = [np.int64(0) for _ in range(0)]
    while seed_count + pivot_count < size:
        if heap:
            key = heapq.heappop(heap)
            row = arrived[key % size]
            if unknowns[row] != key // size:
                continue
            while known[indices[first_unknown[row]]]:
                first_unknown[row] += 1
            choice, solvable = -1, False
            for entry in range(first_unknown[row], indptr[row + 1]):
                if not known[indices[entry]]:
                    solvable = solvable or usable[entry]
                    if choice < 0 or not usable[entry]:
                        choice = entry
                if solvable and entry > first_unknown[row] + _LOOKAHEAD:
                    break
            if not solvable:
                continue
            column = indices[choice]
            forced = unknowns[row] == 1
        else:
            while known[cursor]:
                cursor += 1
            column, choice, forced = cursor, -1, False
        if forced:
            pivots[pivot_count] = choice
            pivot_count += 1
        else:
            seeds[seed_count] = column
            seed_count += 1
        known[column] = True
        for entry in range(column_starts[column], column_starts[column + 1]):
            row = column_rows[entry]
            unknowns[row] -= 1
            if arrival[row] < 0:
                arrival[row] = arrivals
                arrived[arrivals] = row
                arrivals += 1
            if unknowns[row]:
                heapq.heappush(heap, unknowns[row] * size + arrival[row])
    return seeds[:seed_count], pivots[:pivot_count]


@dataclass(frozen=True, eq=False)
class Plan:
    matrix: SparseMatrix
    seeds: Array
    pivots: Array  # positions in matrix.data

    @cached_property
    def equations(self) -> Array:
        """All rows: those that give an unknown, in order, then those of the core."""
        solved = self.matrix.rows[self.pivots]
        left = np.ones(self.matrix.size, bool)
        left[solved] = False
        return np.concatenate([solved, np.flatnonzero(left)])

    @cached_property
    def targets(self) -> Array:
        return self.matrix.indices[self.pivots]

    @cached_property
    def pivot_values(self) -> tuple[list[int], Array]:
        """The distinct pivots, and which of them each step has."""
        values, which = np.unique(self.matrix.data[self.pivots], return_inverse=True)
        return values.tolist(), which

    def _substitute(self, seed_rows: Any, zero: Any, modulus: int | None, *, keep: bool) -> list:
        """Rows for all unknowns if `keep`, else for the core. A row is anything that adds."""
        matrix = self.matrix
        starts, columns, data = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
        values: list = [None] * matrix.size
        for seed, row_values in zip(self.seeds.tolist(), seed_rows):
            values[seed] = row_values
        readers = np.bincount(matrix.indices, minlength=matrix.size).tolist()
        pivots, core = self.pivots.tolist(), []
        reducing = modulus and not isinstance(zero, nmod_mat)
        equations = self.equations[: len(pivots) if keep else None].tolist()
        with stage("substituting", len(equations)) as advance:
            for step, row in enumerate(equations):
                pivot = pivots[step] if step < len(pivots) else -1
                total = zero
                for entry in range(starts[row], starts[row + 1]):
                    column, coefficient = columns[entry], data[entry]
                    readers[column] -= 1
                    if entry != pivot:
                        term = values[column]
                        total = total - term if coefficient == -1 else total + term * coefficient
                        if not (keep or readers[column]):
                            values[column] = None
                if pivot >= 0 and data[pivot] != -1:
                    total = -total if data[pivot] == 1 else total * pow(-data[pivot], -1, modulus)
                if reducing:
                    total = total % modulus
                if pivot >= 0:
                    values[columns[pivot]] = total
                else:
                    core.append(total)
                if step % 64 == 63:
                    advance(64)
        return values if keep else core

    def _in_integers(self, seed_values: Array, modulus: int | None, *, keep: bool) -> Array:
        width, values = seed_values.shape[1], seed_values.astype(object)
        # A single column runs as plain integers, which spares NumPy's overhead.
        rows, zero = (values[:, 0], 0) if width == 1 else (values, np.zeros(width, object))
        found = self._substitute(rows, zero, modulus, keep=keep)
        return np.array(found, object).reshape(len(found), width)

    def extend(self, seed_values: Array, modulus: int) -> Array:
        """Columns of values at the seeds, continued to all unknowns."""
        return self._in_integers(seed_values, modulus, keep=True)

    def residuals(self, seed_values: Array, modulus: int | None) -> Array:
        """The core times columns of values at the seeds."""
        return self._in_integers(seed_values, modulus, keep=False)

    def core(self, modulus: int | None = None) -> Array:
        identity = np.identity(count := len(self.seeds), object)
        if not modulus and count > TINY_CORE and self.matrix.size > UNKNOWNS_PER_SEED * count:
            starts = [fmpz_mat([row]) for row in identity.tolist()]
            exact = self._substitute(starts, fmpz_mat(1, count), None, keep=False)
            return np.array([list(map(int, row.entries())) for row in exact], object)
        if not (modulus and modulus < FLINT_WORD and count > FLINT_RESIDUE_ROWS):
            return self.residuals(identity, modulus)
        units = [nmod_mat([row], modulus) for row in identity.tolist()]  # sums are safe for any modulus
        rows = self._substitute(units, nmod_mat(1, count, modulus), modulus, keep=False)
        return np.array([list(map(int, row.entries())) for row in rows], object)


class Plans:
    """A matrix with its plans, which differ in the coefficients that they may divide by.

    All work on the matrix follows the `choices`.
    """

    def __init__(self, matrix: SparseMatrix, choices: Choices = AUTO) -> None:
        require_memory(80 * len(matrix.data), f"planning for {matrix.size:,} unknowns", kernels=True)
        self.matrix = matrix
        self.choices = choices
        sizes, self._size_index = np.unique(abs(matrix.data), return_inverse=True)
        self.coefficients: list[int] = sizes.tolist()
        self._order = np.argsort(matrix.indices, kind="stable")
        self._made: dict[tuple[bool, ...], Plan] = {}

    @cached_property
    def _units_suffice(self) -> bool:
        """A Laplacian's degrees seldom help as pivots, and without them one plan serves all moduli.

        They do help where a sparse graph has many twins, which no equation can tell apart.
        """
        matrix = self.matrix
        unweighted = matrix.positive_definite and (matrix.data[matrix.rows != matrix.indices] == -1).all()
        return bool(unweighted) and len(self.integral.seeds) ** 2 <= CORE_PER_ENTRY * len(matrix.data)

    @cached_property
    def fronts(self) -> Fronts:
        return Fronts(self.matrix, self.choices.ordered)

    @property
    def integral(self) -> Plan:
        """Divides by ±1 alone, so it holds over Z. Its seeds are the coordinates of solutions."""
        return self.modulo(0)

    def modulo(self, modulus: int) -> Plan:
        modulus = 0 if not modulus or self._units_suffice else modulus
        usable = tuple(gcd(coefficient, modulus) == 1 for coefficient in self.coefficients)
        if usable not in self._made:
            matrix = self.matrix
            starts = np.concatenate([[0], np.cumsum(np.bincount(matrix.indices, minlength=matrix.size))])
            mask = np.array(usable, bool)[self._size_index]
            found = _schedule(matrix.indptr, matrix.indices, mask, starts, matrix.rows[self._order])
            self._made[usable] = Plan(matrix, *found)
        return self._made[usable]

"""The Smith factors of a dense matrix of any shape and rank, from one nonsingular submatrix.

Elimination modulo a prime finds an r×r submatrix P that is nonsingular, so the rank is at least r. Up to
order the matrix is [[P, B], [C, D]], and its rank is r exactly if D = C·P⁻¹·B, which is checked in integers.

The matrix is then L·K·R, where K is r×r with the same factors, and L and R have all factors 1. So
P = L₀·K·R₀ for square parts of L and R. The denominator of P⁻¹·B divides det R₀ and has the same primes,
and likewise that of C·P⁻¹ and det L₀. Dividing det P by both denominators, or by divisors of them, leaves
a multiple of det K, and the factors are found modulo that. It is usually tiny. If it is not, note that K
and P have the same factors at all primes outside the denominators.

An elimination modulo pᵏ gives each factor's power of p up to pᵏ. That is the whole power once there are as
many pivots as the rank, or once pᵏ is the modulus's own power of p.
"""

from functools import cached_property
from math import gcd

import numpy as np
from flint import fmpz_mat, nmod_mat

from dfes_core.exact.arrays import Array, holding, magnitude
from dfes_core.exact.integers import coprime_part, product, valuation
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.progress import stage

from ..conversions import to_fmpz_mat
from ..exact.cokernel import cokernel
from ..exact.null_space import word_prime_divisors
from ..modular.any_modulus import ModularSmith
from ..modular.triangular import WORD, word_primes
from ..modular.valuations import valuations_below
from ..plan import Plans
from ..thresholds import FIRST_PRECISION, KERNEL_RANK, PRECISION_GROWTH, SPARE_LINES, TALL

_SAMPLES = 4  # combinations of rows whose denominator stands in for that of all
_LARGEST_WEIGHT = 256  # in such a combination


def _local_valuations(matrix: Array, rank: int, prime: int, most: int) -> list[int]:
    power = min(max(FIRST_PRECISION // (prime - 1).bit_length(), 1), most)
    while len(found := valuations_below(matrix, prime, power)) < rank and power < most:
        power = min(PRECISION_GROWTH * power, most)
    return found + [most] * (rank - len(found))


def factors_modulo(matrix: Array, exact: fmpz_mat, rank: int, modulus: int) -> list[int]:
    """The gcd of each non-zero factor with the modulus. The matrix is tall, and `exact` is a copy of it."""
    factors = [1] * rank
    for prime in word_prime_divisors(modulus):
        most = valuation(modulus, prime)
        modulus //= prime**most
        units = nmod_mat(exact, prime).rank()
        if units == rank or most == 1:
            powers = [0] * units + [1] * (rank - units)
        else:
            powers = _local_valuations(matrix.T, rank, prime, most)
        factors = [factor * prime**power for factor, power in zip(factors, powers)]
    if modulus > 1:
        factors = [factor * part for factor, part in zip(factors, ModularSmith(matrix, modulus).divisors)]
    return factors


def pivot_columns(matrix: fmpz_mat, prime: int) -> list[int]:
    """The first columns that form a basis modulo the prime."""
    reduced, rank = nmod_mat(matrix, prime).rref()
    pivots: list[int] = []
    for j in range(matrix.ncols()):
        if len(pivots) < rank and reduced[len(pivots), j]:
            pivots.append(j)
    return pivots


def _denominator(square: fmpz_mat, columns: fmpz_mat) -> int:
    return int(square.solve(columns).numer_denom()[1]) if columns.ncols() else 1


def _weights(count: int) -> Array:
    return np.random.default_rng(0).integers(_LARGEST_WEIGHT, size=(_SAMPLES, count))


def _has_word_primes_only(number: int) -> bool:
    return coprime_part(number, product(word_prime_divisors(number))) == 1


class _Blocks:
    """P, B, C and D for the rank modulo a prime."""

    def __init__(self, matrix: Array, exact: fmpz_mat, prime: int) -> None:
        rows = pivot_columns(exact.transpose(), prime)
        upper, lower = matrix[rows], np.delete(matrix, rows, axis=0)
        columns = pivot_columns(to_fmpz_mat(upper), prime)
        self.p, self.b = upper[:, columns], np.delete(upper, columns, axis=1)
        self.c, self.d = lower[:, columns], np.delete(lower, columns, axis=1)
        self.rank, self._exact = len(rows), to_fmpz_mat(self.p)
        self._suits_kernels = self.rank > KERNEL_RANK and magnitude(self.p) * self.rank < WORD

    def column_denominator(self) -> int | None:
        """That of P⁻¹·B, or None if the prime has hidden some of the rank."""
        if not self.rank:
            return None
        if not self.b.size:
            return 1
        numerators, denominator = self._exact.solve(to_fmpz_mat(self.b)).numer_denom()
        explained = to_fmpz_mat(self.c) * numerators == to_fmpz_mat(self.d) * denominator
        return int(denominator) if explained else None

    def row_denominator(self, *, sampled: bool) -> int:
        """That of C·P⁻¹; if `sampled`, a divisor of it that is likely to be most of it."""
        rows = self.c
        if sampled and len(rows) > _SAMPLES:
            rows = _weights(len(rows)) @ holding(rows, magnitude(rows) * len(rows) * _LARGEST_WEIGHT)
        return _denominator(self._exact.transpose(), to_fmpz_mat(rows.T))

    @cached_property
    def determinant(self) -> int:
        return product(self.factors) if self._suits_kernels else abs(int(self._exact.det()))

    @cached_property
    def factors(self) -> list[int]:
        """The Smith factors of the square P."""
        if not self._suits_kernels:
            # Any solution's denominator divides the last factor, so the others all divide the quotient.
            quotient = self.determinant // _denominator(self._exact, to_fmpz_mat(_weights(self.rank).T))
            if _has_word_primes_only(quotient):
                others = factors_modulo(self.p, self._exact, self.rank, quotient)[:-1]
                return [*others, self.determinant // product(others)]
        orders = list(cokernel(Plans(SparseMatrix.from_dense(self.p))).orders)
        return [1] * (self.rank - len(orders)) + orders


def _proven_blocks(matrix: Array, exact: fmpz_mat) -> tuple[_Blocks, int]:
    """Blocks for the true rank, and the denominator of P⁻¹·B. Only primes of the last factor can fail."""
    primes = word_primes()
    while True:
        blocks = _Blocks(matrix, exact, next(primes))
        if denominator := blocks.column_denominator():
            return blocks, denominator


def dense_factors(matrix: Array) -> list[int]:
    """The non-zero Smith factors, in order, of a matrix that is not zero."""
    if len(matrix) < matrix.shape[1]:
        matrix = matrix.T  # B is solved for in full, so it should be the narrow one
    height, width = matrix.shape
    if height > TALL * (width + SPARE_LINES):
        # If a few rows generate the whole integer lattice, the others cannot add to it.
        few = matrix[:: height // (width + SPARE_LINES)]
        if few.any(axis=0).all() and dense_factors(few) == [1] * width:
            return [1] * width
    exact = to_fmpz_mat(matrix)
    with stage("finding the rank", blocking=True):
        blocks, column_denominator = _proven_blocks(matrix, exact)
    with stage("finding a modulus", blocking=True):
        modulus = blocks.determinant // (column_denominator * blocks.row_denominator(sampled=True))
    if height > blocks.rank and _has_word_primes_only(modulus):
        return factors_modulo(matrix, exact, blocks.rank, modulus)
    with stage("solving", blocking=True):
        denominators = column_denominator * blocks.row_denominator(sampled=False)
        exponent = gcd(modulus, blocks.factors[-1])  # the last factor of K divides that of P
    shared = factors_modulo(matrix, exact, blocks.rank, exponent // coprime_part(exponent, denominators))
    return [part * coprime_part(factor, denominators) for part, factor in zip(shared, blocks.factors)]

"""Dixon's p-adic lifting: the digits of a sparse system's solution, from its factors modulo one prime."""

from collections.abc import Callable

import numpy as np
from flint import fmpz

from dfes_core.exact.arrays import Array, magnitude
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.progress import stage

from ..conversions import to_flint, to_python
from ..methods import Factored, factorisations
from ..modular.triangular import STRIP, WORD, Triangular, reduced
from ..modular.word_loops import lift, pack_digits
from ..plan import Plans
from ..thresholds import INVERSE_CORE_SHARE, LONGEST_PACKED

Solver = Callable[[Array], Array]

_RESIDUAL_IN_A_WORD = 2**61  # it leaves room for a row of the matrix times a digit
_LANES = 32  # columns are lifted in multiples of this, which fill whole vector registers
_SUMMED_WITHIN_A_WORD = 2**28  # the most for a matrix's norm times its size, if residuals are not reduced


def invertible_factorisation(plans: Plans) -> Factored:
    """A factorisation to lift from. The matrix must be nonsingular."""
    return next(factored for factored in factorisations(plans) if factored.determinant)


class Lifting:
    """The digits of matrix⁻¹ · rhs, whose base is the factors' modulus, and the residual that is left."""

    def __init__(self, factored: Factored, rhs: Array, solver: Solver | None = None) -> None:
        self._factored, self.residual = factored, rhs.copy()
        self._solver = solver or (
            lambda r: factored.solve(reduced(r, factored.modulus).astype(np.int64, copy=False))
        )
        self._in_words = False

    def next_digit(self) -> Array:
        matrix, base = self._factored.matrix, self._factored.modulus
        if not self._in_words and matrix.norm < WORD and magnitude(self.residual) < _RESIDUAL_IN_A_WORD:
            self.residual, self._in_words = np.ascontiguousarray(self.residual, np.int64), True
        digit = self._solver(self.residual)
        if self._in_words:
            lift(matrix.indptr, matrix.indices, matrix.data, self.residual, digit)
            self.residual //= base
        else:
            self.residual = (self.residual.astype(object) - matrix @ digit) // base
        return digit


def from_digits(found: list[Array], base: int) -> Array:
    """The numbers that have these digits, least significant first, as Python ints."""
    shape, count = found[0].shape, len(found)
    if count == 1:
        return found[0].astype(object)
    if count == 2:  # they fit in a word
        return (found[0] + found[1].astype(np.int64) * base).astype(object)
    if count > LONGEST_PACKED:
        low, high = from_digits(found[: count // 2], base), from_digits(found[count // 2 :], base)
        return to_python(to_flint(high) * fmpz(base) ** (count // 2)) + low
    limbs = np.empty((found[0].size, count), "<u4")
    pack_digits(np.array(found, np.uint32).reshape(count, -1), base, limbs)
    rows = limbs.view(f"V{4 * count}").ravel().tolist()
    return np.array([int.from_bytes(row, "little") for row in rows], object).reshape(shape)


def _dense_solver(factored: Factored) -> Solver | None:
    """Multiplication by the inverse modulo p, if that beats the factors.

    It needs no reduction within a sum, provided that each column has one 31-bit residual at most.
    """
    if not isinstance(factored, Triangular):
        return None
    plan = factored.words.plan
    size = plan.matrix.size
    if len(plan.seeds) < INVERSE_CORE_SHARE * size or plan.matrix.norm * size > _SUMMED_WITHIN_A_WORD:
        return None
    negated = SparseMatrix.from_dense(-factored.solve(np.identity(size, np.int64)))

    def solver(residual: Array) -> Array:
        centred = factored.words.reduced(residual + factored.prime // 2) - factored.prime // 2
        total = np.zeros_like(residual)
        lift(negated.indptr, negated.indices, negated.data, total, centred.astype(np.int32))
        return factored.words.reduced(total)

    return solver


def scaled_inverse(plans: Plans, scale: int) -> Array:
    """scale · matrix⁻¹ as Python ints, for small entries and a positive scale that makes it integral."""
    matrix = plans.matrix
    factored, size = invertible_factorisation(plans), matrix.size
    prime, solver, strips = factored.prime, _dense_solver(factored), []
    with stage("inverting", size) as advance:
        for start in range(0, size, STRIP):
            count = min(STRIP, size - start)
            width = -(-count // _LANES) * _LANES
            lifting, found, rest = Lifting(factored, np.zeros((size, width), np.int64), solver), [], scale
            while True:
                rest, fed = divmod(rest, prime)  # the scale enters digit by digit, so words suffice
                lifting.residual[start + np.arange(count), np.arange(count)] += fed
                found.append((digit := lifting.next_digit())[:, :count].astype(np.uint32))
                # An integer's digits end in all 0 or all p − 1. If the residual is what those endless
                # digits would account for, the solution is complete.
                if not rest and ((negative := digit == prime - 1) | (digit == 0)).all():
                    unexplained = lifting.residual.copy()
                    lift(matrix.indptr, matrix.indices, matrix.data, unexplained, -negative.astype(np.int64))
                    if not unexplained.any():
                        break
            found = found[:-1] or found  # the last digit is the first of the endless ones
            strips.append(from_digits(found, prime))
            strips[-1][negative[:, :count]] -= prime ** len(found)
            advance(count)
    return np.concatenate(strips, axis=1)

"""Exact rational solutions of a sparse system, by Dixon's p-adic lifting."""

from collections.abc import Callable

import numpy as np
from flint import fmpz

from dfes_core.exact.arrays import Array, holding, magnitude
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from ..conversions import to_flint, to_python
from ..methods import Factored, factorisations
from ..modular.triangular import STRIP, WORD, Triangular, reduced
from ..modular.word_loops import lift, pack_digits
from ..plan import Plans
from ..thresholds import INVERSE_CORE_SHARE, LONGEST_PACKED
from .reconstruction import MARGIN, reconstruct

Solver = Callable[[Array], Array]

_DIGIT_BITS = 30.9  # the primes lie just below 2³¹
_SPARE_BITS = 200  # for the margins of a reconstruction
_TRIES_PER_DOUBLING = 6  # of the digits, roughly: the precision grows by this fraction from try to try
_RESIDUAL_IN_A_WORD = 2**61  # it leaves room for a row of the matrix times a digit
_LANES = 32  # columns are lifted in multiples of this, which fill whole vector registers
_SUMMED_WITHIN_A_WORD = 2**28  # the most for a matrix's norm times its size, if residuals are not reduced


def invertible_factorisation(plans: Plans) -> Factored:
    """A factorisation to lift from. The matrix must be nonsingular."""
    return next(factored for factored in factorisations(plans) if factored.determinant)


class _Lifting:
    """The base-p digits of matrix⁻¹ · rhs, one after another, and the residual still to be solved for."""

    def __init__(self, factored: Factored, rhs: Array, solver: Solver | None = None) -> None:
        self._factored, self.residual = factored, rhs.copy()
        self._solver = solver or (
            lambda r: factored.solve(reduced(r, factored.prime).astype(np.int64, copy=False))
        )
        self._in_words = False

    def next_digit(self) -> Array:
        matrix, prime = self._factored.matrix, self._factored.prime
        if not self._in_words and matrix.norm < WORD and magnitude(self.residual) < _RESIDUAL_IN_A_WORD:
            self.residual, self._in_words = np.ascontiguousarray(self.residual, np.int64), True
        digit = self._solver(self.residual)
        if self._in_words:
            lift(matrix.indptr, matrix.indices, matrix.data, self.residual, digit)
            self.residual //= prime
        else:
            self.residual = (self.residual.astype(object) - matrix @ digit) // prime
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


class _QuadraticForm:
    """bᵀ·A⁻¹·b for a symmetric A, which gains two digits with each digit of A⁻¹·b.

    If the digit y turns the residual r into s, then rᵀ·A⁻¹·r = r·y + p·(s·y) + p²·sᵀ·A⁻¹·s. The value's
    denominator is most of the solution's, and with that known the numerators need half as many digits.
    """

    def __init__(self, prime: int) -> None:
        self._prime, self._value, self._modulus = prime, fmpz(0), fmpz(1)

    def add(self, before: Array, digit: Array, after: Array) -> None:
        first, second = (int(holding(r, magnitude(r) * WORD * len(r)) @ digit) for r in (before, after))
        self._value += self._modulus * (first + self._prime * second)
        self._modulus *= self._prime**2

    def denominator(self) -> int | None:
        found = reconstruct(np.array([self._value], object), self._modulus, fmpz(1))
        return found[1] if found else None


def _enough_digits(matrix: SparseMatrix, rhs: Array, *, denominator_known: bool) -> int:
    """By Cramer's rule, a numerator and the denominator are each about as long as the determinant."""
    determinant_bits = matrix.determinant_bound.bit_length()
    numerator_bits = determinant_bits + magnitude(rhs).bit_length()
    denominator_bits = 0 if denominator_known else determinant_bits
    return int((numerator_bits + denominator_bits + _SPARE_BITS) / _DIGIT_BITS)


def solve(
    factored: Factored,
    rhs: Array,
    wanted: Array,
    accept: Callable[[Array, int], bool],
    denominator: int = 1,
) -> tuple[Array, int]:
    """Rows `wanted` of matrix⁻¹ · rhs, as numerators over a multiple of `denominator`.

    Lifting goes on until `accept`, an exact check, passes a reconstruction.
    """
    matrix, prime = factored.matrix, factored.prime
    next_try = (denominator.bit_length() + 2 * MARGIN) // int(_DIGIT_BITS) + 1
    form = _QuadraticForm(prime) if matrix.positive_definite and denominator == 1 else None
    enough = _enough_digits(matrix, rhs, denominator_known=form is not None)
    found: list[Array] = []
    lifting = _Lifting(factored, rhs)
    with stage("solving") as advance:
        while True:
            before = lifting.residual[:, 0].copy()
            found.append((digit := lifting.next_digit())[wanted].astype(np.uint32))
            if form:
                form.add(before, digit[:, 0], lifting.residual[:, 0])
            advance(1)
            if len(found) < next_try:
                continue
            require_memory(24 * len(found) * found[0].size, "the exact solution")
            modulus = fmpz(prime) ** len(found)
            guess = form.denominator() if form else denominator
            # One entry shows cheaply whether the others are worth converting.
            if guess and reconstruct(from_digits([d[-1:, :1] for d in found], prime), modulus, fmpz(guess)):
                result = reconstruct(from_digits(found, prime), modulus, fmpz(guess))
                if result and accept(*result):
                    return result
            if len(found) > 2 * enough:  # the form is only a short cut, and the answer never waits for it
                form = None
            next_try += 1 + next_try // _TRIES_PER_DOUBLING
            if len(found) < enough:
                next_try = min(next_try, enough)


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
            lifting, found, rest = _Lifting(factored, np.zeros((size, width), np.int64), solver), [], scale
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

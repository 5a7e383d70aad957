"""Exact rational solutions of a sparse system, reconstructed from the digits that lifting gives."""

from collections.abc import Callable, Iterator
from math import gcd

import numpy as np
from flint import fmpz

from dfes_core.exact.arrays import Array, holding, magnitude
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from ..methods import Factored
from ..modular.triangular import WORD
from .lifting import Lifting, from_digits
from .reconstruction import MARGIN, reconstruct

_DIGIT_BITS = 30.9  # the primes lie just below 2³¹
_SPARE_BITS = 200  # for the margins of a reconstruction
_TRIES_PER_DOUBLING = 6  # of the digits, roughly: the precision grows by this fraction from try to try
_PROBES = 16  # sums of entries: all lack a factor 2 of the solution's denominator once in 2¹⁶ times
_PROBE_BITS = 8  # of their random weights


class _QuadraticForm:
    """bᵀ·A⁻¹·b for a symmetric A, which gains two digits with each digit of A⁻¹·b.

    If the digit y turns the residual r into s, then rᵀ·A⁻¹·r = r·y + p·(s·y) + p²·sᵀ·A⁻¹·s. The value's
    denominator is most of the solution's, and with that known the numerators need half as many digits.
    """

    def __init__(self, prime: int) -> None:
        self._prime, self._value, self.modulus = prime, fmpz(0), fmpz(1)

    def add(self, before: Array, digit: Array, after: Array) -> None:
        first, second = (_dot(residual, digit) for residual in (before, after))
        self._value += self.modulus * (first + self._prime * second)
        self.modulus *= self._prime**2

    def equals(self, numerator: int, denominator: int) -> bool:
        """As far as the digits so far can tell."""
        return bool((self._value * denominator - numerator) % self.modulus == 0)

    def fraction(self) -> tuple[int, int] | None:
        """A guess at the value's numerator and denominator."""
        found = reconstruct(np.array([self._value], object), self.modulus, fmpz(1))
        return (found[0][0], found[1]) if found else None


def _dot(residual: Array, digit: Array) -> int:
    """The digit goes in two halves if that keeps the sums within a word."""
    bound = magnitude(residual) * len(residual)
    if bound * WORD >= 2**63 > bound << 16 and residual.dtype != object:
        return (int(residual @ (digit >> 16)) << 16) + int(residual @ (digit & 0xFFFF))
    return int(holding(residual, bound * WORD) @ digit)


class RationalSolution:
    """Rows `wanted` of matrix⁻¹ · rhs, over a multiple of `denominator`. Digits are lifted on demand."""

    def __init__(self, factored: Factored, rhs: Array, wanted: Array, denominator: int = 1) -> None:
        self._matrix, self._prime, self._rhs, self._wanted = factored.matrix, factored.prime, rhs, wanted
        self._lifting, self._denominator = Lifting(factored, rhs), denominator
        symmetric = self._matrix.positive_definite and denominator == 1
        self._form = _QuadraticForm(self._prime) if symmetric else None
        self._fraction: tuple[int, int] | None = None  # the form's value, once it seems to be known
        self._digits: list[Array] = []

    def _lift_to(self, count: int) -> fmpz:
        """Returns the modulus that has been reached."""
        require_memory(4 * count * len(self._wanted) * self._rhs.shape[1], "the exact solution")
        with stage("solving") as advance:
            while len(self._digits) < count:
                before = self._lifting.residual[:, 0].copy()
                digit = self._lifting.next_digit()
                self._digits.append(digit[self._wanted].astype(np.uint32))
                if self._form:
                    self._form.add(before, digit[:, 0], self._lifting.residual[:, 0])
                advance(1)
        return fmpz(self._prime) ** len(self._digits)

    def _enough_digits(self, determinant_bound: int) -> int:
        """By Cramer's rule, a numerator and the denominator are each about as long as the determinant."""
        numerator_bits = determinant_bound.bit_length() + magnitude(self._rhs).bit_length()
        denominator_bits = 0 if self._form else determinant_bound.bit_length()
        return int((numerator_bits + denominator_bits + _SPARE_BITS) / _DIGIT_BITS)

    def _promising(self, determinant_bound: int) -> Iterator[tuple[fmpz, int]]:
        """Ever larger moduli at which one entry seems to be known, with the denominator to begin from."""
        enough = self._enough_digits(determinant_bound)
        count = max(len(self._digits), (self._denominator.bit_length() + 2 * MARGIN) // int(_DIGIT_BITS) + 1)
        while True:
            modulus, guess = self._lift_to(count), self._denominator
            if self._form:
                self._fraction = self._form.fraction()
                guess = self._fraction[1] if self._fraction else 0
            if guess and reconstruct(
                self._integers([d[-1:, :1] for d in self._digits]), modulus, fmpz(guess)
            ):
                yield modulus, guess
            if count > 2 * enough:  # the form is only a short cut, and the answer never waits for it
                self._form = self._fraction = None
            later = count + 1 + count // _TRIES_PER_DOUBLING
            count = min(later, enough) if count < enough else later

    def _integers(self, digits: list[Array]) -> Array:
        require_memory(20 * len(digits) * digits[0].size, "the exact solution")
        return from_digits(digits, self._prime)

    def whole(self, accept: Callable[[Array, int], bool], determinant_bound: int = 0) -> tuple[Array, int]:
        """The numerators and their denominator. Lifting goes on until the exact check `accept` holds."""
        tries = self._promising(determinant_bound or self._matrix.determinant_bound)
        while True:
            modulus, guess = next(tries)
            found = reconstruct(self._integers(self._digits), modulus, fmpz(guess))
            if found and accept(*found):
                return found

    def _probes(self, modulus: fmpz) -> Array:
        """Random sums of the entries, as residues."""
        raw = np.random.PCG64(0).random_raw((_PROBES, len(self._wanted)))
        weights = (raw >> np.uint64(64 - _PROBE_BITS)).astype(float)  # the sums stay below 2⁵³, so are exact
        halves = [
            (weights @ np.hstack([d >> 16, d & 0xFFFF])).astype(np.int64).tolist() for d in self._digits
        ]
        sums = [fmpz(0)] * _PROBES
        for level in reversed(halves):
            sums = [total * self._prime + (high << 16) + low for total, (high, low) in zip(sums, level)]
        return np.array([total % modulus for total in sums], object)

    def proven_divisor(self, determinant_bound: int, patience: Callable[[int], float]) -> int | None:
        """A divisor of the denominator, and nearly always all of it, for a reduced Laplacian and one column.

        A fraction a/q that agrees modulo M with a value v = N/determinant makes q·N − a·determinant a
        multiple of M, so it is v if M is large beside the bound on the determinant. No entry of the matrix's
        inverse exceeds its size, which bounds v. None if the solution seems known so soon that the digits
        still needed would outlast the `patience` for those that it has.
        """
        enough = self._enough_digits(determinant_bound)
        next(self._promising(determinant_bound))
        if len(self._digits) + patience(len(self._digits)) < enough or not (self._form and self._fraction):
            return None
        modulus, (numerator, denominator) = self._lift_to(enough), self._fraction
        sources = int(np.abs(self._rhs.astype(object)).sum())
        entry_bound = self._matrix.size * sources
        miss = determinant_bound * (denominator * entry_bound * sources + abs(numerator))
        if miss >= self._form.modulus or not self._form.equals(numerator, denominator):
            return None
        divisor = denominator // int(fmpz(denominator).gcd(numerator))
        # For the entries, that divisor of the determinant cancels, so half as many digits do.
        if not (found := reconstruct(self._probes(modulus), modulus, fmpz(divisor))):
            return None
        numerators, multiple = found
        probe_bound = (entry_bound * len(self._wanted)) << _PROBE_BITS
        if (determinant_bound // divisor) * (multiple * probe_bound + magnitude(numerators)) >= modulus:
            return divisor
        return multiple // gcd(multiple // divisor, *numerators.tolist())

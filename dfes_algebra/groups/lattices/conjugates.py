"""One class of conjugate eigenvalues λ, and the group O/(λ) for the ring O = Z[θ], θ = 2 − ζ − 1/ζ.

The order of O/(λ) is the norm N, the product of the conjugates. Away from the primes of the turn, which
are those of the discriminant, (a, b) ↦ Tr(ab/λ) modulo 1 is a perfect pairing on O/(λ). So the columns of
the Hankel matrix Tr(θ^(i+j)/λ), i, j < r, span a quotient of a subgroup of O/(λ), and at each prime where
that span has the full order it is the group. This happens once r reaches the rank, which is seldom above 2.
N and N·Tr(θ^j/λ) are integers. They are computed in ball arithmetic, and taken only when a ball holds
exactly one integer.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from math import gcd
from operator import add, mul

import numpy as np
from flint import arb, ctx, fmpq, fmpz, fmpz_poly

from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import coprime_part, product
from dfes_core.memory import require_memory
from dfes_core.progress import listening

from ...linalg.modular.any_modulus import ModularSmith
from .characters import cosine_coefficients

_PRECISION_STEP = 256  # bits; precisions are rounded up to this, so that classes share a table of cosines
_LEAST_ESTIMATE = 1e-30  # of an eigenvalue, which rounding could otherwise make zero or negative
_FIRST_TRACES = 3  # These settle a group whose rank is 1 or 2.


def folded(angles: Array, turn: int) -> Array:
    """The angles in 0..turn/2 that have the same cosines."""
    return np.minimum(angles % turn, -angles % turn)


@lru_cache(maxsize=64)
def units(turn: int) -> Array:
    """The Galois group of the real cyclotomic field: the units up to sign."""
    candidates = np.arange(1, turn // 2 + 1)
    return candidates[np.gcd(candidates, turn) == 1]


@contextmanager
def _precision(bits: int) -> Iterator[None]:
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


@lru_cache(maxsize=4)
def _terms(turn: int, bits: int) -> Array:
    """Balls around 2 − 2cos(2πk/turn) for k in 0..turn/2. Halving k loses few bits, where k − 1 would not."""
    require_memory(turn * bits // 2, f"{turn // 2:,} cosines of {bits:,} bits")
    cosines = [arb(2), 2 * arb.cos_pi_fmpq(fmpq(2, turn))]
    for k in range(2, turn // 2 + 1):
        cosines.append(cosines[k // 2] * cosines[k - k // 2] - cosines[k % 2])
    return np.array([2 - cosine for cosine in cosines], object)


def forget_cosines() -> None:
    """Free the tables, which for a long lattice are large."""
    _terms.cache_clear()


class Conjugates:
    """`count` eigenvalues of a lattice, all conjugate to the sum of 2 − 2cos(2π·angle/turn).

    The terms of that sum may have integer `weights`, and a `constant` may be added. The sum must be positive.
    """

    def __init__(
        self, turn: int, angles: tuple[int, ...], count: int, weights: tuple[int, ...] = (), constant: int = 0
    ) -> None:
        self.turn = turn
        self.angles = angles
        self.count = count
        self.degree = len(units(turn))
        self._weights = weights or (1,) * len(angles)
        self._constant = constant
        self._known: list[int] = []

    def _values(self, terms: Array) -> Array:
        """Return the value of each conjugate, given a row of its terms as floats or as balls."""
        if not self.angles:
            return np.full(len(terms), arb(self._constant) if terms.dtype == object else self._constant)
        if any(weight != 1 for weight in self._weights):
            terms = terms * np.array(self._weights, terms.dtype)
        sums: Array = reduce(add, terms.T)
        return sums + self._constant if self._constant else sums

    def _balls(self, images: Array, traces: int, bits: int) -> list[arb]:
        terms = _terms(self.turn, bits)
        values = self._values(terms[images])
        balls = [norm := reduce(mul, values)]
        if traces:
            weights, theta = np.array([norm / value for value in values], object), terms[units(self.turn)]
            balls.append(weights.sum())
            for _ in range(traces - 1):
                weights = weights * theta
                balls.append(weights.sum())
        return balls

    def _integers(self, traces: int) -> list[int]:
        """N, and then N·Tr(θ^j/λ) for j below `traces`. Floats guess the precision and nothing else."""
        if len(self._known) <= traces:
            images = folded(np.outer(units(self.turn), np.array(self.angles, np.int64)), self.turn)
            estimates = self._values(4 * np.sin(np.pi * images / self.turn) ** 2)
            norm_bits = np.log2(np.maximum(estimates, _LEAST_ESTIMATE)).sum()
            wanted = max(int(norm_bits), 0) + 2 * traces + 8 * self.turn.bit_length()
            bits = (wanted // _PRECISION_STEP + 1) * _PRECISION_STEP
            while True:
                with _precision(bits):
                    found = [ball.unique_fmpz() for ball in self._balls(images, traces, bits)]
                if all(integer is not None for integer in found):
                    break
                bits *= 2
            self._known = list(map(int, found))
        return self._known

    @property
    def norm(self) -> int:
        return self._integers(0)[0]

    @cached_property
    def product(self) -> int:
        """That of all `count` eigenvalues. If λ lies in a subfield, the norm is a power of it."""
        share = Fraction(self.count, self.degree)
        return int(fmpz(self.norm).root(share.denominator) ** share.numerator)

    def _content(self) -> int:
        """The largest integer that divides λ."""
        coefficients = cosine_coefficients(self.turn, self._constant, self.angles, self._weights)
        return int((fmpz_poly(coefficients) % fmpz_poly.cyclotomic(self.turn)).content())

    def _span(self, size: int, scale: int, modulus: int) -> list[int]:
        """The orders, descending, of what the Hankel matrix of this size spans once divided by `scale`."""
        traces = [trace // scale % modulus for trace in self._integers(2 * size - 1)[1:]]
        if size == 1:
            return [modulus // gcd(traces[0], modulus)]
        hankel = np.array([traces[row : row + size] for row in range(size)], object)
        with listening(None):
            return sorted(ModularSmith(hankel, modulus).span(hankel).orders, reverse=True)

    def prepare_for_groups(self) -> None:
        """Compute the norm together with the traces that `cyclic_groups` needs, which saves a second pass."""
        self._integers(_FIRST_TRACES)

    def cyclic_groups(self, excluded: int) -> Counter[int]:
        """The share of these eigenvalues in the critical group, without the primes of `excluded`.

        Those must include the primes of the turn. The result gives the number of groups of each order.
        """
        # A content would make the rank as large as the degree, so the pairing is that of λ/content.
        content, norm = self._content(), self._integers(_FIRST_TRACES)[0]
        orders = [coprime_part(content, excluded)] * self.degree
        unsettled, size = coprime_part(norm // content**self.degree, excluded), 1
        while unsettled > 1:
            spanned = self._span(min(size, self.degree), content ** (self.degree - 1), unsettled)
            settled = coprime_part(unsettled, unsettled // product(spanned))
            if size >= self.degree and settled != unsettled:
                raise ArithmeticError("the trace pairing of an eigenvalue is not perfect")
            for place, order in enumerate(spanned):
                orders[place] *= gcd(order, settled)
            unsettled, size = unsettled // settled, 2 * size
        return Counter({n: many * self.count // self.degree for n, many in Counter(orders).items() if n > 1})

"""The group of all solutions of matrix · x ≡ 0 modulo 1, for a nonsingular sparse matrix.

It is dual to the cokernel, so its orders are the invariant factors and its size is |determinant|.
Subgroups come from two sources: exact solutions for random right-hand sides, and eliminations
modulo small primes that occur many times. The search ends when their sizes multiply to the
determinant, so chance decides how long it takes and never what it finds.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from flint import fmpz_mat

from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import coprime_part, product, valuation
from dfes_core.exact.primes import is_prime

from ..cyclic import TRIVIAL, CyclicSum, merge
from ..methods import by_exact_core, cofactor_pays
from ..modular.any_modulus import ModularSmith
from ..modular.triangular import WORD_BITS
from ..plan import Plans
from ..thresholds import FEW_PRIMES, LIKELY_PRIMES_BELOW, SAMPLED_BITS, SECOND_SAMPLES
from .determinant import Determinant
from .null_space import local_null_space, word_prime_divisors

_LIKELY_PRIMES = [n for n in range(2, LIKELY_PRIMES_BELOW) if is_prime(n)]


class _Search:
    def __init__(self, plans: Plans) -> None:
        self.plans, self.plan = plans, plans.integral
        self.known = Determinant(plans)
        self.exponent = 1
        self.taken = 0
        self.samples: Callable[[], Array] = lambda: np.zeros(
            (len(self.plan.seeds), 0), object
        )  # over the exponent
        self.is_cyclic = False  # whether there is one sample, whose order is known to be the exponent
        self.local: dict[int, CyclicSum] = {}
        self._null_space = cache(partial(local_null_space, plans))
        self.precision: dict[int, int] = {}
        self.sampled = TRIVIAL  # what the samples generate, away from the primes in `local`
        self.determinant: int | None = None

    def sample(self, count: int) -> None:
        new, earlier = self.known.random_solutions(count, self.exponent), self.samples()
        scale = new.modulus // self.exponent
        self.samples = cache(lambda: np.hstack([earlier * scale, new.numerators()]))
        self.exponent, self.taken, self.is_cyclic = new.modulus, self.taken + count, new.order is not None

    def span_samples(self) -> None:
        modulus, samples = coprime_part(self.exponent, product(self.local)), self.samples

        def span() -> CyclicSum:
            return ModularSmith(samples(), modulus).span(samples())

        if modulus == 1:
            self.sampled = TRIVIAL
        else:
            self.sampled = CyclicSum([modulus], lambda: span().vectors) if self.is_cyclic else span()

    def _local(self, prime: int, power: int) -> CyclicSum:
        if self.determinant and valuation(self.determinant, prime) == 1:  # only a generator needs work
            plans = self.plans
            return CyclicSum([prime], lambda: local_null_space(plans, prime, 1).vectors)
        return self._null_space(prime, power)

    def _first_power(self, prime: int) -> int:
        return max(valuation(self.exponent, prime), (WORD_BITS - 1) // prime.bit_length(), 1)

    def eliminate(self, primes: list[int], missing: int = 1) -> bool:
        """Find all solutions modulo a higher power of these primes than before. False if none was due."""
        due = False
        for prime in primes:
            reached = self.precision.get(prime, 0)
            power = self._first_power(prime)
            if missing % prime == 0 and reached:
                power = max(power, 2 * reached)
            if power > reached:
                self.local[prime], self.precision[prime] = self._local(prime, power), power
                due = True
        return due

    @property
    def parts(self) -> list[CyclicSum]:
        return [*self.local.values(), self.sampled]

    def _nearly_all(self, found: int) -> bool:
        """Whether the index of a subgroup of this size seems small, or is cheap to find anyway."""

        def pays(bound_bits: int) -> bool:
            return cofactor_pays(
                self.plans, bound_bits - found.bit_length(), self.exponent, self.known.factored
            )

        # A close bound seldom has under half the bits of Hadamard's, and is not made just to hear a no.
        hopeful = self.plans.matrix.determinant_bound.bit_length() // 2
        return (pays(hopeful) and pays(self.known.bound(found).bit_length())) or self.known.seems_small(found)

    def _find_determinant(self, divisor: int) -> int:
        """A small prime that occurs many times spares many word primes, and is needed later anyway."""
        wasted = 0
        for prime in (p for p in _LIKELY_PRIMES if self.exponent % p == 0 and p not in self.local):
            primes = (self.known.bound(divisor).bit_length() - divisor.bit_length()) // WORD_BITS
            if primes < FEW_PRIMES * (1 + wasted):
                break
            size = self._null_space(prime, self._first_power(prime)).size
            gain = max(size // prime ** valuation(divisor, prime), 1)
            divisor, wasted = divisor * gain, wasted + (gain.bit_length() < WORD_BITS)
        return divisor * self.known.cofactor(divisor)

    def missing(self, *, insist: bool) -> int | None:
        """The index of what has been found in the whole group; None if it is costly and surely not 1."""
        found = product(part.size for part in self.parts)
        if self.determinant is None:
            if not (insist or self._nearly_all(found)):
                return None
            self.determinant = self._find_determinant(found)
        return self.determinant // found

    def run(self) -> CyclicSum:
        count = 1
        while True:
            self.sample(count)
            taken = self.taken
            self.eliminate(list(self.local))
            self.span_samples()
            # A prime that divides every order, with no sample to spare, may occur yet more often.
            saturated = len(self.sampled.orders) == taken
            missing = self.missing(insist=not saturated and taken > 1)
            if missing is None and saturated:
                least = self.sampled.orders[0]
                likely = [p for p in _LIKELY_PRIMES if least % p == 0]
                if self.eliminate(word_prime_divisors(least, SAMPLED_BITS) if taken > 1 else likely):
                    self.span_samples()
                    missing = self.missing(insist=False)
            while missing and missing > 1 and self.eliminate(word_prime_divisors(missing), missing):
                self.span_samples()
                missing = self.missing(insist=True)
            if missing == 1:
                return merge(self.parts, len(self.plan.seeds))
            count = SECOND_SAMPLES if taken == 1 else taken


def cokernel(plans: Plans) -> CyclicSum:
    """The invariant factors above 1, with generators given at the seeds of the integral plan."""
    if not by_exact_core(plans):
        return _Search(plans).run()
    core = plans.integral.core()
    order = abs(int(fmpz_mat(core.tolist()).det()))
    return ModularSmith(core, order).null_space()

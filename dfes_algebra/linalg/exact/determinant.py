"""Determinants of sparse matrices, from their residues modulo word primes."""

from math import gcd

import numpy as np
from flint import fmpz_mat

from dfes_core.exact.arrays import Array
from dfes_core.progress import stage

from ..methods import determinant_bound, factorisations, is_small, is_thin, lifting_pays
from ..modular.triangular import WORD_BITS
from ..plan import Plans
from .lifting import solve

_RHS_BITS = 12  # of a random right-hand side


class Determinant:
    """What is known of the determinant of a nonsingular matrix: a bound, and residues."""

    def __init__(self, plans: Plans) -> None:
        self.plans, self._source = plans, factorisations(plans)
        self.factored = next(factored for factored in self._source if factored.determinant)
        self._residues = [(self.factored.prime, self.factored.determinant)]
        self._close_bound: int | None = None
        self._random = np.random.Generator(np.random.PCG64(0))

    def bound(self, divisor: int) -> int:
        """A bound on its absolute value, as close as is worthwhile when this divisor is known."""
        matrix = self.plans.matrix
        self._close_bound = self._close_bound or determinant_bound(matrix, divisor, self.factored.cost)
        return self._close_bound or matrix.determinant_bound

    def random_solutions(self, count: int, denominator: int) -> tuple[Array, int]:
        """Solutions modulo 1 at the seeds, as numerators over a multiple of `denominator`."""
        plan = self.plans.integral
        raw = self._random.bit_generator.random_raw((plan.matrix.size, count))
        rhs = (raw >> np.uint64(64 - _RHS_BITS)).astype(np.int64)

        def solves(numerators: Array, modulus: int) -> bool:
            return not plan.residuals(numerators % modulus, modulus).any()

        return solve(self.factored, rhs, plan.seeds, solves, denominator)

    def cofactor(self, divisor: int) -> int:
        """|determinant| / divisor, for a known divisor. The larger that is, the fewer primes it takes."""
        bound = 2 * (self.bound(divisor) // divisor)
        value, modulus, used = 0, 1, 0
        with stage("determinant", bound.bit_length() // WORD_BITS + 1) as advance:
            while modulus <= bound:
                if used == len(self._residues):
                    factored = next(self._source)
                    self._residues.append((factored.prime, factored.determinant))
                prime, residue = self._residues[used]
                used += 1
                if divisor % prime:
                    residue *= pow(divisor, -1, prime)
                    value += modulus * ((residue - value) * pow(modulus, -1, prime) % prime)
                    modulus *= prime
                    advance(1)
        return min(value, modulus - value)


def determinant(plans: Plans) -> int:
    """The absolute value of the determinant of a nonsingular matrix."""
    if is_small(plans.integral) or is_thin(plans):
        return abs(int(fmpz_mat(plans.integral.core().tolist()).det()))
    known, divisor = Determinant(plans), 1
    if lifting_pays(plans, known.bound(1).bit_length(), known.factored.cost):
        numerators, denominator = known.random_solutions(1, 1)
        divisor = denominator // gcd(denominator, *numerators.ravel().tolist())
    return divisor * known.cofactor(divisor)

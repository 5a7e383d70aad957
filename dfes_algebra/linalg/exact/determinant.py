"""Determinants of sparse matrices, from their residues modulo word primes."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from dfes_core.exact.arrays import Array
from dfes_core.progress import stage

from ..methods import bound_pays, by_exact_core, denominator_pays, factorisations, lifting_pays, patience
from ..modular.any_modulus import common_divisor
from ..modular.triangular import WORD_BITS
from ..plan import Plans
from ..thresholds import SMALL_INDEX
from ..tree_bound import tree_bound
from .null_space import are_solutions
from .rational import RationalSolution

_RHS_BITS = 12  # of a random right-hand side


class Samples(NamedTuple):
    """Solutions modulo 1: columns of `numerators` at the seeds, over `modulus`.

    If there is one and its `order` is known, that is the modulus, and the numerators are found on demand.
    """

    modulus: int
    order: int | None
    numerators: Callable[[], Array]


def _of_order(numerators: Array, denominator: int, order: int) -> Array:
    """The numerators, over `order`, of a multiple of a solution that has just that order."""
    return numerators // common_divisor(numerators, denominator) % order


class Determinant:
    """What is known of the determinant of a nonsingular matrix: a bound, and residues."""

    def __init__(self, plans: Plans) -> None:
        self.plans, self._source = plans, factorisations(plans)
        self.factored = next(factored for factored in self._source if factored.determinant)
        self._residues = [(self.factored.prime, self.factored.determinant)]
        self._random = np.random.Generator(np.random.PCG64(0))

    @cached_property
    def _tree_bound(self) -> int | None:
        return tree_bound(self.plans)

    def bound(self, divisor: int) -> int:
        """A bound on its absolute value, as close as is worthwhile when this divisor is known."""
        matrix = self.plans.matrix
        if "_tree_bound" in vars(self) or bound_pays(self.plans, divisor, self.factored.cost):
            return self._tree_bound or matrix.determinant_bound
        return matrix.determinant_bound

    def random_solutions(self, count: int, denominator: int) -> Samples:
        """Solutions for random right-hand sides, over a multiple of `denominator`."""
        plan = self.plans.integral
        raw = self._random.bit_generator.random_raw((plan.matrix.size, count))
        rhs = (raw >> np.uint64(64 - _RHS_BITS)).astype(np.int64)
        solution = RationalSolution(self.factored, rhs, plan.seeds, denominator)

        def solves(numerators: Array, modulus: int) -> bool:
            return are_solutions(plan, numerators % modulus, modulus)

        if count == 1 and denominator_pays(self.plans) and (bound := self._tree_bound):
            order = solution.proven_divisor(bound, partial(patience, self.plans, self.factored))
            if order is not None:
                return Samples(order, order, lambda: _of_order(*solution.whole(solves, bound), order))
        numerators, common = solution.whole(solves)
        return Samples(common, None, lambda: numerators % common)

    def _residue(self, number: int) -> tuple[int, int]:
        """A word prime, and the determinant modulo it."""
        while len(self._residues) <= number:
            factored = next(self._source)
            self._residues.append((factored.prime, factored.determinant))
        return self._residues[number]

    def seems_small(self, divisor: int) -> bool:
        """Whether determinant / divisor seems to be small.

        Two primes must agree. Modulo 2³¹ − 1 alone, most powers of 2 look small, since 2 has order 31.
        """
        guesses = set()
        for prime, residue in map(self._residue, range(2)):
            if divisor % prime == 0:
                return False
            guess = residue * pow(divisor, -1, prime) % prime
            guesses.add(min(guess, prime - guess))
            if max(guesses) > SMALL_INDEX:
                return False
        return len(guesses) == 1

    def cofactor(self, divisor: int) -> int:
        """|determinant| / divisor, for a known divisor. The larger that is, the fewer primes it takes."""
        bound = 2 * (self.bound(divisor) // divisor)
        value, modulus, used = 0, 1, 0
        with stage("determinant", bound.bit_length() // WORD_BITS + 1) as advance:
            while modulus <= bound:
                prime, residue = self._residue(used)
                used += 1
                if divisor % prime:
                    residue *= pow(divisor, -1, prime)
                    value += modulus * ((residue - value) * pow(modulus, -1, prime) % prime)
                    modulus *= prime
                    advance(1)
        return min(value, modulus - value)


def determinant(plans: Plans) -> int:
    """The absolute value of the determinant of a nonsingular matrix."""
    if by_exact_core(plans):
        return abs(int(fmpz_mat(plans.integral.core().tolist()).det()))
    known, divisor = Determinant(plans), 1
    if lifting_pays(plans, known.factored):
        sample = known.random_solutions(1, 1)
        divisor = sample.order or sample.modulus // common_divisor(sample.numerators(), sample.modulus)
    return divisor * known.cofactor(divisor)

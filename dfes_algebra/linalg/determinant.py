"""Determinants of sparse matrices, from their residues modulo word primes."""

from collections.abc import Iterator

from flint import fmpz_mat

from dfes_core.progress import stage

from .kernel import is_small
from .plan import Plans
from .words import Triangular, word_primes


def factorisations(plans: Plans) -> Iterator[Triangular]:
    """The matrix modulo one word prime after another, all by the same plan."""
    plan = plans.modulo(1)
    for prime in word_primes():
        if all(pivot % prime for pivot in plan.pivot_values[0]):
            yield Triangular(plan, prime)


def cofactor(plans: Plans, divisor: int) -> int:
    """|determinant| / divisor, for a known divisor. The larger that is, the fewer primes it takes."""
    bound = 2 * (plans.matrix.determinant_bound // divisor)
    value, modulus = 0, 1
    source = factorisations(plans)
    with stage("determinant", bound.bit_length() // 31 + 1) as advance:
        while modulus <= bound:
            factored = next(source)
            prime = factored.prime
            if divisor % prime:
                residue = factored.determinant * pow(divisor, -1, prime)
                value += modulus * ((residue - value) * pow(modulus, -1, prime) % prime)
                modulus *= prime
                advance(1)
    return min(value, modulus - value)


def determinant(plans: Plans) -> int:
    """The absolute value of the determinant."""
    if is_small(plans.integral):
        return abs(int(fmpz_mat(plans.integral.core().tolist()).det()))
    return cofactor(plans, 1)

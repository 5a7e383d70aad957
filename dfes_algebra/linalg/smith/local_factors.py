"""The Smith factors of a dense matrix of known rank, at the primes of a modulus.

An elimination modulo pᵏ gives each factor's power of p up to pᵏ. That is the whole power once there are as
many pivots as the rank, or once pᵏ is the modulus's own power of p.
"""

from flint import fmpz_mat, nmod_mat

from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import valuation

from ..exact.null_space import word_prime_divisors
from ..modular.any_modulus import ModularSmith
from ..modular.valuations import valuations_below
from ..thresholds import FIRST_PRECISION, PRECISION_GROWTH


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

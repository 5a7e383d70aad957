"""The Smith factors of a dense matrix of known rank, at the primes of a modulus.

Modulo pᵏ every entry that p does not divide is a pivot. When none is left, the rest is divided by p, and
later pivots stand for factors with one p more. That gives each factor's power of p up to pᵏ. It is the
whole power once there are as many pivots as the rank, or once pᵏ is the modulus's own power of p.
"""

import numpy as np
from flint import fmpz_mat, nmod_mat

from dfes_core.arrays import Array, holding
from dfes_core.integers import valuation
from dfes_core.progress import stage

from .kernel import word_prime_divisors
from .modular import ModularSmith

_FIRST_PRECISION = 24  # bits: thousands of products of two residues add up within a word


def _valuations(matrix: Array, prime: int, power: int) -> list[int]:
    """How often the prime divides each factor, for those that prime^power does not divide."""
    modulus = prime**power
    residues = holding(matrix, modulus) if matrix.dtype != object else matrix
    rows = np.ascontiguousarray(holding(residues % modulus, modulus**2 * (len(matrix) + 1)))
    found: list[int] = []
    with stage("eliminating", len(rows)) as advance:
        for level in range(power):
            done = 0
            for i in range(len(rows)):
                row = rows[i] % modulus
                if len(units := np.flatnonzero(row % prime)):
                    rows[i] = rows[done]
                    done += 1
                    row = row * pow(int(row[units[0]]), -1, modulus) % modulus
                    rows[done:] -= np.outer(rows[done:, units[0]] % modulus, row)
                    advance(1)
            found += [level] * done
            rows, modulus = rows[done:] % modulus // prime, modulus // prime
            if not rows.any():
                break
    return found


def _local_valuations(matrix: Array, rank: int, prime: int, most: int) -> list[int]:
    power = min(max(_FIRST_PRECISION // (prime - 1).bit_length(), 1), most)
    while len(found := _valuations(matrix, prime, power)) < rank and power < most:
        power = min(4 * power, most)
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

"""The invariant factors of many small positive definite matrices, with little work for each in Python.

Elimination modulo enough primes gives the determinant and three minors of the next size down. Their common
divisor g is a multiple of the product of all the factors but the last. It is usually 1, and the group is then
cyclic. Otherwise it is usually small, and one elimination modulo each of its prime powers gives those
factors.
"""

from functools import lru_cache
from itertools import islice
from math import gcd, prod

import numpy as np

from dfes_core.compilation import NUMPY_CALL, kernel
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import valuation
from dfes_core.exact.primes import is_prime, prime_divisors

from .modular.panels import inverse
from .modular.triangular import WORD, DenseTriangular

MOST_ROWS = 200  # beyond this, lifting wins. At most 255 products of residues add up within a word
_PRIME_BITS = 28


@lru_cache(maxsize=64)
def _basis(count: int) -> tuple[Array, Array, int]:
    """So many primes; for each, the number that is 1 modulo it and 0 modulo the others; and their product."""
    primes = list(islice(filter(is_prime, range(2**_PRIME_BITS - 1, 2, -2)), count))
    modulus = prod(primes)
    return (
        np.array(primes),
        np.array([modulus // p * pow(modulus // p, -1, p) for p in primes], object),
        modulus,
    )


def _last_minors_at_once(matrices: Array, primes: Array, minors: Array) -> None:
    moduli = primes[:, None, None]
    rest, leading = matrices[:, None] % moduli, np.ones((len(matrices), len(primes)), np.int64)
    invert = np.frompyfunc(lambda value, prime: value and pow(value, -1, prime), 2, 1)
    while rest.shape[-1] > 2:
        leading, inverses = (
            leading * rest[..., 0, 0] % primes,
            invert(rest[..., 0, 0], primes).astype(np.int64),
        )
        multipliers = rest[..., 1:, :1] * inverses[..., None, None] % moduli
        rest = (rest[..., 1:, 1:] - multipliers * rest[..., :1, 1:]) % moduli
    a, b, c = rest[..., 0, 0], rest[..., 0, 1], rest[..., 1, 1]
    minors[:] = np.stack([(a * c - b * b) % primes, a, b, c], axis=1) * leading[:, None] % primes


def _steps(matrices: Array, primes: Array, _: Array) -> float:
    return matrices.shape[1] * (12 * NUMPY_CALL + len(primes) * (4 * len(matrices) + matrices.size / 100))


@kernel(_steps, plain=_last_minors_at_once, allocates=True)
def last_minors(matrices: Array, primes: Array, minors: Array) -> None:
    """By primes: the determinant, and the three minors without one of the last two rows and columns.

    All four are 0 if a pivot before those is.
    """
    size = matrices.shape[1]
    upper, sums, inverses = (
        np.empty((size, size), np.uint32),
        np.empty(size, np.uint64),
        np.empty(size, np.int64),
    )
    for number in range(len(matrices)):
        for which in range(len(primes)):
            prime, leading = primes[which], 1
            for i in range(size):
                for j in range(i, size):
                    sums[j] = matrices[number, i, j] + prime
                for k in range(min(i, size - 2)):
                    factor = np.uint64(np.uint32(prime - upper[k, i] * inverses[k] % prime))
                    for j in range(np.uint64(i), np.uint64(size)):
                        sums[j] += factor * np.uint64(upper[k, j])
                for j in range(i, size):
                    upper[i, j] = sums[j] % np.uint64(prime)
                if i < size - 2:
                    leading, inverses[i] = leading * upper[i, i] % prime, inverse(upper[i, i], prime)
            a, b, c = np.int64(upper[-2, -2]), np.int64(upper[-2, -1]), np.int64(upper[-1, -1])
            for place, value in enumerate(((a * c - b * b) % prime, a, b, c)):
                minors[number, place, which] = value * leading % prime


def _factors(matrix: Array, determinant: int, common: int) -> tuple[int, ...] | None:
    if common >= WORD:
        return None
    lesser = [1] * (len(matrix) - 1)
    for prime in prime_divisors(common):
        if determinant % prime**2 == 0:
            power = valuation(common, prime)
            found = DenseTriangular((matrix % prime**power).astype(np.uint32), prime, power).valuations
            lesser = [factor * prime**exponent for factor, exponent in zip(lesser, found.tolist())]
    return tuple(factor for factor in (*lesser, determinant // prod(lesser)) if factor > 1)


def small_groups(matrices: Array) -> list[tuple[int, ...] | None]:
    """The factors above 1 of each reduced Laplacian in a stack; None for a singular one, and some others."""
    diagonals = matrices.diagonal(axis1=1, axis2=2)
    if not 2 <= matrices.shape[1] <= MOST_ROWS or diagonals.max() >= 2 ** (_PRIME_BITS - 1):
        return [None] * len(matrices)
    # No such minor exceeds the determinant, or that the product of the diagonal.
    bits = max(prod(row).bit_length() for row in diagonals.tolist()) + 1
    primes, basis, modulus = _basis(bits // (_PRIME_BITS - 1) + 1)
    minors = np.empty((len(matrices), 4, len(primes)), np.int64)
    last_minors(np.ascontiguousarray(matrices, np.int64), primes, minors)
    exact = ((minors.astype(object) @ basis + modulus // 2) % modulus - modulus // 2).tolist()
    found: list[tuple[int, ...] | None] = []
    for matrix, values, is_sound in zip(matrices, exact, np.all(minors[:, 0], axis=1)):
        if not is_sound:
            found.append(None)
        elif (common := gcd(*values)) == 1:
            found.append((values[0],) if values[0] > 1 else ())
        else:
            found.append(_factors(matrix, values[0], common))
    return found

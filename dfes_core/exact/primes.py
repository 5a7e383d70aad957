"""FLINT's factoring, reduced to what it guarantees.

Its lists may name a factor twice, and in a partial factorisation the last part may be composite and may
share primes with the others. So the exponents are dropped here; `valuation` gives the true ones.
"""

from typing import Any

from flint import fmpz

from ..errors import InputError, shown
from .integers import at_least


def prime_divisors(number: int) -> list[int]:
    """The distinct primes of a positive integer, in order. This takes long beyond about 128 bits.

    >>> prime_divisors(360)
    [2, 3, 5]
    """
    return sorted({int(prime) for prime, _ in fmpz(number).factor()})


def quick_divisors(number: int, bits: int) -> list[int]:
    """Distinct divisors that together have every prime of `number`. Most primes below 2^bits stand alone."""
    return sorted({int(part) for part, _ in fmpz(number).factor_smooth(bits, 0)})


def is_prime(number: int) -> bool:
    """Whether the number is prime, by a test that proves it."""
    return number > 1 and fmpz(number).is_prime() == 1


def checked_prime(value: Any) -> int:
    if not is_prime(prime := at_least(value, 2, "a prime")):
        raise InputError(f"{shown(prime)} is not prime")
    return prime

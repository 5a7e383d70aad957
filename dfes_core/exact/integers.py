"""Integers of any size: checking them, and their divisibility without factoring."""

import numbers
from collections.abc import Iterable
from contextlib import suppress
from math import gcd
from typing import Any

import numpy as np
from flint import fmpz

from ..errors import InputError, shown

_LONG_BITS = 5000  # from here Python's quadratic division costs more than converting to FLINT


def exact_integer(value: Any, what: str) -> int:
    """`value` as a Python int. A float passes only if it is whole and small enough to be exact."""
    if hasattr(value, "__index__") and not isinstance(value, np.ndarray):
        with suppress(TypeError):  # Sage's fractions have the method, and refuse unless they are whole
            return int(value.__index__())
    if isinstance(value, np.bool_) or (isinstance(value, numbers.Rational) and value.denominator == 1):
        return int(value)  # type: ignore[arg-type]
    if isinstance(value, float | np.floating) and float(value).is_integer():
        if abs(float(value)) <= 2 ** (np.finfo(type(value)).nmant + 1):
            return int(value)
        raise InputError(f"{what} must be an integer, and the float {value} is too large to be exact")
    plain = value.item() if isinstance(value, np.generic) else value
    raise InputError(f"{what} must be an integer, not {shown(plain)}")


def at_least(value: Any, minimum: int, what: str) -> int:
    number = exact_integer(value, what)
    if number < minimum:
        raise InputError(f"{what} must be at least {minimum}, not {shown(number)}")
    return number


def product(values: Iterable[int]) -> int:
    """The product by halves, which is quasi-linear where `math.prod` is quadratic."""
    level = [fmpz(value) for value in values] or [fmpz(1)]
    while len(level) > 1:
        level = [a * b for a, b in zip(level[::2], level[1::2])] + level[len(level) // 2 * 2 :]
    return int(level[0])


def coprime_part(number: int, other: int) -> int:
    """The largest divisor of `number` that shares no prime with `other`."""
    while (common := gcd(number, other)) > 1:
        number //= common
        other = common * common
    return number


def coprime_base(numbers: Iterable[int]) -> list[int]:
    """Pairwise coprime integers above 1 of whose powers each of `numbers` is a product.

    >>> coprime_base([12, 18, 35])
    [2, 3, 35]
    """
    base: list[int] = []
    pending = sorted(set(numbers), reverse=True)
    while pending:
        number = pending.pop()
        if number == 1:
            continue
        for index, element in enumerate(base):
            if (common := gcd(number, element)) == element:
                pending.append(number // element ** valuation(number, element))
                break
            if common > 1:
                del base[index]
                pending += [number // common, element // common, common]
                break
        else:
            base.append(number)
    return sorted(base)


def valuation(number: int, base: int) -> int:
    """How many times `base` divides `number`."""
    count = 0
    if number % base == 0 and number.bit_length() > _LONG_BITS:
        number, base = fmpz(number), fmpz(base)
    while number % base == 0:
        power, step = base, 1
        while number % (power * power) == 0:
            power, step = power * power, 2 * step
        number //= power
        count += step
    return count

"""Integers of any size: checking, storing in arrays, and printing."""

import numbers
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np
from flint import fmpz

from .compilation import Array
from .errors import InputError, shown

_SUPERSCRIPT = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPT = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def exact_integer(value: Any, what: str) -> int:
    """`value` as a Python int. A float passes only if it is whole and small enough to be exact."""
    if hasattr(value, "__index__") and not isinstance(value, np.ndarray):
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


def integer_array(values: Any, what: str) -> Array:
    """Any nested integers as an int64 array if all are below 2⁶² in size, else as Python ints."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iub" and not isinstance(values, np.ndarray):
            array = np.array(values, dtype=object)  # NumPy may have rounded to floats
    except ValueError:
        raise InputError(f"{what} must be an integer, but the rows differ in shape") from None
    if array.dtype.kind not in "iub":
        flat = [x if type(x) is int else exact_integer(x, what) for x in array.flat]
        array = np.array(flat, dtype=object).reshape(array.shape)
    return narrowed(array, copy=True)


def narrowed(array: Array, *, copy: bool = False) -> Array:
    """Integers as int64 if all are below 2⁶² in size, so that any two can be added; else as Python ints."""
    return array.astype(np.int64 if magnitude(array) < 2**62 else object, copy=copy)


def integer_matrix(matrix: Any) -> Array:
    if hasattr(matrix, "toarray"):
        matrix = matrix.toarray()
    elif hasattr(matrix, "tolist") and not isinstance(matrix, np.ndarray):
        matrix = matrix.tolist()
    if isinstance(matrix, list | tuple):
        for number, row in enumerate(matrix, 1):
            if not hasattr(row, "__len__"):
                raise InputError(f"a matrix is a sequence of rows, but row {number} is not a sequence")
            if len(row) != len(matrix[0]):
                raise InputError(
                    f"the matrix is ragged: row {number} has {len(row)} entries, and row 1 has "
                    f"{len(matrix[0])}"
                )
        matrix = matrix or np.zeros((0, 0), np.int64)
    array = integer_array(matrix, "each matrix entry")
    if array.ndim != 2:
        raise InputError(f"a matrix has two dimensions, and this has {array.ndim}")
    return array


def magnitude(array: Array) -> int:
    """The largest absolute value."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def holding(array: Array, bound: int) -> Array:
    """`array` in a type whose arithmetic is exact up to `bound`."""
    return array.astype(np.int64 if bound < 2**63 else object, copy=False)


def as_sympy(array: Array) -> Any:
    from sympy import Matrix

    return Matrix(*array.shape, array.ravel().tolist())


def product(values: Iterable[int]) -> int:
    """The product by halves, which is quasi-linear where `math.prod` is quadratic."""
    level = [fmpz(value) for value in values] or [fmpz(1)]
    while len(level) > 1:
        level = [a * b for a, b in zip(level[::2], level[1::2])] + level[len(level) // 2 * 2 :]
    return int(level[0])


def decimal(number: int) -> str:
    """All the digits, whatever limit Python puts on `str`."""
    return str(number) if number.bit_length() < 2000 else str(fmpz(number))


def abridged(number: int, limit: int = 40) -> str:
    """
    >>> abridged(7**100)
    '3234476509…6928060001 (85 digits)'
    """
    text = decimal(number)
    return text if len(text) <= limit else f"{text[:10]}…{text[-10:]} ({len(text.lstrip('-')):,} digits)"


def counted(count: int, singular: str, plural: str = "") -> str:
    text = f"{count:,}" if count < 10**18 else abridged(count)
    return f"{text} {singular if count == 1 else plural or singular + 's'}"


def runs(values: Iterable[int]) -> list[tuple[int, int]]:
    """Each value with the number of times in a row that it occurs."""
    return [(value, len(list(group))) for value, group in groupby(values)]


def superscript(exponent: int) -> str:
    return "" if exponent == 1 else str(exponent).translate(_SUPERSCRIPT)


def group_name(orders: Iterable[int], *, latex: bool = False, full: bool = False) -> str:
    """A sum of cyclic groups, abridged for a reader.

    >>> group_name([2, 24, 24, 24])
    'Z₂ × Z₂₄³'
    """

    def term(order: int, count: int) -> str:
        text = decimal(order) if full else abridged(order, 24)
        if latex:
            index = text if text.isdigit() else rf"\text{{{text}}}".replace("…", "...")
            return rf"\mathbb{{Z}}_{{{index}}}" + (f"^{{{count}}}" if count > 1 else "")
        return "Z" + (text.translate(_SUBSCRIPT) if text.isdigit() else f"[{text}]") + superscript(count)

    found = runs(orders)
    if len(found) > 16 and not full:
        gap = r"\cdots" if latex else "…"
        parts = [*(term(*run) for run in found[:14]), gap, term(*found[-1])]
    else:
        parts = [term(*run) for run in found]
    return (r" \times " if latex else " × ").join(parts) or ("0" if latex else "trivial")

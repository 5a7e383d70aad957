"""Reading the arguments that the functions of this package share.

They are lists and ranges of densities and energies, counts of steps, probabilities, and names of methods.
"""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Real
from typing import Any

from dfes_algebra import InputError
from dfes_core.errors import shown
from dfes_core.exact.integers import at_least
from dfes_core.interface import Numbers

_MOST = 100_000
_NUMBER = r"\s*(-?(?:\d{1,40}/[1-9]\d{0,40}|(?:\d{1,40}(?:\.\d{1,40})?|\.\d{1,40})(?:e-?\d{1,2})?))\s*"


def _piece(text: str, what: str, default_step: Fraction) -> list[Fraction]:
    match = re.fullmatch(rf"{_NUMBER}(?:(?:\.\.|:){_NUMBER}(?:(?:\.\.|:){_NUMBER})?)?", text, re.ASCII)
    if not match:
        raise InputError(f"cannot read the {what} {shown(text)}; write a number, FROM..TO or FROM..TO:STEP")
    start, stop = Fraction(match[1]), Fraction(match[2] or match[1])
    step = Fraction(match[3]) if match[3] else default_step
    if step <= 0 or stop < start:
        raise InputError(f"the {what} range {shown(text)} is empty: it must rise, by a positive step")
    if (count := (stop - start) // step + 1) > _MOST:
        raise InputError(f"the {what} range {shown(text)} has more than {_MOST:,} values")
    return [start + index * step for index in range(count)]


def _values(given: Any, what: str, default_step: Fraction) -> list[Fraction]:
    items = given.split(",") if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    values = [value for item in items for value in _piece(str(item), what, default_step)]
    if not values:
        raise InputError(f"no {what} was given")
    if min(values) < 0:
        raise InputError(f"the {what} must be at least 0, not {float(min(values)):g}")
    return values


def densities(given: Any) -> list[Fraction]:
    """Exact values from a number, a sequence, or text with commas and ranges.

    >>> [float(value) for value in densities("2..2.2:0.1,3")]
    [2.0, 2.1, 2.2, 3.0]
    """
    return _values(given, "density", Fraction(1, 20))


def energies(given: Any) -> list[int]:
    values = _values(given, "energy", Fraction(1))
    for value in values:
        if value.denominator != 1:
            raise InputError(f"the energy must be an integer, not {float(value):g}")
    return list(dict.fromkeys(map(int, values)))


def energies_at(given: Any, size: int) -> list[int]:
    """The distinct energies nearest to these densities on `size` sites; halves round up."""
    return list(dict.fromkeys(math.floor(value * size + Fraction(1, 2)) for value in densities(given)))


def chosen_energies(energy: Numbers | None, density: Numbers | None, size: int) -> list[int]:
    """For a caller that is given energies or densities."""
    if (energy is None) == (density is None):
        raise InputError("give either an energy or a density")
    return energies(energy) if density is None else energies_at(density, size)


def step_count(steps: Any, minimum: int, what: str) -> int:
    if (count := at_least(steps, minimum, what)) > 10**15:
        raise InputError(f"{what} must be at most 10^15")
    return count


def probability(value: Any, what: str) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{what} is a probability, from 0 to 1, not {shown(value)}")
    return float(value)


def chosen_method(method: str, applicable: Sequence[str]) -> str:
    """Return the method that was named, or for "auto" the first of those that apply to the work in hand.

    >>> chosen_method("auto", ["table", "listed"])
    'table'
    """
    if method == "auto":
        return applicable[0]
    if method not in applicable:
        raise InputError(f"the method {shown(method)} does not apply; choose auto, {', '.join(applicable)}")
    return method

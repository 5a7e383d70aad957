"""Numbers as people and spreadsheets write them."""

import re

from flint import fmpz

from ..errors import shown
from .text import Source

_NUMBER = re.compile(r"([-+−]?)(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(?:[eE]([-+]?\d{1,4}))?", re.ASCII)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) or text.lower().lstrip("+-") in ("nan", "inf")


def as_integer(text: str) -> int | None:
    """The exact value of `12`, `12.0`, `12,0` or `1.2e+01`; None for anything else.

    >>> as_integer("1.200e+01"), as_integer("1.5"), as_integer("1,000"), as_integer("1.23457E+18")
    (12, None, None, None)
    """
    if len(text) < 100 and text.isdigit() and text.isascii():
        return int(text)
    if not (match := _NUMBER.fullmatch(text)):
        return None
    sign, whole, mark, fraction, exponent = match.groups("")
    if mark == "," and len(fraction) == 3:  # a thousands separator, or a decimal comma?
        return None
    shift = int(exponent or 0) - len(fraction)
    value, rest = divmod(fmpz(whole + fraction) * fmpz(10) ** max(shift, 0), fmpz(10) ** max(-shift, 0))
    if rest or (exponent and value > 2**53):  # a float that large has lost digits
        return None
    return -int(value) if sign in ("-", "−") else int(value)


def integer(source: Source, line: int | None, text: str, what: str) -> int:
    if (value := as_integer(text)) is None:
        raise source.error(line, f"{what} must be an integer written in full, not {shown(text)}")
    return value

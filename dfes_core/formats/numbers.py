"""Numbers as people and spreadsheets write them."""

import re

from flint import fmpz

from ..errors import InputError, shown
from .text import Source

_NUMBER = re.compile(r"([-+−]?)(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(?:[eE]([-+]?\d{1,4}))?", re.ASCII)
_POWER = re.compile(
    r"(?:(?P<factor>\d{1,30}) ?[*x×] ?)?(?P<base>\d+) ?(?:\^|\*\*) ?(?P<exponent>\d{1,6})", re.ASCII
)
_SCIENTIFIC = re.compile(r"(\d+)[eE]\+?(\d{1,4})", re.ASCII)
_MOST_DIGITS = 10**6  # of a power


class Rounded(str):
    """A number that a spreadsheet may have rounded. It does no harm in a cell that is not used."""

    @property
    def cause(self) -> str:
        return f"Excel may have rounded {self[:40]}; store long numbers as text"


def is_number(text: str) -> bool:
    if text.isdigit():  # by far the commonest case
        return text.isascii()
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


def as_count(text: str, what: str) -> int:
    """An integer that may be written as a power, or with a factor before one.

    >>> [as_count(text, "it") for text in ("10^3", "2**10", "1e3", "3*10^2", "1_000")]
    [1000, 1024, 1000, 300, 1000]
    """
    bare = re.sub(r"(?<=\d)_(?=\d)", "", text.strip())
    if (power := _POWER.fullmatch(bare)) and len(power["base"]) * int(power["exponent"]) <= _MOST_DIGITS:
        return int(power["factor"] or 1) * int(fmpz(power["base"]) ** int(power["exponent"]))
    if scientific := _SCIENTIFIC.fullmatch(bare):  # typed, and so exact however large
        bare = scientific[1] + "0" * int(scientific[2])
    if (value := as_integer(bare)) is None:
        raise InputError(f"{what} must be an integer, such as 1000000, 10^6, 2^20 or 1e6; not {shown(text)}")
    return value


def integer(source: Source, line: int | None, text: str, what: str) -> int:
    if isinstance(text, Rounded):
        raise source.error(line, text.cause)
    if (value := as_integer(text)) is None:
        raise source.error(line, f"{what} must be an integer written in full, not {shown(text)}")
    return value

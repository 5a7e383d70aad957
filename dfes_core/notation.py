"""Integers and groups, written for people."""

from collections.abc import Iterable
from itertools import groupby

from flint import fmpz

_SUPERSCRIPT = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


_SUBSCRIPT = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def decimal(number: int) -> str:
    """All the digits, whatever limit Python puts on `str`."""
    return str(number) if number.bit_length() < 2000 else str(fmpz(number))


def json_integer(number: int) -> int | str:
    """A JSON number, or text where a reader might round it."""
    return number if abs(number) < 2**53 else decimal(number)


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

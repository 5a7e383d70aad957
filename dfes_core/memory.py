"""Refuse work that cannot fit, before it starts.

Each step that takes memory in proportion to its input says first how much, from a measurement of its peak.
"""

import re
import sys

from .errors import InputError, shown
from .limits import free_memory

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_ALWAYS_FITS = 2 * 10**7
_COMPILER_BYTES = 10**8


def safe_memory() -> int:
    """Three quarters of the memory that is free now, within the limits of the job."""
    return free_memory() * 3 // 4


def parse_bytes(size: int | str) -> int:
    """A byte count from a number or from text.

    >>> parse_bytes("1.5GB"), parse_bytes("2 MiB")
    (1500000000, 2097152)
    """
    match = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) *(?:([kmgt])(i)?)?b?", str(size).strip().lower())
    if not match:
        raise InputError(f"cannot read {shown(size)} as an amount of memory; write it like 500MB or 4GB")
    number, prefix, binary = match.groups("")
    return int(float(number) * (1024 ** list(_UNITS).index(prefix) if binary else _UNITS[prefix]))


def format_bytes(size: int) -> str:
    if size >= 10**15:
        return f"about 10^{size.bit_length() * 30103 // 100000} bytes"
    prefix = max((name for name, unit in _UNITS.items() if unit <= max(size, 1)), key=_UNITS.__getitem__)
    return f"{size / _UNITS[prefix]:.3g} {prefix.upper()}B"


def require_memory(size: int, what: str, *, kernels: bool = False) -> None:
    """Refuse a step that takes `size` bytes more, and with `kernels` loads the compiler too."""
    if size > _ALWAYS_FITS:
        size += _COMPILER_BYTES if kernels and "numba" not in sys.modules else 0
        if size > (free := safe_memory()):
            raise InputError(
                f"{what} would need {format_bytes(size)} of memory; {format_bytes(free)} can be used"
            )

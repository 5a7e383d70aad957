"""Numba, imported only by work that repays its start-up time."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from types import ModuleType
from typing import Any, Generic, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

# The text of each module that has kernels, as it was when imported: an upgrade may change the file later.
_texts: dict[str, bytes] = {}


def _remember(module: str) -> None:
    if module not in _texts:
        with suppress(OSError):
            _texts[module] = Path(str(sys.modules[module].__file__)).read_bytes()


def _sources(module: str) -> list[object]:
    """All that the kernels of a module are compiled from.

    That is its text, the constants and record types that it imports, and the same for each module of
    kernels that it imports, this one included.
    """
    reached, found = [module, __name__], list[object]()
    for name in reached:
        found.append(_texts[name])
        for key, value in vars(sys.modules[name]).items():
            home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
            if home in _texts and home not in reached:
                reached.append(home)
            if isinstance(value, int | float | np.number):
                found.append((key, str(value)))
            elif isinstance(value, type) and hasattr(value, "_fields"):
                found.append((key, value._fields))
    return found


def compiled(function: F, **options: bool) -> F:
    """Compile without the GIL, and keep the machine code on disk where that is possible."""
    import numba

    from .kernel_cache import KernelCache

    _remember(function.__module__)
    kernel = numba.njit(function, nogil=True, error_model="numpy", **options)
    if function.__module__ in _texts:
        with suppress(RuntimeError):
            kernel._cache = KernelCache(function, partial(_sources, function.__module__))
    return cast(F, kernel)


def bare(function: F) -> F:
    """`compiled` for code that allocates nothing: its array views need no atomic reference counts."""
    return compiled(function, _nrt=False)


class Routine(Generic[F]):
    """A self-contained function that is interpreted on small inputs and compiled on large ones."""

    def __init__(self, function: F) -> None:
        self.interpreted = function
        _remember(function.__module__)

    @cached_property
    def compiled(self) -> F:
        return compiled(self.interpreted)

    def sized(self, steps: int) -> F:
        """The faster form for about this many elementary steps."""
        worthwhile = 500 if "numba" in sys.modules else 100_000
        return self.compiled if steps > worthwhile else self.interpreted


_remember(__name__)

"""Numba, imported only by work that repays its start-up time."""

import sys
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar, cast

import numpy as np

Array = np.ndarray[Any, Any]
F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F, **options: bool) -> F:
    """Compile without the GIL, and keep the machine code on disk where that is possible."""
    import numba

    try:
        return cast(F, numba.njit(function, cache=True, nogil=True, error_model="numpy", **options))
    except RuntimeError:  # no writable cache directory
        return cast(F, numba.njit(function, nogil=True, error_model="numpy", **options))


def bare(function: F) -> F:
    """`compiled` for code that allocates nothing: its array views need no atomic reference counts."""
    return compiled(function, _nrt=False)


class Routine(Generic[F]):
    """A self-contained function that is interpreted on small inputs and compiled on large ones."""

    def __init__(self, function: F) -> None:
        self.interpreted = function

    @cached_property
    def compiled(self) -> F:
        return compiled(self.interpreted)

    def sized(self, steps: int) -> F:
        """The faster form for about this many elementary steps."""
        worthwhile = 500 if "numba" in sys.modules else 100_000
        return self.compiled if steps > worthwhile else self.interpreted

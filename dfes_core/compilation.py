"""Kernels: loops that run without Numba while the work is small, and compiled once that pays.

A kernel has up to three forms, which give the same results:

- its source, *compiled* by Numba;
- its source, *interpreted*, which is slow, but which a debugger and a measure of coverage can follow;
- a *plain* twin in NumPy or Python, for kernels whose source is too slow to interpret even on small work.

Compiled code has a price: half a second to load Numba, and seconds more if the kernel is not on disk yet.
So a kernel runs uncompiled until the time that it has taken, with the time that the next call is likely to
take, would pass that price. How long a search will last is unknown, so one that polls a `control` array is
tried uncompiled on copies of its arguments, and begun again compiled if its time runs out. The clock thus
decides how long work takes, and never what it finds.

The environment variable `DFES_KERNELS` overrides the choice with the name of one form.
"""

import hashlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property, update_wrapper, wraps
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from .errors import InputError, shown
from .kernel_cache import Shelf, attach, enclosed_helpers, remember_source

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

FORMS = ("auto", "compiled", "plain", "interpreted")
NUMPY_CALL = 8  # steps; a step is the unit of a kernel's estimate, an interpreted operation on an entry
_STEP_SECONDS = 2e-7
# The time that is spent uncompiled before each price is paid.
_SECONDS_BEFORE_COMPILING = 1.5  # by each kernel. Compiling takes longer, but serves all later runs too
_SECONDS_BEFORE_NUMBA = 0.5  # by all kernels together
_SECONDS_BEFORE_LOADING = 0.001  # by each kernel that is on disk, once Numba is loaded

kernels: list["Kernel[..., Any]"] = []
_helpers: list[tuple[Callable[..., Any], dict[str, Any]]] = []  # that Numba has not been told of yet
_lock = threading.RLock()


class _Process:
    form = os.environ.get("DFES_KERNELS") or "auto"
    seconds_uncompiled = 0.0
    announce: Callable[[str], None] | None = None


@contextmanager
def in_form(form: str) -> Iterator[None]:
    """Run every kernel, in every thread, in one of `FORMS`."""
    before, _Process.form = _Process.form, form
    try:
        yield
    finally:
        _Process.form = before


@contextmanager
def announcing(announce: Callable[[str], None]) -> Iterator[None]:
    """Be told the name of each kernel that has to be compiled, from whichever thread needs it."""
    before, _Process.announce = _Process.announce, announce
    try:
        yield
    finally:
        _Process.announce = before


class OutgrownError(Exception):
    """An uncompiled attempt has run out of its time, or would take too much memory."""


class _Deadline:
    """Stands in for a control array, and ends the attempt at the first poll after its time is up."""

    def __init__(self, control: Any, seconds: float) -> None:
        self._control, self._end = control, time.thread_time() + seconds

    def __getitem__(self, index: int) -> Any:
        if time.thread_time() > self._end:
            raise OutgrownError
        return self._control[index]

    def __setitem__(self, index: int, value: Any) -> None:
        self._control[index] = value


def _numba_options(allocates: bool) -> dict[str, Any]:
    """Code that allocates nothing needs no atomic reference counts on its array views."""
    return {"error_model": "numpy"} | ({} if allocates else {"_nrt": False})


def helper(function: F, *, allocates: bool = False, inlined: bool = False) -> F:
    """A function that kernels call. It stays an ordinary function, and is compiled into each of them."""
    remember_source(function.__module__)
    _helpers.append((function, _numba_options(allocates) | {"forceinline": inlined}))
    return function


def allocating_helper(function: F) -> F:
    return helper(function, allocates=True)


def inlined_helper(function: F) -> F:
    """Make a helper that is copied into its callers, because passing its many arrays would outweigh it."""
    return helper(function, inlined=True)


class Kernel(Generic[P, R]):
    """Call it like its source. `kernel` makes one."""

    def __init__(
        self,
        source: Callable[P, R],
        steps: Callable[..., float],
        plain: Callable[..., R] | None,
        allocates: bool,
        growth: float,
    ) -> None:
        # Each specialisation needs a name of its own, both on disk and among Numba's symbols.
        if parts := [(part.__module__, part.__qualname__) for part in enclosed_helpers(source)]:
            source.__name__ += "_" + hashlib.sha256(repr(parts).encode()).hexdigest()[:12]
            source.__qualname__ = source.__name__
        update_wrapper(self, source)
        remember_source(source.__module__)
        self.interpreted, self.name = source, f"{source.__module__}.{source.__name__}"
        self._steps, self._plain, self._allocates = steps, plain or source, allocates
        self._growth = growth
        parameters = source.__code__.co_varnames[: source.__code__.co_argcount]
        self._control = parameters.index("control") if "control" in parameters else None
        self.loaded: set[tuple[Any, ...]] = set()  # the kinds of arguments that it has been compiled for
        self._seconds_uncompiled = 0.0
        kernels.append(self)

    @cached_property
    def _shelf(self) -> Shelf:
        return Shelf(self.interpreted)

    @cached_property
    def _dispatcher(self) -> Any:
        import numba
        from numba.extending import register_jitable

        while _helpers:
            function, options = _helpers.pop()
            register_jitable(**options)(function)
        dispatcher = numba.njit(self.interpreted, nogil=True, **_numba_options(self._allocates))
        attach(dispatcher, self._shelf, lambda: _Process.announce and _Process.announce(self.name))
        return dispatcher

    @property
    def is_on_disk(self) -> bool:
        """For every kind of arguments that this process has compiled or loaded it for."""
        return all(map(Shelf(self.interpreted).holds, self.loaded))

    def _compiled(self, kinds: tuple[Any, ...], arguments: Any) -> R:
        with _lock:
            dispatcher = self._dispatcher
        result: R = dispatcher(*arguments)
        if kinds not in self.loaded:
            self.loaded.add(kinds)
            self._shelf.note(kinds)
        return result

    def _seconds_left(self, kinds: tuple[Any, ...]) -> float:
        """How much longer it pays to run uncompiled."""
        if not self._shelf.holds(kinds):
            return _SECONDS_BEFORE_COMPILING - self._seconds_uncompiled
        if "numba" in sys.modules:
            return _SECONDS_BEFORE_LOADING - self._seconds_uncompiled
        return _SECONDS_BEFORE_NUMBA - _Process.seconds_uncompiled

    def _uncompiled(self, function: Callable[..., R], arguments: Any, seconds: float) -> R:
        """If it raises `OutgrownError`, the arguments are as they were."""
        given, start = list(arguments), time.thread_time()
        if self._control is not None:
            given = [each.copy() if isinstance(each, np.ndarray) else each for each in arguments]
            given[self._control] = _Deadline(arguments[self._control], seconds)
        try:
            with np.errstate(over="ignore"):  # words wrap round, as they do when compiled
                result = function(*given)
        finally:
            self._seconds_uncompiled += (taken := time.thread_time() - start)
            _Process.seconds_uncompiled += self._growth * taken
        for original, copy in zip(arguments, given):
            if copy is not original and isinstance(copy, np.ndarray) and original.flags.writeable:
                original[...] = copy
        return result

    def __call__(self, *arguments: P.args, **keywords: P.kwargs) -> R:
        if keywords:
            raise TypeError(f"{self.name} takes its arguments by position")
        kinds, form = tuple([each.dtype for each in arguments if isinstance(each, np.ndarray)]), _Process.form
        if form == "compiled" or (form == "auto" and kinds in self.loaded):
            return self._compiled(kinds, arguments)
        if form not in FORMS:
            raise InputError(f"DFES_KERNELS must be one of {', '.join(FORMS)}, not {shown(form)}")
        seconds = self._seconds_left(kinds) if form == "auto" else np.inf
        if self._steps(*arguments) * _STEP_SECONDS < seconds:
            with suppress(OutgrownError):
                return self._uncompiled(
                    self.interpreted if form == "interpreted" else self._plain, arguments, seconds
                )
        return self._compiled(kinds, arguments)


def kernel(
    steps: Callable[..., float],
    *,
    plain: Callable[..., Any] | None = None,
    allocates: bool = False,
    growth: float = 1,
) -> Callable[[Callable[P, R]], Kernel[P, R]]:
    """Make a function a `Kernel`. Compiled, it releases the interpreter's lock.

    `steps` is given the arguments, and estimates the work of the uncompiled form: the least, if the kernel
    polls a `control`; that of all the calls, if one job makes many. `plain` is its twin, if it has one. A
    kernel that `allocates` arrays must say so. If each stage of a search takes `growth` times as long as the
    last, its time counts so many times towards loading Numba.
    """
    return lambda source: Kernel(source, steps, plain, allocates, growth)


def specialiser(make: Callable[P, Kernel[..., R]]) -> Callable[P, Kernel[..., R]]:
    """Decorate a function that is given helpers, and returns a kernel that calls them from its closure.

    The kernel is made once for each choice of helpers, whichever thread asks. It is kept on disk like any
    other, under the sources of those helpers too.
    """
    made: Callable[..., Kernel[..., R]] = cache(make)

    @wraps(make)
    def specialise(*helpers: P.args, **keywords: P.kwargs) -> Kernel[..., R]:
        with _lock:
            return made(*helpers, **keywords)

    return specialise

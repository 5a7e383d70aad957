"""Stopping compiled loops. They poll the first entry of a control array, and count steps in the second."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TypeVar

import numpy as np

from ..exact.arrays import Array
from ..progress import Advance, Stage, listening, stage

T = TypeVar("T")
_BRIEF = 10**8  # site updates, which are over before Ctrl-C would be missed
_pool = threading.local()


def new_control() -> Array:
    return np.zeros(2, np.int64)


def adopt(control: Array) -> None:
    """Make the kernels of this worker thread obey `control`."""
    _pool.control = control


@contextmanager
def obeying(control: Array) -> Iterator[None]:
    """Make this thread's kernels obey `control` for a while, and its Python too, at each step of a stage."""

    def check(_amount: int = 0) -> None:
        if control[0]:
            raise CancelledError

    def listener(_stage: Stage) -> AbstractContextManager[Advance]:
        check()
        return nullcontext(check)

    adopt(control)
    try:
        with listening(listener):
            yield
    finally:
        del _pool.control


def _helper() -> ThreadPoolExecutor | None:
    """A started thread, unless a limit on memory or on processes forbids one."""
    helper = ThreadPoolExecutor(1)
    try:
        helper.submit(int)
    except RuntimeError:
        return None
    return helper


def controlled(label: str, updates: int, call: Callable[[Array], T], total: int | None = None) -> T:
    """Run a kernel of at most so many site updates, in a way that lets Ctrl-C through.

    `total` is the count of steps that it will reach, if that is known.
    """
    if (
        updates < _BRIEF
        or threading.current_thread() is not threading.main_thread()
        or not (helper := _helper())
    ):
        control = getattr(_pool, "control", new_control())
        result = call(control)
        if control[0]:
            raise CancelledError
        return result
    control, reported = new_control(), 0
    with stage(label, total) as advance:
        try:
            future = helper.submit(call, control)
            while wait([future], 0.1).not_done:
                advance((done := int(control[1])) - reported)
                reported = done
        finally:
            control[0] = 1
            helper.shutdown(wait=False)
    return future.result()

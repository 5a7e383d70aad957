"""Stopping compiled loops. They poll the first entry of a control array, and count steps in the second."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait

import numpy as np

from ..arrays import Array
from ..progress import stage

_pool = threading.local()


def new_control() -> Array:
    return np.zeros(2, np.int64)


def adopt(control: Array) -> None:
    """Make the kernels of this worker thread obey `control`."""
    _pool.control = control


def _helper() -> ThreadPoolExecutor | None:
    """A started thread, unless a limit on memory or on processes forbids one."""
    helper = ThreadPoolExecutor(1)
    try:
        helper.submit(int)
    except RuntimeError:
        return None
    return helper


def controlled(label: str, updates: int, call: Callable[[Array], None]) -> None:
    """Run a kernel of at most so many site updates, in a way that lets Ctrl-C through."""
    if (
        updates < 10**8
        or threading.current_thread() is not threading.main_thread()
        or not (helper := _helper())
    ):
        control = getattr(_pool, "control", new_control())
        call(control)
        if control[0]:
            raise CancelledError
        return
    control, reported = new_control(), 0
    with stage(label) as advance:
        try:
            future = helper.submit(call, control)
            while wait([future], 0.1).not_done:
                advance((done := int(control[1])) - reported)
                reported = done
        finally:
            control[0] = 1
            helper.shutdown(wait=False)
    future.result()

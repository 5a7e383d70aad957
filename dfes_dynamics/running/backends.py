"""Where tasks run. Each back end yields a function that submits a task, and its number of workers."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

from dfes_algebra import InputError

from .control import adopt, new_control

Work = Callable[[Any], Any]
Backend = tuple[Callable[[Any], Any], int]
_CONNECT_SECONDS = 10


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def threads(work: Work, workers: int) -> Iterator[Backend]:
    """For compiled work, which releases the GIL."""
    control = new_control()
    pool = ThreadPoolExecutor(workers, initializer=adopt, initargs=(control,))
    try:
        yield (lambda task: pool.submit(work, task)), workers
    finally:
        control[0] = 1
        pool.shutdown(wait=False, cancel_futures=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def processes(work: Work, workers: int) -> Iterator[Backend]:
    """For work in Python. Loky's processes need no `__main__` guard in the caller's script."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=_follow_parent, initargs=(os.getpid(),))
    try:
        yield (lambda task: pool.submit(work, task)), workers
    finally:
        pool.shutdown(kill_workers=True)


def _apply(work: Work, task: Any) -> Any:
    return work(task)


@contextmanager
def cluster(work: Work, scheduler: Any) -> Iterator[Backend]:
    """A Dask client, or the address of a scheduler."""
    with ExitStack() as stack:
        client = stack.enter_context(_connect(scheduler)) if isinstance(scheduler, str) else scheduler
        # As a task's result, unlike scattered data, the work is rebuilt if the worker holding it dies.
        shared = client.submit(lambda: work, pure=False)
        yield (
            (lambda task: client.submit(_apply, shared, task, pure=False)),
            max(sum(client.nthreads().values()), 8),
        )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; install dfes with its extra: pip install '.[cluster]'"
        ) from None
    try:
        resolve_address(address)  # a client that fails on its address hangs when it is collected
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None

"""Where tasks run on this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from multiprocessing import connection, current_process
from typing import Any, NamedTuple

from ..limits import address_room
from .control import adopt, new_control
from .parcel import Work, opened, pack
from .random_streams import Streams

# Address space for a thread: its stack, the arena that glibc reserves for it, and a task's arrays.
_THREAD_BYTES = 2**28
_COMPILER_BYTES = 2**29  # Numba and LLVM, which the first task loads
_POLL_SECONDS = 1


class Backend(NamedTuple):
    submit: Callable[[Any], Any]  # from a task to its future
    result: Callable[[Any], Any]  # waits for a future
    width: int


class WorkerLostError(Exception):
    """A local worker died or could not start. Its tasks can run again."""


def affordable(workers: int, *, compiled: bool) -> int:
    """As many of the workers as `ulimit -v` has room for."""
    if (room := address_room()) is None:
        return workers
    if compiled:
        return max(1, min(workers, (room - _COMPILER_BYTES) // _THREAD_BYTES))
    return workers if room >= 2 * _THREAD_BYTES else 1  # each has its own limit, but two threads serve them


def may_start_processes() -> bool:
    """Tell whether this process may have children. A daemon, such as a worker of a `Pool`, may not."""
    return not current_process().daemon


@contextmanager
def _losing(*errors: type[Exception]) -> Iterator[None]:
    try:
        yield
    except errors as error:
        raise WorkerLostError from error


@contextmanager
def threads(work: Work, workers: int) -> Iterator[Backend]:
    """For compiled work, which releases the GIL."""
    control = new_control()
    pool = ThreadPoolExecutor(workers, initializer=adopt, initargs=(control,))

    def submit(task: Any) -> Any:
        with _losing(RuntimeError):  # no thread can be started
            return pool.submit(work, task)

    def result(future: Any) -> Any:
        with _losing(MemoryError):
            return future.result()

    try:
        yield Backend(submit, result, workers)
    finally:
        control[0] = 1
        pool.shutdown(wait=False, cancel_futures=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    import psutil

    def watch() -> None:
        # Not by `os.getppid`, which on Windows goes on giving the number of a dead parent.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _release(pool: Any) -> None:
    """Loky waits for ever for the rest of a result whose sender was killed, unless the pipe is closed.

    That takes two of its private attributes. A release without them is left to look after itself.
    """
    if not (hasattr(pool, "_processes") and hasattr(getattr(pool, "_result_queue", None), "_writer")):
        return
    workers = list(pool._processes.values())
    if connection.wait([worker.sentinel for worker in workers], 0) and not _settled(pool, workers):
        for worker in workers:
            with suppress(OSError):
                worker.terminate()
        pool._result_queue._writer.close()


def _settled(pool: Any, workers: list[Any]) -> bool:
    """Whether loky notices by itself, and soon, that one of these workers has gone."""
    deadline = time.monotonic() + _POLL_SECONDS
    while all(worker.pid in pool._processes for worker in workers):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


@contextmanager
def processes(work: Work, workers: int, streams: Streams) -> Iterator[Backend]:
    """For work in Python. Loky's processes need no `__main__` guard in the caller's script."""
    from loky import ProcessPoolExecutor

    deliver = pack(work, streams)  # a new process sees any library that was upgraded during the run
    pool = ProcessPoolExecutor(
        workers, initializer=_follow_parent, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
    )

    def submit(task: Any) -> Any:
        with _losing(BrokenExecutor, OSError):
            return pool.submit(deliver, task)

    def result(future: Any) -> Any:
        while wait([future], _POLL_SECONDS).not_done:
            _release(pool)
        with _losing(BrokenExecutor):
            return opened(future.result())

    try:
        yield Backend(submit, result, workers)
    finally:
        _release(pool)
        pool.shutdown(kill_workers=True)

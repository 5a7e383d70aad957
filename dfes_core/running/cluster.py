"""Running tasks on a Dask cluster, which may lose workers, have none, or vanish."""

import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

from ..errors import InputError, RunError, notice
from . import control
from .backends import Backend
from .parcel import Work, opened, pack
from .random_streams import Streams

_CONNECT_SECONDS = 10
_POLL_SECONDS = 1
_RELEASE_POLL_SECONDS = 0.2
_SILENCE_SECONDS = 60  # a scheduler that does not answer for so long is lost
_LEAST_WIDTH = 8


def _stoppable(deliver: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Dask cannot stop a running task, so this stops by itself once no client wants its result."""
    control_module, seconds = control.__name__, _RELEASE_POLL_SECONDS

    def run(task: Any) -> Any:  # nested, so that it travels as code and not by name
        from distributed import get_worker

        try:
            there = import_module(control_module)
            flag, obeying = there.new_control(), there.obeying
        except (ImportError, AttributeError):  # `deliver` will say what this worker lacks
            return deliver(task)
        worker, finished = get_worker(), threading.Event()
        own = worker.state.tasks[worker.get_current_task()]

        def watch() -> None:
            while not finished.wait(seconds):
                flag[0] |= own.state == "cancelled"

        threading.Thread(target=watch, daemon=True).start()
        try:
            with obeying(flag):
                return deliver(task)
        finally:
            finished.set()

    return run


class _Session:
    def __init__(self, client: Any, deliver: Callable[[Any], Any]) -> None:
        self._client = client
        self._address = getattr(client.scheduler, "address", "its address")
        self._idle = False
        self._pending: set[Any] = set()
        with self._watched():
            # As a task's result, unlike scattered data, the work is rebuilt if the worker holding it dies.
            self._shared = client.submit(lambda: deliver, pure=False)
        self.width = max(self._threads(), _LEAST_WIDTH)

    def _lost(self) -> RunError:
        return RunError(f"lost the Dask scheduler at {self._address}")

    @contextmanager
    def _watched(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker:
            raise RunError(
                "a task killed each Dask worker that ran it; they may be short of memory"
            ) from None
        except Exception as error:
            if self._client.status != "running" or isinstance(error, CommClosedError):
                raise self._lost() from None
            if isinstance(error, CancelledError):
                raise RunError(f"the Dask scheduler at {self._address} cancelled the tasks") from None
            raise

    def _threads(self) -> int:
        """Ask how many threads the workers have, which also shows that the scheduler is alive."""
        with self._watched():
            try:
                ask = self._client.scheduler.ncores
                count = int(sum(self._client.sync(ask, callback_timeout=_SILENCE_SECONDS).values()))
            except OSError:
                raise self._lost() from None
        if not count and not self._idle:
            notice(f"the Dask scheduler at {self._address} has no workers; waiting for one to join")
        self._idle = not count
        return count

    def submit(self, task: Any) -> Any:
        with self._watched():
            future = self._client.submit(lambda deliver, task: deliver(task), self._shared, task, pure=False)
        self._pending.add(future)
        return future

    def release(self) -> None:
        """Give up the unfinished tasks. A traceback, which a notebook keeps, would otherwise hold them."""
        for future in (*self._pending, self._shared):
            future.release()

    def result(self, future: Any) -> Any:
        while True:
            with self._watched(), suppress(TimeoutError):
                future.exception(_POLL_SECONDS)  # waits without fetching, which may take longer
                reply = future.result(_SILENCE_SECONDS)
                self._pending.discard(future)
                return opened(reply)
            self._threads()


@contextmanager
def cluster(work: Work, scheduler: Any, streams: Streams) -> Iterator[Backend]:
    """Use a Dask client, or connect one to a cluster object or to the address of a scheduler."""
    with ExitStack() as stack:
        client = scheduler if hasattr(scheduler, "submit") else stack.enter_context(_connected(scheduler))
        session = _Session(client, _stoppable(pack(work, streams)))
        stack.callback(session.release)
        yield Backend(session.submit, session.result, session.width)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each fault that also reaches us as an exception."""

    def never(record: logging.LogRecord) -> bool:
        return False

    handlers = list(logging.getLogger("distributed").handlers)
    for handler in handlers:
        handler.addFilter(never)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(never)


@contextmanager
def _connected(scheduler: Any) -> Iterator[Any]:
    """Open a client. Closing it leaves the scheduler running, since that belongs to the user."""
    try:
        from distributed import Client
        from distributed.comm import resolve_address
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; install dfes with its extra: pip install '.[cluster]'"
        ) from None
    address = scheduler if isinstance(scheduler, str) else scheduler.scheduler_address
    with _without_logs():
        try:
            resolve_address(address)  # a client that fails on its address hangs when it is collected
            with warnings.catch_warnings():  # each worker is examined for what matters
                warnings.simplefilter("ignore", VersionMismatchWarning)
                client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_SECONDS)

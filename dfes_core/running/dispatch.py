"""Handing tasks to a back end, and collecting their results in order although workers die."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from ..errors import RunError, notice
from ..limits import usable_cores
from . import backends
from .parcel import Work
from .random_streams import Streams

Results = Generator[tuple[Any, Any], None, None]
_TASKS_PER_WORKER = 8  # in flight, so memory does not grow with the run
_FEWEST_TRIES = 3


def _in_order(backend: backends.Backend, tasks: Iterator[Any], unfinished: deque[Any]) -> Results:
    """Tasks stay in `unfinished` until their results are out, and those found there go first."""
    futures = deque(map(backend.submit, unfinished))

    def oldest() -> tuple[Any, Any]:
        result = backend.result(futures.popleft())
        return unfinished.popleft(), result

    for task in tasks:
        unfinished.append(task)
        futures.append(backend.submit(task))
        while futures and (len(futures) >= _TASKS_PER_WORKER * backend.width or futures[0].done()):
            yield oldest()
    while futures:
        yield oldest()


def _locally(work: Work, tasks: Iterator[Any], workers: int, streams: Streams, compiled: bool) -> Results:
    """Lost workers are replaced. If that brings no result, memory may be short, so half as many try."""
    unfinished: deque[Any] = deque()
    losses = 0  # since the last result
    while workers > 1 or not compiled:
        try:
            with (
                backends.threads(work, workers) if compiled else backends.processes(work, workers, streams)
            ) as backend:
                for pair in _in_order(backend, tasks, unfinished):
                    losses = 0
                    yield pair
            return
        except backends.WorkerLostError:
            losses += 1
        if compiled:  # a thread is lost only to a limit, which the same number would meet again
            workers //= 2
        elif losses == 1:
            notice("a worker process was lost; its tasks run again")
        elif workers > 1:
            workers //= 2
        elif losses >= _FEWEST_TRIES:
            raise RunError(
                f"a worker process died {losses} times on the same task; it may be short of memory"
            )
    yield from ((task, work(task)) for task in chain(unfinished, tasks))


def _worker_count(asked: int | None, compiled: bool) -> int:
    """Decide how many local workers to use. With one, the work runs in the calling thread."""
    if not compiled and not backends.may_start_processes():
        return 1
    return backends.affordable(asked or usable_cores(), compiled=compiled)


def computed(
    work: Work, tasks: Iterable[Any], *, workers: int | None, scheduler: Any, streams: Streams, compiled: bool
) -> Results:
    rest = iter(tasks)
    if not (head := list(islice(rest, 2))):
        return
    pending = chain(head, rest)
    if scheduler is not None:
        from .cluster import cluster

        with cluster(work, scheduler, streams) as backend:
            yield from _in_order(backend, pending, deque())
    elif len(head) == 1 or (count := _worker_count(workers, compiled)) == 1:
        yield from ((task, work(task)) for task in pending)
    else:
        yield from _locally(work, pending, count, streams, compiled)

"""The one runner under every sweep and survey."""

import hashlib
import json
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from dfes_algebra import InputError
from dfes_algebra.support.errors import notice
from dfes_algebra.support.files import PathLike
from dfes_algebra.support.integers import at_least

from . import backends
from .journal import CheckpointBusyError, Journal


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Runner:
    """Where a sweep runs, and where it saves. Neither affects the result.

    `workers` is the number of local cores to use, by default all. `scheduler` is a Dask address or
    client to use instead. `checkpoint` is a file that receives finished work, from which the same
    call resumes. If it is a directory, each call has a file in it, which goes when the call is done.
    """

    workers: int | None = None
    scheduler: Any = None
    checkpoint: PathLike | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and at_least(self.workers, 1, "the number of workers") > 4096:
            raise InputError("the number of workers must be at most 4096")

    def _journal(self, parameters: Mapping[str, Any]) -> tuple[Journal | None, bool]:
        """The journal, and whether to delete it at the end."""
        if self.checkpoint is None:
            return None, False
        if not Path(self.checkpoint).is_dir():
            return Journal(self.checkpoint, parameters), False
        try:
            return Journal(Path(self.checkpoint, f"{digest(parameters)}.checkpoint"), parameters), True
        except CheckpointBusyError:  # an identical run is already saving this work
            return None, False

    def _computed(
        self, work: backends.Work, tasks: Iterator[Any], compiled: bool
    ) -> Iterator[tuple[Any, Any]]:
        if not (head := list(islice(tasks, 2))):
            return
        workers = self.workers or backends.local_cores()
        if self.scheduler is None and (workers == 1 or len(head) == 1):
            yield from ((task, work(task)) for task in chain(head, tasks))
            return
        if self.scheduler is not None:
            backend = backends.cluster(work, self.scheduler)
        else:
            backend = (backends.threads if compiled else backends.processes)(work, workers)
        with backend as (submit, width):
            running: deque[tuple[Any, Any]] = deque()  # bounded, so memory does not grow with the tasks
            for task in chain(head, tasks):
                running.append((task, submit(task)))
                while running and (len(running) >= 8 * width or running[0][1].done()):
                    done, future = running.popleft()
                    yield done, future.result()
            for done, future in running:
                yield done, future.result()


def run(
    runner: Runner,
    work: backends.Work,
    tasks: Iterable[Any],
    parameters: Mapping[str, Any],
    *,
    compiled: bool = True,
) -> Iterator[tuple[Any, Any]]:
    """Each task with its result, in order. Both must be plain JSON data, and `work` a pure function."""
    pending = iter(tasks)
    journal, temporary = runner._journal(parameters)
    with ExitStack() as stack:
        if journal:
            stack.enter_context(closing(journal))
            for number, (key, result) in enumerate(journal.replay()):
                if (task := next(pending, None)) is None or digest(task) != key:
                    if not temporary:
                        raise journal.refusal("was made from other input")
                    journal.forget_from_here()  # a file was edited since; nobody asked to keep this
                    pending = chain([] if task is None else [task], pending)
                    break
                if not number:
                    notice(f"resuming from {journal.path}")
                yield task, result
        for task, result in stack.enter_context(closing(runner._computed(work, pending, compiled))):  # type: ignore[type-var]
            if journal:
                journal.append(digest(task), result)
            yield task, result
    if journal and temporary:
        Path(journal.path).unlink(missing_ok=True)

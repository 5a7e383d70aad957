"""The one runner under every sweep and survey."""

import inspect
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from ..errors import InputError, RunError, flag, shown
from ..exact.integers import at_least
from ..interface import described
from ..options import RunOptions
from .checkpoint import Checkpoint, Compute
from .dispatch import Results, computed
from .parcel import Work
from .random_streams import Streams


def _is_scheduler(given: Any) -> bool:
    """Recognise a Dask address, client or cluster, without importing Dask."""
    is_client = hasattr(given, "submit") and hasattr(given, "scheduler")
    return isinstance(given, str) or is_client or hasattr(given, "scheduler_address")


@dataclass(frozen=True)
class Runner(RunOptions):
    """Where a sweep runs, and where it saves. Neither affects the result."""

    def __post_init__(self) -> None:
        if self.workers is not None and at_least(self.workers, 1, "the number of workers") > 4096:
            raise InputError("the number of workers must be at most 4096")
        if self.scheduler is not None and not _is_scheduler(self.scheduler):
            raise InputError(
                f"a scheduler is a Dask address, client or cluster, and not {shown(self.scheduler)}"
            )
        if self.workers is not None and self.scheduler is not None:
            raise InputError(
                f"{flag('workers')} counts local cores, and {flag('scheduler')} uses none; give one"
            )


Runner.__doc__ = described(Runner.__doc__ or "", inspect.signature(Runner).parameters.values())


def chosen_runner(runner: Runner | None, workers: int | None) -> Runner:
    """For a function that takes `workers=` as a short way to say `runner=Runner(workers=)`."""
    runner = runner or Runner()
    if workers is not None and runner.workers not in (None, workers):
        raise InputError(f"workers is {workers}, and the runner's is {runner.workers}; give one")
    return runner if workers is None else replace(runner, workers=workers)


class Pieces(NamedTuple):
    """How tasks, which are what a checkpoint holds, are shared out and followed in smaller pieces."""

    split: Callable[[Any], list[Any]]
    done: Callable[[Any], None]  # told the result of each piece
    join: Callable[[list[Any]], Any]


def _in_pieces(compute: Compute, pieces: Pieces, tasks: Iterable[Any]) -> Results:
    begun: deque[tuple[Any, int]] = deque()

    def every_piece() -> Iterator[Any]:
        for task in tasks:
            begun.append((task, len(split := pieces.split(task))))
            yield from split

    results = []
    with closing(compute(every_piece())) as computing:
        for _, result in computing:
            pieces.done(result)
            results.append(result)
            if len(results) == begun[0][1]:
                yield begun.popleft()[0], pieces.join(results)
                results = []


@dataclass(frozen=True)
class _EachOf:
    """The work on a bundle of tasks."""

    work: Work

    def __call__(self, bundle: list[Any]) -> list[Any]:
        return list(map(self.work, bundle))


def _in_bundles(compute: Compute, share: Callable[[Any], float], tasks: Iterable[Any]) -> Results:
    def bundles() -> Iterator[list[Any]]:
        bundle, filled = [], 0.0
        for task in tasks:
            bundle.append(task)
            if (filled := filled + share(task)) >= 1:
                yield bundle
                bundle, filled = [], 0.0
        if bundle:
            yield bundle

    with closing(compute(bundles())) as computing:
        for bundle, results in computing:
            yield from zip(bundle, results)


def run(
    runner: Runner,
    work: Work,
    tasks: Iterable[Any],
    parameters: Mapping[str, Any],
    *,
    compiled: bool = True,
    streams: Streams | None = None,
    upgrade: Callable[[Any], Any] = lambda result: result,
    pieces: Pieces | None = None,
    share: Callable[[Any], float] | None = None,
) -> Iterator[tuple[Any, Any]]:
    """Each task with its result, in order. Both must be plain JSON data, and `work` a pure function.

    `streams` names the random routines that `work` calls. A checkpoint and each worker must agree
    with this process on them. `upgrade` restates a stored result of any version as `work` would give it.
    Tasks go to a worker together until their `share` adds up to 1.
    """
    streams = streams or Streams()
    compute: Compute = partial(
        computed,
        _EachOf(work) if share else work,
        workers=runner.workers,
        scheduler=runner.scheduler,
        streams=streams,
        compiled=compiled,
    )
    if share:
        compute = partial(_in_bundles, compute, share)
    if pieces:
        compute = partial(_in_pieces, compute, pieces)
    with closing(Checkpoint(runner.checkpoint, parameters, streams, upgrade)) as checkpoint:
        try:
            remaining = yield from checkpoint.replay(iter(tasks), compute)
            with closing(compute(remaining)) as results:
                for task, result in results:
                    checkpoint.save(task, result)
                    yield task, result
        except RunError as error:
            advice = checkpoint.advice or "no work is saved, so the run must start again"
            raise RunError(f"{error}. {advice[0].upper()}{advice[1:]}") from None
        checkpoint.finish()

"""When saved work is resumed, refused or dropped, and what happens if it cannot be saved.

A checkpoint that the user named is theirs: it is refused rather than changed, and a failure to write
it ends the run. One in a directory is a convenience, and never stands in the way of a result.
"""

import json
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..errors import RunError, notice, shown
from ..files import PathLike
from ..progress import resumable, stage, when_done
from .dispatch import Results
from .journal import CheckpointBusyError, Journal
from .random_streams import Streams, digest

Compute = Callable[[Iterable[Any]], Results]


def _agrees(stored: Any, result: Any) -> bool:
    """A later release may record more about a task."""
    result = json.loads(json.dumps(result))
    if isinstance(stored, dict) and isinstance(result, dict):
        return stored.items() <= result.items()
    return bool(stored == result)


class Checkpoint:
    """The saved work of one run. `advice` says how to resume, once there is work to resume."""

    def __init__(
        self,
        place: PathLike | None,
        parameters: Mapping[str, Any],
        streams: Streams,
        upgrade: Callable[[Any], Any],
    ) -> None:
        self._upgrade = upgrade
        self._streams, self._temporary = streams, place is not None and Path(place).is_dir()
        self._journal: Journal | None = None
        self._advise(None)
        if place is None:
            return
        self._path = Path(place, f"{digest(parameters)}.checkpoint") if self._temporary else place
        try:
            self._journal = Journal(self._path, parameters, streams)
        except CheckpointBusyError:
            if not self._temporary:  # otherwise an identical run is already saving this work
                raise
        except OSError as error:
            self._cannot_write(error)

    def _advise(self, advice: str | None) -> None:
        self.advice = advice
        resumable(advice)

    def _holds_work(self) -> None:
        if not self.advice:
            where = "" if self._temporary else f" in {self._path}"
            self._advise(f"finished work is saved{where}; run the same command again to resume")

    def _cannot_write(self, error: OSError) -> None:
        self.close()
        problem = f"cannot write the checkpoint {self._path}: {error.strerror or error}"
        if not self._temporary:
            raise RunError(problem) from None
        notice(f"{problem}; the run goes on without saving")

    def _other_stream(self, journal: Journal, held: list[Any], compute: Compute) -> str | None:
        """The evidence, if any, that the stored results of these tasks rest on other random numbers."""
        if changed := self._streams.changed(journal.fingerprints):
            return f"{', '.join(changed)} changed"
        chosen = sorted(self._streams.spot_checks(held))
        wanted = set(chosen)
        stored = (result for position, (_, result) in enumerate(journal.replay()) if position in wanted)
        with (
            stage("checking the checkpoint", len(chosen)) as advance,
            closing(compute(held[position] for position in chosen)) as results,
        ):
            for (_, result), earlier in zip(results, stored):
                if not _agrees(self._upgrade(earlier), result):
                    return "a stored task comes out differently"
                advance(1)
        return None

    def _vetted(self, journal: Journal, tasks: Iterator[Any], compute: Compute) -> Iterator[Any]:
        """The same tasks, once it is safe to add their results to the stored ones."""
        streams = self._streams
        recorded = (journal.fingerprints, journal.libraries)
        if not streams.probes or recorded == (streams.fingerprints(), streams.libraries()):
            return tasks
        held, ahead = [], []
        for (key, _), task in zip(journal.replay(), tasks):
            if digest(task) != key:
                ahead.append(task)
                break
            held.append(task)
        ahead += islice(tasks, 1)
        if evidence := self._other_stream(journal, held, compute):
            origin = ", ".join(f"{name} {shown(version)}" for name, version in journal.libraries.items())
            problem = f"was made with other random numbers ({evidence})"
            if self._temporary:
                notice(f"the saved work {problem}; starting afresh")
                journal.start_afresh()
            elif ahead:
                raise journal.refusal(
                    f"{problem}; finishing it needs {origin or 'the libraries that began it'}"
                )
            else:
                notice(f"the checkpoint {self._path} {problem}; it is complete, so its results are used")
        return chain(held, ahead, tasks)

    def replay(
        self, tasks: Iterator[Any], compute: Compute
    ) -> Generator[tuple[Any, Any], None, Iterator[Any]]:
        """Yield the stored tasks with their results, and return the tasks that remain."""
        if (journal := self._journal) is None:
            return tasks
        tasks = self._vetted(journal, tasks, compute)
        for key, result in journal.replay():
            if (task := next(tasks, None)) is None or digest(task) != key:
                if not self._temporary:
                    raise journal.refusal("was made from other input")
                journal.forget_from_here()  # a file was edited since; nobody asked to keep this
                return chain([] if task is None else [task], tasks)
            if not self.advice:
                notice(f"resuming from {self._path}")
                self._holds_work()
            yield task, self._upgrade(result)
        if journal.forget_from_here():
            notice(f"the checkpoint {self._path} has a damaged line; the tasks from there on run again")
        return tasks

    def save(self, task: Any, result: Any) -> None:
        if self._journal is None:
            return
        try:
            self._journal.append(digest(task), result)
            deleted = self._journal.deleted()
        except OSError as error:
            self._cannot_write(error)
            return
        if deleted:  # to stop would lose the work that exists only in this process
            self.close()
            self._advise(None)
            notice(f"the checkpoint {self._path} was deleted; the run goes on without saving")
        else:
            self._holds_work()

    def finish(self) -> None:
        owned = self._journal is not None or self.advice
        self.close()

        def discard() -> None:
            self._advise(None)
            if self._temporary and owned:
                with suppress(OSError):
                    Path(self._path).unlink()

        when_done(discard)

    def close(self) -> None:
        if self._journal:
            self._journal.close()
            self._journal = None

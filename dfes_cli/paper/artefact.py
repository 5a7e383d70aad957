"""What one named part of the reproduction is given, and what it returns."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from dfes_core.tabular import Table
from dfes_dynamics import Runner, Sweep

T = TypeVar("T")


@dataclass(frozen=True)
class Study:
    quick: bool
    seed: int
    _runner: Runner
    _checkpoints: Path
    _used: list[Path] = field(default_factory=list)
    _shared: dict[str, Any] = field(default_factory=dict)

    def scale(self, paper: T, quick: T) -> T:
        return quick if self.quick else paper

    def sweep(self, name: str, run: Callable[..., Sweep], *arguments: Any, **settings: Any) -> Sweep:
        """Run a sweep. Its checkpoint stays until the whole study is done, so it is never redone."""
        self._used.append(self._checkpoints / f"{name}-{self.scale('paper', 'quick')}-{self.seed}.checkpoint")
        runner = replace(self._runner, checkpoint=self._used[-1])
        return self.shared(name, lambda: run(*arguments, **settings, seed=self.seed, runner=runner))

    def finish(self) -> None:
        for path in self._used:
            path.unlink(missing_ok=True)
        with suppress(OSError):  # another, unfinished study has checkpoints there
            self._checkpoints.rmdir()

    def shared(self, key: str, compute: Callable[[], T]) -> T:
        """A result that more than one artefact shows."""
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Artefact:
    title: str
    parameters: dict[str, Any]
    data: dict[str, Table]  # by the suffix that the file's name adds to that of the artefact
    latex: str | None = None
    preview: Table | None = None  # what the index shows of a table

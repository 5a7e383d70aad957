"""Notices and progress, on standard error."""

import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from dfes_algebra import Notice
from dfes_core.compilation import announcing
from dfes_core.progress import Advance, Stage, listening

from .streams import printable, say

_PATIENCE = 0.4  # seconds before a stage is worth showing


@dataclass(eq=False)
class _Running:
    stage: Stage
    started: float = field(default_factory=time.monotonic)
    done: int = 0
    task: Any = None

    def advance(self, amount: int) -> None:
        self.done += amount


class _Display:
    """Bars for the stages that have run for a while. A thread draws them, so announcing a stage is cheap."""

    def __init__(self) -> None:
        self._running: list[_Running] = []
        self._bars: Any = None
        self._lock = threading.RLock()
        self._on_terminal, self._announced = sys.stderr.isatty(), False
        self.closed = threading.Event()
        if self._on_terminal:
            threading.Thread(target=self._refresh, daemon=True).start()

    def _refresh(self) -> None:
        while not self.closed.wait(0.1):
            with self._lock:
                for running in self._running:
                    if time.monotonic() - running.started > _PATIENCE:
                        self._draw(running)
                if self._bars:
                    self._bars.refresh()

    def _announce(self, label: str) -> None:
        """No thread can draw during a foreign call, so a plain line goes first. An empty one erases it."""
        if self._on_terminal and not self._bars and (label or self._announced):
            print(f"\r\x1b[K{label}", end="", file=sys.stderr, flush=True)
            self._announced = bool(label)

    def _draw(self, running: _Running) -> None:
        if self._bars is None:
            self._announce("")
            from rich import console, progress

            self._bars = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TaskProgressColumn(text_format_no_percentage="{task.completed:,.0f}"),
                progress.TimeElapsedColumn(),
                progress.TimeRemainingColumn(),
                console=console.Console(stderr=True),
                transient=True,
                auto_refresh=False,
                redirect_stdout=False,
            )
            self._bars.start()
            self._bars.console.show_cursor(True)  # a killed process could not bring it back
        if running.task is None:
            running.task = self._bars.add_task(printable(running.stage.label), total=running.stage.total)
            self._bars.tasks[-1].start_time = running.started
        self._bars.update(running.task, completed=running.done)

    def _finish(self, running: _Running) -> None:
        with self._lock:
            self._running.remove(running)
            self._announce("")
            if running.task is not None and self._bars:
                self._bars.remove_task(running.task)
                if not self._bars.tasks:
                    self.clear()

    def clear(self) -> None:
        with self._lock:
            if self._bars:
                self._bars.stop()
            self._bars = None

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Take the bars off the screen while something else is written. They come back below it."""
        with self._lock:
            self.clear()
            self._announce("")
            for running in self._running:
                running.task = None
            yield

    @contextmanager
    def __call__(self, stage: Stage) -> Iterator[Advance]:
        running = _Running(stage)
        with self._lock:
            self._running.append(running)
            if stage.blocking:
                self._announce(f"{stage.label}…")
        # Python runs no signal handler during a foreign call, so let Ctrl-C end the process outright.
        handler = signal.getsignal(signal.SIGINT) if stage.blocking else None
        if outright := callable(handler):
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        try:
            yield running.advance
        finally:
            if outright:
                signal.signal(signal.SIGINT, handler)
            self._finish(running)


_display: ContextVar[_Display] = ContextVar("display")


def aside() -> AbstractContextManager[None]:
    """For writing results to the terminal while work goes on."""
    return _display.get().aside()


@contextmanager
def terminal() -> Iterator[None]:
    """Show notices and progress while a command runs."""
    _display.set(display := _Display())

    def show(message: object, *_where: object, **_keywords: object) -> None:
        with display.aside():
            say(f"note: {message}")

    @cache
    def tell_of_compiling() -> None:
        if sys.stderr.isatty():
            show("compiling kernels for this kind of work, once; `dfes compile` does them all ahead")

    with warnings.catch_warnings(), listening(display), announcing(lambda _kernel: tell_of_compiling()):
        warnings.simplefilter("always", Notice)
        warnings.filterwarnings("ignore", module="openpyxl")  # on styles and the like, which are never read
        warnings.showwarning = show
        try:
            yield
        finally:
            display.closed.set()
            display.clear()

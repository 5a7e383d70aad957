"""Long computations announce their stages here; whoever draws them listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple

Advance = Callable[[int], None]


class Stage(NamedTuple):
    label: str
    total: int | None
    blocking: bool  # one foreign call, during which Python cannot handle Ctrl-C


Listener = Callable[[Stage], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_spent: ContextVar[list[Callable[[], None]] | None] = ContextVar("spent", default=None)
_advice: str | None = None


def resumable(advice: str | None) -> None:
    """Say how the work in hand could be resumed if it were cut short, or that it could not."""
    global _advice
    _advice = advice


def how_to_resume() -> str | None:
    return _advice


@contextmanager
def kept_until_done() -> Iterator[None]:
    """Within this, saved work outlives its run, and goes only if the results are delivered as well."""
    token = _spent.set(spent := list[Callable[[], None]]())
    try:
        yield
    finally:
        _spent.reset(token)
    for discard in spent:
        discard()


def when_done(discard: Callable[[], None]) -> None:
    """Discard saved work now, or at the end of `kept_until_done`."""
    if (spent := _spent.get()) is None:
        discard()
    else:
        spent.append(discard)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(label: str, total: int | None = None, *, blocking: bool = False) -> Iterator[Advance]:
    """Yield a function to call with each amount of work done."""
    listener = _listener.get()
    if listener is None:
        yield lambda _amount: None
    else:
        with listener(Stage(label, total, blocking)) as advance:
            yield advance

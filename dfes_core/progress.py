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
_advice: str | None = None


def resumable(advice: str | None) -> None:
    """Say how the work in hand could be resumed if it were cut short, or that it could not."""
    global _advice
    _advice = advice


def how_to_resume() -> str | None:
    return _advice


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

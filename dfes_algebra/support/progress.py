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

"""What the library raises and warns."""

import inspect
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """A graph, file or argument that cannot be used. The message names the cause."""


class RunError(RuntimeError):
    """Work was cut short by something outside dfes, such as a lost scheduler. The input was sound."""


class Notice(UserWarning):
    """Input was accepted, but read in a way its author should know about."""


_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)


_PACKAGES = ("dfes", "dfes_core", "dfes_algebra", "dfes_dynamics", "proofs_check", "functools")


def _depth_of_the_user() -> int:
    """How many frames above its caller the user's own line is, which a warning should name."""
    frame, depth = inspect.currentframe(), 0
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in _PACKAGES:
        frame, depth = frame.f_back, depth + 1
    return depth


def notice(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(message, Notice, stacklevel=_depth_of_the_user())
    else:
        collected.append(message)


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """Keep this thread's notices in a list; `warnings.catch_warnings` is not safe among threads."""
    token = _collected.set(collected := list[str]())
    try:
        yield collected
    finally:
        _collected.reset(token)


_called: ContextVar[str | None] = ContextVar("called", default=None)


class on_behalf_of:  # a class, since a generator would slow the smallest calls
    """Within this, messages name the command or function that the user called, which is the outermost."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __enter__(self) -> None:
        self._token = _called.set(_called.get() or self._name)

    def __exit__(self, *_failure: object) -> None:
        _called.reset(self._token)


def digraph_refused() -> InputError:
    """The error for a digraph that reaches code which has not asked for one."""
    subject = f"`{name}`" if (name := _called.get()) else "this"
    return InputError(
        f"{subject} needs an undirected graph. What a digraph (--directed, directed=True) has is its "
        "sandpile group, its count of arborescences, Smith forms, firing and toppling"
    )


def shown(value: object, limit: int = 40) -> str:
    """A user's value, quoted and cut short for a message."""
    if isinstance(value, int) and value.bit_length() > 4 * limit:
        return "a very long integer"
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # it holds an integer that Python will not print, or nests deeply
        return f"a very long {type(value).__name__}"
    return text if len(text) <= limit else text[: limit - 1] + "…"


def check_method(method: object, known: Collection[str]) -> None:
    """Refuse a `method` that is neither "auto" nor one of the known ones."""
    if not isinstance(method, str) or (method != "auto" and method not in known):
        raise InputError(f"unknown method {shown(method)}; choose auto, {', '.join(known)}")


def flag(keyword: str) -> str:
    """An option, for a message that the shell and Python share.

    >>> flag("largest_component")
    '--largest-component (largest_component=)'
    """
    return f"--{keyword.replace('_', '-')} ({keyword}=)"

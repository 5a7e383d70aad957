"""Sending work to another process, which must show that it computes as this one does.

Every task carries the parcel, so a worker is examined whenever it joins, and before its first result.
"""

import pickle
import socket
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module, metadata
from typing import Any

from ..errors import RunError
from .random_streams import Streams

Work = Callable[[Any], Any]
Reply = tuple[str | None, Any]  # what is wrong with the worker, or None and the task's result

try:
    RELEASE = metadata.version("dfes")
except metadata.PackageNotFoundError:  # run from a folder of sources
    RELEASE = "unknown"


def pack(work: Work, streams: Streams) -> Callable[[Any], Reply]:
    """A function of a task that any worker can load, whichever dfes it has, if any."""
    import cloudpickle

    contents = cloudpickle.dumps((work, streams, streams.fingerprints(), streams.libraries()))
    here, release = __name__, RELEASE

    def deliver(task: Any) -> Reply:  # nested, so that it travels as code and not by name
        try:
            there = import_module(here)
        except ImportError:
            there = None
        if getattr(there, "RELEASE", None) == release:
            problem, loaded = there.unpack(contents)  # type: ignore[union-attr]
        else:
            problem = f"does not have this release of dfes, {release}; install it there"
        return (f"a worker on {socket.gethostname()} {problem}", None) if problem else (None, loaded(task))

    return deliver


@lru_cache(maxsize=2)
def unpack(contents: bytes) -> tuple[str | None, Work | None]:
    """On a worker: what is wrong with it, or None and the work."""
    try:
        work, streams, fingerprints, libraries = pickle.loads(contents)
        changed = streams.changed(fingerprints)
    except (ImportError, AttributeError) as error:
        return f"cannot load the work ({error}); install the same dfes and libraries there", None
    if changed:
        wanted = ", ".join(f"{name} {version}" for name, version in libraries.items())
        return f"draws other random numbers in {', '.join(changed)}; install {wanted} there", None
    return None, work


def opened(reply: Reply) -> Any:
    problem, result = reply
    if problem:
        raise RunError(problem)
    return result

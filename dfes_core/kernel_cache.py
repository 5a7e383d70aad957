"""Machine code on disk, filed under everything that went into it.

Numba's own cache watches only the file that defines a function, so a kernel would keep the old code of a
kernel that it calls in another file. It also trusts whatever it finds. Here each compiled form has a
file of its own, named by all its sources and opened by a checksum; any other file is ignored and replaced.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from .errors import InputError
from .files import atomic_open

_CHECKSUM_BYTES = 32


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


class _Files:
    """Stands in for Numba's index and data files."""

    def __init__(self, folder: str, function: Callable[..., Any], sources: Callable[[], object]) -> None:
        self._folder, self._sources = Path(folder), sources
        self._stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"

    @cached_property
    def _prefix(self) -> str:
        return f"{self._stem}.{_short_hash(self._sources())}"

    def _path(self, key: object) -> Path:
        """Numba's key holds the argument types and the processor."""
        tools = sys.implementation.cache_tag, numba.__version__
        return self._folder / f"{self._prefix}.{_short_hash((key, tools))}.nbc"

    def load(self, key: object) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, body = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return serialize.loads(body) if hashlib.sha256(body).digest() == checksum else None

    def save(self, key: object, compiled: Any) -> None:
        body = serialize.dumps(compiled)
        with suppress(OSError, InputError):  # a full disk only means compiling again next time
            for path in self._folder.glob(f"{self._stem}.*.nbc"):
                if not path.name.startswith(self._prefix):
                    path.unlink(missing_ok=True)
            with atomic_open(self._path(key), binary=True) as stream:
                stream.write(hashlib.sha256(body).digest() + body)


class KernelCache(caching.FunctionCache):
    """The cache of one kernel. Raises `RuntimeError` if there is no directory to write to."""

    def __init__(self, function: Callable[..., Any], sources: Callable[[], object]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self.cache_path, function, sources)

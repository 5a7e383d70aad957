"""Machine code on disk, filed under everything that went into it.

Numba's own cache watches only the file that defines a function, so a kernel would keep the old code of a
helper in another file. It also trusts whatever it finds. Here each compiled form has a file of its own,
named by all its sources and opened by a checksum; any other file is ignored and replaced. An empty note
beside it says which kinds of arguments it serves, so that this is known without loading Numba. Saving a
kernel removes its files from older sources, but spares those of other Python versions that share the folder.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from .errors import InputError
from .files import atomic_open, failure_text, user_cache

_CHECKSUM_BYTES = 32
# The text of each module that has kernels, as it was when imported: an upgrade may change the file later.
_texts: dict[str, bytes] = {}
# For each kernel that this process compiled but could not save, the reason.
unsaved: dict[str, str] = {}


def remember_source(module: str) -> None:
    for name in (module, f"{__package__}.compilation"):
        if name not in _texts:
            with suppress(OSError, AttributeError):
                _texts[name] = Path(str(sys.modules[name].__file__)).read_bytes()


def enclosed_helpers(function: Callable[..., Any]) -> list[Callable[..., Any]]:
    """Return the functions in a kernel's closure, for which it has been specialised."""
    return [cell.cell_contents for cell in function.__closure__ or () if callable(cell.cell_contents)]


def _sources(modules: list[str]) -> list[object]:
    """All that the kernels of these modules are compiled from.

    That is their text, the constants and record types that they import, and the same for each module of
    kernels that they import.
    """
    reached, found = list(modules), list[object]()
    for name in reached:
        found.append(_texts[name])
        for key, value in list(vars(sys.modules[name]).items()):
            home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
            if home in _texts and home not in reached:
                reached.append(home)
            if isinstance(value, int | float | np.number):
                found.append((key, str(value)))
            elif isinstance(value, type) and hasattr(value, "_fields"):
                found.append((key, value._fields))
    return found


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def folders(beside: Path) -> list[Path]:
    """Where the kernels of a source folder are looked for. The first that can be written to gets new ones."""
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(named, "dfes")]
    return [beside / "__pycache__", *(cache / "kernels" for cache in filter(None, [user_cache()]))]


class Shelf:
    """The files of one kernel. Numba calls `load` and `save`, as it would on its own index of files."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._modules = [part.__module__ for part in (function, *enclosed_helpers(function))]
        self._stem = f"{function.__module__}.{function.__name__}"
        has_sources = all(module in _texts for module in self._modules)
        self._folders = folders(Path(function.__code__.co_filename).parent) if has_sources else []
        self._held: dict[object, bool] = {}

    @cached_property
    def _prefix(self) -> str:
        return f"{self._stem}.{_short_hash((_sources(self._modules), sys.implementation.cache_tag))}"

    def _paths(self, key: object, suffix: str) -> list[Path]:
        name = f"{self._prefix}.{_short_hash(key)}.{sys.implementation.cache_tag}.{suffix}"
        return [folder / name for folder in self._folders]

    def _write(self, paths: list[Path], content: bytes) -> None:
        """Write to the first path that allows it. If none does, the kernel is compiled again next time."""
        cause = "it has no source file"
        for path in paths:
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                for older in path.parent.glob(f"{self._stem}.*.{sys.implementation.cache_tag}.*"):
                    if not older.name.startswith(self._prefix):
                        older.unlink(missing_ok=True)
                with atomic_open(path, binary=True) as stream:
                    stream.write(content)
                return
            except OSError as error:
                cause = failure_text(error)
            except InputError as error:
                cause = str(error)
        unsaved[self._stem] = cause

    def holds(self, kinds: object) -> bool:
        if kinds not in self._held:
            self._held[kinds] = any(map(os.path.exists, self._paths(kinds, "note")))
        return self._held[kinds]

    def note(self, kinds: object) -> None:
        if not self.holds(kinds) and self._stem not in unsaved:  # a full disk may still take an empty file
            self._write(self._paths(kinds, "note"), b"")

    def _code_paths(self, key: object) -> list[Path]:
        """Numba's key holds the argument types and the processor."""
        return self._paths((key, sys.modules["numba"].__version__), "nbc")

    def load(self, key: object) -> Any:
        from numba.core import serialize

        for path in self._code_paths(key):
            with suppress(OSError):
                stored = path.read_bytes()
                checksum, body = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if hashlib.sha256(body).digest() == checksum:
                    return serialize.loads(body)
        return None

    def save(self, key: object, compiled: Any) -> None:
        from numba.core import serialize

        body = serialize.dumps(compiled)
        self._write(self._code_paths(key), hashlib.sha256(body).digest() + body)


def attach(dispatcher: Any, shelf: Shelf, before_compiling: Callable[[], object]) -> None:
    """Make Numba keep a kernel on the shelf.

    That rests on private parts of Numba. Should they change, kernels are compiled anew in each process.
    """
    with suppress(ImportError, AttributeError, TypeError):
        from numba.core import caching

        class Cache(caching.FunctionCache):
            def __init__(self, function: Callable[..., Any]) -> None:
                # Numba's own constructor insists on a folder that it can write to.
                self._name, self._py_func, self._cache_file = repr(function), function, shelf
                self._impl = object.__new__(self._impl_class)
                self._impl._lineno, self._cache_path = function.__code__.co_firstlineno, ""
                self.enable()

            def load_overload(self, signature: Any, context: Any) -> Any:
                with suppress(AttributeError, TypeError):
                    if (found := super().load_overload(signature, context)) is not None:
                        return found
                before_compiling()
                return None

            def _save_overload(self, signature: Any, compiled: Any) -> None:
                with suppress(AttributeError, TypeError):
                    if self._impl.check_cachable(compiled):
                        shelf.save(self._index_key(signature, compiled.codegen), self._impl.reduce(compiled))

        dispatcher._cache = Cache(dispatcher.py_func)

"""What makes a result an ordinary Python value: it compares, hashes, pickles, and is safe to inspect.

Many results compute their parts *on demand*, when those are first read. Such a part may take hours, as the
rank of a divisor can, or may not exist, as the order of a divisor of non-zero degree does not. Yet tab
completion, debuggers and `inspect.getmembers` read attributes that nobody asked for. Two measures keep them
away. Completion skips what the class shows as a `property`, so every cached property is shown as one. The
other tools read what `dir` lists, so `dir` leaves out a costly part until reading it is known to be quick.
"""

from collections.abc import Hashable
from functools import cached_property
from typing import Any, ClassVar, NoReturn, TypeVar

import numpy as np

from .errors import InputError

K = TypeVar("K")
V = TypeVar("V")


class _OnDemand(cached_property[Any]):
    """A cached property that its class shows as a plain one. Reading the cached value is no slower."""

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return property(self.func, doc=self.__doc__)
        return super().__get__(instance, owner)


def _are_equal(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return bool(first == second)


def _hashable(part: Any) -> Hashable:
    """Stand in for a part in a hash. Equal arrays may differ in type, so they are hashed as Python ints."""
    if isinstance(part, np.ndarray):
        return part.shape, tuple(part.ravel().tolist())
    return part  # type: ignore[no-any-return]


class Result:
    """The base of results that compute parts on demand, or that hold arrays.

    A subclass says in `_key` what it is made from, and lists in `_COSTLY` the public attributes that may
    take long or raise. A dataclass must pass `eq=False` to keep the equality that is defined here.
    """

    _COSTLY: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, member in list(vars(cls).items()):
            if isinstance(member, cached_property):
                shown_as_property = _OnDemand(member.func)
                shown_as_property.__set_name__(cls, name)
                setattr(cls, name, shown_as_property)

    def _key(self) -> tuple[Any, ...]:
        """Return the parts that decide equality. Each is an array or is hashable."""
        raise NotImplementedError

    def _is_small(self) -> bool:
        """Tell whether even the costly attributes take only a moment."""
        return False

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result) or type(other) is not type(self):
            return NotImplemented
        return self is other or all(map(_are_equal, self._key(), other._key()))

    def __hash__(self) -> int:
        return hash(tuple(map(_hashable, self._key())))

    def _is_computed(self, name: str) -> bool:
        """Tell whether an attribute is computed when it is read, rather than stored from the start."""
        return isinstance(getattr(type(self), name, None), property)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what was computed on demand, which a copy can compute again."""
        return {name: value for name, value in vars(self).items() if not self._is_computed(name)}

    def _is_safe_to_read(self, name: str) -> bool:
        if name in vars(self) or not self._is_computed(name):
            return True
        if name not in self._COSTLY:
            return not name.startswith("_")
        if not self._is_small():
            return False
        try:
            getattr(self, name)
        except InputError:
            return False
        return True

    def __dir__(self) -> list[str]:
        return list(filter(self._is_safe_to_read, super().__dir__()))


class FrozenDict(dict[K, V]):
    """A dict that cannot be changed. Unlike a mapping proxy, it can be hashed, pickled and copied."""

    def _refuse(self, *_arguments: Any, **_keywords: Any) -> NoReturn:
        raise TypeError("a result cannot be changed; dict() makes a copy that can")

    __setitem__ = __delitem__ = __ior__ = _refuse  # type: ignore[assignment]
    clear = pop = popitem = setdefault = update = _refuse  # type: ignore[assignment]

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)

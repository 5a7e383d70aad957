"""A generator that can be given methods, which Python's own cannot."""

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")


class ExtendedGenerator(Generator[T, None, None]):
    """It passes everything on to the generator that it wraps, and a `for` loop runs on that directly."""

    def __init__(self, items: Generator[T, None, None]) -> None:
        self._items = items

    def __iter__(self) -> Generator[T, None, None]:
        return self._items

    def send(self, value: None) -> T:
        return self._items.send(value)

    def throw(self, *failure: Any) -> T:  # type: ignore[override]
        return self._items.throw(*failure)

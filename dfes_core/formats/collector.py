"""What every graph reader shares: vertex names, their order, and weights."""

import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import integer_array
from ..errors import InputError, notice, shown
from ..graphs.admission import RawGraph, ReadOptions
from ..integers import at_least
from .numbers import as_integer
from .text import Source

WEIGHT_NAMES = ("weight", "weights", "w", "value", "count", "multiplicity", "capacity")


def in_file_order(raw: RawGraph) -> RawGraph:
    """Names that are all integers become ints, in numeric order; others keep their order of appearance."""
    if isinstance(raw.vertices, range):
        return raw
    numbers = [v if type(v) is int else as_integer(v) if isinstance(v, str) else None for v in raw.vertices]
    names: Sequence[Any]
    if all(number is not None and abs(number) < 10**100 for number in numbers):
        keys, names = numbers, sorted(set(numbers))  # type: ignore[type-var]
    else:
        keys = [unicodedata.normalize("NFC", v) if isinstance(v, str) else v for v in raw.vertices]  # type: ignore[misc]
        names = list(dict.fromkeys(keys))
    position = {name: index for index, name in enumerate(names)}
    moved = np.array([position[key] for key in keys], np.int64)
    first, second = (moved[np.asarray(ends, np.int64)] for ends in (raw.first, raw.second))
    return raw._replace(vertices=names, first=first, second=second)


class Collector:
    def __init__(self, source: Source, options: ReadOptions, vertices: Iterable[Hashable] = ()) -> None:
        self._source, self._weight = source, options.weight
        self.positions = {vertex: index for index, vertex in enumerate(dict.fromkeys(vertices))}
        self._first: list[int] = []
        self._second: list[int] = []
        self._counts: list[int] = []
        self._unused: str | None = None

    def add(self, tail: Hashable, head: Hashable, line: int | None, attributes: Mapping[str, Any]) -> None:
        positions = self.positions
        ends = positions.setdefault(tail, len(positions)), positions.setdefault(head, len(positions))
        self.join(*ends, line, attributes, (tail, head))

    def join(
        self, first: int, second: int, line: int | None, attributes: Mapping[str, Any], names: Any
    ) -> None:
        self._first.append(first)
        self._second.append(second)
        if self._weight is not None:
            self._counts.append(
                self._count(line, attributes, f"the edge {shown(names[0])}–{shown(names[1])}")
            )
        elif attributes and self._unused is None:
            self._unused = next((name for name in attributes if str(name).lower() in WEIGHT_NAMES), None)

    def _count(self, line: int | None, attributes: Mapping[str, Any], edge: str) -> int:
        wanted = str(self._weight)
        name = (
            wanted
            if wanted in attributes
            else next((n for n in attributes if str(n).lower() == wanted.lower()), None)
        )
        if name is None:
            has = f"; it has {', '.join(map(str, attributes))}" if attributes else ""
            raise self._source.error(line, f"{edge} has no {shown(wanted)}{has}")
        value = attributes[name]
        if isinstance(value, str) and (number := as_integer(value.strip())) is not None:
            value = number
        try:
            return at_least(value, 1, f"the weight of {edge}")
        except InputError as error:
            raise self._source.error(line, str(error)) from None

    def finish(self, direction: Any, vertices: Sequence[Hashable] | None = None, hint: str = "") -> RawGraph:
        if self._unused:
            notice(
                f"{self._source.name}: edge weights are not used; --weight {self._unused} counts them "
                "as parallel edges"
            )
        counts = None if self._weight is None else integer_array(self._counts, "a weight")
        names = list(self.positions) if vertices is None else vertices
        return RawGraph(names, self._first, self._second, counts, direction, hint)

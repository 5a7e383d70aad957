"""What every graph reader shares: vertex names, their order, and weights."""

import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from ..arrays import integer_array
from ..errors import InputError, notice, shown
from ..graphs.admission import RawGraph, ReadOptions
from ..integers import at_least
from .numbers import as_integer
from .text import Source

WEIGHT_NAMES = ("weight", "weights", "w", "value", "count", "multiplicity", "capacity")


def _number(name: Hashable) -> int | None:
    return name if type(name) is int else as_integer(name) if isinstance(name, str) else None


def in_file_order(raw: RawGraph) -> RawGraph:
    """Names that are all integers become ints, in numeric order; others keep their order of appearance."""
    if isinstance(raw.vertices, range):
        return raw
    numbers = list(takewhile(lambda n: n is not None and abs(n) < 10**100, map(_number, raw.vertices)))
    keys: list[Any]
    if len(numbers) == len(raw.vertices):
        keys, names = numbers, sorted(set(numbers))  # type: ignore[type-var]
    else:
        keys = [unicodedata.normalize("NFC", v) if isinstance(v, str) else v for v in raw.vertices]
        names = list(dict.fromkeys(keys))
    if names == keys:
        return raw._replace(vertices=names)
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


class Link(NamedTuple):
    tail: Hashable
    head: Hashable
    directed: bool
    attributes: Mapping[str, Any]
    line: int | None = None


def from_links(
    source: Source,
    options: ReadOptions,
    vertices: Iterable[Hashable],
    links: Sequence[Link],
    plain: str = "undirected",
) -> RawGraph:
    """Edges and arcs. If there are any arcs, an edge stands for one each way; if not, they are `plain`."""
    edges, arcs = Collector(source, options, vertices), any(link.directed for link in links)
    for tail, head, directed, attributes, line in links:
        edges.add(tail, head, line, attributes)
        if arcs and not directed and tail != head:
            edges.add(head, tail, line, attributes)
    return edges.finish("directed" if arcs else plain)

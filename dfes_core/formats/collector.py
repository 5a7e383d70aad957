"""What every graph reader shares: collecting the edges, with their weights."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import InputError, notice, shown
from ..exact.arrays import integer_array
from ..exact.integers import at_least
from ..graphs.admission import RawGraph, ReadOptions
from .numbers import Rounded, as_integer
from .text import Source

_WEIGHT_NAME = re.compile(r"(?i).*weight.*|w|value|count|multiplicity|(edge)?capacity")


def names_a_weight(name: object) -> bool:
    return bool(_WEIGHT_NAME.fullmatch(str(name)))


class Collector:
    def __init__(self, source: Source, options: ReadOptions, vertices: Iterable[Hashable] = ()) -> None:
        self._source, self._weight = source, options.weight
        self.positions = {vertex: index for index, vertex in enumerate(dict.fromkeys(vertices))}
        self._declared = len(self.positions)
        self._first: list[int] = []
        self._second: list[int] = []
        self._counts: list[int] = []
        self._unused: str | None = None  # an attribute that seems to be a weight
        self._seen: set[str] = set()

    @property
    def needs_attributes(self) -> bool:
        """Whether attributes still matter: as the weights, or for the notice that weights are not used."""
        return self._weight is not None or self._unused is None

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
            self._counts.append(self._count(line, attributes, names))
        elif attributes and self._unused is None and not self._seen.issuperset(attributes):
            self._seen.update(attributes)
            self._unused = next(filter(names_a_weight, attributes), None)

    def _count(self, line: int | None, attributes: Mapping[str, Any], names: Any) -> int:
        wanted = str(self._weight)
        text = attributes.get(wanted)
        if type(text) is str and text.isdigit() and (count := as_integer(text)) is not None:
            return count  # the usual case, for which no message need be prepared
        edge = f"the edge {shown(names[0])}–{shown(names[1])}"
        name = (
            wanted
            if wanted in attributes
            else next((n for n in attributes if str(n).lower() == wanted.lower()), None)
        )
        if name is None:
            has = f"; it has {', '.join(map(str, attributes))}" if attributes else ""
            raise self._source.error(line, f"{edge} has no {shown(wanted)}{has}")
        value = attributes[name]
        if isinstance(value, Rounded):
            raise self._source.error(line, value.cause)
        if isinstance(value, str) and (number := as_integer(value.strip())) is not None:
            value = number
        try:
            return at_least(value, 0, f"the weight of {edge}")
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
        undeclared = len(names) - self._declared if vertices is None else 0
        return RawGraph(names, self._first, self._second, counts, direction, hint, undeclared=undeclared)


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


def from_multiplicities(
    source: Source, options: ReadOptions, vertices: Iterable[Hashable], links: Sequence[Link]
) -> RawGraph:
    """Collect edges whose `weight` is by their format a number of parallel edges, and so always counts."""
    return from_links(source, replace(options, weight=options.weight or "weight"), vertices, links)

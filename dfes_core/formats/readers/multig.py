"""The lines of numbers that nauty's `multig`, `directg` and `vcolg` print with -T, a graph on each.

A line begins with the numbers of vertices and edges. The size of a group or the colours of the vertices may
follow, and then each edge has two numbers, or three with its multiplicity. The counts tell these layouts
apart, together with the double space that all but `directg` put before the edges. With -A, `multig` prints
the number of vertices and then the upper triangle of the matrix.
"""

import re
from itertools import combinations_with_replacement
from typing import NamedTuple

from ...errors import notice
from ...graphs.admission import RawGraph, ReadOptions
from ..collector import Link, from_links, from_multiplicities
from ..tables.several import Block, one_on_each_line, only_block
from ..text import Source
from .numbered import check_order

_NUMBERS = r"\d{1,18}+(?: \d{1,18}+)*+"
_LINE = re.compile(rf"({_NUMBERS})(?:  ({_NUMBERS}))?", re.ASCII)
_FEWEST_TELLING = 2  # edges; a line with fewer could as well be a row of an edge list


class _Line(NamedTuple):
    order: int
    edges: list[tuple[int, ...]]  # pairs, or triples that end in a multiplicity
    is_coloured: bool = False
    is_directed: bool = False


def _from_triangle(order: int, entries: list[int]) -> _Line | None:
    if len(entries) != order * (order + 1) // 2:
        return None
    places = combinations_with_replacement(range(order), 2)
    return _Line(order, [(*place, entry) for place, entry in zip(places, entries) if entry])


def _parsed(text: str) -> _Line | None:
    if not (match := _LINE.fullmatch(text.strip())):
        return None
    numbers = list(map(int, text.split()))
    before_gap = match[1].count(" ") + 1 if match[2] else None
    if before_gap == 1:
        return _from_triangle(numbers[0], numbers[1:])
    if len(numbers) < 2 or not numbers[0]:
        return None
    order, count = numbers[:2]
    for start in (2, 3) if before_gap is None else {2, 3, 2 + order, 3 + order} & {before_gap}:
        for width in (2, 3):
            if len(numbers) != start + width * count:
                continue
            edges = [tuple(numbers[at : at + width]) for at in range(start, len(numbers), width)]
            if all(max(edge[:2]) < order and edge[2:] != (0,) for edge in edges):
                return _Line(order, edges, start > 3, width == 2 and before_gap is None)
    return None


def recognises(source: Source) -> bool:
    """Most of the first lines must fit their own counts, so that a damaged one can be named."""
    if not source.head or not _parsed(source.head[0]):
        return False
    lines = list(filter(None, map(_parsed, source.head)))
    is_a_banana = source.head[0].startswith("2 1  0 1 ")  # two vertices have only one edge to tell by
    is_telling = is_a_banana or any(len(line.edges) >= _FEWEST_TELLING for line in lines)
    return is_telling and 2 * len(lines) > len(source.head)


def blocks(source: Source) -> list[Block]:
    return one_on_each_line(source)


def read(source: Source, options: ReadOptions) -> RawGraph:
    number, text = only_block(source, blocks(source))
    if not (line := _parsed(text)):
        raise source.error(
            number, "expected the numbers of vertices and edges, and then so many edges, as multig -T prints"
        )
    check_order(source, number, line.order, max(len(text), 100))
    if line.is_coloured:
        notice(f"{source.name}: the colours of the vertices are not used")
    links = [
        Link(tail, head, line.is_directed, {"weight": count[0]} if count else {})
        for tail, head, *count in line.edges
    ]
    collect = from_multiplicities if any(link.attributes for link in links) else from_links
    return collect(source, options, range(line.order), links)

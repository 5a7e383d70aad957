"""Specs such as `torus:8` and `gnp:100,0.1`, and ranges of them such as `torus:2..30`."""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ..errors import InputError, shown
from ..exact.arrays import Array
from ..exact.integers import at_least
from . import families, random_graphs
from .graph import Graph
from .lattices import LATTICES, cell_of, dropped_loops

_DIGITS = r"\d{1,30}"
_COUNT = f"({_DIGITS})"
_PAIR = f"{_COUNT},{_COUNT}"
_SIDES = f"({_DIGITS}(?:[x×]{_DIGITS}){{0,23}})"
_CHANCE = r"((?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)"
_RANGE = re.compile(r"(?<![\d.])(\d{1,18})\.\.(\d{1,18})(?::(\d{1,18}))?(?![\d.])", re.ASCII)
_MOST_MEMBERS = 100_000


class _Family(NamedTuple):
    example: str
    pattern: str
    make: Callable[..., Graph]
    random: bool = False


def _tori_of(lattice: str) -> _Family:
    """Return the family of a named lattice, whose spec has one side for all axes or one for each."""
    cell = cell_of(lattice)
    pattern = f"({_DIGITS}(?:(?:[x×]{_DIGITS}){{{cell.dimension - 1}}})?)"
    return _Family(f"{lattice}:8", pattern, partial(families.lattice_torus, cell))


_FAMILIES = {
    family.example.partition(":")[0]: family
    for family in (
        _Family("torus:8", _SIDES, families.torus),
        _Family("grid:6x6", _SIDES, families.grid),
        _Family("box:8", _SIDES, families.box),
        _Family("disc:64", _COUNT, families.disc),
        _Family("hexagon:8", _COUNT, families.hexagon),
        *map(_tori_of, LATTICES),
        _Family("cycle:12", _COUNT, families.cycle),
        _Family("path:7", _COUNT, families.path),
        _Family("wheel:8", _COUNT, families.wheel),
        _Family("circulant:20,1,3", f"{_COUNT},({_DIGITS}(?:,{_DIGITS})*)", families.circulant),
        _Family("complete:9", _COUNT, families.complete),
        _Family("bipartite:4,6", _PAIR, families.bipartite),
        _Family("rook:4x5", _SIDES, families.rook),
        _Family("hypercube:6", _COUNT, families.hypercube),
        _Family("kneser:7,3", _PAIR, families.kneser),
        _Family("paley:29", _COUNT, families.paley),
        _Family("petersen", "", families.petersen),
        _Family("gnp:100,0.1", f"{_COUNT},{_CHANCE}", random_graphs.gnp, random=True),
        _Family("regular:3,500", _PAIR, random_graphs.regular, random=True),
    )
}
EXAMPLES = ", ".join(family.example for family in _FAMILIES.values())


def family_name(text: str) -> str:
    return text.partition(":")[0].strip().lower()


def is_spec(text: str) -> bool:
    return family_name(text) in _FAMILIES


def is_random_spec(text: str) -> bool:
    return is_spec(text) and _FAMILIES[family_name(text)].random


def members(text: str) -> Iterator[str]:
    """The specs that one with ranges FROM..TO or FROM..TO:STEP stands for. Any other stands for itself.

    >>> list(members("torus:2..3x4..8:4"))
    ['torus:2x4', 'torus:2x8', 'torus:3x4', 'torus:3x8']
    """
    ranges = []
    for start, stop, step in _RANGE.findall(text) if is_spec(text) else ():
        if int(stop) < int(start) or int(step or 1) == 0:
            raise InputError(f"the range in {shown(text)} is empty: it must rise, by a positive step")
        ranges.append(range(int(start), int(stop) + 1, int(step or 1)))
    if math.prod(map(len, ranges)) > _MOST_MEMBERS:
        raise InputError(f"{shown(text)} stands for more than {_MOST_MEMBERS:,} graphs")
    first, *rest = _RANGE.split(text)[::4] if ranges else [text]
    return (first + "".join(map("{}{}".format, values, rest)) for values in product(*ranges))


def parsed(text: str) -> tuple[_Family, tuple[str, ...]]:
    """The family, and the text of its parameters."""
    if (family := _FAMILIES.get(family_name(text))) is None:
        raise InputError(
            f"{shown(text, 200)} is neither a file nor a known spec. Specs look like: {EXAMPLES}"
        )
    if _RANGE.search(text):
        raise InputError(f"{shown(text)} is a range of graphs, and one is needed here; a survey takes many")
    match = re.fullmatch(family.pattern, text.partition(":")[2].lower().replace(" ", ""), re.ASCII)
    if not match:
        raise InputError(f"cannot read the spec {shown(text)}; write it like {family.example}")
    return family, match.groups()


def from_spec(text: str, seed: int = 0) -> Graph:
    family, parameters = parsed(text)
    if family.random:
        return family.make(text, *parameters, at_least(seed, 0, "the seed"))
    return family.make(text, *parameters)


def loops(text: str, graph: Graph) -> Array:
    """The vertex of each loop that a spec's rule gives, and that its graph does not hold."""
    if family_name(text) == "wheel" and len(graph) == 2:
        return np.array([1])
    return dropped_loops(graph)

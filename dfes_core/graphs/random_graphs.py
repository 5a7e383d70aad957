"""The random families, each drawn until it is connected."""

import math
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..exact.arrays import Array
from ..progress import stage
from .connectivity import components_of
from .edges import check_listing
from .families import Pairs, from_pairs, sizes
from .graph import Graph

_DRAWS = 1000


def _until_connected(name: str, size: int, draw: Callable[[], Pairs]) -> Graph:
    with stage("drawing a connected graph") as advance:
        for _ in range(_DRAWS):
            if not components_of(graph := from_pairs(name, size, draw())).any():
                return graph
            advance(1)
    raise InputError(f"{name} was disconnected in each of {_DRAWS} draws; ask for more edges")


def _checked_gnp(name: str, count: str, chance: str) -> tuple[int, float]:
    (size,), p = sizes(name, count), float(chance)
    if p > 1:
        raise InputError(f"{name}: the edge probability must be between 0 and 1")
    check_listing(name, size, int(size * (size - 1) // 2 * p))
    if size > 1 and (p == 0 or size * (1 - p) ** (size - 1) > 7):  # the mean number of isolated vertices
        raise InputError(
            f"{name} is almost never connected; that needs p near {math.log(size) / size:.2g} or more"
        )
    return size, p


def _chosen_pairs(random: np.random.Generator, size: int, p: float) -> Array:
    pairs = size * (size - 1) // 2
    return random.choice(pairs, random.binomial(pairs, p), replace=False, shuffle=False)


def _ends(size: int, chosen: Array) -> Pairs:
    """Pairs are numbered by their larger end, and then by the smaller."""
    starts = np.arange(size) * (np.arange(size) - 1) // 2
    heads = np.searchsorted(starts, chosen, side="right") - 1
    return chosen - starts[heads], heads


def gnp(name: str, count: str, chance: str, seed: int) -> Graph:
    (size, p), random = _checked_gnp(name, count, chance), np.random.default_rng(seed)
    return _until_connected(name, size, lambda: _ends(size, _chosen_pairs(random, size, p)))


def first_gnp_draws(name: str, count: str, chance: str, seeds: range) -> Array:
    """A stack of adjacency matrices. Each that is connected is the graph that `gnp` gives for its seed."""
    size, p = _checked_gnp(name, count, chance)
    present = np.zeros((len(seeds), size * (size - 1) // 2), bool)
    for row, seed in zip(present, seeds):
        row[_chosen_pairs(np.random.default_rng(seed), size, p)] = True
    tails, heads = _ends(size, np.arange(present.shape[1]))
    matrices = np.zeros((len(seeds), size, size), np.int8)
    matrices[:, tails, heads] = matrices[:, heads, tails] = present
    return matrices


def regular(name: str, valence: str, count: str, seed: int) -> Graph:
    import random

    import networkx as nx

    degree, (size,) = int(valence), sizes(name, count)
    check_listing(name, size, size * degree // 2, 700)  # networkx holds them
    if degree >= size or degree * size % 2:
        raise InputError(f"{name} does not exist: the degree must be below the size, and their product even")
    if degree < 2 and size > degree + 1:
        raise InputError(f"{name} is never connected")
    source = random.Random(seed)

    def draw() -> Pairs:
        if degree == 2:  # the connected ones are the rings
            ring = np.array(source.sample(range(size), size))
            return ring, np.roll(ring, 1)
        sparse = nx.random_regular_graph(min(degree, size - 1 - degree), size, source)
        drawn = sparse if 2 * degree < size else nx.complement(sparse)
        first, second = np.array(drawn.edges, np.int64).reshape(-1, 2).T
        return first, second

    return _until_connected(name, size, draw)

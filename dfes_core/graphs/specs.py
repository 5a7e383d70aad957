"""Named graphs such as `torus:8` and `gnp:100,0.1`."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fq_default_ctx

from ..arrays import Array
from ..errors import InputError, shown
from ..integers import at_least, valuation
from ..primes import prime_divisors
from ..progress import stage
from .connectivity import components
from .graph import Graph, Lattice, check_size, merged_edges

_DRAWS = 1000
_COUNT = r"(\d{1,30})"
_SIDES = r"(\d{1,30}(?:[x×]\d{1,30}){0,23})"

Pairs = tuple[Array, Array]


def _graph(name: str, size: int, pairs: Pairs) -> Graph:
    return Graph(name, range(size), merged_edges(size, *pairs))


def _positive(name: str, *texts: str) -> list[int]:
    if not all(numbers := [int(text) for text in texts]):
        raise InputError(f"{name} is empty: sizes must be at least 1")
    return numbers


def _lattice(name: str, shape: list[int], periodic: bool) -> Graph:
    check_size(name, size := math.prod(shape))
    graph = Graph(name, range(size), Lattice(tuple(shape), periodic))
    check_size(name, size, graph.edge_count)
    return graph


def _sides(name: str, text: str) -> list[int]:
    sides = _positive(name, *re.split("[x×]", text))
    return sides * 2 if len(sides) == 1 else sides


def _complete(name: str, text: str) -> Graph:
    (size,) = _positive(name, text)
    check_size(name, size, size * (size - 1) // 2)
    return _graph(name, size, np.triu_indices(size, 1))  # type: ignore[arg-type]


def _bipartite(name: str, *texts: str) -> Graph:
    left, right = _positive(name, *texts)
    check_size(name, left + right, left * right)
    first, second = np.divmod(np.arange(left * right), right)
    return _graph(name, left + right, (first, left + second))


def _hypercube(name: str, text: str) -> Graph:
    dimension = min(int(text), 100)
    check_size(name, size := 2**dimension, dimension * size // 2)
    return _graph(name, size, Lattice((2,) * dimension or (1,), False).edges()[:2])


def _paley(name: str, text: str) -> Graph:
    size = int(text)
    check_size(name, size, size * (size - 1) // 4)
    if size % 4 != 1 or len(primes := prime_divisors(size)) != 1:
        raise InputError(f"{name}: the size must be a prime power that is 1 modulo 4, such as 5, 9 or 13")
    prime, degree = primes[0], valuation(size, primes[0])
    # A vertex is a field element; its base-p digits are its coefficients.
    places = prime ** np.arange(degree)
    digits = np.arange(size)[:, None] // places % prime
    field = fq_default_ctx(prime, degree)
    squares = {tuple(map(int, (field(row) ** 2).to_list())) for row in digits[1:].tolist()}
    first = np.tile(np.arange(size), len(squares))
    second = np.concatenate([(digits + square) % prime @ places for square in squares])
    return _graph(name, size, (first[first < second], second[first < second]))


def _petersen(name: str) -> Graph:
    ring = np.arange(5)
    second = np.concatenate([(ring + 1) % 5, ring + 5, (ring + 2) % 5 + 5])
    return _graph(name, 10, (np.concatenate([ring, ring, ring + 5]), second))


def _until_connected(name: str, size: int, draw: Callable[[], Pairs]) -> Graph:
    with stage("drawing a connected graph") as advance:
        for _ in range(_DRAWS):
            if not components(graph := _graph(name, size, draw())).any():
                return graph
            advance(1)
    raise InputError(f"{name} was disconnected in each of {_DRAWS} draws; ask for more edges")


def _gnp(name: str, count: str, chance: str, seed: int) -> Graph:
    (size,), p = _positive(name, count), float(chance)
    if p > 1:
        raise InputError(f"{name}: the edge probability must be between 0 and 1")
    pairs = size * (size - 1) // 2
    check_size(name, size, int(pairs * p))
    if size > 1 and (p == 0 or size * (1 - p) ** (size - 1) > 7):  # the mean number of isolated vertices
        raise InputError(
            f"{name} is almost never connected; that needs p near {math.log(size) / size:.2g} or more"
        )
    random = np.random.default_rng(seed)
    starts = np.arange(size) * (np.arange(size) - 1) // 2

    def draw() -> Pairs:
        chosen = random.choice(pairs, random.binomial(pairs, p), replace=False, shuffle=False)
        heads = np.searchsorted(starts, chosen, side="right") - 1
        return chosen - starts[heads], heads

    return _until_connected(name, size, draw)


def _regular(name: str, valence: str, count: str, seed: int) -> Graph:
    import random

    import networkx as nx

    degree, (size,) = int(valence), _positive(name, count)
    check_size(name, size, size * degree // 2)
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


class _Family(NamedTuple):
    example: str
    pattern: str
    make: Callable[..., Graph]
    random: bool = False


_FAMILIES = {
    "torus": _Family("torus:8", _SIDES, lambda name, text: _lattice(name, _sides(name, text), True)),
    "grid": _Family("grid:6x6", _SIDES, lambda name, text: _lattice(name, _sides(name, text), False)),
    "cycle": _Family("cycle:12", _COUNT, lambda name, text: _lattice(name, _positive(name, text), True)),
    "path": _Family("path:7", _COUNT, lambda name, text: _lattice(name, _positive(name, text), False)),
    "complete": _Family("complete:9", _COUNT, _complete),
    "bipartite": _Family("bipartite:4,6", f"{_COUNT},{_COUNT}", _bipartite),
    "hypercube": _Family("hypercube:6", _COUNT, _hypercube),
    "paley": _Family("paley:29", _COUNT, _paley),
    "petersen": _Family("petersen", "", _petersen),
    "gnp": _Family("gnp:100,0.1", rf"{_COUNT},((?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)", _gnp, random=True),
    "regular": _Family("regular:3,500", f"{_COUNT},{_COUNT}", _regular, random=True),
}
EXAMPLES = ", ".join(family.example for family in _FAMILIES.values())


def _family(text: str) -> _Family | None:
    return _FAMILIES.get(text.partition(":")[0].strip().lower())


def is_spec(text: str) -> bool:
    return _family(text) is not None


def is_random_spec(text: str) -> bool:
    return bool((family := _family(text)) and family.random)


def from_spec(text: str, seed: int = 0) -> Graph:
    if (family := _family(text)) is None:
        raise InputError(
            f"{shown(text, 200)} is neither a file nor a known spec. Specs look like: {EXAMPLES}"
        )
    match = re.fullmatch(family.pattern, text.partition(":")[2].lower().replace(" ", ""), re.ASCII)
    if not match:
        raise InputError(f"cannot read the spec {shown(text)}; write it like {family.example}")
    if family.random:
        return family.make(text, *match.groups(), at_least(seed, 0, "the seed"))
    return family.make(text, *match.groups())

"""Fixed draws from each random routine of another library on which seeded results rest.

The sizes reach each branch of a routine: NumPy draws a binomial by inversion up to a mean of 30 and
by rejection above, and makes a choice by hashing or by shuffling. Checkpoints store the digests, so
these draws are part of that format.
"""

import random
import zlib
from collections.abc import Hashable, Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..exact.arrays import Array
from ..graphs.specs import family_name, is_random_spec
from .random_streams import Streams, generator

_DRAWS = 5000
_TRIALS = (7, 100, 1000, 10**4, 10**6, 2**40)


def _checksums(arrays: Iterable[Array], dtype: str = "<i8") -> list[int]:
    return [zlib.crc32(array.astype(dtype).tobytes()) for array in arrays]


def _bits() -> list[int]:
    sources = [generator(0), generator(2**70, 64, 2**40, 1024), np.random.default_rng(1)]
    return _checksums((source.bit_generator.random_raw(16) for source in sources), "<u8")


def _uniform() -> list[int]:
    return _checksums([generator(1).random((16, 16))], "<f8")


def _exponential() -> list[int]:
    # Single precision hides the last bit of a logarithm, which varies among machines.
    return _checksums([generator(2).standard_exponential(4 * _DRAWS)], "<f4")


@cache
def _multinomial() -> list[int]:
    source, weights = generator(3), [1 / 64, 3 / 16, 1 / 2, 19 / 64]
    return _checksums(source.multinomial(trials, weights, _DRAWS) for trials in _TRIALS)


@cache
def _binomial() -> list[int]:
    source = generator(4)
    return _checksums(source.binomial(n, p, _DRAWS) for n in _TRIALS for p in (1 / 64, 1 / 2, 7 / 8))


def _choice() -> list[int]:
    source = generator(5)
    sizes = [(28, 14), (4950, 500), (20_000, 100), (20_000, 700), (20_000, 15_000), (2**40, 100)]
    return _checksums(source.choice(n, k, replace=False, shuffle=False) for n, k in sizes)


def _sample() -> list[list[int]]:
    return [random.Random(size).sample(range(size), size) for size in (5, 300)]


@cache
def _regular() -> list[list[list[int]]]:
    import networkx as nx

    source = random.Random(6)
    sizes = [(3, 8), (4, 10), (5, 12), (9, 20), (3, 100)] * 3
    return [sorted(map(sorted, nx.random_regular_graph(*size, source).edges)) for size in sizes]


def _point(task: Sequence[int]) -> Hashable:
    """A sweep's task starts with its graph and its energy."""
    return tuple(task[:2])


RAW_BITS = Streams({"numpy.PCG64": _bits}, _point)
SAMPLING = Streams(
    {
        **RAW_BITS.probes,
        "numpy.random": _uniform,
        "numpy.standard_exponential": _exponential,
        "numpy.multinomial": _multinomial,
    },
    _point,
)
_FAMILIES: dict[str, dict[str, Any]] = {
    "gnp": {**RAW_BITS.probes, "numpy.binomial": _binomial, "numpy.choice": _choice},
    "regular": {"python.sample": _sample, "networkx.random_regular_graph": _regular},
}


def _random_spec(task: Sequence[Any]) -> Hashable:
    """A survey's task starts with its kind and its source."""
    return str(task[1]) if task[0] == "spec" and is_random_spec(task[1]) else None


def survey_streams(specs: Iterable[str] | None) -> Streams:
    """For these specs; with None, for any."""
    probes: dict[str, Any] = {}
    for spec in _FAMILIES if specs is None else filter(is_random_spec, specs):
        probes |= _FAMILIES[family_name(spec)]
    return Streams(probes, _random_spec)

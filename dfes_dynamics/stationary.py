"""Exactly uniform superstable and recurrent configurations.

Wilson's algorithm draws a uniform spanning tree, and the burning bijection carries it to a configuration.
Several sinks act as one vertex. Each sample's generator is seeded from SHAKE-128 of the user's seed, so the
samples depend on no library's random streams, and a longer run begins with the samples of a shorter one.
"""

from hashlib import shake_128
from typing import Unpack

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.graphs.graph import Graph, require_room
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink
from dfes_core.interface import (
    GraphLike,
    ReadingOptions,
    public,
    sample_count,
)
from dfes_core.loading import load_undirected
from dfes_core.memory import require_memory
from dfes_core.notation import decimal
from dfes_core.running.control import controlled

from .kernels.sampling import random_superstable


def check_walkable(graph: Graph) -> None:
    if graph.degrees.max() >= 2**32:
        raise InputError(f"{graph.name} has a degree of 2^32 or more, too large for random walks")


def _sample(pile: SandpileGraph, count: int, seed: int, *, recurrent: bool) -> Array:
    count, seed = at_least(count, 1, "the number of samples"), at_least(seed, 0, "the seed")
    graph = pile.graph
    sites = np.flatnonzero(pile.is_site)
    check_walkable(graph)
    require_memory(8 * count * (len(graph) + 1), f"the samples of {graph.name}")
    require_room(graph, "the random walks", edge=280, vertex=80, kernels=True)
    walks = pile.with_one_sink().neighbours.astype(np.int64)
    fullest = walks.degrees[1:] - 1
    states = np.frombuffer(shake_128(decimal(seed).encode()).digest(8 * count), "<u8")
    found, heights = np.zeros((count, len(graph)), np.int64), np.zeros(len(sites) + 1, np.int64)

    def draw(control: Array) -> None:
        for row, state in zip(found, states):
            random_superstable(walks, state, heights, control)
            if control[0]:
                return
            row[sites] = fullest - heights[1:] if recurrent else heights[1:]
            control[1] += 1

    controlled("sampling spanning trees", count * len(graph) * graph.edge_count, draw, count)
    return found


@public
def random_superstables(
    graph: GraphLike,
    count: int = 1,
    sink: Sink = None,
    *,
    seed: int = 0,
    shaped: bool = False,
    samples: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Array:
    """Independent, exactly uniform superstable configurations with an empty sink, as rows.

    Examples
    --------
    >>> random_superstables("petersen", 3).shape
    (3, 10)

    References
    ----------
    .. [1] D. B. Wilson, "Generating random spanning trees more quickly than the cover time", STOC (1996).
    """
    loaded = load_undirected(graph, seed=seed, **options)
    found = _sample(SandpileGraph.resolve(loaded, sink), sample_count(count, samples), seed, recurrent=False)
    return loaded.shaped(found) if shaped else found


@public
def random_recurrents(
    graph: GraphLike,
    count: int = 1,
    sink: Sink = None,
    *,
    seed: int = 0,
    shaped: bool = False,
    samples: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Array:
    """Independent, exactly uniform recurrent configurations with an empty sink, as rows.

    This is the stationary state of the driven sandpile.

    Examples
    --------
    >>> random_recurrents("box:8", 3, shaped=True).shape
    (3, 8, 8)
    """
    loaded = load_undirected(graph, seed=seed, **options)
    found = _sample(SandpileGraph.resolve(loaded, sink), sample_count(count, samples), seed, recurrent=True)
    return loaded.shaped(found) if shaped else found

"""Avalanches of the dissipative model in its stationary state.

That state is uniform on the recurrent configurations (Dhar, 1990), which are degree − 1 minus the
superstable ones. A chain of avalanches starts from an exact draw, so its averages have no bias. Its
avalanches are correlated, but chains are independent, so every error comes from the scatter among chains.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.errors import notice
from dfes_core.exact.arrays import Array
from dfes_core.graphs.sinks import Sink, listed_sinks, sink_positions
from dfes_core.interface import (
    Graphs,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.running.runner import Runner, chosen_runner

from ..statistics import mean_columns
from .chains import Chains
from .experiment import Experiment, Row, Tally, add, check_edges
from .result import MEASURES, Sweep

_FEWEST_CHAINS = 32
# For each order of moment, the effective number of avalanches from which its error covers as it should.
_ORDERS = {1: 8, 2: 64, 3: 256, 4: 1024}
_UNIT = 2**64  # a chain's averages are summed as multiples of 1/_UNIT
_EDGES = [0, *sorted({math.isqrt(2**k - 1) + 1 for k in range(125)})]  # of the bins: ⌈√2^k⌉
_EDGE_ARRAY = np.array(_EDGES)


def _nonzero(counts: Array) -> dict[str, int]:
    return {str(place): int(counts[place]) for place in np.flatnonzero(counts).tolist()}


def _moments(values: Array) -> dict[str, int]:
    distinct, weights = (part.astype(object) for part in np.unique(values, return_counts=True))
    return {str(order): weights @ distinct**order for order in _ORDERS}


def _averages(name: str, tally: Tally, group: str, keys: Any, widths: Any = None) -> Row:
    """The arrays `name` and its error, for these keys of a group of totals."""
    means, errors, chains = [], [], tally["chains"]
    for key, width in zip(keys, widths or [1] * len(keys)):
        total, *sums = tally[group]["totals"].get(str(key), [0] * 5)
        error = mean_columns("mean", [chains, *sums], _UNIT)["mean_error"]
        means.append(total / (tally[group]["count"] * width))
        # An empty bin is as rare as all the observations make it, and not only the chains.
        errors.append(error and error / width * (1 if total else chains / tally[group]["count"]))
    return {name: means, f"{name}_error": errors}


def _allow_for_the_tail(row: Row) -> Row:
    """A few large avalanches dominate the moments, and a run that has missed them understates its errors.

    (Σ size)²/Σ size² counts the avalanches that matter. With too few, the errors of the means are
    widened, and those of higher moments withheld.
    """
    mean, square, *_ = row["size_moment"]
    effective = row["samples"] * mean**2 / square if square else 1
    if effective < _ORDERS[1]:
        notice(
            f"{row['graph']}: too few large avalanches came up, so the means may be too low by more than "
            "their errors. Raise --samples (samples=)"
        )
    for name in MEASURES:
        first, *higher = row[f"{name}_moment_error"]
        row[f"{name}_error"] = first and first * math.sqrt(max(1, _ORDERS[1] / effective))
        kept = (error if effective >= _ORDERS[order] else None for order, error in enumerate(higher, 2))
        row[f"{name}_moment_error"] = [row[f"{name}_error"], *kept]
    return row


@dataclass
class _Avalanches(Experiment):
    kind = "avalanches"
    sink: list[Any] | None  # as the user named it
    positions: list[list[int]]  # of the sink in each graph

    @cached_property
    def chains(self) -> list[Chains]:
        return [Chains(*pair) for pair in zip(self.graphs, self.positions)]

    def parameters(self) -> dict[str, Any]:
        return {name: value for name, value in super().parameters().items() if name != "positions"}

    def stamp(self) -> dict[str, Any]:
        return super().stamp() | {"positions": self.positions}

    def cuts(self, graph: Graph) -> Iterator[tuple[int, int]]:
        """A task is a chain. Their lengths differ by at most 1."""
        longest = max(2**12, min(2**16, 2**32 // len(graph)))
        count = max(min(self.samples, _FEWEST_CHAINS), -(-self.samples // longest))
        for chain in range(count):
            start = chain * self.samples // count
            yield start, (chain + 1) * self.samples // count - start

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        """Groups of totals, each with the number of observations that it sums over."""
        chains, seeds = self.chains[index], random.bit_generator.random_raw(2)
        found, heights = chains.run(chains.recurrent(seeds[0]), seeds[1], count)
        seen, grains = int(heights.sum()), int(heights @ np.arange(len(heights)))
        groups = {"heights": [seen, _nonzero(heights) | {"mean": grains}]}
        for name, values in zip(MEASURES, found):
            groups[name] = [count, _moments(values)]
            groups[f"{name} bins"] = [
                count,
                _nonzero(np.bincount(_EDGE_ARRAY.searchsorted(values, "right") - 1)),
            ]
        return groups

    def combine(self, total: Tally, more: Tally) -> Tally:
        """Beside each total, keep the power sums of the chains' averages."""
        chain: Tally = {"chains": 1}
        for group, (count, totals) in more.items():
            averages = ((key, value, value * _UNIT // count) for key, value in totals.items())
            sums = {key: [value, mean, mean**2, mean**3, mean**4] for key, value, mean in averages}
            chain[group] = {"count": count, "totals": sums}
        return dict(add(total, chain))

    def row(self, graph: Graph, tally: Tally) -> Row:
        row = {
            "graph": graph.name,
            "vertices": len(graph),
            "samples": self.samples,
            "chains": tally["chains"],
        }
        for name, group, key in [*((name, name, 1) for name in MEASURES), ("height", "heights", "mean")]:
            row |= {column: value for column, (value,) in _averages(name, tally, group, [key]).items()}
        row["order"] = list(_ORDERS)
        for name in MEASURES:
            row |= _averages(f"{name}_moment", tally, name, _ORDERS)
            bins = range(max(map(int, tally[f"{name} bins"]["totals"])) + 1)
            row[f"{name}_from"], row[f"{name}_to"] = _EDGES[: len(bins)], [_EDGES[k + 1] - 1 for k in bins]
            widths = [_EDGES[k + 1] - _EDGES[k] for k in bins]
            row |= _averages(f"{name}_probability", tally, f"{name} bins", bins, widths)
        heights = sorted(int(key) for key in tally["heights"]["totals"] if key != "mean")
        return (
            _allow_for_the_tail(row)
            | {"heights": heights}
            | _averages("height_probability", tally, "heights", heights)
        )


def _sink_positions(graph: Graph, sink: Sink) -> list[int]:
    check_edges(graph)
    positions: list[int] = sink_positions(graph, sink).tolist()
    if len(positions) == len(graph):
        raise InputError(f"every vertex of {graph.name} is a sink, so no grain can be added")
    return positions


@public
def avalanches(
    graph: Graphs,
    *,
    sink: Sink = None,
    samples: int = 100000,
    seed: int = 0,
    runner: Runner | None = None,
    workers: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Sweep:
    """Statistics of the avalanches that grains set off on random sites, in the stationary state.

    The `size` counts topplings, the `area` sites that topple, and the `duration` steps, in each of which
    every unstable site topples once. All are means over added grains, those that topple nothing included.
    `height` is the mean height off the sink. Rows also hold moments, log-binned distributions and
    height probabilities, as arrays.

    Parameters
    ----------
    graph : a graph, or a list of graphs
        A spec may have a range, as "box:16..64:16" has.
    sink : vertex, or a set or list of vertices, optional
        By default the first vertex, which in a box is the boundary.
    samples : int
        Grains to add to each graph.

    Examples
    --------
    >>> avalanches("path:2", samples=100).rows[0]["size"]
    1.0

    References
    ----------
    .. [1] P. Bak, C. Tang and K. Wiesenfeld, "Self-organized criticality: an explanation of 1/f noise",
       Phys. Rev. Lett. 59 (1987).
    .. [2] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64 (1990).
    """
    graphs = load_graphs(graph, seed=seed, **options)
    positions = [_sink_positions(each, sink) for each in graphs]
    names = (
        None if sink is None else list(map(str, sorted(listed_sinks(graphs[0], sink), key=graphs[0].index)))
    )
    work = _Avalanches(graphs, samples, seed, names, positions)
    totals = work.tallies([(index, 0) for index in range(len(graphs))], chosen_runner(runner, workers))
    return Sweep(work.kind, work.parameters(), [work.row(each, tally) for each, _, tally in totals], {})

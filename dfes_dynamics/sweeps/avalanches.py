"""Avalanches of the driven pile in its stationary state.

Under the deterministic rule that state is uniform on the recurrent configurations (Dhar, 1990), and a chain
of avalanches starts from an exact draw. Under a random rule it starts with a burn-in. The avalanches of a
chain are correlated, but chains are independent, so every error comes from the scatter among chains.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.errors import flag, notice
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.files import PathLike
from dfes_core.graphs.sinks import Sink, listed_sinks, sink_positions
from dfes_core.interface import (
    Graphs,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.running.runner import Runner, chosen_runner

from ..arguments import probability
from .avalanche_exponents import exponent_summary, moment_sums
from .avalanche_tallies import avalanche_row, chain_tally, mean_of, with_chain
from .chains import Chains
from .events import check_events, csv_lines, event_writer
from .experiment import Experiment, Row, Tally, check_edges, check_rule
from .random_chains import RandomChains
from .result import Sweep

_FEWEST_CHAINS = 32
_LEAST_DISSIPATION = 1e-12
_UNSETTLED = 4  # errors, by which the grains that a pile retains differ from none


@dataclass
class _Avalanches(Experiment):
    """The deterministic rule, with every grain kept until it reaches the sink."""

    kind = "avalanches"
    sink: list[Any] | None  # as the user named it
    positions: list[list[int]]  # of the sink in each graph
    events: bool

    @cached_property
    def chains(self) -> list[Any]:
        return [Chains(*pair) for pair in zip(self.graphs, self.positions)]

    def parameters(self) -> dict[str, Any]:
        hidden = ("positions", "events")
        return {name: value for name, value in super().parameters().items() if name not in hidden}

    def stamp(self) -> dict[str, Any]:
        return super().stamp() | {"positions": self.positions} | ({"events": True} if self.events else {})

    def longest_chain(self, graph: Graph) -> int:
        return max(2**12, min(2**16, 2**32 // len(graph)))

    def cuts(self, graph: Graph) -> Iterator[tuple[int, int]]:
        """A task is a chain. Their lengths differ by at most 1."""
        count = max(min(self.samples, _FEWEST_CHAINS), -(-self.samples // self.longest_chain(graph)))
        for chain in range(count):
            start = chain * self.samples // count
            yield start, (chain + 1) * self.samples // count - start

    def tally(self, found: Array, heights: Array) -> Tally:
        return chain_tally(found, heights) | ({"events": csv_lines(found)} if self.events else {})

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        chains, seeds = self.chains[index], random.bit_generator.random_raw(2)
        return self.tally(*chains.run(chains.recurrent(seeds[0]), seeds[1], count))

    def combine(self, total: Tally, more: Tally) -> Tally:
        return with_chain(total, {group: totals for group, totals in more.items() if group != "events"})

    def summary(self, totals: list[tuple[Graph, Tally]]) -> dict[str, Any]:
        return {}


@dataclass
class _RandomAvalanches(_Avalanches):
    rule: str
    dissipation: float
    burn_in: int | None

    @cached_property
    def chains(self) -> list[Any]:
        rule: dict[str, Any] = {"manna": self.rule == "manna", "dissipation": self.dissipation}
        return [RandomChains(*pair, **rule) for pair in zip(self.graphs, self.positions)]

    def longest_chain(self, graph: Graph) -> int:
        """Long beside its burn-in."""
        return max(2**16, min(2**20, 16 * len(graph)))

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        chains = self.chains[index]
        state = chains.start(random)
        if (burn_in := self.burn_in) is None:
            burn_in = chains.burn_in(state, random, count)
        else:
            chains.add(state, random, burn_in)
        before = chains.held(state)
        tally = self.tally(*chains.run(state, random, count))
        return tally | {
            "burn-in": [1, {"grains": burn_in}],
            "gain": [count, {"grains": chains.held(state) - before}],
        }

    def summary(self, totals: list[tuple[Graph, Tally]]) -> dict[str, Any]:
        return {"burn_in": [_checked_burn_in(*pair) for pair in totals]}


def _checked_burn_in(graph: Graph, tally: Tally) -> Row:
    """A stationary pile loses as many grains as it is given, so on average it retains none."""
    grains = round(mean_of("grains", tally, "burn-in", "grains")["grains"])
    retained, error = mean_of("retained", tally, "gain", "grains").values()
    settled = None if error is None else abs(retained) <= _UNSETTLED * error
    if settled is False:
        notice(
            f"{graph.name} had not settled after {grains:,} grains: it retained {retained:.2%} ± {error:.2%} "
            f"of those that followed, so the results are biased. Raise {flag('burn_in')}"
        )
    return {
        "graph": graph.name,
        "grains": grains,
        "retained": retained,
        "retained_error": error,
        "settled": settled,
    }


def _sink_positions(graph: Graph, sink: Sink, dissipation: float) -> list[int]:
    check_edges(graph)
    if sink is None and dissipation and not graph.region:
        return []
    positions: list[int] = sink_positions(graph, sink).tolist()
    if len(positions) == len(graph):
        raise InputError(f"every vertex of {graph.name} is a sink, so no grain can be added")
    return positions


def _sweep(work: _Avalanches, runner: Runner, events: PathLike | None, dissipation: float) -> Sweep:
    sums = defaultdict(list)
    with nullcontext() if events is None else event_writer(events) as write:

        def follow(graph: Graph, chain: Tally) -> None:
            sums[graph.name].append(moment_sums(chain))
            if write:
                write(graph, chain["events"])

        points = [(index, 0) for index in range(len(work.graphs))]
        totals = [(graph, tally) for graph, _, tally in work.tallies(points, runner, follow)]
    rows = [
        avalanche_row({"graph": graph.name, "vertices": len(graph), "samples": work.samples}, tally)
        for graph, tally in totals
    ]
    summary = work.summary(totals) | exponent_summary(work.graphs, rows, list(sums.values()), dissipation)
    return Sweep(work.kind, work.parameters(), rows, summary)


@public
def avalanches(
    graph: Graphs,
    *,
    sink: Sink = None,
    samples: int = 100000,
    rule: str = "btw",
    dissipation: float = 0.0,
    burn_in: int | None = None,
    events: PathLike | None = None,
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

    With one shape at three sizes or more, `summary["exponents"]` has a moment analysis of each measure. Its
    `dimension` and `tau` are None unless its `verdict` is that simple scaling holds.

    Parameters
    ----------
    graph : a graph, or a list of graphs
        A spec may have a range, as "box:16..64:16" has.
    sink : vertex, or a set or list of vertices, optional
        By default the first vertex, which in a box is the boundary. With `dissipation`, only a box or a
        region has a sink by default.
    samples : int
        Grains to add to each graph.
    rule : "btw" or "manna"
        The deterministic rule; or each site with at least 2 grains sends 2, each along its own random edge.
    dissipation : float
        The probability that a grain is lost, each time it moves.
    burn_in : int, optional
        With Manna's rule or dissipation, the grains to add before each chain is measured. By default a
        chain runs until it has stopped gaining grains.
    events : path, optional
        A CSV file that receives a row for each grain, with the size, area and duration of its avalanche.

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
    check_rule(rule)
    dissipation, runner = probability(dissipation, "the dissipation"), chosen_runner(runner, workers)
    if 0 < dissipation < _LEAST_DISSIPATION:
        raise InputError(f"the dissipation must be 0 or at least {_LEAST_DISSIPATION:g}, not {dissipation:g}")
    is_random = rule == "manna" or dissipation > 0
    if burn_in is not None and not is_random:
        raise InputError(
            f"{flag('burn_in')} is for Manna's rule or dissipation; without them, none is needed"
        )
    if events is not None:
        check_events(events, graph, runner)
    graphs = load_graphs(graph, seed=seed, **options)
    positions = [_sink_positions(each, sink, dissipation) for each in graphs]
    names = (
        None if sink is None else list(map(str, sorted(listed_sinks(graphs[0], sink), key=graphs[0].index)))
    )
    common = graphs, samples, seed, names, positions, events is not None
    if not is_random:
        return _sweep(_Avalanches(*common), runner, events, dissipation)
    burn_in = None if burn_in is None else at_least(burn_in, 0, "the burn-in")
    return _sweep(_RandomAvalanches(*common, rule, dissipation, burn_in), runner, events, dissipation)

"""Avalanches of the driven pile in its stationary state.

A chain of avalanches starts from an exact draw of that state if the rule can make one, and otherwise with a
burn-in. The avalanches of a chain are correlated, but chains are independent, so every error comes from the
scatter among chains.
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
from dfes_core.graphs.graph import json_name, region_of, torus_or_grid
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink, listed_sinks
from dfes_core.interface import (
    Graphs,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.running.runner import Runner, chosen_runner

from ..rules import chosen_rule
from ..rules.deterministic import Deterministic
from ..rules.drivers import Driven
from ..rules.rule import Rule
from .avalanche_exponents import exponent_summary, moment_sums
from .avalanche_tallies import avalanche_row, chain_tally, mean_of, with_chain
from .chains import Chain
from .events import check_events, csv_lines, event_writer
from .experiment import SAMPLE_NANOSECONDS, Experiment, Row, Tally, check_edges
from .result import Sweep

_FEWEST_CHAINS = 32
_UNSETTLED = 4  # errors, by which the grains that a pile retains differ from none


@dataclass
class _Avalanches(Experiment):
    kind = "avalanches"
    piles: list[SandpileGraph]  # one for each of the graphs
    sink: list[str] | None  # as the user named it
    rule: Rule
    burn_in: int | None
    events: bool

    @cached_property
    def drivers(self) -> list[Driven]:
        return [Driven(pile, self.rule) for pile in self.piles]

    def parameters(self) -> dict[str, Any]:
        """The default rule is not recorded, as in the checkpoints that know no other."""
        given = super().parameters()
        common = {name: given[name] for name in ("graphs", "samples", "seed", "sink")}
        if self.rule == Deterministic():
            return common
        return common | {
            "rule": self.rule.name,
            "dissipation": self.rule.dissipation,
            "burn_in": self.burn_in,
        }

    def stamp(self) -> dict[str, Any]:
        positions = [pile.sinks.tolist() for pile in self.piles]
        return super().stamp() | {"positions": positions} | ({"events": True} if self.events else {})

    def chain_count(self, graph: Graph) -> int:
        if self.rule.starts_stationary:
            longest = max(2**12, min(2**16, 2**32 // len(graph)))
        else:  # A chain should be long beside its burn-in.
            longest = max(2**16, min(2**20, 16 * len(graph)))
        return max(min(self.samples, _FEWEST_CHAINS), -(-self.samples // longest))

    def cuts(self, graph: Graph) -> Iterator[tuple[int, int]]:
        """A task is a chain. Their lengths differ by at most 1."""
        count = self.chain_count(graph)
        for chain in range(count):
            start = chain * self.samples // count
            yield start, (chain + 1) * self.samples // count - start

    def least_nanoseconds(self, index: int) -> int:
        """With no sink, a grain makes 1/dissipation moves on average before it is lost."""
        pile = self.piles[index]
        grains = self.samples + self.chain_count(pile.graph) * (self.burn_in or 0)
        moves = 0 if len(pile.sinks) else int(1 / self.rule.dissipation)
        return grains * (SAMPLE_NANOSECONDS + moves)

    def size_options(self) -> list[str]:
        given = {"samples": self.samples, "burn_in": self.burn_in, "dissipation": self.rule.dissipation}
        return [keyword for keyword, value in given.items() if value]

    def _tally(self, found: Array, heights: Array) -> Tally:
        return chain_tally(found, heights) | ({"events": csv_lines(found)} if self.events else {})

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        chain = Chain(self.drivers[index], random)
        if self.rule.starts_stationary:
            return self._tally(*chain.measure(count))
        if self.burn_in is None:
            burn_in = chain.burn_in(count)
        else:
            burn_in = self.burn_in
            chain.add(burn_in)
        before = chain.held
        tally = self._tally(*chain.measure(count))
        return tally | {"burn-in": [1, {"grains": burn_in}], "gain": [count, {"grains": chain.held - before}]}

    def combine(self, total: Tally, more: Tally) -> Tally:
        return with_chain(total, {group: totals for group, totals in more.items() if group != "events"})

    def summary(self, totals: list[tuple[Graph, Tally]]) -> dict[str, Any]:
        sinks = [
            {"graph": graph.name, "vertices": list(map(json_name, pile.sink_names))}
            for graph, pile in zip(self.named, self.piles)
        ]
        if self.rule.starts_stationary:
            return {"sinks": sinks}
        return {"sinks": sinks, "burn_in": [_checked_burn_in(*pair) for pair in totals]}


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


def is_closed_grid(graph: Graph) -> bool:
    """Whether this is a lattice that has sides, which no grain crosses. Its first vertex is a corner."""
    lattice = torus_or_grid(graph)
    return bool(lattice and not lattice.is_periodic)


def _warn_of_corners(graphs: list[Graph]) -> None:
    """A grid looks like the usual model, so say how it differs when the sink was left to the default."""
    grids = list(filter(is_closed_grid, graphs))
    if grids:
        sides = grids[0].shape or ()
        is_square = len(sides) == 2 and sides[0] == sides[1]
        box = f"box:{sides[0]}" if is_square else f"box:{'x'.join(map(str, sides))}"
        notice(
            f"{grids[0].name} is a closed {'square' if is_square else 'grid'}, and drains only through one "
            f"corner, which is the default sink. The usual model is {box}, which loses grains along its "
            f"whole boundary. Naming the corner with {flag('sink')} keeps it, without this notice"
        )


def _resolved(graph: Graph, sink: Sink, rule: Rule) -> SandpileGraph:
    """Find the sinks. Under dissipation a graph needs none, so only a boundary is one by default."""
    check_edges(graph)
    if sink is None and rule.dissipation and not region_of(graph):
        return SandpileGraph.closed(graph)
    pile = SandpileGraph.resolve(graph, sink)
    if len(pile.sinks) == len(graph):
        raise InputError(f"every vertex of {graph.name} is a sink, so no grain can be added")
    return pile


def _sweep(work: _Avalanches, runner: Runner, events: PathLike | None) -> Sweep:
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
    summary = work.summary(totals)
    summary |= exponent_summary(work.graphs, rows, list(sums.values()), work.rule.dissipation)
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
    height probabilities, as arrays. `summary["sinks"]` names the sinks of each graph.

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
    toppling = chosen_rule(rule, dissipation=dissipation)
    runner = chosen_runner(runner, workers)
    if burn_in is not None:
        if toppling.starts_stationary:
            raise InputError(
                f"{flag('burn_in')} is for a rule that cannot start in its stationary state, such as Manna's "
                "or one with dissipation; here none is needed"
            )
        burn_in = at_least(burn_in, 0, "the burn-in")
    if events is not None:
        check_events(events, graph, runner)
    graphs = load_graphs(graph, seed=seed, **options)
    piles = [_resolved(each, sink, toppling) for each in graphs]
    if sink is None and not toppling.dissipation:
        _warn_of_corners(graphs)
    names = (
        None if sink is None else list(map(str, sorted(listed_sinks(graphs[0], sink), key=graphs[0].index)))
    )
    work = _Avalanches(graphs, samples, seed, piles, names, toppling, burn_in, events is not None)
    return _sweep(work, runner, events)

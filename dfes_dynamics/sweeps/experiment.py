"""What all sweeps share: cutting samples into tasks, seeding them, and adding up the results.

A task's random stream depends on the seed, the graph's size, the energy and the task's position. The
cut depends on the graph's size alone. So results do not depend on who ran what, or in which order.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.durations import expect_at_least
from dfes_core.errors import flag, notice
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.graphs.graph import torus_or_grid
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.interface import Numbers
from dfes_core.progress import stage
from dfes_core.running.probes import RAW_BITS, SAMPLING
from dfes_core.running.random_streams import Streams, generator
from dfes_core.running.runner import Runner, run

from ..arguments import chosen_energies, step_count
from ..engine import Engine
from ..ensembles import Deposition, Uniform, sampler
from .result import Sweep

Task = Sequence[int]  # graph, energy, first sample, number of samples
Tally = dict[str, Any]
Row = dict[str, Any]
_MOST_EDGES = 2**28
# No sample and no added grain takes less time than this, and no kernel passes over sites faster than this.
SAMPLE_NANOSECONDS = 10
_SITES_PER_NANOSECOND = 10


def add(total: Any, more: Any) -> Any:
    """Add numbers, lists of numbers term by term, and dicts of these key by key."""
    if isinstance(more, dict):
        return total | {key: add(total[key], value) if key in total else value for key, value in more.items()}
    return [a + b for a, b in zip(total, more)] if isinstance(more, list) else total + more


def named_apart(graphs: Sequence[Graph]) -> list[Graph]:
    """The graphs, with "(2)", "(3)" and so on after a name that an earlier one has."""
    given = {graph.name for graph in graphs}
    named: dict[str, Graph] = {}
    for graph in graphs:
        name, number = graph.name, 1
        while name in named or (number > 1 and name in given):
            number += 1
            name = f"{graph.name} ({number})"
        named[name] = graph if number == 1 else replace(graph, name=name)
    return list(named.values())


def _fingerprint(graph: Graph) -> str:
    if lattice := torus_or_grid(graph):
        return repr((lattice.shape, lattice.is_periodic))
    tails, heads, counts = graph.edges
    weights = (
        repr(list(map(hex, counts))).encode() if counts.dtype == object else counts.astype("<i8").tobytes()
    )
    return hashlib.sha256(np.stack([tails, heads]).astype("<i8").tobytes() + weights).hexdigest()[:16]


@dataclass
class Experiment(ABC):
    """Calling it runs one task. Its fields are all that a worker needs."""

    kind: ClassVar[str]
    graphs: list[Graph]
    samples: int
    seed: int

    def __post_init__(self) -> None:
        self.samples = at_least(self.samples, 1, "the number of samples")
        self.seed = at_least(self.seed, 0, "the seed")

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def named(self) -> list[Graph]:
        """The graphs as results name them. A checkpoint holds the names as given."""
        return named_apart(self.graphs)

    @cached_property
    def engines(self) -> list[Engine]:
        return [Engine(SandpileGraph.closed(graph)) for graph in self.graphs]

    def task_size(self, graph: Graph) -> int:
        return max(1, min(1024, 2**24 // (len(graph) + graph.edge_count)))

    def cuts(self, graph: Graph) -> Iterator[tuple[int, int]]:
        """The first sample and the number of samples of each task."""
        size = self.task_size(graph)
        return ((start, min(size, self.samples - start)) for start in range(0, self.samples, size))

    def least_nanoseconds(self, index: int) -> int:
        """Bound from below the time that one core needs for one row on graph number `index`."""
        return self.samples * (SAMPLE_NANOSECONDS + len(self.graphs[index]) // _SITES_PER_NANOSECOND)

    @abstractmethod
    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        """Plain JSON data about `count` samples on graph number `index`."""

    def size_options(self) -> list[str]:
        """Name the keywords on which `least_nanoseconds` depends, for a message."""
        return ["samples"]

    def streams(self) -> Streams:
        """The random routines of other libraries that `measure` calls."""
        return RAW_BITS

    def combine(self, total: Tally, more: Tally) -> Tally:
        return dict(add(total, more))

    def __call__(self, task: Task) -> Tally:
        index, energy, start, count = task
        return self.measure(
            index, energy, generator(self.seed, len(self.graphs[index]), energy, start), count
        )

    def parameters(self) -> dict[str, Any]:
        return self.__getstate__() | {"graphs": [graph.name for graph in self.named]}

    def stamp(self) -> dict[str, Any]:
        """What a checkpoint must have been made with."""
        stamp = {"kind": self.kind, **self.parameters(), "edges": list(map(_fingerprint, self.graphs))}
        return stamp | {"graphs": [graph.name for graph in self.graphs]}

    def points(self, energy: Numbers | None, density: Numbers | None) -> list[tuple[int, int]]:
        """Each graph's number with each of the energies that were asked for on it."""
        return [
            (index, grains)
            for index, graph in enumerate(self.graphs)
            for grains in chosen_energies(energy, density, len(graph))
        ]

    def tallies(
        self,
        points: list[tuple[int, int]],
        runner: Runner,
        follow: Callable[[Graph, Tally], None] | None = None,
    ) -> Iterator[tuple[Graph, int, Tally]]:
        """The total for each (graph number, energy), in order. `follow` is shown the tally of each task."""
        nanoseconds = sum(self.least_nanoseconds(index) for index, _ in points)
        causes = " and ".join(map(flag, self.size_options()))
        expect_at_least(nanoseconds // 10**9, "this sweep", f"check {causes}")
        tasks = ((index, energy, *cut) for index, energy in points for cut in self.cuts(self.graphs[index]))
        stamp = self.stamp() | {"energies": [energy for _, energy in points]}
        results = run(runner, self, tasks, stamp, streams=self.streams())
        with stage(self.kind, len(points) * self.samples) as advance:
            for (index, energy), finished in groupby(results, lambda pair: pair[0][:2]):
                total: Tally = {}
                for task, tally in finished:
                    total = self.combine(total, tally)
                    if follow:
                        follow(self.named[index], tally)
                    advance(task[3])
                yield self.named[index], energy, total


def check_edges(graph: Graph) -> None:
    """The kernels that add grains count them in 32 bits, and a site without edges never stops toppling."""
    if not graph.edge_count:
        raise InputError(f"{graph.name} has no edge along which a grain could move")
    if graph.edge_count > _MOST_EDGES:
        raise InputError(f"{graph.name} has too many edges to simulate: the limit is {_MOST_EDGES:,}")


def row_start(graph: Graph, energy: int) -> Row:
    return {"graph": graph.name, "vertices": len(graph), "density": energy / len(graph), "energy": energy}


@dataclass
class Simulation(Experiment):
    """An experiment on random initial states at each of several densities."""

    bias: ClassVar[str]  # what leaving out the unresolved runs does to the figures
    ensemble: str
    max_steps: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.max_steps = step_count(self.max_steps, 1, "the step budget")

    @cached_property
    def samplers(self) -> list[Uniform | Deposition]:
        return [sampler(graph, self.ensemble) for graph in self.graphs]

    def streams(self) -> Streams:
        return SAMPLING

    def draw(self, index: int, energy: int, random: np.random.Generator, count: int) -> Array:
        return self.samplers[index].draw(random, energy, count)

    @abstractmethod
    def row(self, tally: Tally) -> Row:
        """The columns for one density."""

    def summary(self, rows: list[Row]) -> dict[str, Any]:
        return {}

    def runs_per_row(self) -> int:
        return self.samples

    def _warn_of_unresolved(self, rows: list[Row]) -> None:
        for name, own in groupby((row for row in rows if row["unresolved"]), lambda row: row["graph"]):
            densities, counts = zip(*((row["density"], row["unresolved"]) for row in own))
            low, high = min(densities), max(densities)
            where = f"density {low:g}" if low == high else f"{len(counts)} densities from {low:g} to {high:g}"
            notice(
                f"{name}: {sum(counts):,} of {len(counts) * self.runs_per_row():,} runs at {where} are "
                f"unresolved after {self.max_steps:,} steps; {self.bias}. Raise --max-steps (max_steps=)"
            )

    def sweep(self, energy: Numbers | None, density: Numbers | None, runner: Runner) -> Sweep:
        points = self.points(energy, density)
        for index, grains in points:
            self.samplers[index].check(grains)
        rows = [
            row_start(graph, energy) | self.row(tally)
            for graph, energy, tally in self.tallies(points, runner)
        ]
        self._warn_of_unresolved(rows)
        return Sweep(self.kind, self.parameters(), rows, self.summary(rows))

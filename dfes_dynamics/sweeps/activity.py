"""Activity against time in a closed pile, under any rule."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.errors import shown
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.interface import (
    Graphs,
    Numbers,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.memory import require_memory
from dfes_core.running.probes import SAMPLING
from dfes_core.running.random_streams import Streams
from dfes_core.running.runner import Runner, chosen_runner

from ..ensembles import Deposition, Uniform, sampler
from ..rules import chosen_rule
from ..rules.drivers import Closed
from ..rules.rule import Rule
from ..scaling.decay import octave_edges
from ..statistics import mean_columns, power_sums
from .activity_exponents import activity_summary, octave_sums
from .experiment import Experiment, Row, Tally, check_edges, row_start
from .result import Sweep

_KEPT_WHOLE = 4096  # an array up to this long keeps every entry
_FINENESS = 128  # in a longer one, the window that starts at entry t averages t // _FINENESS entries
_POWER_UNIT = 2**32
_BYTES_PER_STEP = 48  # the counts and their Fourier transform


def windows(length: int) -> Array:
    """The edges of the windows over which an array is averaged."""
    if length <= _KEPT_WHOLE:
        return np.arange(length + 1)
    edges = [0]
    while edges[-1] < length:
        edges.append(min(length, edges[-1] + max(1, edges[-1] // _FINENESS)))
    return np.array(edges)


def _power(counts: Array, edges: Array) -> list[int]:
    """The sum of the rows' periodograms over each window of frequencies, in multiples of 1/_POWER_UNIT.

    Integers add up alike in any order. Single precision hides the last bits, which vary among machines.
    """
    transform = np.fft.rfft(counts - counts.mean(axis=1, keepdims=True))[:, 1:]
    power = (transform.real**2 + transform.imag**2).sum(axis=0) / counts.shape[1]
    return [round(value * _POWER_UNIT) for value in np.add.reduceat(power, edges[:-1]).astype("f4").tolist()]


@dataclass
class _Activity(Experiment):
    kind = "activity"
    rule: Rule
    ensemble: str
    steps: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.steps = at_least(self.steps, 1, "the number of steps")
        require_memory(_BYTES_PER_STEP * self.steps, f"a series of {shown(self.steps)} steps")
        if self.rule.only_ensemble not in (None, self.ensemble):
            raise InputError(
                f"the rule {self.rule.name} starts from {self.rule.only_ensemble}, "
                f"not from {shown(self.ensemble)}"
            )

    def parameters(self) -> dict[str, Any]:
        given = super().parameters()
        common = {name: given[name] for name in ("graphs", "samples", "seed")}
        rule = {"rule": self.rule.name, "noise": self.rule.noise}
        return common | rule | {"ensemble": self.ensemble, "steps": self.steps}

    @cached_property
    def drivers(self) -> list[Closed]:
        return [Closed(SandpileGraph.closed(graph), self.rule) for graph in self.graphs]

    @cached_property
    def samplers(self) -> list[Uniform | Deposition]:
        return [sampler(graph, self.ensemble) for graph in self.graphs]

    @property
    def late(self) -> int:
        """The number of steps in the second half."""
        return self.steps - self.steps // 2

    @cached_property
    def times(self) -> Array:
        return windows(self.steps)

    @cached_property
    def frequencies(self) -> Array:
        return windows(self.late // 2)

    def streams(self) -> Streams:
        return SAMPLING

    def task_size(self, graph: Graph) -> int:
        """Bounded by the time, and by the memory for the series and for the states."""
        return max(1, min(1024, 2**30 // (len(graph) * self.steps), 2**20 // max(self.steps, len(graph))))

    def least_nanoseconds(self, index: int) -> int:
        """Even a pile that has frozen has an entry for each step in its series."""
        return super().least_nanoseconds(index) + self.samples * self.steps

    def size_options(self) -> list[str]:
        return ["samples", "steps"]

    def check(self, index: int, energy: int) -> None:
        self.samplers[index].check(energy)
        self.drivers[index].check(energy)

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        states = self.samplers[index].draw(random, energy, count)
        counts = self.drivers[index].topplings(states, random, self.steps)
        late, starts = counts[:, -self.late :], self.times[:-1]
        lifetimes = np.sort(np.where(counts.all(axis=1), self.steps, counts.argmin(axis=1)))
        return {
            "activity": power_sums(late.sum(axis=1).tolist()),
            "survived": power_sums((lifetimes == self.steps).astype(int).tolist()),
            "series": np.add.reduceat(counts.sum(axis=0), starts).tolist(),
            "survival": (count - lifetimes.searchsorted(starts, "right")).tolist(),
            "spectrum": _power(late, self.frequencies),
            "octaves": octave_sums(counts, octave_edges(self.steps)),
        }

    def row(self, size: int, tally: Tally) -> Row:
        widths, bands = np.diff(self.times).tolist(), np.diff(self.frequencies).tolist()
        per_band = _POWER_UNIT * size**2 * self.samples
        return {
            "samples": self.samples,
            **mean_columns("activity", tally["activity"], size * self.late),
            **mean_columns("survived", tally["survived"]),
            "time": self.times[:-1].tolist(),
            "window": widths,
            "series": [
                total / (width * size * self.samples) for total, width in zip(tally["series"], widths)
            ],
            "survival": [alive / self.samples for alive in tally["survival"]],
            "frequency": ((self.frequencies[:-1] + 1 + self.frequencies[1:]) / (2 * self.late)).tolist(),
            "spectrum": [total / (band * per_band) for total, band in zip(tally["spectrum"], bands)],
        }


@public
def activity(
    graph: Graphs,
    density: Numbers | None = None,
    *,
    steps: int = 1000,
    samples: int = 100,
    rule: str = "btw",
    noise: float = 0.0,
    ensemble: str | None = None,
    seed: int = 0,
    runner: Runner | None = None,
    energy: Numbers | None = None,
    workers: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Sweep:
    """The share of sites that topple, against time and density.

    `activity` is its mean over the second half of the steps and over all samples, frozen ones included.
    `survived` is the share of samples in which every step toppled a site. Rows also hold arrays: the
    `series` and the `survival` against `time`, and the second half's `spectrum` against `frequency`.

    `summary["exponents"]` has the `decay` exponent α at each density, and for each graph with several
    densities the exponent β of the `order_parameter`. Each is None, with a `reason`, unless its power
    law holds.

    Parameters
    ----------
    steps : int
        Parallel steps in each sample.
    rule : "btw" or "manna"
        The deterministic rule; or each site with at least 2 grains sends 2, each along its own random edge.
    noise : float
        For "btw", the probability that after a step one random occupied site sends a grain along a
        random edge.
    ensemble : "uniform" or "deposition", optional
        By default uniform for "btw". Manna's rule starts from deposition.

    Examples
    --------
    >>> activity("torus:8", 3.5, steps=200, samples=5).rows[0]["activity"]
    0.5

    References
    ----------
    .. [1] S. S. Manna, "Two-state model of self-organized criticality", J. Phys. A 24 (1991).
    """
    toppling = chosen_rule(rule, noise=noise)
    if ensemble is None:
        ensemble = toppling.only_ensemble or "uniform"
    work = _Activity(load_graphs(graph, seed=seed, **options), samples, seed, toppling, ensemble, steps)
    points = work.points(energy, density)
    for each in work.graphs:
        check_edges(each)
    for point in points:
        work.check(*point)
    totals = list(work.tallies(points, chosen_runner(runner, workers)))
    rows = [row_start(each, energy) | work.row(len(each), tally) for each, energy, tally in totals]
    summary = activity_summary(rows, [tally for *_, tally in totals], octave_edges(work.steps))
    return Sweep(work.kind, work.parameters(), rows, summary)

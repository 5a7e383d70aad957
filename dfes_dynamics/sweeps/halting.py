"""Halting times in the frozen phase (Section 8)."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from dfes_core.interface import (
    Graphs,
    Numbers,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.running.runner import Runner, chosen_runner

from ..engine import MAX_STEPS
from ..kernels.layouts import NEVER, UNRESOLVED
from ..statistics import mean_columns, power_sums, variance_columns
from .experiment import Row, Simulation, Tally
from .result import Sweep


@dataclass
class _Halting(Simulation):
    kind = "halting"
    bias = "they are the slowest, so tau and its variance may be too low by more than their errors"

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        times = self.engines[index].halting_times(self.draw(index, energy, random, count), self.max_steps)
        values, weights = np.unique(times[times >= 0], return_counts=True)
        sums = power_sums(values.tolist(), weights.tolist())
        return {
            "times": sums,
            "unresolved": int((times == UNRESOLVED).sum()),
            "active": int((times == NEVER).sum()),
        }

    def row(self, tally: Tally) -> Row:
        counts = {"halted": tally["times"][0], "active": tally["active"], "unresolved": tally["unresolved"]}
        return {
            "samples": self.samples,
            **counts,
            **mean_columns("tau", tally["times"]),
            **variance_columns(tally["times"]),
        }


@public
def halting(
    graph: Graphs,
    density: Numbers | None = None,
    *,
    samples: int = 1000,
    ensemble: str = "uniform",
    max_steps: int = MAX_STEPS,
    seed: int = 0,
    runner: Runner | None = None,
    energy: Numbers | None = None,
    workers: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Sweep:
    """The mean number of steps to freeze, `tau`, and its variance, on one graph or a list of them.

    Both are over the samples that `halted`. The others are `active` (proven never to freeze) or
    `unresolved` after `max_steps`.

    Examples
    --------
    >>> halting("torus:8", 0, samples=10).rows[0]["tau"]
    0.0

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Section 8.
    .. [2] A. Björner, L. Lovász and P. Shor, "Chip-firing games on graphs", European J. Combin. 12 (1991).
    """
    experiment = _Halting(load_graphs(graph, seed=seed, **options), samples, seed, ensemble, max_steps)
    return experiment.sweep(energy, density, chosen_runner(runner, workers))

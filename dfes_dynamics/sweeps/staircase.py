"""The devil's staircase: activity and period against density."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Unpack

import numpy as np

from dfes_algebra import Graph
from dfes_core.errors import notice
from dfes_core.interface import (
    Graphs,
    Numbers,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.running.runner import Runner, chosen_runner

from ..engine import MAX_STEPS
from ..statistics import mean_columns, power_sums
from .experiment import Row, Simulation, Tally
from .onset import onset
from .result import Sweep

_UNIT = 2**64  # activities are summed as multiples of 1/_UNIT, since their denominators have no bound


def onset_of(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The density at which half the samples stay active, from the rows of one graph."""
    name, samples, unresolved = rows[0]["graph"], rows[0]["samples"], [row["unresolved"] for row in rows]
    active = [round((row["active_share"] or 0) * (samples - row["unresolved"])) for row in rows]
    found = onset([row["density"] for row in rows], active, unresolved, samples)
    if found.get("limited_by_steps"):
        effect = "hide it" if found["density"] is None else "move it, and its error allows for that"
        notice(f"the onset on {name} needs a larger step budget: unresolved runs could {effect}")
    return {"graph": name, **found}


@dataclass
class _Staircase(Simulation):
    kind = "staircase"
    bias = "they are the longest orbits, so the means may be off by more than their errors"

    def task_size(self, graph: Graph) -> int:
        return max(1, min(64, 2**16 // len(graph)))

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        found = self.engines[index].cycles(self.draw(index, energy, random, count), self.max_steps)
        transients, periods, topplings = (column[found.periods > 0].tolist() for column in found[:3])
        size = len(self.graphs[index])
        return {
            "activity": power_sums(
                total * _UNIT // (period * size) for total, period in zip(topplings, periods)
            ),
            "active_share": power_sums(int(total > 0) for total in topplings),
            "period": power_sums(periods),
            "transient": power_sums(transients),
        }

    def row(self, tally: Tally) -> Row:
        row = {"samples": self.samples, "unresolved": self.samples - tally["period"][0]}
        for name, sums in tally.items():
            row |= mean_columns(name, sums, _UNIT if name == "activity" else 1)
        return row

    def summary(self, rows: list[Row]) -> dict[str, Any]:
        by_graph = groupby(rows, lambda row: row["graph"])
        return {"onset": [onset_of(list(own)) for _, own in by_graph]}


@public
def staircase(
    graph: Graphs,
    density: Numbers | None = None,
    *,
    samples: int = 100,
    ensemble: str = "uniform",
    max_steps: int = MAX_STEPS,
    seed: int = 0,
    runner: Runner | None = None,
    energy: Numbers | None = None,
    workers: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Sweep:
    """Mean activity, period and transient of the resolved orbits, on one graph or a list of them.

    `summary["onset"]` has, for each graph, the density at which half the samples stay active.

    Examples
    --------
    >>> staircase("cycle:8", 1.5, samples=20).rows[0]["active_share"]
    1.0

    References
    ----------
    .. [1] A. Fey, L. Levine and D. B. Wilson, "Driving sandpiles to criticality and beyond", Phys. Rev.
       Lett. 104 (2010).
    """
    experiment = _Staircase(load_graphs(graph, seed=seed, **options), samples, seed, ensemble, max_steps)
    return experiment.sweep(energy, density, chosen_runner(runner, workers))

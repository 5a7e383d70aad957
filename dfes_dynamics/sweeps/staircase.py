"""The devil's staircase: activity and period against density."""

import math
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from dfes_algebra import Graph

from ..engine import MAX_STEPS
from ..running.runner import Runner
from .experiment import Row, Simulation, Tally, load_graphs
from .result import Sweep
from .statistics import mean_columns, power_sums

_UNIT = 2**64  # activities are summed as multiples of 1/_UNIT, since their denominators have no bound


def _onset(rows: list[Row]) -> dict[str, Any]:
    """Where the share of active samples first reaches one half, by linear interpolation."""
    known = sorted((row for row in rows if row["active_share"] is not None), key=lambda row: row["density"])
    for below, above in pairwise(known):
        if below["active_share"] < 0.5 <= above["active_share"]:
            width, rise = above["density"] - below["density"], above["active_share"] - below["active_share"]
            part = (0.5 - below["active_share"]) / rise
            noise = math.hypot(
                (1 - part) * (below["active_share_error"] or 0), part * (above["active_share_error"] or 0)
            )
            # The crossing is somewhere in the bracket, to the extent that the rise is one jump.
            error = width * math.hypot(noise / rise, rise / math.sqrt(12))
            return {
                "density": below["density"] + part * width,
                "error": error,
                "between": [below["density"], above["density"]],
            }
    return {"density": None, "error": None, "between": None}


@dataclass
class _Staircase(Simulation):
    kind = "staircase"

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
        return {
            "onset": [
                {"graph": name, **_onset(list(own))} for name, own in groupby(rows, lambda row: row["graph"])
            ]
        }


def staircase(
    graph: Any,
    density: Any,
    *,
    samples: int = 100,
    ensemble: str = "uniform",
    max_steps: int = MAX_STEPS,
    seed: int = 0,
    runner: Runner | None = None,
) -> Sweep:
    """Mean activity, period and transient of the resolved orbits, on one graph or a list of them.

    `summary["onset"]` has, for each graph, the density at which half the samples stay active.

    >>> staircase("cycle:8", 1.5, samples=20).rows[0]["active_share"]
    1.0
    """
    return _Staircase(load_graphs(graph, seed), samples, seed, ensemble, max_steps).sweep(density, runner)

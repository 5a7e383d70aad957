"""basins, halting and staircase."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

import dfes_dynamics as dynamics
from dfes_dynamics.engine import MAX_STEPS

from ..options import (
    Densities,
    Ensemble,
    Graphs,
    MaxSteps,
    Plot,
    Reading,
    Running,
    Samples,
    TableOutput,
    check_picture,
)
from ..output.sweep_output import emit_sweep


@dataclass(frozen=True)
class Sweeping:
    ensemble: Ensemble = "uniform"
    max_steps: MaxSteps = MAX_STEPS
    plot: Plot = None

    def run(
        self,
        sweep: Callable[..., dynamics.Sweep],
        graphs: list[str],
        reading: Reading,
        running: Running,
        out: TableOutput,
        **own: Any,
    ) -> None:
        check_picture(self.plot)
        loaded = reading.load_all(graphs)
        found = sweep(
            loaded,
            ensemble=self.ensemble,
            max_steps=self.max_steps,
            seed=reading.seed,
            runner=running.runner(),
            **own,
        )
        emit_sweep(found, loaded, out, self.plot)


def basins(
    graphs: Graphs,
    *,
    density: Densities,
    atoms: Annotated[int, Option(metavar="N", help="Random atoms at each density.")] = 200,
    states: Annotated[int, Option(metavar="N", help="Initial states in each atom.")] = 1000,
    spread: Annotated[
        int, Option(metavar="N", help="States are Z + ∇²U, with each U(i) uniform on 0..N.")
    ] = 1,
    sweeping: Sweeping,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """How many basins of attraction an atom holds, by period and against density.

    Examples:
      dfes basins torus:16 --density 2.25 --atoms 10
      dfes basins torus:12 --density 2.2..2.6:0.1 --atoms 20 --states 100 --plot basins.png
    """
    sweeping.run(
        dynamics.basins,
        graphs,
        reading,
        running,
        out,
        density=density,
        atoms=atoms,
        states=states,
        spread=spread,
    )


def halting(
    graphs: Graphs,
    *,
    density: Densities,
    samples: Samples = 1000,
    sweeping: Sweeping,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The time to freeze, τ, and its variance, against density and size.

    Examples:
      dfes halting torus:20 torus:40 --density 0.25..1.5:0.25 --samples 200
      dfes halting torus:50 --density 0.5 --ensemble deposition -o halting.csv
    """
    sweeping.run(dynamics.halting, graphs, reading, running, out, density=density, samples=samples)


def staircase(
    graphs: Graphs,
    *,
    density: Densities,
    samples: Samples = 100,
    sweeping: Sweeping,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """Activity and period against density, and the onset of activity.

    Examples:
      dfes staircase torus:20 --density 2..2.5:0.05 --plot staircase.png
    """
    sweeping.run(dynamics.staircase, graphs, reading, running, out, density=density, samples=samples)

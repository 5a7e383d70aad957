"""avalanches, threshold and activity."""

from typing import Annotated

from typer import Option

import dfes_dynamics as dynamics

from ..options import Densities, Graphs, Plot, Reading, Running, Samples, Sinks, TableOutput
from .sweeps import run_sweep


def avalanches(
    graphs: Graphs,
    *,
    sink: Sinks = None,
    samples: Annotated[int, Option(metavar="N", help="The number of grains to add.")] = 100_000,
    table: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="In place of the means, the distribution of size, area, duration or heights; or moments.",
        ),
    ] = None,
    plot: Plot = None,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The size, area and duration of avalanches in the stationary pile with a sink.

    Examples:
      dfes avalanches box:8 box:16 box:32 --samples 20000 --plot avalanches.png
      dfes avalanches petersen --sink 0 --sink 1 --table size --csv
    """
    run_sweep(
        dynamics.avalanches, graphs, running, reading, out, plot, table, sink=sink or None, samples=samples
    )


def threshold(
    graphs: Graphs,
    *,
    samples: Samples = 1000,
    plot: Plot = None,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The last density that freezes, as random grains fill a closed graph.

    Examples:
      dfes threshold torus:8..32:8 --samples 2000
    """
    run_sweep(dynamics.threshold, graphs, running, reading, out, plot, samples=samples)


def activity(
    graphs: Graphs,
    *,
    density: Densities,
    steps: Annotated[int, Option(metavar="N", help="Parallel steps in each sample.")] = 1000,
    samples: Samples = 100,
    rule: Annotated[
        str,
        Option(metavar="NAME", help="btw, or manna: a site with 2 grains sends each to a random neighbour."),
    ] = "btw",
    noise: Annotated[
        float,
        Option(metavar="P", help="For btw: after each step, move one random grain with this probability."),
    ] = 0.0,
    ensemble: Annotated[
        str | None,
        Option(metavar="NAME", help="Initial states for btw: uniform (the default) or deposition."),
    ] = None,
    table: Annotated[
        str | None,
        Option(metavar="NAME", help="In place of the means, the series (with the survival) or the spectrum."),
    ] = None,
    plot: Plot = None,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The share of toppling sites against time: its mean, its spectrum, and survival.

    Examples:
      dfes activity torus:16 --rule manna --density 0.6..0.9:0.1 --samples 20
      dfes activity torus:16 --density 2.3 --noise 0.01 --table series -o series.csv
    """
    own = {"density": density, "steps": steps, "rule": rule, "noise": noise, "ensemble": ensemble}
    run_sweep(dynamics.activity, graphs, running, reading, out, plot, table, samples=samples, **own)

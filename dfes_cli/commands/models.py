"""avalanches, threshold and activity."""

from typing import Annotated

from typer import Option

import dfes_dynamics as dynamics
from dfes_dynamics.rules import known_rules

from ..options import Densities, Graphs, Plot, Reading, Running, Samples, Sinks, TableOutput
from .sweeps import run_sweep

_RULES_TEXT = "; ".join(f"{name}: {kind.description}" for name, kind in known_rules().items())
Rule = Annotated[str, Option(metavar="NAME", help=f"How a site topples. {_RULES_TEXT}.")]


def avalanches(
    graphs: Graphs,
    *,
    sink: Sinks = None,
    samples: Annotated[int, Option(metavar="N", help="The number of grains to add.")] = 100_000,
    rule: Rule = "btw",
    dissipation: Annotated[
        float,
        Option(
            metavar="F",
            help="Lose each moving grain with this probability. Only a region then has a sink.",
        ),
    ] = 0.0,
    burn_in: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Grains to add first, unless the rule is btw with no loss; by default until it settles.",
        ),
    ] = None,
    events: Annotated[
        str | None, Option(metavar="FILE", help="Write every avalanche to this CSV file, as it is found.")
    ] = None,
    table: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="In place of the means: exponents, moments, heights, or size, area or duration in bins.",
        ),
    ] = None,
    plot: Plot = None,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The size, area and duration of avalanches in the driven pile, and their exponents.

    Examples:
      dfes avalanches box:8 box:16 box:32 --samples 20000 --plot avalanches.png
      dfes avalanches box:8 box:16 box:32 --rule manna --table exponents
      dfes avalanches regular:4,1000 --dissipation 0.01 --samples 5000 --events avalanches.csv
      dfes avalanches petersen --sink 0 --sink 1 --table size --csv
    """
    own = {
        "rule": rule,
        "dissipation": dissipation,
        "burn_in": burn_in,
        "events": events,
        "sink": sink or None,
    }
    run_sweep(dynamics.avalanches, graphs, running, reading, out, plot, table, samples=samples, **own)


def threshold(
    graphs: Graphs,
    *,
    samples: Samples = 1000,
    background: Annotated[int, Option(metavar="H", help="The grains on every site at the start.")] = 0,
    plot: Plot = None,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The last density that freezes, as random grains fill a closed graph.

    Examples:
      dfes threshold torus:8..32:8 --samples 2000
      dfes threshold torus:16 --background 2
    """
    run_sweep(dynamics.threshold, graphs, running, reading, out, plot, samples=samples, background=background)


def activity(
    graphs: Graphs,
    *,
    density: Densities,
    steps: Annotated[int, Option(metavar="N", help="Parallel steps in each sample.")] = 1000,
    samples: Samples = 100,
    rule: Rule = "btw",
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
        Option(
            metavar="NAME",
            help="In place of the means, the series (with the survival), spectrum or exponents.",
        ),
    ] = None,
    plot: Plot = None,
    running: Running,
    reading: Reading,
    out: TableOutput,
) -> None:
    """The share of toppling sites against time: its mean, spectrum, survival and exponents.

    Examples:
      dfes activity torus:16 --rule manna --density 0.6..0.9:0.1 --samples 20
      dfes activity torus:16 --density 2.3 --noise 0.01 --table series -o series.csv
    """
    own = {"density": density, "steps": steps, "rule": rule, "noise": noise, "ensemble": ensemble}
    run_sweep(dynamics.activity, graphs, running, reading, out, plot, table, samples=samples, **own)

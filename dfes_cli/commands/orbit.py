"""orbit."""

from typing import Annotated

from typer import Option

from dfes.plots import write_plot
from dfes_algebra import InputError
from dfes_core.formats.numbers import as_integer
from dfes_dynamics import Sandpile, random_states
from dfes_dynamics.arguments import energies_at
from dfes_dynamics.engine import MAX_STEPS

from ..given import only_with
from ..options import (
    Ensemble,
    GraphArgument,
    MaxSteps,
    OptionalConfig,
    Output,
    Reading,
    check_picture,
    vertices,
)
from ..output.facts import Facts
from ..pictures import Drawing, Frames
from ..typed_values import read_heights


def orbit(
    graph: GraphArgument,
    config: OptionalConfig = None,
    *,
    density: Annotated[
        str | None, Option(metavar="D", help="In place of CONFIG, start from a random state.")
    ] = None,
    ensemble: Ensemble = "uniform",
    thresholds: Annotated[
        str | None,
        Option(metavar="N|FILE", help="The height at which sites topple; by default their degree."),
    ] = None,
    sink: Annotated[
        list[str] | None,
        Option(metavar="VERTEX", help="A vertex that never topples; by default none. Repeat for a set."),
    ] = None,
    max_steps: MaxSteps = MAX_STEPS,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Draw the activity over time (.png, .pdf, .svg).")
    ] = None,
    draw: Annotated[
        str | None, Option(metavar="FILE", help="Draw the states: panels (.png, .pdf, .svg) or a .gif.")
    ] = None,
    frames: Frames = None,
    reading: Reading,
    out: Output,
) -> None:
    """The exact transient, period and activity of a configuration.

    Examples:
      dfes orbit cycle:4 2,1,0,1
      dfes orbit box:9 4,4=64 --sink 0 --draw avalanche.gif
      dfes orbit torus:16 --density 2.25 --draw states.png --plot activity.png
    """
    if (config is None) == (density is None):
        raise InputError("give either a CONFIG or --density")
    if config is not None:
        only_with("--density", "ensemble")
    check_picture(plot)
    drawing = Drawing(draw, frames)
    loaded = reading.load(graph) if config is None else reading.load_any(graph)
    heights_to_topple: int | tuple[int, ...] | None = None
    if thresholds is not None:
        common = as_integer(thresholds)
        heights_to_topple = read_heights(thresholds, loaded) if common is None else common
    pile = Sandpile(loaded, thresholds=heights_to_topple, sink=(sinks := vertices(loaded, sink)))
    facts = Facts(loaded, out)
    if sinks:
        facts.sinks(sinks)
    if config is not None:
        heights = read_heights(config, loaded)
    else:
        energy, *more = energies_at(density, len(loaded))
        if more:
            raise InputError("an orbit has one density; `dfes staircase` takes a range")
        heights = tuple(random_states(loaded, energy, ensemble=ensemble, seed=reading.seed)[0].tolist())
        facts.document |= {"ensemble": ensemble, "seed": reading.seed}
    found = pile.orbit(heights, max_steps)
    facts.integer("energy", sum(heights))
    if found.activity is None or found.state is None:
        facts.add("resolved", False, f"no: unresolved after {max_steps:,} steps; raise --max-steps")
        facts.document |= dict.fromkeys(("transient", "period", "frozen", "activity", "cycle", "state"))
    else:
        facts.document["resolved"] = True
        facts.add("transient", found.transient)
        facts.add("period", found.period)
        facts.add("frozen", found.frozen)
        facts.add("activity", "{}/{}".format(*found.activity.as_integer_ratio()))
        facts.add("cycle", found.name)
        facts.heights("state", found.state)
    facts.emit("orbit")
    if plot:
        write_plot(found, plot)
    if drawing.is_film:
        drawing.write(None, found)
    elif draw:
        from dfes.plots.orbits import states_figure
        from dfes.plots.style import save

        save(states_figure(found), draw)

"""The states of an orbit, and its activity over time."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dfes_core.exact.arrays import Array
from dfes_dynamics import Orbit

from .layouts import ring_order
from .painter import Painter, show
from .scales import Scale, ToppleScale
from .scenes import Scene, of_orbit
from .style import COLOURS, GUIDE, frames, legend, panels

_PANELS, _POINTS = 12, 4000
_MOST_CELLS = 2**23  # of a space-time diagram
_FEW_STEPS = 60


def _activity(axes: Any, scene: Scene, orbit: Orbit, span: int) -> None:
    thresholds, topples = scene.thresholds, scene.can_topple
    times, shares = zip(
        *((t, (topples & (state >= thresholds)).mean()) for t, state in scene.at(scene.times(_POINTS, span)))
    )
    axes.plot(times, shares, color=COLOURS[0], linewidth=1, marker="." if span < _FEW_STEPS else "")
    if orbit.activity is not None:
        entry = "freezes" if orbit.frozen else f"enters a cycle of period {orbit.period}"
        axes.axvline(orbit.transient, linestyle=":", label=entry, **GUIDE)
        mean = f"mean on the cycle, {orbit.activity}"
        axes.axhline(float(orbit.activity), linestyle="--", label=mean, **GUIDE)
        legend(axes)
    axes.set(xlabel="step", ylabel="share of sites toppling")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _space_time(axes: Any, scene: Scene, ring: Array, span: int) -> None:
    most = int(np.clip(_MOST_CELLS // len(ring), 2, _POINTS))
    history = np.array([state[ring] for _, state in scene.at(scene.times(most, span))])
    sites = scene.can_topple[ring]
    scale = Scale.of(history[:, sites] if sites.any() else history)
    show(
        axes,
        np.where(sites, scale.shades(history), np.nan),
        scale,
        "auto",
        extent=(-0.5, len(ring) - 0.5, span + 0.5, -0.5),
    )
    scale.bar(axes)
    axes.set(xlabel="place on the ring", ylabel="step")
    axes.grid(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))


def orbit_figure(orbit: Orbit, ax: Any) -> Figure:
    """The transient and three rounds of the cycle."""
    scene = of_orbit(orbit)
    span, ring = scene.span + 2 * (orbit.period or 0), ring_order(scene.graph.underlying)
    figure, every = panels(1 if ring is None else 2, ax)
    if ring is not None:
        _space_time(every.pop(0), scene, ring, span)
    for axes in every:
        _activity(axes, scene, orbit, span)
    return figure


def states_figure(orbit: Orbit) -> Figure:
    """Some of the states up to the end of the first cycle, as panels."""
    scene = of_orbit(orbit)
    painter, topples = Painter(scene.graph, scene.sinks or None), scene.can_topple
    scale = ToppleScale(scene.graph.degrees[painter.shown], scene.thresholds[painter.shown])
    states = list(scene.at(scene.times(_PANELS)))
    columns = min(len(states), 4)
    figure, every = frames(len(states), None, (2.2 * columns + 1, 2.3 * -(-len(states) // columns)), columns)
    for axes, (time, state) in zip(every, states):
        marked = np.where(
            topples & (state >= scene.thresholds), scale.high + 1, np.minimum(state, scale.high)
        )
        painter.paint(axes, marked, scale, written=state)
        axes.set_title(f"step {time}", fontsize="medium")
    scale.bar(every[0], shared=every)
    return figure

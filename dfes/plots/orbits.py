"""The states of an orbit, and its activity over time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from dfes_algebra import InputError
from dfes_core.exact.arrays import Array
from dfes_core.files import atomic_open
from dfes_core.progress import listening, stage
from dfes_dynamics import Orbit, Sandpile

from .layouts import ring_order
from .painter import Painter, show
from .scales import Scale
from .style import COLOURS, GUIDE, frames, legend, panels, save

_PANELS, _FRAMES, _POINTS = 12, 150, 4000
_UNRESOLVED_STEPS = 2000
_MOST_CELLS = 2**23  # of a space-time diagram
_FEW_STEPS = 60


class _Replay:
    """Runs an orbit again. `span` steps take it to its cycle and once round."""

    def __init__(self, orbit: Orbit) -> None:
        if (origin := orbit._origin) is None:
            raise InputError("this orbit has no start to draw from; take one from `Sandpile.orbit`")
        self.pile = Sandpile(origin.graph, thresholds=origin.thresholds, sink=origin.sinks)
        self.start, self.sinks = origin.start, origin.sinks
        self.topples = self.pile.graph.degrees > 0
        self.topples[list(map(origin.graph.index, origin.sinks))] = False
        self.span = min(origin.max_steps, _UNRESOLVED_STEPS)
        if orbit.period:
            self.span = (orbit.transient or 0) + orbit.period

    def states(self, span: int, most: int) -> Iterator[tuple[int, Array]]:
        """At most `most` states, evenly spread over the steps 0..span."""
        state, now = self.start, 0
        times = sorted({span * index // (most - 1) for index in range(most)})
        with stage("drawing", len(times)) as advance:
            for time in times:
                with listening(None):
                    state, now = self.pile.evolve(state, time - now), time
                yield time, state
                advance(1)

    def scale(self, shown: Array) -> Scale:
        """Every height that can occur: a site falls only if it topples, and rises only if it does not.

        On a digraph it may rise anyway, so the heights are looked up.
        """
        if self.pile.graph.directed:
            return Scale.of(np.array([state[shown] for _, state in self.states(self.span, _FRAMES)]))
        start, thresholds, degrees = (
            column[shown].tolist() for column in (self.start, self.pile.thresholds, self.pile.graph.degrees)
        )
        low = min(*start, *(threshold - degree for threshold, degree in zip(thresholds, degrees)))
        return Scale(low, max(*start, *(t + degree - 1 for t, degree in zip(thresholds, degrees))))


def _activity(axes: Any, replay: _Replay, orbit: Orbit, span: int) -> None:
    thresholds = replay.pile.thresholds
    times, shares = zip(
        *((t, (replay.topples & (state >= thresholds)).mean()) for t, state in replay.states(span, _POINTS))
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


def _space_time(axes: Any, replay: _Replay, ring: Array, span: int) -> None:
    most = int(np.clip(_MOST_CELLS // len(ring), 2, _POINTS))
    history = np.array([state[ring] for _, state in replay.states(span, most)])
    sites = replay.topples[ring]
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
    replay = _Replay(orbit)
    span, ring = replay.span + 2 * (orbit.period or 0), ring_order(replay.pile.graph.underlying)
    figure, every = panels(1 if ring is None else 2, ax)
    if ring is not None:
        _space_time(every.pop(0), replay, ring, span)
    for axes in every:
        _activity(axes, replay, orbit, span)
    return figure


def write_states(orbit: Orbit, path: str) -> None:
    """The states up to the end of the first cycle, as panels or as a GIF."""
    replay = _Replay(orbit)
    painter = Painter(replay.pile.graph, replay.sinks or None)
    scale = replay.scale(painter.shown)

    def paint(axes: Any, time: int, state: Array) -> None:
        painter.paint(
            axes,
            state,
            scale,
            lambda: np.where(replay.topples, replay.pile.thresholds.astype(object), np.inf),
        )
        axes.set_title(f"step {time}", fontsize="medium")

    if Path(path).suffix.lower() != ".gif":
        states = list(replay.states(replay.span, _PANELS))
        columns = min(len(states), 4)
        size = (2.2 * columns + 1, 2.3 * -(-len(states) // columns))
        figure, every = frames(len(states), None, size, columns)
        for axes, (time, state) in zip(every, states):
            paint(axes, time, state)
        scale.bar(every[0], shared=every)
        save(figure, path)
        return
    figure = Figure(figsize=(5.2, 4.5))
    canvas, axes, film = FigureCanvasAgg(figure), figure.add_axes((0.03, 0.06, 0.85, 0.85)), []
    scale.bar(axes, shared=[axes])
    for time, state in replay.states(replay.span, _FRAMES):
        axes.clear()
        paint(axes, time, state)
        canvas.draw()
        film.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    with atomic_open(path, binary=True) as stream:
        film[0].save(stream, "GIF", save_all=True, append_images=film[1:], duration=150, loop=0)

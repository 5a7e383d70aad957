"""The states of an orbit, and its activity over time."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from dfes_algebra import Graph
from dfes_core.arrays import Array
from dfes_core.files import atomic_open
from dfes_core.progress import listening, stage
from dfes_dynamics import Orbit, Sandpile

from .style import COLOURS, GUIDE, legend, literal, panels, save

_PANELS, _FRAMES, _POINTS, _LAID_OUT = 12, 150, 4000, 400


def _states(pile: Sandpile, heights: Sequence[int], span: int, most: int) -> Iterator[tuple[int, Array]]:
    """At most `most` states, evenly spread over the steps 0..span."""
    state, now = pile.evolve(heights, 0), 0
    times = sorted({span * index // (most - 1) for index in range(most)})
    with stage("drawing", len(times)) as advance:
        for time in times:
            with listening(None):
                state, now = pile.evolve(state, time - now), time
            yield time, state
            advance(1)


def draw_activity(pile: Sandpile, heights: Sequence[int], orbit: Orbit, span: int, path: str) -> None:
    times, shares = zip(
        *((t, (state >= pile.thresholds).mean()) for t, state in _states(pile, heights, span, _POINTS))
    )
    figure, (axes,) = panels()
    axes.plot(times, shares, color=COLOURS[0], linewidth=1, marker="." if span < 60 else "")
    if orbit.activity is not None:
        axes.axvline(
            orbit.transient, linestyle=":", label=f"enters a cycle of period {orbit.period}", **GUIDE
        )
        axes.axhline(float(orbit.activity), linestyle="--", label="mean on the cycle", **GUIDE)
        legend(axes)
    axes.set(xlabel="step", ylabel="share of sites toppling", title=literal(pile.graph.name))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    save(figure, path)


def _painter(graph: Graph, scale: ScalarMappable) -> Callable[[Any, Array], None]:
    """A lattice as an image, a small graph as a network, and a large one as its vertices folded into rows."""
    size, bounds = len(graph), (scale.norm.vmin, scale.norm.vmax)
    width = graph.grid_shape[1] if graph.grid_shape else math.isqrt(size - 1) + 1
    places = None
    if not graph.grid_shape and size <= _LAID_OUT:
        import networkx as nx

        ring = graph.genus == 1 and (graph.degrees == 2).all() and graph.lattice
        simple = nx.empty_graph(size)
        simple.add_edges_from(zip(graph.edges.tails.tolist(), graph.edges.heads.tolist()))
        layout = nx.circular_layout(simple) if ring else nx.spring_layout(simple, seed=0, iterations=200)
        places = np.array([layout[vertex] for vertex in range(size)])

    def paint(axes: Any, state: Array) -> None:
        values = np.clip(state.astype(object), *bounds).astype(float)
        axes.set_axis_off()
        if places is None:
            image = np.concatenate([values, np.full(-size % width, np.nan)]).reshape(-1, width)
            axes.imshow(image, cmap=scale.cmap, norm=scale.norm, interpolation="nearest")
        else:
            ends = np.stack([places[graph.edges.tails], places[graph.edges.heads]], axis=1)
            axes.add_collection(LineCollection(list(ends), colors="0.75", linewidths=0.6, zorder=0))
            axes.scatter(
                *places.T, c=values, cmap=scale.cmap, norm=scale.norm, s=min(120, 3000 / size), clip_on=False
            )
            axes.set_aspect("equal", "datalim")

    return paint


def _colour_scale(pile: Sandpile, heights: Sequence[int]) -> ScalarMappable:
    low = max(min(min(heights), int((pile.thresholds - pile.graph.degrees).min())), -(10**15))
    high = min(max(max(heights), int((pile.thresholds + pile.graph.degrees).max()) - 1, low), 10**15)
    return ScalarMappable(
        Normalize(low - 0.5, high + 0.5), colormaps["viridis"].resampled(min(max(high - low + 1, 2), 256))
    )


def draw_states(pile: Sandpile, heights: Sequence[int], span: int, path: str) -> None:
    scale = _colour_scale(pile, heights)
    paint = _painter(pile.graph, scale)
    if Path(path).suffix.lower() != ".gif":
        states = list(_states(pile, heights, span, _PANELS))
        columns = min(len(states), 4)
        rows = -(-len(states) // columns)
        figure = Figure(figsize=(2.2 * columns + 1, 2.3 * rows), layout="constrained")
        for index, (time, state) in enumerate(states, 1):
            paint(axes := figure.add_subplot(rows, columns, index), state)
            axes.set_title(f"step {time}", fontsize="small")
        figure.colorbar(scale, ax=figure.axes, label="height", ticks=MaxNLocator(integer=True), fraction=0.04)
        save(figure, path)
        return
    figure = Figure(figsize=(5.2, 4.5))
    canvas, axes, frames = FigureCanvasAgg(figure), figure.add_axes((0.03, 0.03, 0.8, 0.88)), []
    figure.colorbar(
        scale, cax=figure.add_axes((0.85, 0.05, 0.03, 0.84)), label="height", ticks=MaxNLocator(integer=True)
    )
    for time, state in _states(pile, heights, span, _FRAMES):
        axes.clear()
        paint(axes, state)
        axes.set_title(f"step {time}")
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    with atomic_open(path, binary=True) as stream:
        frames[0].save(stream, "GIF", save_all=True, append_images=frames[1:], duration=150, loop=0)

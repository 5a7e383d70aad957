"""The figure that `draw` makes: which colours, captions and marks each kind of value gets."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from dfes_algebra import Avalanche, Burning, Configuration, Divisor, Graph, HarmonicFunction, InputError
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import are_alike, links_of
from dfes_core.graphs.on_graph import OnGraph, has_sinks, named, sink_for, unwidened_vector
from dfes_core.graphs.sinks import listed_vertices

from .marks import literal
from .painter import MOST_PIXELS, Labels, Painter
from .scales import Scale
from .style import Picture, frames

_SIZE = (5.6, 4.3)
_IMAGE_INCHES = 3.5  # the least that a figure of that size leaves to an image's longer side


def _thresholds(graph: Graph) -> Array:
    """A vertex that no arc leaves never topples."""
    return np.where(graph.degrees == 0, math.inf, graph.degrees.astype(object))


def function_values(graph: Graph, function: HarmonicFunction) -> Array:
    return graph.vector(function.values, "harmonic function", complete=True)


class Style(NamedTuple):
    """The keywords of `draw` that say how a picture looks."""

    pos: Any = None
    cmap: Any = None
    labels: Labels = None
    quantity: str | None = None

    def colours(self, usual: Any = "viridis") -> Any:
        return usual if self.cmap is None else self.cmap

    def caption(self, usual: str) -> str:
        return usual if self.quantity is None else literal(str(self.quantity))


def _bare(painter: Painter, axes: Any, style: Style) -> None:
    if style.cmap is not None or style.quantity is not None:
        raise InputError("cmap= and quantity= describe values, and none were given")
    graph = painter.graph
    if painter.is_network or graph.shape:
        painter.paint(axes, None, Scale(-1, 4, colours="Blues"))
        return
    tails, heads, _ = links_of(graph)
    kept = painter.shown[tails] & painter.shown[heads]
    ends = np.stack([tails[kept], heads[kept]])
    across, down = ends[::-1] if graph.directed else (ends.ravel(), ends[::-1].ravel())
    axes.plot(across, down, ",", color="black", rasterized=True)
    xlabel, ylabel = ("head", "tail") if graph.directed else ("vertex", "neighbour")
    axes.set(xlabel=xlabel, ylabel=ylabel, aspect="equal", ylim=(len(graph), -1))


def _unnamed_sink(graph: Graph, heights: Array) -> int | None:
    """The one vertex that is not stable, if its height is out of all proportion to the others.

    `identity` and `stabilize` return plain tuples, in which that is all that marks the sink.
    """
    odd = np.flatnonzero((heights < 0) | (heights >= graph.degrees))
    if len(odd) != 1 or len(graph) < 2:
        return None
    usual = range(2 * int(np.delete(graph.degrees, odd).max()))
    return None if int(heights[odd[0]]) in usual else int(odd[0])


def _heights(painter: Painter, axes: Any, values: Any, style: Style) -> Scale:
    graph, counted, beyond = painter.graph, painter.shown.copy(), None
    # A value keeps its heights in a narrow type, which matters on a lattice of many millions.
    heights = unwidened_vector(graph, values)
    may_be_a_result = counted.all() and not isinstance(values, Mapping | OnGraph)
    if may_be_a_result and style.quantity in (None, "height"):
        sink = _unnamed_sink(graph, heights)
        if sink is not None:
            counted[sink], beyond = False, "min" if heights[sink] < 0 else "max"
    usual = (
        "height" if isinstance(values, Configuration) else "chips" if isinstance(values, Divisor) else "value"
    )
    scale = Scale.of(heights[counted], label=style.caption(usual), colours=style.colours(), beyond=beyond)
    can_topple = style.quantity in (None, "height") and not isinstance(values, Divisor)
    painter.paint(axes, heights, scale, partial(_thresholds, graph) if can_topple else None)
    return scale


def _fire(painter: Painter, axes: Any, fire: Burning, style: Style) -> Scale:
    """The heights are written, and the colour is the step."""
    steps = fire._step[painter.shown & (fire._step >= 0)]
    first, last = (int(steps.min()), int(steps.max())) if len(steps) else (0, 0)
    caption = style.caption("step at which it burns" + "; grey never does" * (not fire))
    scale = Scale(first, last, caption, style.colours("autumn"), None if fire else "max")
    painter.paint(axes, np.where(fire._step < 0, last + 1, fire._step), scale, written=fire._heights)
    axes.set_title(fire.test if fire else f"not {fire.test}", fontsize="medium")
    return scale


def _own_sinks(graph: Graph, values: Any, sink: Any) -> list[Any]:
    """The sinks of a value that knows them."""
    if isinstance(values, Avalanche | Burning):
        if sink is not None or not are_alike(graph, values.graph):
            raise InputError(f"this {type(values).__name__} knows its graph and its sinks, so pass it alone")
        if isinstance(values, Avalanche):
            return named(graph, values._sinks)
        return [] if values.test == "reduced" else values.steps[0]
    return listed_vertices(graph, sink_for(graph, values, sink)) if has_sinks(values) else []


def graph_figure(graph: Graph, values: Any, ax: Any, sink: Any, style: Style) -> Figure:
    own = _own_sinks(graph, values, sink)
    painter = Painter(graph, own or sink, pos=style.pos, labels=style.labels, squares=bool(own))
    panels = [(values, style)]
    if isinstance(values, Avalanche):
        if style.quantity is not None:
            raise InputError("an avalanche has two panels, which name their own quantities")
        final, odometer = values._settled
        panels = [
            (final, style._replace(quantity="height")),
            (odometer, style._replace(quantity="topplings")),
        ]
    figure, every = frames(len(panels), ax, (_SIZE[0] * len(panels), _SIZE[1]), len(panels))
    for axes, (shown, look) in zip(every, panels):
        if shown is None:
            _bare(painter, axes, look)
        elif isinstance(shown, HarmonicFunction):
            scale = Scale.residues(shown.modulus, look.colours("cividis"))
            scale.label = look.caption(scale.label)
            painter.paint(axes, function_values(graph, shown), scale)
            scale.bar(axes)
        else:
            (_fire if isinstance(shown, Burning) else _heights)(painter, axes, shown, look).bar(axes)
    if ax is None and isinstance(figure, Picture):
        # Constrained layout can misjudge the colour bar of Axes with a fixed aspect, so leave it a margin.
        figure.set_layout_engine("constrained", rect=(0, 0, 0.96, 1))
        figure.least_dpi = math.ceil(min(painter.side, MOST_PIXELS) / _IMAGE_INCHES)
    return figure

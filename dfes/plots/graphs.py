"""The figure that `draw` makes: which colours, captions and marks each kind of value gets."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dfes_algebra import Graph, HarmonicFunction
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import links_of

from .painter import Painter
from .scales import Scale
from .style import Picture, frames

_MOST_PIXELS = 2048  # up to this side, a saved image has a pixel for each site
_SIZE = (5.6, 4.3)
_IMAGE_INCHES = 3.5  # the least that a figure of that size leaves to an image's longer side


def _thresholds(graph: Graph) -> Array:
    """A vertex that no arc leaves never topples."""
    return np.where(graph.degrees == 0, math.inf, graph.degrees.astype(object))


def function_values(graph: Graph, function: HarmonicFunction) -> Array:
    return graph.vector(function.values, "harmonic function", complete=True)


def graph_figure(graph: Graph, values: Any, ax: Any, sink: Any) -> Figure:
    painter = Painter(graph, sink)
    figure, (axes,) = frames(1, ax, _SIZE)
    if values is None and not (painter.is_network or graph.shape):
        tails, heads, _ = links_of(graph)
        kept = painter.shown[tails] & painter.shown[heads]
        ends = np.stack([tails[kept], heads[kept]])
        across, down = ends[::-1] if graph.directed else (ends.ravel(), ends[::-1].ravel())
        axes.plot(across, down, ",", color="black", rasterized=True)
        xlabel, ylabel = ("head", "tail") if graph.directed else ("vertex", "neighbour")
        axes.set(xlabel=xlabel, ylabel=ylabel, aspect="equal", ylim=(len(graph), -1))
    elif values is None:
        blank = Scale(-1, 4, colours="Blues")
        painter.paint(axes, None, blank)
    elif isinstance(values, HarmonicFunction):
        scale = Scale.residues(values.modulus)
        painter.paint(axes, function_values(graph, values), scale)
        scale.bar(axes)
    else:
        heights = graph.vector(values)
        scale = Scale.of(heights[painter.shown])
        painter.paint(axes, heights, scale, lambda: _thresholds(graph))
        scale.bar(axes)
    if ax is None and isinstance(figure, Picture):
        # Constrained layout can misjudge the colour bar of Axes with a fixed aspect, so leave it a margin.
        figure.set_layout_engine("constrained", rect=(0, 0, 0.96, 1))
        figure.least_dpi = math.ceil(min(painter.side, _MOST_PIXELS) / _IMAGE_INCHES)
    return figure

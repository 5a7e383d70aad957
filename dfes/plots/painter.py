"""A value at each vertex: a lattice as an image, and a small graph as a network."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle

from dfes_algebra import Graph, InputError
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import links_of
from dfes_core.graphs.sinks import sink_positions

from . import layouts
from .arcs import draw_arcs
from .scales import Scale
from .style import literal, short

TOPPLING = "#E8200C"
_MOST_LAID_OUT, _MOST_WRITTEN, _WIDEST_WRITTEN = 400, 50, 16
_MOST_SLICES = 16
_LONGEST = 8  # the ratio of sides beyond which an image is stretched
_DIGIT_WIDTH = 0.65  # as a share of the font's size


def _points(axes: Any) -> float:
    """About the side of the square that fits in these Axes."""
    box = axes.get_position(original=True)
    return float(72 / axes.figure.dpi * min(box.transformed(axes.figure.transSubfigure).size))


def _write(axes: Any, place: Any, text: str, room: float, colour: str) -> None:
    size = min(11, 0.6 * room, 0.8 * room / (_DIGIT_WIDTH * max(1, len(text))))
    axes.text(*place, literal(text), ha="center", va="center_baseline", fontsize=size, color=colour)


class Painter:
    """Draws values on one graph, without the vertices in `sink`, and keeps the layout for the next."""

    def __init__(self, graph: Graph, sink: Any = None) -> None:
        self.graph = graph
        self.shown = np.ones(len(graph), bool)
        self.shown[: graph.first_site] = False
        if sink is not None:
            self.shown[sink_positions(graph, sink)] = False
        if not self.shown.any():
            raise InputError("every vertex is a sink, so there is nothing to draw")
        shape = graph.shape
        self.is_network = len(graph) <= (
            _MOST_LAID_OUT if shape is None else _MOST_WRITTEN if len(shape) == 1 else 0
        )
        self.side = 0  # of the last image, in sites

    @cached_property
    def _places(self) -> Array:
        return layouts.places(self.graph.underlying)

    def paint(self, axes: Any, values: Array | None, scale: Scale, thresholds: Any = None) -> None:
        """`thresholds` gives the heights at which sites topple; it is called only for a small picture."""
        axes.set(xticks=[], yticks=[], frame_on=False)
        shades = np.zeros(len(self.graph), np.float32) if values is None else scale.shades(values)
        shades[~self.shown] = np.nan

        def marks() -> tuple[list[str], Array]:
            texts = map(str, self.graph.vertices) if values is None else map(short, values.tolist())
            return list(texts), self.shown & (values >= thresholds() if thresholds else False)

        (self._network if self.is_network else self._image)(axes, shades, scale, marks)

    def _network(self, axes: Any, shades: Array, scale: Scale, marks: Any) -> None:
        points, shown, (tails, heads, counts) = self._places, self.shown, links_of(self.graph)
        kept, (texts, toppling) = shown[tails] & shown[heads], marks()
        ends = np.stack([points[tails[kept]], points[heads[kept]]], axis=1)
        widths = [min(count, 4) * 0.8 for count in counts[kept].tolist()]
        room = _points(axes)
        diameter = room * float(np.clip(0.75 * layouts.spacing(points[shown]), 0.025, 0.11))
        if len(self.graph) <= _MOST_WRITTEN:
            diameter = max(diameter, 0.05 * room)
            for vertex in np.flatnonzero(shown):
                _write(axes, points[vertex], texts[vertex], diameter, scale.ink(shades[vertex]))
        if self.graph.directed:
            draw_arcs(axes, ends, widths, diameter, points[shown].mean(axis=0))
        else:
            axes.add_collection(LineCollection(list(ends), colors="0.65", linewidths=widths, zorder=0))
        colours = {"c": shades[shown], "cmap": scale.cmap, "norm": scale.norm}
        axes.scatter(*points[shown].T, s=diameter**2, edgecolors="0.3", linewidths=0.5, **colours)
        if toppling.any():
            ring = {"facecolors": "none", "edgecolors": TOPPLING, "linewidths": min(2.2, diameter / 6)}
            axes.scatter(*points[toppling].T, s=(1.15 * diameter) ** 2, gid="toppling", **ring)
        centre = (points[shown].min(axis=0) + points[shown].max(axis=0)) / 2
        reach = 0.6 * np.ptp(points[shown], axis=0).max() or 1
        axes.set(xlim=centre[0] + [-reach, reach], ylim=centre[1] + [-reach, reach], aspect="equal")

    def _sheet(self, axes: Any, shades: Array) -> Array:
        """The sites as one two-dimensional array."""
        graph, shape = self.graph, self.graph.shape
        if shape is None:
            if (ring := layouts.ring_order(graph.underlying)) is not None:
                return shades[None, ring]
            width = math.isqrt(len(graph) - 1) + 1
            axes.set_xlabel(f"the vertices in order, {width:,} to a row")
            return np.concatenate([shades, np.full(-len(graph) % width, np.nan)]).reshape(-1, width)
        sites = shades[graph.first_site :].reshape(shape)
        if len(shape) <= 2:
            return np.atleast_2d(sites)
        slices = sites.reshape(-1, *shape[-2:])
        # An odd number of slices from a long stack includes the middle one.
        few = len(slices) <= _MOST_SLICES
        chosen = np.linspace(0, len(slices) - 1, len(slices) if few else 9).round().astype(int)
        sheet, corners = layouts.tiled(slices[chosen])
        for index, (top, left) in zip(chosen, corners):
            where = ", ".join(map(str, np.unravel_index(index, shape[:-2])))
            axes.text(left - 0.5, top - 0.5, f"slice {where}", va="bottom", fontsize="x-small")
        return sheet

    def _image(self, axes: Any, shades: Array, scale: Scale, marks: Any) -> None:
        sheet = self._sheet(axes, shades)
        (height, width), self.side = sheet.shape, max(sheet.shape)
        written = self.graph.grid_shape and self.side <= _WIDEST_WRITTEN
        aspect = 1 if written else np.clip(height / width, 1 / _LONGEST, _LONGEST) * width / height
        show(axes, sheet, scale, aspect)
        if not written:
            return
        (texts, toppling), room = marks(), _points(axes) / self.side
        for vertex in np.flatnonzero(self.shown):
            row, column = divmod(vertex - self.graph.first_site, width)
            _write(axes, (column, row), texts[vertex], room, scale.ink(shades[vertex]))
            if toppling[vertex]:
                outline = {"fill": False, "edgecolor": TOPPLING, "linewidth": min(2.2, room / 9)}
                axes.add_patch(Rectangle((column - 0.44, row - 0.44), 0.88, 0.88, gid="toppling", **outline))


def show(axes: Any, sheet: Array, scale: Scale, aspect: Any, **placement: Any) -> None:
    sharp = {"interpolation": "none", "interpolation_stage": "data"}
    axes.imshow(sheet, cmap=scale.cmap, norm=scale.norm, aspect=aspect, **sharp, **placement)

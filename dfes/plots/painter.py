"""A value at each vertex: a lattice as an image, and a small graph as a network."""

import math
from collections.abc import Mapping, Sequence, Sized
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle

from dfes_algebra import Graph, InputError
from dfes_core.exact.arrays import Array
from dfes_core.graphs.sinks import sink_positions

from . import layouts
from .networks import MOST_WRITTEN, Network
from .scales import Scale
from .style import TOPPLING, literal, room_in, short, write_within

_MOST_LAID_OUT, _WIDEST_WRITTEN = 400, 16
_MOST_SLICES = 16
_LONGEST = 8  # the ratio of sides beyond which an image is stretched

Labels = Mapping[Any, object] | Sequence[object] | bool | None


def _names(graph: Graph, labels: Labels) -> dict[int, str] | None:
    """The names that were asked for, by position. None leaves that to the size of the picture."""
    if labels is None:
        return None
    if isinstance(labels, bool):
        return dict(enumerate(map(str, graph.vertices))) if labels else {}
    if isinstance(labels, Mapping):
        return {graph.index(vertex): str(text) for vertex, text in labels.items()}
    if not isinstance(labels, Sized) or len(labels) != len(graph):
        raise InputError(
            f"labels is a dict by vertex, a text for each of the {len(graph):,} vertices, or a bool"
        )
    return dict(enumerate(map(str, labels)))


class Painter:
    """Draws values on one graph, without the vertices in `sink`, and keeps the layout for the next.

    With `squares`, a network has its sinks as blank squares.
    """

    def __init__(
        self, graph: Graph, sink: Any = None, *, pos: Any = None, labels: Labels = None, squares: bool = False
    ) -> None:
        self.graph, self._names = graph, _names(graph, labels)
        self.shown = np.ones(len(graph), bool)
        self.shown[: graph.first_site] = False
        if sink is not None:
            self.shown[sink_positions(graph, sink)] = False
        if not self.shown.any():
            raise InputError("every vertex is a sink, so there is nothing to draw")
        self._squares = ~self.shown & squares
        self._squares[: graph.first_site] = False
        self._points = layouts.coordinates(graph) if pos is None else layouts.given(graph, pos, self.shown)
        shape = graph.shape
        self.is_network = self._points is not None or len(graph) <= (
            _MOST_LAID_OUT if shape is None else MOST_WRITTEN if len(shape) == 1 else 0
        )
        if self._names and not (self.is_network or graph.grid_shape):
            raise InputError(f"the picture of {graph.name} has no room for labels, unless pos= places them")
        self.side = 0  # of the last image, in sites

    @cached_property
    def _network(self) -> Network:
        points = layouts.places(self.graph.underlying) if self._points is None else self._points
        return Network(self.graph, points, self.shown, self._squares & ~np.isnan(points[:, 0]))

    def paint(
        self,
        axes: Any,
        values: Array | None,
        scale: Scale,
        thresholds: Any = None,
        written: Array | None = None,
    ) -> None:
        """Colour by the values, and write them on a small picture, unless others are to be `written`.

        `thresholds` gives the heights at which sites topple; it is called only where those are marked.
        """
        axes.set(xticks=[], yticks=[], frame_on=False)
        shades = np.zeros(len(self.graph), np.float32) if values is None else scale.shades(values)
        shades[~self.shown] = np.nan

        def toppling() -> Array:
            return self.shown & (values >= thresholds() if thresholds else False)

        paint = self._as_network if self.is_network else self._as_image
        paint(axes, shades, scale, values if written is None else written, toppling)

    def _texts(
        self, values: Array | None, *, small: bool, named: Array
    ) -> tuple[dict[int, str], dict[int, str]]:
        """What stands within each vertex, and what beside it. With no values, its name is within.

        `named` are the vertices that have a name beside them without being asked.
        """
        sites = np.flatnonzero(self.shown).tolist() if small else []
        if self._names is None:
            unasked = sites if values is None else np.flatnonzero(named).tolist() if small else []
            names = {vertex: str(self.graph.vertices[vertex]) for vertex in unasked}
        else:
            names = {
                vertex: text for vertex, text in self._names.items() if self.shown[vertex] or named[vertex]
            }
        if values is None:
            return (names, {}) if small else ({}, names)
        return {vertex: short(int(values[vertex])) for vertex in sites}, names

    def _as_network(
        self, axes: Any, shades: Array, scale: Scale, values: Array | None, toppling: Any
    ) -> None:
        network = self._network
        texts = self._texts(values, small=network.is_written, named=network.drawn)
        network.draw(axes, shades, scale, toppling(), *texts)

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

    def _as_image(self, axes: Any, shades: Array, scale: Scale, values: Array | None, toppling: Any) -> None:
        sheet = self._sheet(axes, shades)
        (height, width), self.side = sheet.shape, max(sheet.shape)
        small = bool(self.graph.grid_shape) and self.side <= _WIDEST_WRITTEN
        aspect = 1 if small else np.clip(height / width, 1 / _LONGEST, _LONGEST) * width / height
        show(axes, sheet, scale, aspect)
        within, beside = self._texts(values, small=small, named=np.zeros(len(self.graph), bool))
        room = room_in(axes) / self.side

        def cell(vertex: int) -> Array:
            return np.array(divmod(vertex - self.graph.first_site, width)[::-1], float)

        for vertex, text in within.items():
            write_within(axes, cell(vertex), text, room, scale.ink(shades[vertex]))
        for vertex, text in beside.items():
            corner = {"ha": "left", "va": "top", "fontsize": "x-small", "gid": "name"}
            axes.text(*cell(vertex) - 0.38, literal(text), color=scale.ink(shades[vertex]), **corner)
        for vertex in np.flatnonzero(toppling()).tolist() if small else ():
            outline = {"fill": False, "edgecolor": TOPPLING, "linewidth": min(2.2, room / 9)}
            x, y = cell(vertex) - 0.44
            axes.add_patch(Rectangle((x, y), 0.88, 0.88, gid="toppling", **outline))


def show(axes: Any, sheet: Array, scale: Scale, aspect: Any, **placement: Any) -> None:
    sharp = {"interpolation": "none", "interpolation_stage": "data"}
    axes.imshow(sheet, cmap=scale.cmap, norm=scale.norm, aspect=aspect, **sharp, **placement)

"""A value at each vertex: a lattice as an image, and a small graph as a network."""

from collections.abc import Mapping, Sequence, Sized
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Polygon, Rectangle
from PIL import Image

from dfes_algebra import Graph, InputError
from dfes_core.exact.arrays import Array
from dfes_core.graphs.sinks import sink_positions

from . import layouts
from .cells import Cells, tiling_of
from .marks import TOPPLING, literal, room_in, short, write_within
from .networks import MOST_WRITTEN, Network
from .scales import Scale
from .sheets import Sheet, sheet_of

_WIDEST_WRITTEN = 16
MOST_PIXELS = 2048  # up to this side, a saved image has a pixel for each site
_BLOCKS_AT_ONCE = 64  # rows of them, which bounds the memory of blending
_MOST_POLYGONS, _PIXELS_PER_POLYGON = 4096, 4  # more cells are drawn as pixels, so many across each
_LEAST_ROOM = 14  # pixels, for a number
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


def _blended(shades: Array, scale: Scale) -> Array:
    """The mean colours of blocks of sites. To pick one site from each would turn patterns into stripes."""
    down, along = (-(-side // MOST_PIXELS) for side in shades.shape)
    bands = np.split(shades, range(_BLOCKS_AT_ONCE * down, len(shades), _BLOCKS_AT_ONCE * down))
    colours = (Image.fromarray(scale.cmap(scale.norm(band), bytes=True)) for band in bands)
    return np.vstack([np.asarray(band.reduce((along, down))) for band in colours])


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
            layouts.MOST_LAID_OUT if shape is None else MOST_WRITTEN if len(shape) == 1 else 0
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

    def _cell(self, vertices: Any) -> tuple[Array, Array]:
        """The rows and columns of some sites of a plane lattice."""
        flat, mask = np.subtract(vertices, self.graph.first_site).astype(np.int64), self.graph.mask
        return np.divmod(flat if mask is None else np.flatnonzero(mask)[flat], (self.graph.shape or ())[1])

    @cached_property
    def _cells(self) -> Cells | None:
        """None if the cells are squares."""
        tiling = tiling_of(self.graph)
        mask = self.graph.mask
        if tiling is None:
            return None
        return Cells(tiling, np.ones(self.graph.shape or (), bool) if mask is None else mask)

    def _centres(self, vertices: Any) -> Array:
        rows, columns = self._cell(vertices)
        return self._cells.centres(rows, columns) if self._cells else np.stack([columns, rows], axis=-1)

    def _show_squares(self, axes: Any, sheet: Sheet, scale: Scale, small: bool) -> float:
        """Returns the width of a cell in points, as `_show_polygons` does."""
        height, width = sheet.values.shape
        aspect = 1 if small else np.clip(height / width, 1 / _LONGEST, _LONGEST) * width / height
        extent = (-0.5, width - 0.5, height - 0.5, -0.5)
        picture = sheet.values if self.side <= MOST_PIXELS else _blended(sheet.values, scale)
        show(axes, picture, scale, aspect, extent=extent)
        axes.set_xlabel(sheet.note)
        for top, left, title in sheet.titles:
            axes.text(left - 0.5, top - 0.5, title, va="bottom", fontsize="x-small")
        return room_in(axes) / self.side

    def _show_polygons(self, axes: Any, cells: Cells, sheet: Array, scale: Scale) -> float:
        (left, top), (right, bottom) = cells.low, cells.high
        if sheet.size <= _MOST_POLYGONS:
            rows, columns = np.nonzero(~np.isnan(sheet))
            look: dict[str, Any] = {"edgecolors": "white" if self.side <= 2 * _WIDEST_WRITTEN else "face"}
            look |= {"array": sheet[rows, columns], "cmap": scale.cmap, "norm": scale.norm, "linewidths": 0.3}
            axes.add_collection(PolyCollection(list(cells.outlines(rows, columns)), gid="cells", **look))
        else:
            self.side *= _PIXELS_PER_POLYGON
            pixels = cells.pixels(min(self.side, MOST_PIXELS))
            picture = np.where(pixels < 0, np.float32(np.nan), sheet.ravel()[pixels])
            show(axes, picture, scale, "equal", extent=(left, right, bottom, top))
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        return room_in(axes) * cells.room / max(right - left, bottom - top)

    def _as_image(self, axes: Any, shades: Array, scale: Scale, values: Array | None, toppling: Any) -> None:
        sheet, cells = sheet_of(self.graph, shades), self._cells
        self.side = max(sheet.values.shape)
        small = bool(self.graph.grid_shape) and self.side <= _WIDEST_WRITTEN
        if cells:
            room = self._show_polygons(axes, cells, sheet.values, scale)
        else:
            room = self._show_squares(axes, sheet, scale, small)
        within, beside = self._texts(values, small=small, named=np.zeros(len(self.graph), bool))
        for vertex, text in within.items():
            write_within(axes, self._centres(vertex), text, room, scale.ink(shades[vertex]))
        for vertex, text in beside.items():
            corner = {"ha": "left", "va": "top", "fontsize": "x-small", "gid": "name"}
            axes.text(*self._centres(vertex) - 0.38, literal(text), color=scale.ink(shades[vertex]), **corner)
        outline: dict[str, Any] = {
            "fill": False,
            "edgecolor": TOPPLING,
            "linewidth": min(2.2, room / 9),
            "gid": "toppling",
        }
        for vertex in np.flatnonzero(toppling()).tolist() if small else ():
            if cells:
                axes.add_patch(Polygon(cells.outlines(*self._cell([vertex]), 0.86)[0], **outline))
            else:
                axes.add_patch(Rectangle(tuple(self._centres(vertex) - 0.44), 0.88, 0.88, **outline))

    def pixels(self, longest: int) -> tuple[Array, Array, float]:
        """A picture of vertex numbers, with −1 for nothing and −2 for an edge.

        Also the pixel at the centre of each vertex, if there is room to write there; and that room.
        """
        if self.is_network:
            return self._network.pixels(longest)
        numbers = np.nan_to_num(sheet_of(self.graph, np.arange(len(self.graph), dtype=float)).values, nan=-1)
        if cells := self._cells:
            flat, zoom, origin = cells.pixels(longest), longest / (cells.high - cells.low).max(), cells.low
            picture, room = np.where(flat < 0, -1, numbers.ravel()[flat]), zoom * cells.room
        else:
            side, origin = max(numbers.shape), np.full(2, -0.5)
            room = zoom = longest // side or longest / side
            counts = (max(round(zoom * each), longest // _LONGEST) for each in numbers.shape)
            lines = [np.arange(count) * each // count for count, each in zip(counts, numbers.shape)]
            picture, zoom = numbers[np.ix_(*lines)], np.divide(list(map(len, lines)), numbers.shape)[::-1]
        if not self.graph.grid_shape or room < _LEAST_ROOM:
            return picture.astype(np.int64), np.zeros((0, 2)), room
        sites = np.maximum(np.arange(len(self.graph)), self.graph.first_site)
        return picture.astype(np.int64), (self._centres(sites) - origin) * zoom, room


def show(axes: Any, sheet: Array, scale: Scale, aspect: Any, **placement: Any) -> None:
    sharp = {"interpolation": "none", "interpolation_stage": "data"}
    axes.imshow(sheet, cmap=scale.cmap, norm=scale.norm, aspect=aspect, **sharp, **placement)

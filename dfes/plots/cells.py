"""The true shapes of a plane lattice's cells: each site gets the points to which it is the nearest site.

That gives hexagons on the triangular lattice, triangles on the honeycomb, and rhombi on the kagome lattice.
In the plane, x runs to the right and y downwards. The unit cell is a rhombus with sides of length 1, whose
rows are level. Its *slant* is how far each row lies to the right of the one above it.
"""

from functools import lru_cache
from itertools import product

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import lattice_of
from dfes_core.graphs.unit_cell import UnitCell

_MOST_SLANT = 0.5  # which makes angles of 60° and 120°
_CROWDED = 0.25  # of the distance between sites that are spread evenly over a cell
_NEARBY_CELLS = np.array(list(product((-1, 0, 1), repeat=2)))
_TOLERANCE = 1e-9
_FEWEST_SAMPLES, _MOST_SAMPLES = 64, 512  # along each side of the unit cell, in the table of nearest sites


def _positions(cell: UnitCell) -> Array:
    """Return a row and a column for each site, in cells. Sites that would crowd each other stand in a row."""
    if cell.positions is not None:
        return np.array(cell.positions)
    apart = cell.balanced_positions[:, None] - cell.balanced_positions
    distances = np.linalg.norm(apart - np.rint(apart), axis=2)[np.triu_indices(cell.layers, 1)]
    if (distances < _CROWDED / cell.layers**0.5).any():
        return np.column_stack([np.zeros(cell.layers), np.arange(cell.layers) / cell.layers])
    return cell.balanced_positions


def _slant(cell: UnitCell, positions: Array) -> float:
    """Return the slant at which the edges lean neither to the left nor to the right, on average."""
    edges = [positions[edge.head] + edge.offset - positions[edge.tail] for edge in cell.edges]
    down, along = np.reshape(edges, (-1, 2)).T
    lengths = np.linalg.norm(down) * np.linalg.norm(along)
    slant = -(down @ along) / lengths if lengths > _TOLERANCE else 0
    return float(np.clip(round(slant, 9), -_MOST_SLANT, _MOST_SLANT))


def _clipped(polygon: Array, other: Array) -> Array:
    """Return the part of a convex polygon round the origin that is nearer to the origin than to `other`."""
    beyond = polygon @ other - other @ other / 2
    corners = []
    for corner, following, here, there in zip(polygon, np.roll(polygon, -1, 0), beyond, np.roll(beyond, -1)):
        if here <= _TOLERANCE:
            corners.append(corner)
        if min(here, there) < -_TOLERANCE and max(here, there) > _TOLERANCE:
            corners.append(corner + (following - corner) * here / (here - there))
    return np.array(corners)


class Tiling:
    """Where the sites of a unit cell lie in the plane, and the polygon round each."""

    def __init__(self, cell: UnitCell) -> None:
        self.layers = cell.layers
        self.positions = _positions(cell)
        self.slant = _slant(cell, self.positions)
        self.row_height = (1 - self.slant**2) ** 0.5

    def in_plane(self, places: Array) -> Array:
        """Turn pairs of a row and a column, in cells, into points (x, y)."""
        rows, columns = places[..., 0], places[..., 1]
        return np.stack([columns + self.slant * rows, self.row_height * rows], axis=-1)

    def _sites_near(self, place: Array) -> tuple[Array, Array]:
        """Return the cell and the layer of each site that could be nearest to a point by `place`."""
        cells = np.rint(place - self.positions)[:, None] + _NEARBY_CELLS
        return cells.reshape(-1, 2), np.repeat(np.arange(self.layers), len(_NEARBY_CELLS))

    def polygons(self) -> Array:
        """Return the corners round each site, from that site. One with fewer corners repeats its last."""
        found = []
        for position in self.positions:
            cells, layers = self._sites_near(position)
            others = self.in_plane(cells + self.positions[layers] - position)
            polygon = 2.0 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
            for other in others[np.linalg.norm(others, axis=1) > _TOLERANCE]:
                polygon = _clipped(polygon, other)
            found.append(polygon)
        most = max(map(len, found))
        return np.array([np.pad(polygon, ((0, most - len(polygon)), (0, 0)), "edge") for polygon in found])

    def nearest_sites(self, samples: int) -> Array:
        """For a square table of points in the cell (0, 0), give the nearest site's row and column."""
        middles = (np.arange(samples) + 0.5) / samples
        points = self.in_plane(np.stack(np.meshgrid(middles, middles, indexing="ij"), axis=-1))
        least = np.full((samples, samples), np.inf)
        nearest = np.zeros((2, samples, samples), np.int32)
        for (row, column), layer in zip(*self._sites_near(np.full(2, 0.5))):
            site = self.in_plane(self.positions[layer] + (row, column))
            distances = (points[..., 0] - site[0]) ** 2 + (points[..., 1] - site[1]) ** 2
            nearest[:, distances < least] = [[row], [column * self.layers + layer]]
            least = np.minimum(least, distances)
        return nearest


@lru_cache(16)
def _tiling(cell: UnitCell, positions: object) -> Tiling:
    """The positions are part of the cache's key, since cells that differ only in them are equal."""
    return Tiling(cell)


def tiling_of(graph: Graph) -> Tiling | None:
    """Return the tiling of a plane lattice, unless its sites are simply squares."""
    lattice = lattice_of(graph)
    if lattice is None or lattice.cell.dimension != 2:
        return None
    tiling = _tiling(lattice.cell, lattice.cell.positions)
    return tiling if tiling.slant or tiling.layers > 1 else None


class Cells:
    """The polygons of the sites of an array that are `drawn`. They lie between `low` and `high`."""

    def __init__(self, tiling: Tiling, drawn: Array) -> None:
        self._tiling = tiling
        self._drawn = drawn
        self._polygons = tiling.polygons()
        corners = []
        for layer in range(min(tiling.layers, drawn.shape[1])):
            own = drawn[:, layer :: tiling.layers]
            rows = np.flatnonzero(own.any(axis=1))
            for ends in (own[rows].argmax(axis=1), own.shape[1] - 1 - own[rows, ::-1].argmax(axis=1)):
                corners.append(self.outlines(rows, ends * tiling.layers + layer).reshape(-1, 2))
        self.low = np.vstack(corners).min(axis=0)
        self.high = np.vstack(corners).max(axis=0)

    def centres(self, rows: Array, columns: Array) -> Array:
        cells, layers = np.divmod(columns, self._tiling.layers)
        return self._tiling.in_plane(np.stack([rows, cells], axis=-1) + self._tiling.positions[layers])

    def outlines(self, rows: Array, columns: Array, size: float = 1) -> Array:
        return self.centres(rows, columns)[:, None] + size * self._polygons[columns % self._tiling.layers]

    @property
    def room(self) -> float:
        """The width of a text that fits in every polygon, which is the least distance between two sites."""
        sides = np.roll(self._polygons, -1, axis=1) - self._polygons
        lengths = np.linalg.norm(sides, axis=2)
        areas = self._polygons[..., 0] * sides[..., 1] - self._polygons[..., 1] * sides[..., 0]
        return float(2 * (np.abs(areas)[lengths > _TOLERANCE] / lengths[lengths > _TOLERANCE]).min())

    def pixels(self, longest: int) -> Array:
        """For each pixel of a picture with this longer side, give the flat index of its site, or −1."""
        tiling = self._tiling
        scale = longest / (self.high - self.low).max()
        x, y = (
            low + (np.arange(max(1, round((high - low) * scale))) + 0.5) / scale
            for low, high in zip(self.low, self.high)
        )
        samples = int(np.clip(16 * scale, _FEWEST_SAMPLES, _MOST_SAMPLES))
        down = y[:, None] / tiling.row_height
        row_cells, row_samples = np.divmod(np.floor(down * samples).astype(np.int32), samples)
        along = np.floor((x - tiling.slant * down) * samples).astype(np.int32)
        column_cells, column_samples = np.divmod(along, samples)
        nearest_rows, nearest_columns = tiling.nearest_sites(samples)
        rows = row_cells + nearest_rows[row_samples, column_samples]
        columns = column_cells * tiling.layers + nearest_columns[row_samples, column_samples]
        height, width = self._drawn.shape
        within = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        flat = np.where(within, rows.astype(np.int64) * width + columns, 0)
        return np.where(within & self._drawn.ravel()[flat], flat, -1)

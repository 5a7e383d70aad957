"""The reflections of a lattice about the centre of a layered array.

The least script is unique, and so has every symmetry of the heights: one site of each orbit stands for all.
"""

from functools import cached_property, lru_cache
from itertools import combinations, cycle, product

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.unit_cell import UnitCell

_MOST_EXCHANGED = 3  # axes. With more, the group is too large to repay its listing


def _candidates(cell: UnitCell) -> list[Array]:
    """List the reflections that this module can apply to an array, as matrices on (layer, row, column, …)."""
    unit = np.eye(1 + cell.dimension, dtype=np.int64)
    axes = range(1, 1 + cell.dimension)
    normals = [unit[axis] for axis in axes]
    pairs = list(combinations(axes, 2)) if cell.dimension <= _MOST_EXCHANGED else []
    normals += [unit[one] + sign * unit[other] for sign in (-1, 1) for one, other in pairs]
    found = [unit - 2 * np.outer(normal, normal) // (normal @ normal) for normal in normals]
    if cell.dimension == 2:
        # A shear reverses each row about a point that moves with the row. With two layers it may move with
        # the layer too; with more, that could take it beyond the room that `_reflected` leaves.
        shears = product((0, -1, 1) if cell.layers == 2 else (0,), (0, -1, 1))
        found += [np.array([[1, 0, 0], [0, 1, 0], [*shear, -1]]) for shear in shears if any(shear)]
    return found


@lru_cache(64)
def _reflections(cell: UnitCell) -> list[Array]:
    """List the candidates that take neighbours to neighbours.

    In a connected lattice they generate a finite group, since they fix a site and permute the walks from it.
    """
    if not cell.is_connected:
        return []

    def images(matrix: Array) -> list[tuple[int, ...]]:
        return sorted((arc.tail, *(matrix @ arc.step).tolist()) for arc in cell.arcs)

    arcs = images(np.eye(1 + cell.dimension, dtype=np.int64))
    return [matrix for matrix in _candidates(cell) if images(matrix) == arcs]


def _closure(generators: list[Array], size: int) -> Array:
    members = {(unit := np.eye(size, dtype=np.int64)).tobytes(): unit}
    waiting = [unit]
    for member in waiting:
        for composed in (generator @ member for generator in generators):
            if composed.tobytes() not in members:
                members[composed.tobytes()] = composed
                waiting.append(composed)
    return np.array(waiting)


def _doubled_centre(shape: tuple[int, ...]) -> Array:
    return np.array([0, *(side - 1 for side in shape[1:])])


def _is_view(matrix: Array) -> bool:
    return bool(np.count_nonzero(matrix) == len(matrix))


def _fits(matrix: Array, shape: tuple[int, ...]) -> bool:
    """Whether it takes sites to sites."""
    centre = _doubled_centre(shape)
    return bool((abs(matrix) @ centre == centre).all() if _is_view(matrix) else not (centre % 2).any())


def _reflected(values: Array, matrix: Array, outside: int) -> Array:
    if _is_view(matrix):
        flipped = np.flip(values, tuple(np.flatnonzero(matrix.sum(axis=1) < 0).tolist()))
        return flipped.transpose(abs(matrix).argmax(axis=0))
    # A shear is a view with strides of its own, into an array with room for every image.
    room = max(values.shape[1:])
    padded = np.pad(values, ((0, 0), (0, 0), (room, room)), constant_values=outside)
    centre = _doubled_centre(values.shape) // 2
    first = centre - matrix @ centre + (0, 0, room)
    strides = (np.array(padded.strides) @ matrix).tolist()
    return np.ndarray(values.shape, values.dtype, padded, int(first @ padded.strides), strides)


class Mirrors:
    """A group of symmetries, by reflections that generate it. It serves all shapes of like parity."""

    def __init__(self, cell: UnitCell, generators: list[Array]) -> None:
        self._cell, self._generators = cell, generators

    @classmethod
    def of(cls, cell: UnitCell, inside: Array, heights: Array | None = None) -> "Mirrors":
        """Those of a mask and its heights, which are 0 outside. With no heights, all that fit its shape."""
        found = cls(cell, [])
        for matrix in _reflections(cell):
            if not _fits(matrix, inside.shape) or (found.members == matrix).all(axis=(1, 2)).any():
                continue
            if heights is None or all(np.array_equal(x, _reflected(x, matrix, 0)) for x in (heights, inside)):
                found = cls(cell, [*found._generators, matrix])
        return found

    @cached_property
    def members(self) -> Array:
        return _closure(self._generators, 1 + self._cell.dimension)

    def _scores(self, sites: Array, shape: tuple[int, ...]) -> Array:
        """A row for each member. Sites are columns, and different images of one have different scores."""
        direction = np.pi ** np.arange(len(shape))
        return np.asarray(direction @ self.members @ (2 * sites - _doubled_centre(shape)[:, None]))

    def chosen(self, sites: Array, shape: tuple[int, ...]) -> Array:
        """For each site, the image that stands for its orbit: that with the least score."""
        if not self._generators:
            return sites
        centre, best = _doubled_centre(shape)[:, None], self._scores(sites, shape).argmin(axis=0)
        return np.asarray((np.einsum("nij,jn->in", self.members[best], 2 * sites - centre) + centre) // 2)

    def may_hold_chosen(self, corners: Array, shape: tuple[int, ...]) -> Array:
        """For each block of corners[coordinate, block, corner]: false only if it has no chosen site."""
        scores = self._scores(corners.reshape(len(corners), -1), shape).reshape(-1, *corners.shape[1:])
        return np.asarray((scores[0] <= scores + 1e-6).any(axis=2).all(axis=0))

    @cached_property
    def _word(self) -> list[Array]:
        """Reflections in a row, such that every member is the product of some of them in that order."""
        word, reached = [], self.members[:1]
        for matrix in cycle(self._generators):
            if len(reached) == len(self.members):
                break
            if len(more := np.unique(np.concatenate([reached, matrix @ reached]), axis=0)) > len(reached):
                word.append(matrix)
                reached = more
        return word

    def spread(self, values: Array, least: int) -> None:
        """Raise each value to the greatest in its orbit. All that lies beyond the array counts as `least`."""
        for matrix in self._word:
            np.maximum(values, _reflected(values, matrix, least), out=values)

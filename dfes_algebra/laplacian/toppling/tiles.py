"""A pile on part of a lattice, cut into tiles that fit the processor's cache.

Only tiles that hold a chosen site of some orbit are kept, and a rim that lies in no such tile is copied from
the chosen image. So an orbit may be present twice. That does no harm: take the least script over each orbit's
copies, and the copy that has it is still stable, so the least sufficient script of the tiles is that of the
whole region. `least_action` says why taking topplings back finds it.
"""

from functools import lru_cache, partial
from itertools import count, product
from math import prod

import numpy as np

from dfes_core.exact.arrays import Array, magnitude
from dfes_core.graphs.unit_cell import UnitCell
from dfes_core.running.control import controlled

from .mirrors import Mirrors
from .tile_sweeps import Wiring, relax

_MOST_NEIGHBOURS = 12  # A byte holds what a site with so many may gain.
# Beyond these limits a tile would be nearly all rim, or too short for vector registers.
_MOST_CELLS_IN_REACH = 3**6
_MOST_LAYERS = 16
_TILE_SITES = 56 * 56  # larger ones sweep more sites that are idle, and smaller ones copy more rims
_LANES = 64  # bytes in the widest vector register
_BURST = 2**22  # sweeps of a tile between looks at whether the script still fits its type
_GROWTH = 0.15  # each step back, as a share of all those before it


def can_tile(cell: UnitCell) -> bool:
    """Tell whether regions of a lattice can be toppled in tiles, and gain by it.

    The guesses rest on grains that spread in two dimensions or more, which a chain or a lattice in several
    pieces does not offer.
    """
    cells_in_reach = prod(2 * reach + 1 for reach in cell.reach)
    if cell.max_degree > _MOST_NEIGHBOURS or cells_in_reach > _MOST_CELLS_IN_REACH:
        return False
    return cell.layers <= _MOST_LAYERS and cell.dimension > 1 and cell.is_connected


def _aligned(size: int, dtype: type) -> Array:
    """Zeros that begin where a vector register loads fastest."""
    room = np.zeros(size * np.dtype(dtype).itemsize + _LANES, np.uint8)
    start = -room.ctypes.data % _LANES
    return room[start : start - _LANES or None].view(dtype)


def _whole_lanes(size: int) -> int:
    return -(-size // _LANES) * _LANES


def _tile_sides(sides: tuple[int, ...], sites: int, *, halved: bool) -> list[int]:
    """About so many sites, with no sliver left over at the edge. If `halved`, none at the middle either."""
    found = [0] * len(sides)
    for rank, axis in enumerate(sorted(range(len(sides)), key=sides.__getitem__)):
        longest = max(round(sites ** (1 / (len(sides) - rank))), 1)
        span = (sides[axis] + 1) // 2 if halved else sides[axis]
        found[axis] = -(-span // -(-span // longest))
        sites //= found[axis]
    return found


class _Layout:
    """Where in its row each site of a tile lies. The tile has a rim as deep as the longest edge."""

    def __init__(self, cell: UnitCell, sides: tuple[int, ...]) -> None:
        self.sides = sides
        self._with_rim = tuple(side + 2 * reach for side, reach in zip(sides, cell.reach))
        colours, strides = self._colouring(np.array([arc.step for arc in cell.arcs]))
        flat = np.tensordot(strides, np.indices(self._with_rim), 1)
        first = int(strides @ cell.reach)  # the first site within the rim, and the longest step
        margin = _whole_lanes(first // colours + 2)  # so the last place of a row is never used
        # The compiled loops take two registers at a time.
        length = 2 * _whole_lanes((int(flat.max()) - 2 * first) // colours // 2 + 1)
        stretch = length + 2 * margin

        def place(layer: Array | int, along: Array | int) -> Array:
            return np.asarray((layer * colours + along % colours) * stretch + margin + along // colours)

        self.places = place(np.arange(cell.layers).reshape(-1, *[1] * len(sides)), flat - first)
        self.size = cell.layers * colours * stretch
        within_rim = (slice(reach, reach + side) for side, reach in zip(sides, cell.reach))
        self.inner = self.places[(slice(None), *within_rim)]
        starts = np.zeros(cell.layers * colours, np.int64)
        shifts = np.zeros((len(starts), cell.max_degree), np.int64)
        is_read = np.zeros(self.size, bool)
        for number, (layer, colour) in enumerate(product(range(cell.layers), range(colours))):
            start = starts[number] = place(layer, colour)
            own = [place(arc.head, colour + strides @ arc.offset) - start for arc in cell.arcs_from(layer)]
            shifts[number, : len(own)] = own
            is_read[self.inner[(start <= self.inner) & (self.inner < start + length)][:, None] + own] = True
        self.stretches = starts, length, np.repeat(cell.degrees, colours), shifts
        is_read[self.inner] = False
        self.rim = np.array(np.nonzero(is_read[self.places]))

    def _colouring(self, steps: Array) -> tuple[int, Array]:
        """The fewest colours, and strides such that no step within a layer is a multiple of their number."""
        within = steps[steps[:, 0] == 0, 1:]
        for colours in count(1):
            for slack in product(range(colours), repeat=len(self.sides) - 1):
                pitches = np.add(self._with_rim[1:], np.array(slack, np.int64))
                strides = np.append(np.cumprod(pitches[::-1])[::-1], 1).astype(np.int64)
                if (within @ strides % colours).all():
                    return colours, strides
        raise AssertionError


_layout = lru_cache(64)(_Layout)


class TiledPile:
    """Layered `heights` on the sites that are `inside`, and a script that is 0 at first.

    If `legal`, no script goes below 0, so the goal is the stable state; otherwise it is the recurrent one.
    """

    def __init__(
        self, cell: UnitCell, inside: Array, heights: Array, mirrors: Mirrors, *, legal: bool
    ) -> None:
        self._cell, self._inside, self._mirrors, self._legal = cell, inside, mirrors, legal
        sides = _tile_sides(inside.shape[1:], _TILE_SITES // cell.layers, halved=len(mirrors.members) > 1)
        self._layout = _layout(cell, tuple(sides))
        self._counts = [-(-whole // side) for whole, side in zip(inside.shape[1:], sides)]
        self._corners = self._kept_corners()
        self._live, self._tallest = self._cut(inside, bool), magnitude(heights)
        self._base = self._cut(heights, self._type_for(0))
        self._script = self._rows(self._base.dtype.type)
        self._wiring = self._wired()
        self._awake = np.ones(len(self._corners), bool)
        self.sweeps = 0  # of one tile, so far

    def _type_for(self, script: int) -> type:
        return np.int32 if self._tallest + 2 * self._cell.max_degree * (script + _BURST) < 2**31 else np.int64

    def _window(self, corner: Array) -> tuple[slice, ...]:
        return (slice(None), *(slice(x, x + side) for x, side in zip(corner.tolist(), self._layout.sides)))

    def _kept_corners(self) -> Array:
        sides, shape = np.array(self._layout.sides), self._inside.shape
        first = np.indices(self._counts).reshape(len(sides), -1).T * sides
        reach = np.array(list(product((0, shape[0] - 1), *((0, side - 1) for side in sides)))).T
        corners = np.vstack([np.zeros(len(first), np.int64), first.T])[:, :, None] + reach[:, None]
        kept = first[self._mirrors.may_hold_chosen(corners, shape)]
        return kept[[self._inside[self._window(corner)].any() for corner in kept]]

    def _rows(self, dtype: type) -> Array:
        return _aligned(len(self._corners) * self._layout.size, dtype).reshape(-1, self._layout.size)

    def _cut(self, values: Array, dtype: type) -> Array:
        rows = self._rows(dtype)
        for row, corner in zip(rows, self._corners):
            part = values[self._window(corner)]
            row[self._layout.inner[tuple(map(slice, part.shape))]] = part
        return rows

    def _wired(self) -> Wiring:
        layout, shape, sides = self._layout, self._inside.shape, np.array(self._layout.sides)[:, None]
        tile_at = np.full(self._counts, -1)
        tile_at[tuple(self._corners.T // sides)] = own = np.arange(len(self._corners))
        origins = np.vstack([np.zeros_like(own), (self._corners - self._cell.reach).T])
        sites = (origins[:, :, None] + layout.rim[:, None]).reshape(len(shape), -1)
        real = np.flatnonzero(((sites >= 0) & (sites < np.array(shape)[:, None])).all(axis=0))
        real = real[self._inside[tuple(sites[:, real])]]
        sites = sites[:, real]
        dropped = tile_at[tuple(sites[1:] // sides)] < 0
        sites[:, dropped] = self._mirrors.chosen(sites[:, dropped], shape)
        tiles = tile_at[tuple(sites[1:] // sides)]
        sources = np.full(len(own) * layout.rim.shape[1], layout.size - 1)  # that place stays 0
        sources[real] = tiles * layout.size + layout.inner[(sites[0], *sites[1:] % sides)]
        read, readers = np.divmod(np.unique(tiles * len(own) + real // layout.rim.shape[1]), len(own))
        return Wiring(
            *layout.stretches,
            layout.places[tuple(layout.rim)].astype(np.uint64),
            sources.reshape(len(own), -1).astype(np.uint64),
            np.searchsorted(read, np.arange(len(own) + 1)),
            readers,
        )

    def _make_room(self, script: int) -> None:
        if (dtype := self._type_for(script)) is np.int64 and self._script.dtype != dtype:
            self._base, self._script = self._base.astype(dtype), self._script.astype(dtype)

    def move_to(self, guess: Array) -> None:
        """Fire or unfire to about this layered script of floats, but take back no legal toppling."""
        self._make_room(int(max(guess.max(), -guess.min())) + 1)
        rows = self._cut(guess, self._script.dtype.type) * self._live
        self._script[...] = np.maximum(rows, self._script) if self._legal else rows
        self._awake[:] = True

    def topple(self, sweeps: float = np.inf) -> bool:
        """Until stable, or for about so many sweeps of every tile. True if stable."""
        size, end = self._layout.size, self.sweeps + sweeps * len(self._awake)
        while self._awake.any() and self.sweeps < end:
            self._make_room(magnitude(self._script))
            scratch = (
                _aligned(size, self._script.dtype.type),
                _aligned(size, np.int8),
                _aligned(size, np.int8),
                _aligned(size, np.int8),
            )
            burst, state = int(min(_BURST, end - self.sweeps + 1)), (self._base, self._live, self._script)
            run = partial(relax, self._wiring, *state, self._awake, burst, *scratch)
            self.sweeps += controlled("stabilising", self._script.size * 100, run)
        return not self._awake.any()

    def take_back(self, times: int) -> bool:
        """Unfire a stable pile and topple it again. True if that proves its script to be the least."""
        self._make_room(magnitude(self._script) + times)
        np.subtract(self._script, times, out=self._script, where=self._live)
        lowered = self._script.copy()
        if self._legal:
            np.maximum(self._script, 0, out=self._script)
        self._awake[:] = True
        self.topple()
        return not ((self._script == lowered) & self._live).any()

    def correct(self) -> None:
        """From any script to the least sufficient one."""
        self.topple()
        taken = 0
        while not self.take_back(times := 1 + int(_GROWTH * taken)):
            taken += times

    def script(self) -> Array:
        """Layered, with 0 outside."""
        least = np.iinfo(self._script.dtype).min
        script = np.full(self._inside.shape, least, self._script.dtype)
        for row, corner in zip(self._script, self._corners):
            part = script[self._window(corner)]
            part[...] = row[self._layout.inner[tuple(map(slice, part.shape))]]
        self._mirrors.spread(script, least)
        script *= self._inside
        return script

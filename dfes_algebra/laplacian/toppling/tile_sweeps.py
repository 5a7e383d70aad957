"""Toppling the tiles of a lattice in vector registers, a byte to a site.

A tile is visited while its neighbours stand still. Its heights are worked out from the script, and then only
the further topplings are counted, in bytes: a site topples if what those have brought it exceeds its *room*.
The sites have colours, of which no two neighbours share one. Each colour is a stretch of the tile, so its
sites topple together in one long loop, and each neighbour is found at a fixed shift.
"""

from typing import NamedTuple

import numpy as np

from dfes_core.compilation import NUMPY_CALL, helper, kernel
from dfes_core.exact.arrays import Array

SWEEPS = 96  # in a visit at the most, which a byte must be able to count
_SWEEPS_PER_LOOK = 4  # at whether anything still topples
# Heights are cut down to the first, which makes no toppling illegal. Below the second a site sits out the
# visit. Between them, no height leaves the range of a byte.
_TALLEST, _DEEPEST = 100, -100
_NEVER = 127  # as a room
_SITES_PER_STEP = 300  # of NumPy, in the time of an interpreted step


class Wiring(NamedTuple):
    """Tiles are rows, which all have one layout. Their rims are copies of sites in other tiles."""

    starts: Array  # where the stretch of each colour begins
    length: int  # of each stretch
    degrees: Array  # of the sites of each colour
    shifts: Array  # from a site of each colour to its neighbours; a row is filled as far as the degree
    rim: Array  # places in a tile
    sources: Array  # for each tile, where its rim is copied from, counting through all the rows
    first_reader: Array  # tile t is copied from by readers[first_reader[t] : first_reader[t + 1]]
    readers: Array


@helper
def _find_rooms(
    wiring: Wiring, base: Array, live: Array, script: Array, heights: Array, rooms: Array
) -> bool:
    """True if any site is unstable."""
    length = wiring.length
    least = np.int8(0)
    for colour in range(len(wiring.starts)):
        start = wiring.starts[colour]
        degree = wiring.degrees[colour]
        given, own, is_live, room = base[start:], script[start:], live[start:], rooms[start:]
        for i in range(length):
            heights[i] = given[i] - degree * own[i]
        for shift in wiring.shifts[colour, :degree]:
            other = script[start + shift :]
            for i in range(length):
                heights[i] += other[i]
        for i in range(length):
            awake = is_live[i] & (heights[i] >= _DEEPEST)
            room[i] = degree - 1 - min(heights[i], _TALLEST) if awake else _NEVER
        for i in range(length):
            least = np.int8(min(least, room[i]))
    return bool(least < 0)


@helper
def _sweep_any_degree(
    start: int, length: int, shifts: Array, rooms: Array, fired: Array, gains: Array
) -> None:
    """Sweep one colour with a pass for each neighbour. A sum may wrap round on the way, but ends in range."""
    own = fired[start:]
    room = rooms[start:]
    degree = np.int8(len(shifts))
    for i in range(length):
        gains[i] = np.int8(-degree * own[i])
    for shift in shifts:
        other = fired[start + shift :]
        for i in range(length):
            gains[i] = np.int8(gains[i] + other[i])
    for i in range(length):
        own[i] += gains[i] > room[i]


@helper
def _sweep(start: int, length: int, shifts: Array, rooms: Array, fired: Array) -> None:
    """Sweep one colour whose degree is 3, 4, 6 or 8. One pass does it, which the compiler can vectorise."""
    own, room = fired[start:], rooms[start:]
    a, b, c = fired[start + shifts[0] :], fired[start + shifts[1] :], fired[start + shifts[2] :]
    if len(shifts) == 3:
        for i in range(length):
            own[i] += np.int8(a[i] + b[i] + c[i] - 3 * own[i]) > room[i]
        return
    d = fired[start + shifts[3] :]
    if len(shifts) == 4:
        for i in range(length):
            own[i] += np.int8(a[i] + b[i] + c[i] + d[i] - 4 * own[i]) > room[i]
        return
    e, f = fired[start + shifts[4] :], fired[start + shifts[5] :]
    if len(shifts) == 6:
        for i in range(length):
            own[i] += np.int8(a[i] + b[i] + c[i] + d[i] + e[i] + f[i] - 6 * own[i]) > room[i]
        return
    g, h = fired[start + shifts[6] :], fired[start + shifts[7] :]
    for i in range(length):
        own[i] += np.int8(a[i] + b[i] + c[i] + d[i] + e[i] + f[i] + g[i] + h[i] - 8 * own[i]) > room[i]


@helper
def _topple(wiring: Wiring, rooms: Array, fired: Array, gains: Array) -> int:
    """Returns the sweeps that it took to come to rest, or `SWEEPS`."""
    before = np.int32(0)
    for sweep in range(1, SWEEPS + 1):
        for colour in range(len(wiring.starts)):
            degree = wiring.degrees[colour]
            shifts = wiring.shifts[colour, :degree]
            if degree in (3, 4, 6, 8):
                _sweep(wiring.starts[colour], wiring.length, shifts, rooms, fired)
            else:
                _sweep_any_degree(wiring.starts[colour], wiring.length, shifts, rooms, fired, gains)
        if sweep % _SWEEPS_PER_LOOK == 0:
            total = np.int32(0)
            for i in range(len(fired)):
                total = np.int32(total + np.int32(np.uint8(fired[i])))
            if total == before:
                return sweep
            before = total
    return SWEEPS


def _relax_in_numpy(
    wiring: Wiring, base: Array, live: Array, script: Array, awake: Array, sweeps: int, *rest: Array
) -> int:
    """All tiles at once, with no bytes."""
    control = rest[-1]
    sweeps = sweeps // len(script) + 1
    colours = list(zip(wiring.starts.tolist(), wiring.degrees.tolist(), wiring.shifts.tolist()))
    awake[:] = True
    for sweep in range(1, sweeps + 1):
        script[:, wiring.rim], busy = script.ravel()[wiring.sources], False
        for start, degree, shifts in colours:
            own = slice(start, start + wiring.length)
            heights = base[:, own] - degree * script[:, own]
            for shift in shifts[:degree]:
                heights += script[:, own.start + shift : own.stop + shift]
            times = (heights >= degree) & live[:, own]
            script[:, own] += times
            busy = busy or times.any()
        if control[0] or not busy:
            awake[:] = busy
            return sweep * len(script)
    return sweeps * len(script)


def _least_steps(wiring: Wiring, base: Array, *_: object) -> float:
    """A wave takes about as many sweeps as the sites are wide."""
    return base.size**0.5 * 12 * (len(wiring.starts) * NUMPY_CALL + base.size / _SITES_PER_STEP)


@kernel(_least_steps, plain=_relax_in_numpy)
def relax(
    wiring: Wiring,
    base: Array,
    live: Array,
    script: Array,
    awake: Array,
    sweeps: int,
    heights: Array,
    rooms: Array,
    fired: Array,
    gains: Array,
    control: Array,
) -> int:
    """Visit the tiles that are `awake` until none is, or for about so many sweeps of one. Returns those done.

    The heights before any script are `base`, and only `live` sites topple. Four arrays are for scratch.
    """
    count, done, backwards, busy = len(script), 0, False, True
    everywhere = script.reshape(-1)
    while busy and done < sweeps and not control[0]:
        busy, backwards = False, not backwards
        for turn in range(count):
            tile = count - 1 - turn if backwards else turn
            if not awake[tile]:
                continue
            own, sources = script[tile], wiring.sources[tile]
            for i in range(len(sources)):
                own[wiring.rim[i]] = everywhere[sources[i]]
            awake[tile] = False
            if _find_rooms(wiring, base[tile], live[tile], own, heights, rooms):
                done += _topple(wiring, rooms, fired, gains)
                for i in range(len(own)):
                    own[i] += fired[i]
                    fired[i] = 0
                busy = awake[tile] = True
                for reader in wiring.readers[wiring.first_reader[tile] : wiring.first_reader[tile + 1]]:
                    awake[reader] = True
        control[1] += 1
    return done

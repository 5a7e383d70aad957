"""Stabilising part of a lattice, from a guess that a region of half the size supplies.

The odometer u solves ∇²u = z − s, where s is the final state. Seen from afar, s looks the same when the
region and z are shrunk together. So shrink them, solve that problem, enlarge its s, and solve for u in
floats. `TiledPile.correct` removes the error in both directions, as Friedrich and Levine do, so the guess
bears on the time alone. All arrays are layered, and heights are 0 outside the mask.
"""

from typing import Any, NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.unit_cell import UnitCell

from .mirrors import Mirrors
from .multigrid import solve_region
from .tiles import TiledPile

_SHORTEST_HALVED = 48  # cells along an axis; a smaller region gains nothing from one that is smaller still
_SHORTEST_HALVED_ON_REQUEST = 4
_PLAIN_SWEEPS = 1000  # of every site, which cost about half as much as a guess
_SLACK = 0.02  # of the Poisson solve, in topplings for each site of the longest side. A guess misses by more
# How much more a guess misses than the one before it. Too few topplings are far cheaper to mend than too
# many, and the guess for a pile that spreads has too many.
_MISS, _MISS_IF_SPREADING = 1, 3
_SAMPLE = 10_000  # sites, from which the background is told


class Solved(NamedTuple):
    final: Array
    script: Array
    guess: Array | None  # the Poisson solve, if a smaller region led to one


def _resampled(cell: UnitCell, values: Array, shape: tuple[int, ...]) -> Array:
    """Densities on an array of another shape, by linear interpolation or, to shrink, by its transpose."""
    from scipy.sparse import csr_array

    layers = []
    for position, layer in zip(cell.balanced_positions, values.astype(np.float32, copy=False)):
        # The first axis, which needs no transposing, is done while the array is large.
        for axis in sorted(range(layer.ndim), reverse=shape[-1] > values.shape[-1]):
            side = shape[1 + axis]
            offset = position[axis]
            coarse, fine = sorted((side, layer.shape[axis]))
            ratio, rows = (coarse + 1) / (fine + 1), np.arange(fine)
            places = np.clip((rows + offset + 1) * ratio - 1 - offset, 0, coarse - 1)
            left = np.minimum(places.astype(int), coarse - 2)
            shares = np.concatenate([left + 1 - places, places - left]).astype(np.float32)
            weights = csr_array((shares, (np.tile(rows, 2), np.append(left, left + 1))), (fine, coarse))
            lines = np.moveaxis(layer, axis, 0)
            mixed = (weights if side == fine else weights.T * ratio) @ lines.reshape(len(lines), -1)
            layer = np.moveaxis(mixed.reshape(side, *lines.shape[1:]), 0, axis)
        layers.append(layer)
    return layers[0][None] if len(layers) == 1 else np.stack(layers)


def _rounded(density: Array) -> Array:
    """Rounding the running sums, rather than each site, keeps the grains of every part."""
    whole = np.rint(density)
    rest = (density - whole).astype(float)
    for axis in range(rest.ndim):
        rest = np.cumsum(rest, axis)
    rest = np.rint(rest)
    for axis in range(rest.ndim):
        rest = np.diff(rest, axis=axis, prepend=0)
    return np.asarray((whole + rest).astype(np.int64))


def _typical_height(heights: Array, inside: Array) -> Any:
    """Return about the median height of the sites of one layer."""
    sites = heights[inside]
    sample = np.sort(sites[:: 1 + len(sites) // _SAMPLE])
    return sample[len(sample) // 2] if len(sample) else heights.flat[0]


def _shrunk(cell: UnitCell, inside: Array, heights: Array, mirrors: Mirrors) -> tuple[Array, Array]:
    """A mask, and heights of the same local density, on half the sides. A level background stays level."""
    # The sides keep their parity, and so the centre keeps its symmetries.
    shape = (cell.layers, *(side // 2 + (side // 2 + side) % 2 for side in inside.shape[1:]))
    outside = np.zeros(shape, bool)
    if not inside.all():
        mirrors.spread(outside := _resampled(cell, ~inside, shape) >= 0.5, True)
    background = np.reshape(list(map(_typical_height, heights, inside)), cell.layered_degrees.shape)
    if np.array_equal(heights, inside * background):
        return ~outside, ~outside * background
    relief = np.subtract(heights, background, dtype=np.float32) * inside
    return ~outside, ~outside * (_rounded(_resampled(cell, relief, shape)) + background)


def _guesses(
    cell: UnitCell, inside: Array, heights: Array, mirrors: Mirrors, method: str, legal: bool
) -> tuple[Array | None, Array]:
    """The script that a smaller region suggests, if there is one; and the script to start from."""
    shape = inside.shape
    smaller, sand = inside[:0], heights[:0]
    if min(shape[1:]) >= (_SHORTEST_HALVED_ON_REQUEST if method == "halving" else _SHORTEST_HALVED):
        smaller, sand = _shrunk(cell, inside, heights, mirrors)
    if not smaller.any():  # this is too little, as no stable state is fuller
        return None, solve_region(cell, inside, heights - (cell.layered_degrees - 1.0), 1)
    coarse = settle_layers(cell, smaller, sand, mirrors, method, legal=legal)
    sources = _resampled(cell, coarse.final, shape)
    if not smaller.all():  # the outside must not thin the rim
        sources /= np.maximum(_resampled(cell, smaller, shape), 1e-3)
    np.subtract(heights, sources, out=sources)
    near = _resampled(cell, coarse.script, shape)
    near *= float(np.prod(np.add(shape[1:], 1) / np.add(smaller.shape[1:], 1))) ** (2 / cell.dimension)
    guess = solve_region(cell, inside, sources, _SLACK * max(shape), near)
    spreads = legal and bool((coarse.script[smaller] == 0).any())
    if spreads:
        guess[near <= 0] = 0
    del sources, near
    if coarse.guess is None:
        return guess, guess
    miss = (coarse.script - coarse.guess) * (_MISS_IF_SPREADING if spreads else _MISS)
    return guess, guess + _resampled(cell, miss, shape)


def settle_layers(
    cell: UnitCell, inside: Array, heights: Array, mirrors: Mirrors, method: str, *, legal: bool
) -> Solved:
    """The stable state if `legal`, or else the recurrent one, and the script that leads to it.

    The method "tiles" never guesses, "halving" always does, and "auto" does if plain toppling takes long.
    """
    pile = TiledPile(cell, inside, heights, mirrors, legal=legal)
    guess = None
    plain_sweeps = {"tiles": np.inf, "halving": 0}.get(method, _PLAIN_SWEEPS * len(mirrors.members))
    if not (legal and pile.topple(plain_sweeps)):
        guess, start = _guesses(cell, inside, heights, mirrors, method, legal)
        pile.move_to(start)
        del start
        pile.correct()
    final = cell.inflow(script := pile.script())
    final += heights
    final *= inside
    return Solved(final, script, guess)

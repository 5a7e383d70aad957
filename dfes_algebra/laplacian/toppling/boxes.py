"""Stabilising a box, from a guess that a box of half the side supplies.

The odometer u solves ∇²u = z − s, where s is the final state. Seen from afar, s looks the same when the box
and z are shrunk together. So shrink them, solve that problem, enlarge its s, and find u by a sine
transform. `Pile.correct` removes the error in both directions, as Friedrich and Levine do, so the guess
bears on the time alone.
"""

from typing import NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array

from .folding import BoxPile, Mirror
from .poisson import solve_box

_SHORTEST_HALVED = 12
_PLAIN_SWEEPS = 6  # about what a guess and its correction cost at the least


class SettledBox(NamedTuple):
    final: Array
    script: Array
    miss: Array  # the script less the Poisson solve that guessed it


def _resampled(values: Array, shape: tuple[int, ...]) -> Array:
    """Densities on a box of another shape, by linear interpolation or, to shrink, by its transpose."""
    from scipy.sparse import csr_array

    for axis, side in enumerate(shape):
        coarse, fine = sorted((side, values.shape[axis]))
        ratio, rows = (coarse + 1) / (fine + 1), np.arange(fine)
        places = np.clip((rows + 1) * ratio - 1, 0, coarse - 1)
        left = np.minimum(places.astype(int), coarse - 2)
        shares = np.concatenate([left + 1 - places, places - left])
        weights = csr_array((shares, (np.tile(rows, 2), np.concatenate([left, left + 1]))), (fine, coarse))
        lines = np.moveaxis(values, axis, 0)
        mixed = (weights if side == fine else weights.T * ratio) @ lines.reshape(len(lines), -1)
        values = np.moveaxis(mixed.reshape(side, *lines.shape[1:]), 0, axis)
    return values


def _shrunk(heights: Array) -> Array:
    """Integer heights of the same local density on half the sides. A level background stays level."""
    background = int(np.median(heights))
    shape = tuple(side // 2 | side % 2 for side in heights.shape)  # a box with a central site keeps one
    density = _resampled(heights - background, shape)
    whole = np.rint(density)
    # Rounding the running sums, rather than each site, keeps the grains of every region.
    rest = density - whole
    for axis in range(rest.ndim):
        rest = np.cumsum(rest, axis)
    rest = np.rint(rest)
    for axis in range(rest.ndim):
        rest = np.diff(rest, axis=axis, prepend=0)
    return (whole + rest).astype(np.int64) + background


def _guess(heights: Array, mirrors: list[Mirror], legal: bool) -> tuple[Array, Array]:
    """The script that the smaller box suggests, and by how much it is expected to miss."""
    coarse = settle_box(_shrunk(heights), mirrors, legal=legal)
    guess = solve_box(heights - _resampled(coarse.final, heights.shape))
    if legal:
        guess[_resampled(coarse.script, heights.shape) <= 0] = 0
    return guess, 2 * _resampled(coarse.miss, heights.shape)  # a miss grows about as the side does


def settle_box(heights: Array, mirrors: list[Mirror], *, legal: bool) -> SettledBox:
    """The stable state if `legal`, or else the recurrent one, and the script that leads to it."""
    pile, guess = BoxPile(heights, mirrors, legal=legal), None
    if not (legal and pile.topple(_PLAIN_SWEEPS * pile.sweep)):
        if min(heights.shape) < _SHORTEST_HALVED:
            start = solve_box(heights - (2 * heights.ndim - 1))  # too little, as no stable state is fuller
        else:
            guess, miss = _guess(heights, mirrors, legal)
            start = guess + miss
        start = np.rint(pile.box.fold(start)).astype(np.int64)
        pile.move_to(np.maximum(start, pile.script) if legal else start)
        pile.correct()
    script = pile.box.unfold(pile.script)
    miss = np.zeros(heights.shape) if guess is None else script - guess
    return SettledBox(pile.box.unfold(pile.heights), script, miss)

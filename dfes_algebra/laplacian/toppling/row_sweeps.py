"""Toppling a rectangle a row at a time in vector registers, which beats a queue while many sites are busy."""

import numpy as np

from dfes_core.compilation import kernel
from dfes_core.exact.arrays import Array

_SWEEPS = 128  # between looks at how busy the sites are
_USUAL_CALLS = 4  # of the kernel, for the identity of box:64, the smallest square that is swept
_STEPS_PER_VISIT = 10  # of the interpreter
_VISITS_PER_TOPPLING = 200  # a sweep visits this many sites in the time that the queue topples one
_LANES = 64  # rows are padded to a multiple of this, so that their loops have no scalar tail
_RANGE = 2**14  # of the heights that 16 bits hold with room to spare


@kernel(lambda heights, *_: _USUAL_CALLS * _SWEEPS * heights.size * _STEPS_PER_VISIT)
def _sweep(heights: Array, odometer: Array, fired: Array, columns: int, mirrors: Array) -> None:
    """Beyond the last row and column lie the images of those in `mirrors`, counted from 1; 0 is for none."""
    rows, width = odometer.shape
    for _ in range(_SWEEPS):
        for i in range(rows):
            busy = np.int16(0)
            for j in range(width):
                unstable = np.int16(heights[i + 1, j] > 3)
                fired[j + 1] = unstable
                busy = np.int16(busy | unstable)
            if not busy:
                continue
            for j in range(width):
                odometer[i, j] += fired[j + 1]
                heights[i, j] += fired[j + 1]
            for j in range(width):
                heights[i + 2, j] += fired[j + 1]
            for j in range(width):
                heights[i + 1, j] += fired[j] + fired[j + 2] - 4 * fired[j + 1]
            heights[i + 1, columns - 1] += fired[mirrors[1]]
            if i + 1 == mirrors[0]:
                for j in range(width):
                    heights[rows, j] += fired[j + 1]


def while_busy(corner: Array, shape: tuple[int, ...]) -> Array:
    """A legal script for a rectangle, of which an axis may be cut at a mirror to leave this corner."""
    rows, columns = corner.shape
    width = -(-columns // _LANES) * _LANES
    heights = np.full((rows + 2, width), -_RANGE, np.int16)
    heights[1:-1, :columns] = np.clip(corner, -_RANGE, _RANGE)  # fewer grains make no toppling illegal
    never_topple = heights == -_RANGE
    mirrors = np.subtract(shape, corner.shape)
    script, fired = np.zeros((rows, width), np.int64), np.zeros(width + 2, np.int16)
    while True:
        odometer = np.zeros((rows, width), np.int16)
        _sweep(heights, odometer, fired, columns, mirrors)
        heights[never_topple] = -_RANGE
        script += odometer
        if int(odometer.sum()) * _VISITS_PER_TOPPLING < _SWEEPS * odometer.size:
            return script[:, :columns]

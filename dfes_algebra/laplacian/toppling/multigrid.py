"""Poisson's equation on part of a lattice, in floats. The solutions serve only as guesses.

A box takes a sine transform. Any other mask takes conjugate gradients, with a cycle of multigrid at each
step. A coarse site is a block of cells, and its edges are all those between blocks. So every level is again
a graph on a lattice, whatever the holes and pieces of the mask.
"""

from collections import defaultdict
from itertools import product

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.unit_cell import UnitCell

_COARSEST = 64  # sites, whose matrix is inverted
_DAMPING = 0.8  # of Jacobi's smoothing
_BOOST = 1.8  # of a coarse correction, because blocks make it about half of what it should be
_MOST_STEPS = 200
# A box of more sites is transformed in single precision, to save memory, if its mean source is slight.
_MOST_IN_DOUBLE, _SLIGHT = 2**22, 16


def solve_box(sources: Array) -> Array:
    from scipy.fft import dstn, idstn

    is_slight = (
        sources.dtype == np.float32 and sources.size > _MOST_IN_DOUBLE and np.abs(sources).mean() < _SLIGHT
    )
    dtype = np.float32 if is_slight else np.float64
    angles = (np.pi * np.arange(1, side + 1) / (side + 1) for side in sources.shape)
    spectrum = dstn(sources.astype(dtype, copy=False), type=1)
    spectrum /= sum(np.ix_(*((4 * np.sin(angle / 2) ** 2).astype(dtype) for angle in angles)))
    return np.asarray(idstn(spectrum, type=1, overwrite_x=True))


def _block_sums(values: Array) -> Array:
    """Over the layers, and over pairs along every other axis."""
    sums = values[:1] if len(values) == 1 else values.sum(axis=0, keepdims=True)
    for axis in range(1, values.ndim):
        lines = np.moveaxis(sums, axis, 0)
        sums = sums[(*[slice(None)] * axis, slice(0, None, 2))].copy()
        np.moveaxis(sums, axis, 0)[: len(lines) // 2] += lines[1::2]
    return sums


class _Level:
    """`entries` has, for each step, the matrix entry from every site along it; the step 0 is the diagonal."""

    def __init__(self, entries: dict[tuple[int, ...], Array]) -> None:
        from scipy.sparse import dia_array

        diagonal = entries[(0,) * len(next(iter(entries)))]
        self._shape, size = diagonal.shape, diagonal.size
        strides = np.array(np.empty(self._shape, np.int8).strides)
        bands = defaultdict[int, Array](lambda: np.zeros(size, np.float32))
        for step, values in entries.items():
            bands[-int(strides @ step)] += values.ravel()  # SciPy files an entry under its column
        self.matrix = dia_array((np.array(list(bands.values())), list(bands)), (size, size))
        self._gain = np.divide(
            _DAMPING, diagonal, out=np.zeros(self._shape, np.float32), where=diagonal > 0
        ).ravel()
        if size <= _COARSEST:
            self._inverse = np.linalg.pinv(self.matrix.toarray().astype(float)).astype(np.float32)
            self._coarse = None
        else:
            self._coarse = _Level(self._merged(entries))

    def _merged(self, entries: dict[tuple[int, ...], Array]) -> dict[tuple[int, ...], Array]:
        shape = (1, *((side + 1) // 2 for side in self._shape[1:]))
        merged = defaultdict[tuple[int, ...], Array](lambda: np.zeros(shape, np.float32))
        for (_, *step), values in entries.items():
            for layer, *corner in product(range(self._shape[0]), *[(0, 1)] * len(step)):
                part = values[(slice(layer, layer + 1), *(slice(x, None, 2) for x in corner))]
                between = (0, *((x + move) // 2 for x, move in zip(corner, step)))
                merged[between][tuple(map(slice, part.shape))] += part
        return merged

    def cycle(self, sources: Array) -> Array:
        if self._coarse is None:
            return np.asarray(self._inverse @ sources)
        script = self._gain * sources
        blocks = _block_sums((sources - self.matrix @ script).reshape(self._shape))
        lifted = (_BOOST * self._coarse.cycle(blocks.ravel())).reshape(blocks.shape)
        for axis in reversed(range(1, blocks.ndim)):
            lifted = np.repeat(lifted, 2, axis)
        script.reshape(self._shape)[...] += lifted[tuple(map(slice, self._shape))]
        script += self._gain * (sources - self.matrix @ script)
        return np.asarray(script)


def _entries(cell: UnitCell, inside: Array) -> dict[tuple[int, ...], Array]:
    entries = defaultdict[tuple[int, ...], Array](lambda: np.zeros(inside.shape, np.int8))
    entries[(0,) * inside.ndim] = inside * cell.layered_degrees.astype(np.int8)
    for arc in cell.arcs:
        tails, heads = cell.windows(arc, inside.shape[1:])
        entries[arc.step][tails] -= inside[tails] & inside[heads]
    return entries


def solve_region(
    cell: UnitCell, inside: Array, sources: Array, slack: float, near: Array | None = None
) -> Array:
    """The layered script that carries the sources away, within about `slack`. It may be `near` another."""
    if cell.is_hypercubic and inside.all():
        return solve_box(sources[0])[None]
    top = _Level(_entries(cell, inside))
    start = np.zeros(inside.shape) if near is None else near.astype(float) * inside
    rest = ((sources + cell.inflow(start)) * inside).astype(np.float32).ravel()
    change, direction, before = np.zeros_like(rest), np.zeros_like(rest), 1.0
    for _ in range(_MOST_STEPS):
        better = top.cycle(rest)
        if not (fit := float(rest @ better)) > 0:
            break
        direction, before = better + np.float32(fit / before) * direction, fit
        pushed = top.matrix @ direction
        step = np.float32(fit / float(direction @ pushed))
        change += (move := step * direction)
        rest -= step * pushed
        if np.abs(move * inside.ravel()).max() < slack:
            break
    return np.asarray((start + change.reshape(inside.shape)) * inside)

"""The Sylow subgroups of a torus, grid or box, from the recurrence along its longest axis.

With T = 2 + the Laplacian of a cross-section, layers of a harmonic function obey h(n+1) = T·h(n) − h(n−1).
So the first one or two layers give all the others, and the conditions at the far end are a *core* with the
Laplacian's cokernel, whose blocks are Chebyshev polynomials in T. On a torus these are circulant, so one
column gives the block. A path is a ring twice as long folded by a reflection, and so are its blocks.
"""

from math import prod
from typing import NamedTuple

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.lattice_graph import Boundary, Product
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from ...linalg.modular.valuations import residue_type


class _Axis(NamedTuple):
    side: int
    period: int  # of the ring that covers it
    steps: tuple[int, ...] = (1, -1)
    mirror_sign: int = 0  # site j has an image of this sign at −j − mirror_offset
    mirror_offset: int = 0


def _axis(product: Product, side: int) -> _Axis:
    if product.boundary is Boundary.OPEN:
        return _Axis(side, 2 * side + 2, mirror_sign=-1, mirror_offset=2)
    if product.boundary is Boundary.PERIODIC or side == 1:
        return _Axis(side, side)
    if side == 2:  # a single edge is circulant as it stands, which keeps a hypercube's cover small
        return _Axis(2, 2, steps=(1,))
    return _Axis(side, 2 * side, mirror_sign=1, mirror_offset=1)


def _block(column: Array, axes: list[_Axis], modulus: int) -> Array:
    """The matrix on the cross-section of the convolution with `column` on its cover."""
    size, block = 1, column
    for axis in axes:
        lines, sites = block.reshape(size, size, axis.period, -1), np.arange(axis.side)
        block = lines[:, :, (sites[:, None] - sites) % axis.period]
        if axis.mirror_sign:
            images = lines[:, :, (sites[:, None] + sites + axis.mirror_offset) % axis.period]
            block = (block + axis.mirror_sign * images) % modulus
        size, block = size * axis.side, block.transpose(0, 2, 1, 3, 4)
    return block.reshape(size, size)


def core_size(product: Product) -> int:
    layers = 2 if product.boundary is Boundary.PERIODIC else 1
    return layers * prod(product.shape) // max(product.shape)


def core(product: Product, modulus: int) -> Array:
    """Residues of a square matrix whose cokernel is the critical group, plus Z unless there is a sink."""
    *sides, length = sorted(product.shape)
    axes, size = [_axis(product, side) for side in sides], core_size(product)
    kind = residue_type(modulus)
    require_memory(size**2 * (32 if kind is np.int64 else 150), f"a dense core of {size:,} unknowns")
    periods = [axis.period for axis in axes]
    cover = np.arange(prod(periods)).reshape(periods)
    shifts = [np.roll(cover, step, place).ravel() for place, axis in enumerate(axes) for step in axis.steps]
    neighbours = np.array(shifts, np.int64).reshape(len(shifts), cover.size)

    def following(current: Array, previous: Array) -> Array:
        return ((2 + len(shifts)) * current - current[neighbours].sum(axis=0) - previous) % modulus

    unit = np.zeros(cover.size, kind)
    unit[0] = 1
    before, last = 0 * unit, unit  # u(n − 1) and u(n), where u(n) = sin nθ / sin θ at T = 2cos θ
    with stage("reducing to a core", length - 1) as advance:
        for _ in range(length - 1):
            before, last = last, following(last, before)
            advance(1)
    after = following(last, before)
    if product.boundary is Boundary.OPEN:
        columns = [[after]]
    elif product.boundary is Boundary.PERIODIC:  # once round, less the identity
        columns = [[last, -before - unit], [after - unit, -last]]
    else:
        columns = [[after - 2 * last + before]]
    return np.block([[_block(column % modulus, axes, modulus) for column in row] for row in columns])

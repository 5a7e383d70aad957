"""The eigenvalues of a lattice with one site in its cell, gathered into classes of Galois conjugates.

Each is a sum of terms 2 − 2cos(2π·angle/turn), one for each pair of opposite steps, so it is known by its
sorted angles in 0..turn/2. The Galois group multiplies all the angles by a unit modulo the turn.
"""

from collections import Counter
from math import gcd, lcm, prod
from typing import NamedTuple

import numpy as np

from dfes_core.graphs.lattice_graph import Boundary, LatticeGraph, Product
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .conjugates import Conjugates, folded, units

Angles = Counter[tuple[int, ...]]  # how many eigenvalues have these angles
_BYTES_PER_TUPLE, _BYTES_PER_ANGLE = 150, 40


class Spectrum(NamedTuple):
    turn: int
    classes: list[Conjugates]  # all eigenvalues but 0


def waves_along_axes(product: Product) -> list[tuple[int, range]]:
    """For each axis, return a turn and the angles whose terms are the eigenvalues of that axis.

    A path has the eigenvalues of a ring twice as long: the even ones, or between two sinks the odd ones.
    """
    if product.boundary is Boundary.OPEN:
        return [(2 * side + 2, range(1, side + 1)) for side in product.shape]
    return [
        (side if product.boundary is Boundary.PERIODIC else 2 * side, range(side)) for side in product.shape
    ]


def _product_angles(product: Product) -> tuple[int, Angles]:
    axes = waves_along_axes(product)
    turn, found = lcm(*(period for period, _ in axes)), Angles({(): 1})
    for period, waves in axes:
        axis = Counter(min(wave, period - wave) * (turn // period) for wave in waves)
        count = len(found) * len(axis)
        require_memory(count * _BYTES_PER_TUPLE, f"{count:,} eigenvalues")
        earlier, found = found, Angles()
        for angles, many in earlier.items():
            for angle, more in axis.items():
                found[tuple(sorted((*angles, angle)))] += many * more
    return turn, found


def _torus_angles(lattice: LatticeGraph) -> tuple[int, Angles]:
    """An edge that is counted once adds 0 or 2, which are the terms of no turn and of a quarter turn."""
    shape = lattice.shape
    steps = [np.mod(edge.offset, shape) for edge in lattice.cell_edges]
    single = np.array(list(map(lattice.is_halved, lattice.cell_edges)), bool)
    turn, size = lcm(*shape, 4 if single.any() else 1), prod(shape)
    require_memory(size * (_BYTES_PER_TUPLE + _BYTES_PER_ANGLE * len(steps)), f"{size:,} eigenvalues")
    waves = np.indices(shape).reshape(len(shape), size).T * (turn // np.array(shape))
    angles = folded(waves @ np.array(steps, np.int64).reshape(-1, len(shape)).T, turn)
    angles[:, single] //= 2
    return turn, Counter(map(tuple, np.sort(angles).tolist()))


def spectrum(lattice: LatticeGraph) -> Spectrum:
    """Return the spectrum of a product, or of a torus with one site in its cell."""
    with stage("listing eigenvalues"):
        turn, left = _product_angles(lattice.product) if lattice.product else _torus_angles(lattice)
        classes = []
        for angles in list(left):
            if angles in left and any(angles):
                shared = gcd(turn, *angles)
                images = np.sort(folded(np.outer(units(turn // shared), angles), turn))
                count = sum(left.pop(image, 0) for image in map(tuple, images.tolist()))
                classes.append(Conjugates(turn // shared, tuple(a // shared for a in angles if a), count))
    return Spectrum(turn, sorted(classes, key=lambda conjugates: conjugates.turn))

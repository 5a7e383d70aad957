"""The eigenvalues of a lattice, gathered into classes of Galois conjugates.

Each is a sum of terms 2 − 2cos(2π·angle/turn), one for each pair of opposite steps, so it is known by its
sorted angles in 0..turn/2. The Galois group multiplies all the angles by a unit modulo the turn.
"""

from collections import Counter
from math import gcd, lcm, prod
from typing import NamedTuple

import numpy as np

from dfes_core.graphs.lattices import Box, Cayley, Honeycomb, Lattice, Pattern
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .conjugates import Conjugates, folded, units

Angles = Counter[tuple[int, ...]]  # how many eigenvalues have these angles
_BYTES_PER_TUPLE, _BYTES_PER_ANGLE = 150, 40


class Spectrum(NamedTuple):
    turn: int
    classes: list[Conjugates]  # all eigenvalues but 0


def _product_angles(pattern: Lattice | Box) -> tuple[int, Angles]:
    """A path has the eigenvalues of a ring twice as long: the even ones, or between two sinks the odd."""
    if isinstance(pattern, Box):
        axes = [(2 * side + 2, range(1, side + 1)) for side in pattern.shape]
    else:
        axes = [(side if pattern.periodic else 2 * side, range(side)) for side in pattern.shape]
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


def _cayley_angles(pattern: Cayley) -> tuple[int, Angles]:
    """A step that is its own opposite adds 0 or 2, which are the terms of no turn and of a quarter turn."""
    shape = pattern.shape
    opposite = {step: tuple(-x % side for x, side in zip(step, shape)) for step in pattern.steps}
    steps = [step for step in pattern.steps if step <= opposite[step]]
    single = np.array([step == opposite[step] for step in steps], bool)
    turn, size = lcm(*shape, 4 if single.any() else 1), prod(shape)
    require_memory(size * (_BYTES_PER_TUPLE + _BYTES_PER_ANGLE * len(steps)), f"{size:,} eigenvalues")
    waves = np.indices(shape).reshape(len(shape), size).T * (turn // np.array(shape))
    angles = folded(waves @ np.array(steps, np.int64).reshape(-1, len(shape)).T, turn)
    angles[:, single] //= 2
    return turn, Counter(map(tuple, np.sort(angles).tolist()))


def triangular_twin(honeycomb: Honeycomb) -> Cayley:
    """On a character the honeycomb is [[3, −f], [−f̄, 3]], of determinant 9 − |f|²: this one's eigenvalue."""
    rows, columns = honeycomb.cells
    steps = [(sign * x % rows, sign * y % columns) for x, y in ((1, 0), (0, 1), (1, -1)) for sign in (1, -1)]
    return Cayley(honeycomb.cells, tuple(step for step in steps if any(step)))


def spectrum(pattern: Pattern) -> Spectrum:
    rule = triangular_twin(pattern) if isinstance(pattern, Honeycomb) else pattern
    with stage("listing eigenvalues"):
        turn, left = _cayley_angles(rule) if isinstance(rule, Cayley) else _product_angles(rule)
        classes = []
        for angles in list(left):
            if angles in left and any(angles):
                shared = gcd(turn, *angles)
                images = np.sort(folded(np.outer(units(turn // shared), angles), turn))
                count = sum(left.pop(image, 0) for image in map(tuple, images.tolist()))
                classes.append(Conjugates(turn // shared, tuple(a // shared for a in angles if a), count))
    return Spectrum(turn, sorted(classes, key=lambda conjugates: conjugates.turn))

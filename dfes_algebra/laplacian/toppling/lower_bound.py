"""A proven lower bound on the integer vectors U with M·U ≥ s, where M has a non-negative inverse.

If M·Y ≤ K·s, then U ≥ Y/K. Floats propose Y for a large K, aiming a little below K·s so that rounding does
no harm, and integers check the inequality. Where floats make no headway, the equation is solved exactly.
"""

import numpy as np

from dfes_core.exact.arrays import Array, magnitude
from dfes_core.exact.sparse import SparseMatrix

from ...linalg.plan import Plans
from ..potential import solve_exactly
from .floats import MOST_EXACT, FloatSolver, as_floats, as_integers

_HEAVIEST_GUESSED = 2**40
_SCALE_BITS = 20  # the aim is this many binary places below a grain


def _by_floats(matrix: SparseMatrix, sources: Array) -> tuple[Array, int] | None:
    """Integers Y and a scale K with M·Y ≤ K·s, nearly equal; None if floats make no headway."""
    solve, margin = FloatSolver(matrix.transposed()), matrix.norm
    scale = margin << _SCALE_BITS
    found, rest = np.zeros(matrix.size, object), scale * sources - margin
    while (miss := magnitude(rest)) > margin:
        scaled, shift = as_floats(rest)
        if not np.isfinite(guess := solve(scaled)).all():
            return None
        step = as_integers(guess, shift)
        found, rest = found + step, rest - matrix @ step
        if magnitude(rest) > max(miss // 2, margin):
            return None
    return found, scale


def lower_bound(matrix: SparseMatrix, sources: Array) -> Array:
    """Integers that no U with matrix·U ≥ sources goes below. The sources are Python integers."""
    guessed = matrix.size > MOST_EXACT and matrix.norm < _HEAVIEST_GUESSED and _by_floats(matrix, sources)
    numerators, denominator = guessed or solve_exactly(Plans(matrix), sources)
    return -(-numerators.astype(object) // denominator)

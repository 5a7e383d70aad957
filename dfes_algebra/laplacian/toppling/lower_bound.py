"""A proven lower bound on the integer vectors U with M·U ≥ s, where M has a non-negative inverse.

If M·Y ≤ K·s, then U ≥ Y/K. Floats propose Y for a large K, aiming a little below K·s so that rounding does
no harm, and integers check the inequality. Where floats make no headway, the equation is solved exactly.
"""

from collections.abc import Callable

import numpy as np

from dfes_core.arrays import Array, magnitude
from dfes_core.sparse import SparseMatrix

from ...linalg.plan import Plans
from ..potential import solve_exactly

_MOST_EXACT = 150  # unknowns, up to which an exact solve is quicker than loading SciPy
_HEAVIEST_GUESSED = 2**40
_FLOAT_BITS = 50
_SCALE_BITS = 20  # the aim is this many binary places below a grain
_MOST_GRADIENT_STEPS = 250  # a digraph that needs more has narrow cuts, so that its factors are sparse
_TOLERANCE = 1e-10


def _float_solver(matrix: SparseMatrix) -> Callable[[Array], Array]:
    from scipy.sparse import csr_array, diags_array, linalg

    floats = csr_array((matrix.data.astype(float), (matrix.rows, matrix.indices)), (matrix.size,) * 2)
    scaling, factors = diags_array(1 / floats.diagonal()), None

    def solve(sources: Array) -> Array:
        nonlocal factors
        if factors is None:
            with np.errstate(all="ignore"):
                found, failed = linalg.bicgstab(
                    floats, sources, rtol=_TOLERANCE, maxiter=_MOST_GRADIENT_STEPS, M=scaling
                )
                if not failed and abs(floats @ found - sources).max() < _TOLERANCE**0.5 * abs(sources).max():
                    return found
            try:
                factors = linalg.splu(floats.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
            except RuntimeError:  # singular, as far as floats can tell
                return np.full(len(sources), np.nan)
        return factors.solve(sources)

    return solve


def _by_floats(matrix: SparseMatrix, sources: Array) -> tuple[Array, int] | None:
    """Y and K."""
    solve, margin = _float_solver(matrix), matrix.norm
    scale = margin << _SCALE_BITS
    found, rest = np.zeros(matrix.size, object), scale * sources - margin
    while (miss := magnitude(rest)) > margin:
        shift = max(miss.bit_length() - _FLOAT_BITS, 0)
        guess = solve((rest >> shift).astype(float))
        if not np.isfinite(guess).all():
            return None
        step = np.array([round(value) << shift for value in guess.tolist()], object)
        found, rest = found + step, rest - matrix @ step
        if magnitude(rest) > max(miss // 2, margin):
            return None
    return found, scale


def lower_bound(matrix: SparseMatrix, sources: Array) -> Array:
    """For sources that are Python integers."""
    guessed = matrix.size > _MOST_EXACT and matrix.norm < _HEAVIEST_GUESSED and _by_floats(matrix, sources)
    numerators, denominator = guessed or solve_exactly(Plans(matrix), sources)
    return -(-numerators.astype(object) // denominator)

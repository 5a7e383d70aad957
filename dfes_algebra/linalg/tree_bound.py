"""The determinant of a reduced Laplacian from floats: its logarithm, and a proven bound of about twice it.

That determinant is τ, the weighted count of the spanning trees that lead to the sink, and `StarMesh` finds it
as a product of degrees. Nothing is subtracted, so on n vertices each term of a new weight is at least its
true value times (1 − u)^(2n + 3), where u = 2⁻⁵³ bounds one rounding; that allows for the sums that it will
enter. τ is a polynomial with positive coefficients, and linear in the weights out of each vertex. So it loses
at most that factor for each vertex that a removal touches: once for each entry of a triangular factor. R
roundings in all are made good by 2^(R/2⁵²). Raising a weight to the floor can only raise τ.
"""

import math

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import product
from dfes_core.exact.sparse import SparseMatrix

from .plan import Plans
from .star_mesh import CEILING, FLOOR, StarMesh

_MANTISSA = 53
_HIGHER_FLOOR = FLOOR * 2**20
_AGREEING = 1e-14  # the relative difference that two floors may make to a logarithm


def weights_and_leaks(matrix: SparseMatrix) -> tuple[Array, Array] | None:
    """What `StarMesh` takes. None for huge weights, and for any matrix but a reduced Laplacian."""
    if matrix.norm >= CEILING:
        return None
    weights, leaks = (
        np.where(matrix.rows == matrix.indices, 0, -matrix.data),
        matrix @ np.ones(matrix.size, int),
    )
    if weights.min(initial=0) < 0 or leaks.min(initial=0) < 0:
        return None
    return weights.astype(float), leaks.astype(float)


def tree_bound(plans: Plans) -> int | None:
    """An integer at least the determinant, which must not be 0. None if `weights_and_leaks` is."""
    if (graph := weights_and_leaks(plans.matrix)) is None:
        return None
    fronts = plans.fronts
    roundings = (2 * fronts.size + 3) * (2 * fronts.size + fronts.entries + fronts.tail**2)
    fractions, exponents = np.frexp(StarMesh(fronts, *graph).degrees)
    mantissas = product(np.ldexp(fractions, _MANTISSA).astype(np.int64).tolist())
    shift = sum(exponents.tolist()) - _MANTISSA * fronts.size + (roundings >> (_MANTISSA - 1)) + 1
    return mantissas << shift if shift >= 0 else mantissas >> -shift


def log_determinant(plans: Plans) -> float | None:
    """The natural logarithm of the determinant. None where floats cannot tell it."""
    if (graph := weights_and_leaks(plans.matrix)) is None:
        return None

    def with_floor(floor: float) -> float:
        return math.fsum(np.log(StarMesh(plans.fronts, *graph, floor=floor).degrees).tolist())

    found = with_floor(FLOOR)
    # On a graph, a weight as low as the floor never matters. A digraph may hold grains back so well that it
    # does. τ is convex in the floor, so if a higher floor changes nothing then no lower one does.
    if plans.matrix.positive_definite or with_floor(_HIGHER_FLOOR) - found <= _AGREEING * max(found, 1):
        return found
    return None

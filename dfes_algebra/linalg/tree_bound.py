"""A proven upper bound, about twice the truth, on the determinant of a reduced Laplacian.

That determinant is τ, the weighted count of spanning trees. Removing a vertex of degree d and adding
w·w'/d to the weight between each two of its neighbours divides τ by exactly d (the star-mesh
transform), so τ is the product of the degrees met. Nothing is subtracted, so on m vertices each new
weight is at least its true value times (1 − u)^(2m + 3), where u = 2⁻⁵³ bounds one rounding. And τ is
a polynomial in the weights, with positive coefficients and of degree below m. So one step, degrees
included, loses at most a factor (1 − u)^(4m²), whether it removes one vertex or an independent set.
R roundings in all are made good by 2^(R/2⁵²).

That model of rounding needs floats far from both ends of their range. Degrees start below 2³⁰⁰ and the
transform does not raise them. Weights below 2⁻³⁰⁰ are raised to it, which can only raise τ.
"""

from typing import Any

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import product
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from . import costs
from .modular.pivots import entry_rows, independent_pivots, others
from .modular.sweep_loops import star_mesh
from .modular.triangular import WORK_BETWEEN_CHECKS

_CEILING, _FLOOR = 2**300, 2.0**-300
_MANTISSA = 53


def _weights(matrix: SparseMatrix) -> Any:
    """The graph's weights in floats, with the sink last. None unless the proof above applies."""
    from scipy.sparse import csr_array

    size, off = matrix.size, matrix.rows != matrix.indices
    tails, heads, values = matrix.rows[off], matrix.indices[off], -matrix.data[off]
    if not matrix.positive_definite or matrix.norm >= _CEILING or (values < 0).any():
        return None
    to_sink = matrix @ np.ones(size, np.int64)
    if (to_sink < 0).any():
        return None
    inner = csr_array((values.astype(float), (tails, heads)), (size + 1, size + 1))
    if (inner != inner.T).nnz:
        return None
    border = csr_array((to_sink.astype(float), (np.arange(size), np.full(size, size))), inner.shape)
    return inner + border + border.T


def _without(weights: Any, removed: Array) -> tuple[Any, Array]:
    """The graph without an independent set of vertices, and their degrees."""
    kept = others(weights.shape[0], removed)
    stars = weights[removed][:, kept]
    degrees, shares = stars.sum(axis=1), stars.copy()
    shares.data /= degrees[entry_rows(shares)]
    # The two copies of a weight may round differently. Each is at least the bound, and so is their mean.
    mesh = shares.T.tocsr() @ stars
    mesh.data[entry_rows(mesh) == mesh.indices] = 0
    weights = weights[kept][:, kept] + (mesh + mesh.T) * 0.5
    np.maximum(weights.data, _FLOOR, out=weights.data)
    return weights, degrees


def _degrees_met(weights: Any) -> tuple[Array, int]:
    """The degree of each vertex but the sink as it is removed, and the roundings to make good."""
    found, size = [], weights.shape[0]
    roundings = size  # of the weights themselves
    with stage("bounding the order", size - 1) as advance:
        while size > 1:
            vertices = np.arange(size - 1)
            removed = independent_pivots(weights, vertices, vertices)
            if costs.round_loss(weights.nnz, size, len(removed)) > 0:
                break
            weights, degrees = _without(weights, removed)
            found.append(degrees)
            roundings += 4 * size**2
            size -= len(removed)
            advance(len(removed))
        require_memory(8 * size**2, f"a dense core of {size:,} unknowns")
        dense, degrees = weights.toarray(order="C"), np.zeros(size - 1)
        step = 1 + WORK_BETWEEN_CHECKS // size**2
        for start in range(0, size - 1, step):
            star_mesh(dense, degrees, start, stop := min(start + step, size - 1), _FLOOR)
            advance(stop - start)
    return np.concatenate([*found, degrees]), roundings + 4 * size**3


def tree_bound(matrix: SparseMatrix) -> int | None:
    """An integer at least the determinant. None for huge weights, and for any matrix but a Laplacian."""
    if (weights := _weights(matrix)) is None:
        return None
    degrees, roundings = _degrees_met(weights)
    fractions, exponents = np.frexp(degrees)
    mantissas = product(np.ldexp(fractions, _MANTISSA).astype(np.int64).tolist())
    shift = sum(exponents.tolist()) - _MANTISSA * len(degrees) + (roundings >> (_MANTISSA - 1)) + 1
    return mantissas << shift if shift >= 0 else mantissas >> -shift

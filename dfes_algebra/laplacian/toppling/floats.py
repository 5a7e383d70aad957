"""Solving with a reduced Laplacian in floats. The solutions serve only as guesses.

A Krylov method is tried first. A graph on which it fails has narrow cuts, so that its factors are likely to
be sparse; if they are not, it gets as long as they would take. Weights of very different sizes go to the
factors at once, since only they keep the light edges.
"""

from functools import cached_property
from typing import Any

import numpy as np

from dfes_core.exact.arrays import Array, magnitude
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.progress import stage

from ...linalg import costs
from ...linalg.fronts import Fronts
from ...linalg.star_mesh import StarMesh
from ...linalg.tree_bound import weights_and_leaks

MOST_EXACT = 150  # unknowns, up to which an exact solve is quicker than loading SciPy
_FLOAT_BITS = 400  # of a source, so that its products with weights stay within the range of floats

# Steps before the factors are looked at. On a small graph that look costs little.
_FEWEST_GRADIENT_STEPS, _MOST_GRADIENT_STEPS, _SITES_PER_STEP = 140, 250, 50
_TOLERANCE = 1e-10
_STEP_COST = 3  # nanoseconds for each entry, in one of those steps
_WIDEST_SPREAD = 2**24  # of the weights, for a Krylov method


def as_floats(values: Array) -> tuple[Array, int]:
    """Integers of any size as floats, divided by 2 to the power that is returned with them."""
    shift = max(magnitude(values).bit_length() - _FLOAT_BITS, 0)
    return (values >> shift if shift else values).astype(float), shift


def as_integers(values: Array, shift: int) -> Array:
    """The inverse of `as_floats`, to the nearest."""
    if not shift and np.abs(values).max(initial=0) < 2**61:
        return np.rint(values).astype(np.int64)
    return np.array([round(value) << shift for value in values.tolist()], object)


class FloatSolver:
    """The scripts that carry sources away, for the reduced `laplacian` with a row for each tail of an arc.

    A script is all NaN if floats cannot find it.
    """

    def __init__(self, laplacian: SparseMatrix) -> None:
        self._laplacian, self._graph = laplacian, weights_and_leaks(laplacian)
        # The most that a Krylov method may take; none, once the factors have proved the better way.
        self._steps = min(_MOST_GRADIENT_STEPS, _FEWEST_GRADIENT_STEPS + laplacian.size // _SITES_PER_STEP)
        if not self._graph or self._spread() >= _WIDEST_SPREAD:
            self._steps = 0
        self._latest: tuple[Array, StarMesh] | None = None

    def _spread(self) -> float:
        sizes = np.abs(self._laplacian.data)
        return magnitude(sizes) / int(sizes.min())

    @cached_property
    def _firing(self) -> Any:
        from scipy.sparse import csc_array

        matrix = self._laplacian
        return csc_array((matrix.data.astype(float), matrix.indices, matrix.indptr), (matrix.size,) * 2)

    def _krylov(self, sources: Array, leaks: Array, near: Array | None, slack: float) -> Array | None:
        from scipy.sparse import diags_array, linalg

        symmetric, firing = self._laplacian.positive_definite, self._firing + diags_array(leaks)
        firing, scales = firing.T if symmetric else firing, 1 / firing.diagonal()
        with stage("guessing the topplings") as advance, np.errstate(all="ignore"):
            found, failed = (linalg.cg if symmetric else linalg.bicgstab)(
                linalg.LinearOperator(firing.shape, firing.dot, dtype=float),  # twice as quick as the matrix
                sources,
                x0=near,
                rtol=_TOLERANCE,
                atol=slack * len(sources) ** 0.5,
                maxiter=self._steps,
                M=linalg.LinearOperator(firing.shape, scales.__mul__, dtype=float),
                callback=lambda _: advance(1),
            )
            # Without symmetry, the residual that the method tracks can drift far from the true one.
            sound = symmetric or abs(firing @ found - sources).max() <= _TOLERANCE**0.5 * abs(sources).max()
        return found if sound and not failed else None

    @cached_property
    def _fronts(self) -> Fronts:
        return Fronts(self._laplacian)

    def __call__(
        self, sources: Array, leaks: Array | None = None, near: Array | None = None, slack: float = 0
    ) -> Array:
        """`leaks` are further arcs to the sinks. The script is `near` another, and may leave `slack`."""
        leaks = np.zeros(len(sources)) if leaks is None else leaks
        if not self._graph:
            return np.full(len(sources), np.nan)
        while self._steps:
            if (found := self._krylov(sources, leaks, near, slack)) is not None:
                return found
            as_long = int(costs.in_floats(self._fronts) / (_STEP_COST * len(self._laplacian.data)))
            self._steps = as_long if as_long > 2 * self._steps else 0
        if not (self._latest and np.array_equal(self._latest[0], leaks)):
            self._latest, (weights, own_leaks) = None, self._graph
            self._latest = leaks, StarMesh(self._fronts, weights, own_leaks + leaks, solving=True)
        return self._latest[1].script(sources)

"""Solving with a reduced Laplacian in floats. The solutions serve only as guesses.

A Krylov method is tried first. A graph on which it fails has narrow cuts, so that its factors are likely to
be sparse; SuperLU makes them, once it is known that they will fit.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from dfes_core.compilation import kernel
from dfes_core.exact.arrays import Array
from dfes_core.memory import require_memory, safe_memory
from dfes_core.progress import stage
from dfes_core.running.control import controlled

MOST_EXACT = 150  # unknowns, up to which an exact solve is quicker than loading SciPy
FLOAT_BITS = 50  # of an integer that a float takes with room for rounding

_MOST_GRADIENT_STEPS = 250
_TOLERANCE = 1e-10
_ON_THE_DIAGONAL: dict[str, Any] = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
_ORDERING = "MMD_AT_PLUS_A"
_BYTES_PER_ENTRY = 28  # below the diagonal: it stands in both factors, with an index in one, and room to grow
_BYTES_PER_SITE = 500  # SuperLU's work space


@kernel(lambda starts, columns, _: 50 * len(columns), allocates=True)
def entries_below_diagonal(starts: Array, columns: Array, most: int) -> int:
    """Of the Cholesky factor, or about `most` if that is fewer.

    A row of the factor holds the paths in the elimination tree from the entries of that row of the matrix.
    """
    size, count = len(starts) - 1, 0
    parent, seen_from = np.full(size, -1, np.int64), np.full(size, -1, np.int64)
    for row in range(size):
        for entry in range(starts[row], starts[row + 1]):
            site = np.int64(columns[entry])
            while site < row and seen_from[site] != row:
                seen_from[site] = row
                count += 1
                if parent[site] < 0:
                    parent[site] = row
                site = parent[site]
        if count > most:
            break
    return count


def _factored(matrix: Any) -> Any:
    from scipy.linalg import blas
    from scipy.sparse import linalg

    # SuperLU may take all the address space there is, and OpenBLAS would then wait for ever for its buffer.
    blas.dtrsv(np.eye(2), np.ones(2))
    size, what = matrix.shape[0], f"solving on these {matrix.shape[0]:,} sites"
    require_memory(_BYTES_PER_SITE * size, what)
    if _BYTES_PER_ENTRY * size**2 // 2 < safe_memory():  # even dense factors fit
        return linalg.splu(matrix, _ORDERING, **_ON_THE_DIAGONAL).solve
    # Factors that drop every entry cost little, and tell the order of elimination.
    position = linalg.spilu(matrix, np.inf, 1, permc_spec=_ORDERING, **_ON_THE_DIAGONAL).perm_c.copy()
    order = np.argsort(position)
    ordered = matrix[order][:, order]
    both_ways = ordered + ordered.T  # a digraph's factors lie within those of its graph
    entries = entries_below_diagonal(
        both_ways.indptr, both_ways.indices, 10 * safe_memory() // _BYTES_PER_ENTRY
    )
    require_memory(_BYTES_PER_ENTRY * entries + _BYTES_PER_SITE * size, what)
    factors = linalg.splu(ordered, "NATURAL", **_ON_THE_DIAGONAL)
    return lambda sources: factors.solve(sources[order])[position]


class FloatSolver:
    """Solves with a SciPy matrix. A solution is all NaN if, to floats, the matrix is singular."""

    def __init__(self, matrix: Any, *, symmetric: bool) -> None:
        self._matrix, self._symmetric = matrix, symmetric
        self._by_factors: Callable[[Array], Array] | None = None

    def _by_gradients(self, sources: Array) -> Array | None:
        from scipy.sparse import diags_array, linalg

        method = linalg.cg if self._symmetric else linalg.bicgstab
        scaling = diags_array(1 / self._matrix.diagonal())
        with stage("guessing the topplings") as advance, np.errstate(all="ignore"):
            found, failed = method(
                self._matrix,
                sources,
                rtol=_TOLERANCE,
                maxiter=_MOST_GRADIENT_STEPS,
                M=scaling,
                callback=lambda _: advance(1),
            )
            # Without symmetry, the residual that the method tracks can drift far from the true one.
            sound = (
                self._symmetric
                or abs(self._matrix @ found - sources).max() < _TOLERANCE**0.5 * abs(sources).max()
            )
        return found if sound and not failed else None

    def __call__(self, sources: Array) -> Array:
        if self._by_factors is None:
            if (found := self._by_gradients(sources)) is not None:
                return found
            try:
                self._by_factors = controlled(
                    "factoring the Laplacian", self._matrix.nnz**2, lambda _: _factored(self._matrix.tocsc())
                )
            except RuntimeError as error:
                if "malloc" in str(error).lower():  # SuperLU's way to report an allocation that failed
                    raise MemoryError from None
                return np.full(len(sources), np.nan)
        return self._by_factors(sources)

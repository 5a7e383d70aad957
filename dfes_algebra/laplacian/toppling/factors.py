"""Factoring a reduced Laplacian in floats, through SuperLU, once it is known that the factors will fit."""

from typing import Any

import numpy as np

from dfes_core.arrays import Array
from dfes_core.compilation import kernel
from dfes_core.memory import require_memory, safe_memory
from dfes_core.running.control import controlled

_SYMMETRIC: dict[str, Any] = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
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
        return linalg.splu(matrix, _ORDERING, **_SYMMETRIC).solve
    # Factors that drop every entry cost little, and tell the order of elimination.
    position = linalg.spilu(matrix, np.inf, 1, permc_spec=_ORDERING, **_SYMMETRIC).perm_c.copy()
    order = np.argsort(position)
    ordered = matrix[order][:, order]
    entries = entries_below_diagonal(ordered.indptr, ordered.indices, 10 * safe_memory() // _BYTES_PER_ENTRY)
    require_memory(_BYTES_PER_ENTRY * entries + _BYTES_PER_SITE * size, what)
    factors = linalg.splu(ordered, "NATURAL", **_SYMMETRIC)
    return lambda sources: factors.solve(sources[order])[position]


def solver(matrix: Any) -> Any:
    """The function that solves a system with this symmetric, positive definite SciPy matrix."""
    try:
        return controlled("factoring the Laplacian", matrix.nnz**2, lambda _: _factored(matrix.tocsc()))
    except RuntimeError as error:  # SuperLU's way to report an allocation that failed
        if "malloc" not in str(error).lower():
            raise
        raise MemoryError from None

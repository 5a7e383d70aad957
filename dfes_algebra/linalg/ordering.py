"""An order of elimination that causes little fill: the multiple minimum degree, as SuperLU finds it."""

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.running.control import controlled

from .thresholds import HUB, MOST_HUBS

_BYTES_PER_ROW, _BYTES_PER_ENTRY = 500, 100  # SuperLU's work space, and the copies made for it


def _minimum_degree(size: int, rows: Array, columns: Array) -> Array:
    """SciPy offers the order only with a factorisation. One that drops every entry costs little."""
    from scipy.linalg import blas
    from scipy.sparse import csc_array, eye_array, linalg

    # SuperLU may take all the address space there is, and OpenBLAS would then wait for ever for its buffer.
    blas.dtrsv(np.eye(2), np.ones(2))
    places = rows.astype(np.int32), columns.astype(np.int32)
    dominant = csc_array((np.full(len(rows), 0.25 / size), places), (size, size)) + eye_array(size)
    try:
        factors = linalg.spilu(
            dominant.tocsc(),
            drop_tol=np.inf,
            fill_factor=1,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:  # it cannot be singular, so an allocation has failed
        raise MemoryError from error
    return np.argsort(factors.perm_c)


def elimination_order(matrix: SparseMatrix) -> Array:
    """The rows in order. Hubs go last unexamined, since each would be read again for each neighbour."""
    size, rows, columns = matrix.size, matrix.rows, matrix.indices
    require_memory(_BYTES_PER_ROW * size + _BYTES_PER_ENTRY * len(rows), f"ordering {size:,} unknowns")
    lengths = np.maximum(np.diff(matrix.indptr), np.bincount(columns, minlength=size))
    ranked = np.sort(lengths)[::-1]
    is_hub = lengths > max(HUB * ranked[size // 2], ranked[min(int(MOST_HUBS * size**0.5), size - 1)])
    kept = ~(is_hub[rows] | is_hub[columns])
    order = controlled(
        "ordering the unknowns", len(rows) ** 2, lambda _: _minimum_degree(size, rows[kept], columns[kept])
    )
    return order[np.argsort((lengths * is_hub)[order], kind="stable")]

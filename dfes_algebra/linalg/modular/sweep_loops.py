"""The kernel that solves with a sparse triangle. `sparse_factors` and `triangular` drive it."""

import numpy as np

from dfes_core.compilation import kernel
from dfes_core.exact.arrays import Array

from . import word_twins
from .word_loops import SPLIT, residue


@kernel(lambda indptr, *_: word_twins.job_cost(len(indptr)), plain=word_twins.sweep)
def sweep(indptr: Array, indices: Array, data: Array, order: Array, vectors: Array, modulus: int) -> None:
    """For each row i of a sparse matrix in `order`, add row · x to x[i]. Each row of `vectors` is an x."""
    for v in range(len(vectors)):
        for row in order:
            total, high = np.uint64(vectors[v, row]), np.uint64(0)
            for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                term = np.uint64(data[entry]) * np.uint64(vectors[v, indices[entry]])
                total += term
                high += term >> np.uint64(SPLIT)
            vectors[v, row] = residue(total, high, modulus)  # type: ignore[arg-type]

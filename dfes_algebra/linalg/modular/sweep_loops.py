"""The kernels of the sparse eliminations. `rounds`, `triangular` and `tree_bound` drive them."""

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


@kernel(lambda weights, *_: word_twins.elimination_cost(len(weights)), plain=word_twins.star_mesh)
def star_mesh(weights: Array, degrees: Array, start: int, stop: int, floor: float) -> None:
    """Find the weights and degree of each vertex from `start` to `stop`, with all before it removed.

    Only the upper triangle is read. Positive weights below `floor` are raised to it.
    """
    for vertex in range(start, stop):
        star = weights[vertex, vertex + 1 :]
        for removed in range(vertex):
            if weights[removed, vertex]:
                share, other = weights[removed, vertex] / degrees[removed], weights[removed, vertex + 1 :]
                for j in range(len(star)):
                    star[j] += share * other[j]
        degree = 0.0
        for j in range(len(star)):
            if 0 < star[j] < floor:
                star[j] = floor
            degree += star[j]
        degrees[vertex] = degree

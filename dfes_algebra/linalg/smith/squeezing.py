"""Unimodular column operations that leave a matrix with independent columns and columns of zeros."""

from typing import NamedTuple

import numpy as np
from flint import fmpz_mat, nmod_mat

from dfes_core.exact.arrays import Array, holding, integer_array, magnitude
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from ..conversions import sparse_to_fmpz_mat, to_array, to_fmpz_mat
from ..methods import factorisations
from ..plan import Plans
from ..thresholds import FLINT_SIZE, SPARE_LINES, WIDE

_RANK_PRIME = 2**61 - 1


def padded(block: Array, size: int, summed: bool, unit: int = 1) -> Array:
    """The block, then `unit` down the rest of the diagonal, and if `summed` along the last row."""
    full = np.zeros((size, size), object)
    np.fill_diagonal(full, unit)
    full[: len(block), : len(block)] = block
    full[size - summed :] = unit
    return full


def _pivot_columns(matrix: fmpz_mat) -> list[int]:
    reduced, _, rank = matrix.rref()
    return [next(j for j in range(matrix.ncols()) if reduced[i, j]) for i in range(rank)]


class Squeezed(NamedTuple):
    """matrix · V = [columns 0], with independent columns and a unimodular V."""

    columns: Array
    # V. If None it is the identity, but ends in a column of ones if `summed`.
    transform: fmpz_mat | None = None
    summed: bool = False


def squeeze(matrix: Array) -> Squeezed:
    height, width = matrix.shape
    if not matrix.any():
        return Squeezed(matrix[:, :0])
    # A Laplacian's rows sum to zero, so its last column costs nothing to remove.
    row_sums = holding(matrix, magnitude(matrix) * width).sum(axis=1)
    count = width if row_sums.any() else width - 1
    if count <= height and surely_nonsingular(Plans(SparseMatrix.from_dense(matrix[:count, :count]))):
        return Squeezed(matrix[:, :count], summed=count < width)
    if squeezed := _squeeze_by_few_columns(matrix):
        return squeezed
    # Independent rows, completed by unit rows to a nonsingular Q. The V that makes Q·V lower
    # triangular clears all columns beyond the rank, and equals Q⁻¹ times a Hermite form.
    with stage("finding the rank", blocking=True):
        exact = to_fmpz_mat(matrix)
        if len(columns := _pivot_columns(exact)) == width:
            return Squeezed(matrix)
        rows = _pivot_columns(exact.transpose())
        units = np.delete(np.identity(width, np.int64), columns, axis=0)
        square = to_fmpz_mat(np.concatenate([matrix[rows], units]))
        solved, _ = square.solve(square.transpose().hnf().transpose()).numer_denom()
        return Squeezed(integer_array(to_array(exact * solved)[:, : len(rows)], "an entry"), solved)


def _shortened(transform: Array, rank: int) -> Array:
    """Reduce the columns from `rank` on, which span the null space, by LLL, and the others by those."""
    null_rows, others = to_fmpz_mat(transform[:, rank:].T).lll(), to_fmpz_mat(transform[:, :rank])
    numerators, denominator = (null_rows * null_rows.transpose()).solve(null_rows * others).numer_denom()
    nearest = to_fmpz_mat((2 * to_array(numerators) + int(denominator)) // (2 * int(denominator)))
    return np.hstack([to_array(others - null_rows.transpose() * nearest), to_array(null_rows).T])


def _squeeze_by_few_columns(matrix: Array) -> Squeezed | None:
    """If the first few columns of a wide matrix generate the others, only those need a Hermite form."""
    height, width = matrix.shape
    require_memory(32 * width**2, "the transforms")
    count = height + SPARE_LINES
    while WIDE * count <= width:
        few, rest = squeeze(matrix[:, :count]), to_fmpz_mat(matrix[:, count:])
        if few.transform is not None:
            basis = to_fmpz_mat(few.columns)
            weights, _ = (basis.transpose() * basis).solve(basis.transpose() * rest).numer_denom()
            if basis * weights == rest:
                transform = padded(_shortened(to_array(few.transform), basis.ncols()), width, False)
                transform[:count, count:] = to_array(
                    -to_fmpz_mat(transform[:count, : basis.ncols()]) * weights
                )
                return Squeezed(few.columns, sparse_to_fmpz_mat(transform))
        count *= WIDE
    return None


def surely_nonsingular(plans: Plans) -> bool:
    """A quick test modulo one prime, which errs only towards False."""
    if plans.matrix.size <= FLINT_SIZE:
        return bool(nmod_mat(to_fmpz_mat(plans.matrix.dense()), _RANK_PRIME).det())
    return bool(next(factorisations(plans)).determinant)

"""The Smith form of any integer matrix, with transforms about the size of its minors.

A matrix is first squeezed to a nonsingular square one. For that, the right transform B is the
solutions modulo the invariant factors, completed to a basis. M·B is then divisible column by column
by the diagonal S, and the left transform is the inverse of M·B·S⁻¹. No entry goes through a long
chain of Euclidean steps, which is what makes the textbook transforms explode.
"""

from functools import cached_property

import numpy as np
from flint import fmpz_mat, nmod_mat

from ..support.integers import integer_array
from ..support.jit import Array
from ..support.memory import require_memory
from ..support.progress import stage
from .cokernel import cokernel
from .echelon import Echelon
from .kernel import extend_all
from .lifting import unimodular_inverse
from .plan import Plans
from .sparse import SparseMatrix
from .words import WORD

_RANK_PRIME = 2**61 - 1


def to_fmpz_mat(array: Array) -> fmpz_mat:
    return fmpz_mat(*array.shape, array.ravel().tolist())


def to_array(matrix: fmpz_mat) -> Array:
    return np.array([int(x) for x in matrix.entries()], object).reshape(matrix.nrows(), matrix.ncols())


def _pivot_columns(matrix: fmpz_mat) -> list[int]:
    reduced, _, rank = matrix.rref()
    return [next(j for j in range(matrix.ncols()) if reduced[i, j]) for i in range(rank)]


def _squeeze(matrix: Array) -> tuple[Array, fmpz_mat | None]:
    """Independent columns C and a unimodular V (None for the identity) with matrix · V = [C 0]."""
    height, width = matrix.shape
    if not matrix.any():
        return matrix[:, :0], None
    # A Laplacian's rows sum to zero, so its last column costs nothing to remove.
    count = width - (not matrix.astype(object).sum(axis=1).any())
    with stage("finding the rank", blocking=True):
        if count <= height and nmod_mat(to_fmpz_mat(matrix[:, :count]), _RANK_PRIME).rank() == count:
            transform = np.identity(width, np.int64)
            transform[:, count:] = 1
            return matrix[:, :count], to_fmpz_mat(transform) if count < width else None
        # Independent rows, completed by unit rows to a nonsingular Q. The V that makes Q·V lower
        # triangular clears all columns beyond the rank, and equals Q⁻¹ times a Hermite form.
        exact = to_fmpz_mat(matrix)
        rows, columns = _pivot_columns(exact.transpose()), _pivot_columns(exact)
        units = np.delete(np.identity(width, np.int64), columns, axis=0)
        square = to_fmpz_mat(np.concatenate([matrix[rows], units]))
        solved, _ = square.solve(square.transpose().hnf().transpose()).numer_denom()
        return integer_array(to_array(exact * solved)[:, : len(rows)], "an entry"), solved


def _inverse(matrix: Array) -> Array:
    sparse = SparseMatrix.from_dense(integer_array(matrix, "an entry"))
    if len(matrix) > 40 and sparse.norm < WORD:
        return unimodular_inverse(Plans(sparse))
    with stage("inverting", blocking=True):
        return to_array(to_fmpz_mat(matrix).inv().numer_denom()[0])


def _padded(block: Array, size: int) -> fmpz_mat:
    full = np.identity(size, object)
    full[: len(block), : len(block)] = block
    return to_fmpz_mat(full)


class Smith:
    def __init__(self, matrix: Array) -> None:
        self._shape = matrix.shape
        columns, self._right = _squeeze(matrix)
        transposed, self._left = _squeeze(columns.T)
        self._plans = Plans(SparseMatrix.from_dense(transposed.T))
        self._found = cokernel(self._plans)
        rank, orders = len(transposed), tuple(self._found.orders)
        self.diagonal = (1,) * (rank - len(orders)) + orders + (0,) * (min(self._shape) - rank)

    @cached_property
    def transforms(self) -> tuple[fmpz_mat, fmpz_mat]:
        (height, width), square, orders = self._shape, self._plans.matrix, self._found.orders
        require_memory(max(height, width) ** 2 * (100 + self._found.size.bit_length() // 3), "the transforms")
        basis = image = np.identity(square.size, np.int64)
        if square.size:
            echelon = Echelon(extend_all(self._plans.integral, self._found.vectors, orders), orders)
            units = echelon.unsheared(np.delete(basis, echelon.pivots, axis=1).astype(object))
            solutions = echelon.unsheared(echelon.triangular)
            dense = to_fmpz_mat(square.dense())
            basis = np.hstack([units, solutions])
            divisors = np.array(self.diagonal[: square.size], object)
            with stage("multiplying", blocking=True):
                products = [to_array(dense * to_fmpz_mat(part)) for part in (units, solutions)]
            image = _inverse(np.hstack(products) // divisors)
        with stage("multiplying", blocking=True):
            left, right = _padded(image, height), _padded(basis, width)
            return (
                left if self._left is None else left * self._left.transpose(),
                right if self._right is None else self._right * right,
            )

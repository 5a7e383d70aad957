"""The Smith form of any integer matrix, with transforms about the size of its minors.

A matrix is first squeezed to a nonsingular square one, M. Its right transform B is the solutions
modulo the invariant factors, completed to a basis. M·B is then divisible column by column by the
diagonal S, and the left transform is S·B⁻¹·M⁻¹. No entry goes through a long chain of Euclidean
steps, which is what makes the textbook transforms explode.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat, nmod_mat

from dfes_core.arrays import Array, holding, integer_array, magnitude
from dfes_core.memory import require_memory
from dfes_core.progress import stage
from dfes_core.sparse import SparseMatrix

from .cokernel import cokernel
from .conversions import sparse_to_fmpz_mat, to_array, to_fmpz_mat
from .determinant import factorisations
from .echelon import Echelon, unit_triangular_inverse
from .kernel import extend_all
from .lifting import scaled_inverse
from .plan import Plans
from .words import WORD

_RANK_PRIME = 2**61 - 1
_SMALL = 40  # up to this size FLINT is done before the compiled kernels could be loaded


def _pivot_columns(matrix: fmpz_mat) -> list[int]:
    reduced, _, rank = matrix.rref()
    return [next(j for j in range(matrix.ncols()) if reduced[i, j]) for i in range(rank)]


class _Squeezed(NamedTuple):
    """matrix · V = [columns 0], with independent columns and a unimodular V."""

    columns: Array
    # V. If None it is the identity, but ends in a column of ones if `summed`.
    transform: fmpz_mat | None = None
    summed: bool = False


def _squeeze(matrix: Array) -> _Squeezed:
    height, width = matrix.shape
    if not matrix.any():
        return _Squeezed(matrix[:, :0])
    # A Laplacian's rows sum to zero, so its last column costs nothing to remove.
    count = width - (not holding(matrix, magnitude(matrix) * width).sum(axis=1).any())
    if count <= height and _surely_nonsingular(matrix[:count, :count]):
        return _Squeezed(matrix[:, :count], summed=count < width)
    # Independent rows, completed by unit rows to a nonsingular Q. The V that makes Q·V lower
    # triangular clears all columns beyond the rank, and equals Q⁻¹ times a Hermite form.
    with stage("finding the rank", blocking=True):
        exact = to_fmpz_mat(matrix)
        if len(columns := _pivot_columns(exact)) == width:
            return _Squeezed(matrix)
        rows = _pivot_columns(exact.transpose())
        units = np.delete(np.identity(width, np.int64), columns, axis=0)
        square = to_fmpz_mat(np.concatenate([matrix[rows], units]))
        solved, _ = square.solve(square.transpose().hnf().transpose()).numer_denom()
        return _Squeezed(integer_array(to_array(exact * solved)[:, : len(rows)], "an entry"), solved)


def _surely_nonsingular(square: Array) -> bool:
    """A quick test modulo one prime, which errs only towards False."""
    if len(square) <= _SMALL:
        return bool(nmod_mat(to_fmpz_mat(square), _RANK_PRIME).det())
    return bool(next(factorisations(Plans(SparseMatrix.from_dense(square)))).determinant)


def _scaled_inverse(plans: Plans, scale: int) -> Array:
    if plans.matrix.size > _SMALL and plans.matrix.norm < WORD:
        return scaled_inverse(plans, scale)
    with stage("inverting", blocking=True):
        return to_array((to_fmpz_mat(plans.matrix.dense()).inv() * scale).numer_denom()[0])


def _padded(block: Array, size: int, summed: bool, unit: int = 1) -> Array:
    """The block, then `unit` down the rest of the diagonal, and if `summed` along the last row."""
    full = np.zeros((size, size), object)
    np.fill_diagonal(full, unit)
    full[: len(block), : len(block)] = block
    full[size - summed :] = unit
    return full


class Smith:
    def __init__(self, matrix: Array) -> None:
        self._shape = matrix.shape
        self._right = _squeeze(matrix)
        self._left = _squeeze(self._right.columns.T)
        self._plans = Plans(SparseMatrix.from_dense(self._left.columns.T))
        self._found = cokernel(self._plans)
        rank, orders = self._plans.matrix.size, tuple(self._found.orders)
        self.diagonal = (1,) * (rank - len(orders)) + orders + (0,) * (min(self._shape) - rank)

    @cached_property
    def transforms(self) -> tuple[fmpz_mat, fmpz_mat]:
        orders, rank = self._found.orders, self._plans.matrix.size
        require_memory(max(self._shape) ** 2 * (200 + max(orders, default=1).bit_length()), "the transforms")
        vectors = extend_all(self._plans.integral, self._found.vectors, orders)
        echelon = Echelon(vectors, orders)
        free = np.delete(np.arange(rank), echelon.pivots)
        # Any representatives of the solutions will do. These give B⁻¹ entries as small as the orders.
        solutions = echelon.triangular % np.array(orders, object)
        solutions[echelon.pivots] = unit_triangular_inverse(echelon.pivot_inverse)
        basis = echelon.unsheared(np.hstack([np.identity(rank, object)[:, free], solutions]))
        right = sparse_to_fmpz_mat(_padded(basis.T, self._shape[1], self._right.summed).T)
        left = self._left_transform(echelon, free, solutions)
        with stage("multiplying", blocking=True):
            return (
                left if self._left.transform is None else left * self._left.transform.transpose(),
                right if self._right.transform is None else self._right.transform * right,
            )

    def _left_transform(self, echelon: Echelon, free: Array, solutions: Array) -> fmpz_mat:
        """S·B⁻¹·M⁻¹. S·B⁻¹ keeps the free rows of M⁻¹, and adds combinations of the few pivot rows."""
        orders, height, rank = echelon.orders, self._shape[0], len(solutions)
        exponent = max(orders, default=1)
        inverse = echelon.sheared(_scaled_inverse(self._plans, exponent))
        kept = np.zeros((rank, rank), object)
        kept[: len(free)] = inverse[free]
        weights, pivot_rows = np.zeros((height, len(orders)), object), np.zeros((len(orders), height), object)
        weights[: len(free)], weights[len(free) : rank] = -solutions[free], np.diag(np.array(orders, object))
        pivot_rows[:, :rank] = inverse[echelon.pivots]
        with stage("multiplying", blocking=True):
            added = to_fmpz_mat(weights) * (to_fmpz_mat(echelon.pivot_inverse) * to_fmpz_mat(pivot_rows))
            return (to_fmpz_mat(_padded(kept, height, self._left.summed, exponent)) + added) / exponent

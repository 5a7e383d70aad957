"""The Smith form of any integer matrix, with transforms about the size of its minors.

A matrix is first squeezed to a nonsingular square one, M. Its right transform B is the solutions
modulo the invariant factors, completed to a basis. M·B is then divisible column by column by the
diagonal S, and the left transform is S·B⁻¹·M⁻¹. No entry goes through a long chain of Euclidean
steps, which is what makes the textbook transforms explode.
"""

from functools import cached_property

import numpy as np
from flint import fmpz_mat

from dfes_core.exact.arrays import Array
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from ..choices import AUTO, Choices
from ..conversions import sparse_to_fmpz_mat, to_array, to_fmpz_mat
from ..exact.cokernel import cokernel
from ..exact.echelon import Echelon, unit_triangular_inverse
from ..exact.lifting import scaled_inverse
from ..exact.null_space import extend_all
from ..modular.triangular import WORD
from ..plan import Plans
from ..thresholds import FLINT_SIZE
from .squeezing import padded, squeeze


def _scaled_inverse(plans: Plans, scale: int) -> Array:
    if plans.matrix.size > FLINT_SIZE and plans.matrix.norm < WORD:
        return scaled_inverse(plans, scale)
    with stage("inverting", blocking=True):
        return to_array((to_fmpz_mat(plans.matrix.dense()).inv() * scale).numer_denom()[0])


class Smith:
    def __init__(self, matrix: Array, choices: Choices = AUTO) -> None:
        self._shape = matrix.shape
        self._right = squeeze(matrix)
        self._left = squeeze(self._right.columns.T)
        self._plans = Plans(SparseMatrix.from_dense(self._left.columns.T), choices)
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
        right = sparse_to_fmpz_mat(padded(basis.T, self._shape[1], self._right.summed).T)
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
            return (to_fmpz_mat(padded(kept, height, self._left.summed, exponent)) + added) / exponent

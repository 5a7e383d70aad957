"""Integer elimination on the entries ±1 of an array, in hardware arithmetic.

Each such pivot splits off a Smith factor 1. Short rows and columns go first, which keeps the entries
small. The integers are held as doubles, and a step is taken only while every row is shorter than 2²⁶.
Then each product and difference is an integer below 2⁵³, so nothing is ever rounded.
"""

import numpy as np

from dfes_core.exact.arrays import Array, magnitude
from dfes_core.progress import stage

_LONGEST_ROW = 2**26


def _squared_lengths(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)


def dense_pivots(matrix: Array) -> tuple[int, Array]:
    """The number of factors 1 that were split off, and what is left, without empty rows and columns."""
    if magnitude(matrix) >= _LONGEST_ROW:
        return 0, matrix
    matrix, count = np.array(matrix, float, order="C"), 0
    lengths = _squared_lengths(matrix)
    may_have_unit = lengths > 0
    with stage("eliminating dense rows", min(matrix.shape)) as advance:
        while may_have_unit.any() and lengths.max() < _LONGEST_ROW**2:
            i = np.where(may_have_unit, lengths, np.inf).argmin()
            may_have_unit[i] = False
            if not len(units := np.flatnonzero(abs(matrix[i]) == 1)):
                continue
            j = units[_squared_lengths(matrix[:, units].T).argmin()]
            touched = np.flatnonzero(matrix[:, j])  # with the pivot's own row, which becomes zero
            rows = matrix[touched]
            rows -= np.outer(rows[:, j] * matrix[i, j], matrix[i])
            matrix[touched], lengths[touched] = rows, _squared_lengths(rows)
            may_have_unit[touched] = lengths[touched] > 0
            count += 1
            advance(1)
    return count, matrix[np.ix_(matrix.any(axis=1), matrix.any(axis=0))].astype(np.int64)

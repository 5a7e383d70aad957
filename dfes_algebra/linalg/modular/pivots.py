"""Sets of cheap pivots that can be eliminated together, because none meets another's row or column."""

from typing import Any

import numpy as np

from dfes_core.exact.arrays import Array

_TIE_BITS = 20
_PASSES = 3  # of picking local winners; further ones find few


def entry_rows(matrix: Any) -> Array:
    """The row of each stored entry of a SciPy matrix in compressed rows."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def independent_pivots(matrix: Any, rows: Array, columns: Array) -> Array:
    """The numbers of some of the candidate places, at least one, that span a diagonal submatrix.

    Those go first that can cause the least fill (Markowitz's rule, or minimum degree for a graph).
    """
    size = matrix.shape[0]
    lengths, heights = np.diff(matrix.indptr).astype(np.int64), np.bincount(matrix.indices, minlength=size)
    fill = np.maximum(lengths[rows] - 1, 0) * np.maximum(heights[columns] - 1, 0)
    # Dearer pivots wait, but a round is worth its cost only if a fair share of them may take part.
    limit = max(2 * fill.min(), np.partition(fill, len(fill) // 4)[len(fill) // 4])
    chosen = np.flatnonzero(fill <= limit)
    # Ties in the order of the rows would leave one winner on a whole path, so they are scrambled.
    ties = chosen * 648_055 % (1 << _TIE_BITS)
    chosen = chosen[np.argsort((fill[chosen] << _TIE_BITS) + ties, kind="stable")]
    for lines in (rows, columns):
        first = np.full(size, len(chosen))
        np.minimum.at(first, lines[chosen], np.arange(len(chosen)))
        chosen = chosen[np.sort(first[first < len(chosen)])]

    meetings = matrix[rows[chosen]][:, columns[chosen]]
    ends = entry_rows(meetings), meetings.indices
    better, worse = np.minimum(*ends), np.maximum(*ends)
    better, worse = better[better != worse], worse[better != worse]
    undecided, taken = np.ones(len(chosen), bool), np.zeros(len(chosen), bool)
    for _ in range(_PASSES):
        winners = undecided.copy()
        winners[worse] = False
        taken |= winners
        undecided[winners] = undecided[worse[winners[better]]] = False
        live = undecided[better] & undecided[worse]
        better, worse = better[live], worse[live]
    return chosen[taken]


def others(size: int, taken: Array) -> Array:
    """The numbers below `size` that are not taken, ascending."""
    left = np.ones(size, bool)
    left[taken] = False
    return np.flatnonzero(left)

"""Elimination modulo 2³², which machine words do unasked.

The prime 2 has the largest cores of all, and this is 1.7 times as fast on them as the general kernel.
"""

import numpy as np

from dfes_core.compilation import kernel
from dfes_core.exact.arrays import Array

from . import word_twins


@kernel(lambda a, *_: word_twins.elimination_cost(len(a)), plain=word_twins.take_odd_pivots)
def take_odd_pivots(a: Array, first: int, columns: Array, applied: Array) -> int:
    """Eliminate up to len(columns) odd entries from the square of `a` whose rows begin at `first`.

    Returns how many. Each pivot's row moves to the top of the square, and the last column takes the place
    of its column. A row receives all the pivots in one visit, while it is in the cache.
    """
    size, found = len(a), 0
    width = size - first
    for i in range(first, size):
        applied[i] = 0
    for searching in (True, False):
        for i in range(first + found, size):
            row = a[i]
            for k in range(applied[i], found):
                last, pivot = width - 1 - k, a[first + k]
                factor, row[columns[k]] = row[columns[k]], row[last]
                if factor:
                    for j in range(last):
                        row[j] = np.uint32(row[j] - np.uint32(factor * pivot[j]))
            applied[i] = found
            if not searching or found == len(columns):
                continue
            column, last = 0, width - 1 - found
            while column <= last and not row[column] & 1:
                column += 1
            if column > last:
                continue
            inverse = odd = row[column]
            for _ in range(4):  # Newton's iteration doubles the 3 bits that are right at first
                inverse = np.uint32(inverse * np.uint32(2 - np.uint32(odd * inverse)))
            row[column], top = row[last], a[first + found]
            for j in range(width):
                row[j], top[j] = top[j], np.uint32(row[j] * inverse)
            applied[i], columns[found] = applied[first + found], column
            found += 1
    return found

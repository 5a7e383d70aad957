"""Invariant factors of many small graphs, straight from graph6, in machine words."""

import numpy as np

from dfes_algebra.support.jit import Array, bare, compiled

MOST_VERTICES = 24
_LIMIT = 1 << 31  # entries below this cannot overflow in one row operation


@bare
def _diagonalise(a: Array, size: int) -> bool:
    """Euclid's algorithm on rows and columns. False if the matrix is singular or an entry grows too large."""
    for k in range(size):
        while True:
            least, row, column = _LIMIT, -1, -1
            for i in range(k, size):
                for j in range(k, size):
                    if 0 < abs(a[i, j]) < least:
                        least, row, column = abs(a[i, j]), i, j
                if least == 1:
                    break
            if row < 0:
                return False
            for j in range(k, size):
                a[k, j], a[row, j] = a[row, j], a[k, j]
            for i in range(k, size):
                a[i, k], a[i, column] = a[i, column], a[i, k]
            pivot, cleared = a[k, k], True
            for i in range(k + 1, size):
                quotient = a[i, k] * pivot if least == 1 else a[i, k] // pivot
                for j in range(k, size):
                    a[i, j] -= quotient * a[k, j]
                    if abs(a[i, j]) >= _LIMIT:
                        return False
                cleared = cleared and a[i, k] == 0
            if cleared and least > 1:  # column operations now touch the pivot's row alone
                for j in range(k + 1, size):
                    a[k, j] %= pivot
                    cleared = cleared and a[k, j] == 0
            if cleared:
                break
    return True


@bare
def _into_chain(factors: Array, count: int) -> bool:
    """Replace pairs by their gcd and lcm until each divides the next."""
    for i in range(count):
        for j in range(i + 1, count):
            x, y = factors[i], factors[j]
            if max(x, y) >= _LIMIT:
                return False
            while y:
                x, y = y, x % y
            factors[i], factors[j] = x, factors[i] // x * factors[j]
    return True


@compiled
def groups(text: Array, starts: Array, stops: Array) -> Array:
    """A row for each line: vertices, edges, and invariant factors padded with 1. All 0 if unsettled."""
    out = np.zeros((len(starts), MOST_VERTICES + 1), np.int64)
    a = np.zeros((MOST_VERTICES, MOST_VERTICES), np.int64)
    for index in range(len(starts)):
        line, row = text[starts[index] : stops[index]], out[index]
        size = np.int64(line[0]) - 63 if len(line) else 0
        if not 1 <= size <= MOST_VERTICES or len(line) != 1 + (size * (size - 1) // 2 + 5) // 6:
            continue
        if line.min() < 63 or line.max() > 126:
            continue
        a[:size, :size] = 0
        bit = edges = 0
        for j in range(size):
            for i in range(j):
                if (line[1 + bit // 6] - 63) >> (5 - bit % 6) & 1:
                    a[i, j] = a[j, i] = -1
                    a[i, i] += 1
                    a[j, j] += 1
                    edges += 1
                bit += 1
        if _diagonalise(a, size - 1):  # type: ignore[arg-type]
            count = 0
            row[2:] = 1
            for i in range(size - 1):
                if abs(a[i, i]) > 1:
                    row[2 + count] = abs(a[i, i])
                    count += 1
            row[0], row[1] = size, edges
            if not _into_chain(row[2:], count):
                row[:] = 0
    return out

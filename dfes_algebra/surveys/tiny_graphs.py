"""Invariant factors of many small graphs, straight from graph6, in machine words."""

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array

STEPS_PER_BYTE = 400  # of graph6 that FLINT has to take
_MOST_VERTICES = 24
_LIMIT = 1 << 31  # entries below this cannot overflow in one row operation


@helper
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


@helper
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


@helper
def _write(out: Array, at: int, number: int) -> int:
    """Write decimal digits and a space, and return the position after them."""
    length, rest = 1, number // 10
    while rest:
        length, rest = length + 1, rest // 10
    for place in range(length - 1, -1, -1):
        out[at + place], number = 48 + number % 10, number // 10
    out[at + length] = 32
    return at + length + 1


@helper
def read_laplacian(line: Array, a: Array) -> tuple[int, int]:
    """Decode graph6 into `a`. Returns the vertices and edges, or zeros if the line will not do."""
    size = int(np.int64(line[0])) - 63
    if not 1 <= size <= len(a) or len(line) != 1 + (size * (size - 1) // 2 + 5) // 6:
        return 0, 0
    for character in line:
        if not 63 <= character <= 126:
            return 0, 0
    bit = edges = 0
    for j in range(size):
        a[j, j] = 0
        for i in range(j):
            edge = (np.int64(line[1 + bit // 6]) - 63) >> (5 - bit % 6) & 1
            a[i, j] = a[j, i] = -edge
            a[i, i] += edge
            a[j, j] += edge
            bit, edges = bit + 1, edges + int(edge)
    return size, edges


def _unsettled(text: Array) -> Array:
    """Without the kernel, FLINT is the quicker way, so every line is left to it."""
    return text[text == ord("\n")]


@kernel(lambda text: STEPS_PER_BYTE * len(text), plain=_unsettled, allocates=True)
def groups(text: Array) -> Array:
    """For each line of graph6, a line "vertices edges factor…"; an empty one where words do not settle it."""
    stops = np.flatnonzero(text == 10)
    out = np.empty(len(stops) * (4 * _MOST_VERTICES + 8), np.uint8)  # the order is at most N^(N − 2)
    a, factors = np.zeros((_MOST_VERTICES, _MOST_VERTICES), np.int64), np.zeros(_MOST_VERTICES, np.int64)
    start = at = 0
    for stop in stops:
        size, edges = read_laplacian(text[start:stop], a)
        start, count = int(stop) + 1, 0
        if size and _diagonalise(a, size - 1):
            for i in range(size - 1):
                factors[count] = abs(a[i, i])
                count += factors[count] > 1
            if _into_chain(factors, count):
                at = _write(out, _write(out, at, size), edges)
                for factor in factors[:count]:
                    at = _write(out, at, factor) if factor > 1 else at
                at -= 1
        out[at] = 10
        at += 1
    return out[:at]

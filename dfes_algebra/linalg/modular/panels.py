"""The elimination of a dense matrix modulo a prime power below 2³¹, compiled.

Pivots are taken in panels. Within a panel only its own columns are kept up to date. The rest of each
row then receives all of the panel's rows at once, and is reduced once for them all.
"""

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array

from . import word_twins

PANEL = 32
_BUNDLE = 8  # rows added in one pass; `_add_rows` spells them out


@helper
def inverse(value: int, modulus: int) -> int:
    a, b, x, y = np.int64(value), np.int64(modulus), np.int64(1), np.int64(0)
    while b:
        quotient = a // b
        a, b, x, y = b, a - quotient * b, y, x - quotient * y
    return int(x % modulus)


@helper
def _wide(a: int, b: int) -> np.uint64:
    return np.uint64(np.uint32(a)) * np.uint64(np.uint32(b))


@helper
def shoup(factor: int, value: int, quotient: int, modulus: int) -> np.uint32:
    """factor · value, given quotient = ⌊value · 2³² / modulus⌋. It stays in 32-bit lanes."""
    estimate = _wide(factor, quotient) >> np.uint64(32)
    term = np.uint32(_wide(factor, value) - _wide(estimate, modulus))  # type: ignore[arg-type]
    return min(term, np.uint32(term - np.uint32(modulus)))


@helper
def _add_rows(row: Array, factors: Array, sources: Array, sums: Array, modulus: int) -> None:
    """row += factors · sources, for factors padded with zeros to whole bundles."""
    width, half, totals, highs = len(row), np.uint64(32), sums[0], sums[1]
    for j in range(width):
        totals[j], highs[j] = row[j], 0
    for k in range(0, len(factors), _BUNDLE):
        a, b, c, d = factors[k], factors[k + 1], factors[k + 2], factors[k + 3]
        e, f, g, h = factors[k + 4], factors[k + 5], factors[k + 6], factors[k + 7]
        if not a | b | c | d | e | f | g | h:
            continue
        s, t, u, v = sources[k], sources[k + 1], sources[k + 2], sources[k + 3]
        w, x, y, z = sources[k + 4], sources[k + 5], sources[k + 6], sources[k + 7]
        for j in range(width):  # four products fit in a word
            first = _wide(a, s[j]) + _wide(b, t[j]) + _wide(c, u[j]) + _wide(d, v[j])
            second = _wide(e, w[j]) + _wide(f, x[j]) + _wide(g, y[j]) + _wide(h, z[j])
            totals[j] += first + second
            highs[j] += (first >> half) + (second >> half)
    # The totals have wrapped around. With the high halves, floats find each quotient to within 1.
    m, reciprocal = np.int64(modulus), 1.0 / modulus
    for j in range(width):
        low = np.int64(totals[j] - (highs[j] << half))
        quotient = np.int64((np.int64(highs[j]) * 2.0**32 + low) * reciprocal)
        rest = np.int64(totals[j]) - quotient * m
        row[j] = rest + (m if rest < 0 else 0) - (m if rest >= m else 0)


@kernel(lambda a, *_: word_twins.elimination_cost(len(a)), plain=word_twins.eliminate, allocates=True)
def eliminate(
    a: Array, rows: Array, columns: Array, inverses: Array, start: int, stop: int, prime: int, modulus: int
) -> tuple[int, int]:
    """LU steps from `start` towards `stop` with unit pivots; fewer if the prime divides all that is left.

    Returns the step reached and the number of swaps. Multipliers are stored negated.
    """
    size, m = len(a), np.uint32(modulus)
    panel, sources = np.empty((PANEL, size), np.uint32), np.empty((PANEL, size), np.uint64)
    factors, sums = np.empty(PANEL, np.uint32), np.empty((2, size), np.uint64)
    swaps, live = 0, size  # the prime divides the columns from `live` on, and row operations keep that
    step = start
    while step < min(stop, live):
        found = step
        while found < size and a[found, step] % prime == 0:
            found += 1
        if found == size:
            live -= 1
            for i in range(size):
                a[i, step], a[i, live] = a[i, live], a[i, step]
            columns[step], columns[live] = columns[live], columns[step]
            swaps += live != step
            continue
        first, end = step, min(step + PANEL, stop, live)
        for i in range(first, size):  # transposed, so that the loops below are long
            for k in range(end - first):
                panel[k, i] = a[i, first + k]
        while step < end:
            column, found = panel[step - first], step
            while found < size and column[found] % prime == 0:
                found += 1
            if found == size:
                break
            if found != step:
                for j in range(size):
                    a[step, j], a[found, j] = a[found, j], a[step, j]
                for k in range(end - first):
                    panel[k, step], panel[k, found] = panel[k, found], panel[k, step]
                rows[step], rows[found] = rows[found], rows[step]
                swaps += 1
            inverses[step] = inverse(column[step], modulus)
            multipliers, value = column[step + 1 :], modulus - inverses[step]
            quotient = (value << 32) // modulus
            for i in range(len(multipliers)):
                multipliers[i] = shoup(multipliers[i], value, quotient, modulus)
            for k in range(step + 1 - first, end - first):
                below, value = panel[k, step + 1 :], np.int64(panel[k, step])
                quotient = (value << 32) // modulus
                for i in range(len(below)):
                    total = np.uint32(below[i] + shoup(multipliers[i], value, quotient, modulus))  # type: ignore[arg-type]
                    below[i] = min(total, np.uint32(total - m))
            step += 1
        for i in range(first, size):
            for k in range(end - first):
                a[i, first + k] = panel[k, i]
            count, present = min(i, step) - first, False
            for k in range(PANEL):
                factors[k] = panel[k, i] if k < count else 0
                present |= factors[k] != 0
            if present:
                _add_rows(a[i, end:], factors, sources, sums, modulus)
            if i < step:
                for j in range(size - end):
                    sources[i - first, j] = a[i, end + j]
    return step, swaps

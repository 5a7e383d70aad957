"""Compiled loops modulo a prime power below 2³¹. `words` drives them."""

import numpy as np

from dfes_core.arrays import Array
from dfes_core.compilation import bare, compiled

_ROOM = 1 << 62


@bare
def inverse(value: int, modulus: int) -> int:
    a, b, x, y = np.int64(value), np.int64(modulus), np.int64(1), np.int64(0)
    while b:
        quotient = a // b
        a, b, x, y = b, a - quotient * b, y, x - quotient * y
    return int(x % modulus)


@bare
def substitute(
    indptr: Array,
    indices: Array,
    data: Array,
    equations: Array,
    targets: Array,
    scales: Array,
    x: Array,
    bounds: Array,
    modulus: int,
) -> None:
    """For each equation in turn, x[target] = scale · (x[target] + equation · x).

    `bounds` holds a bound on the size of each row of x, so that rows are reduced only when the next
    sum could overflow. Rows with bound 0 count as zero, whatever they hold. A target that starts
    with a bound carries a right-hand side.
    """
    width = x.shape[1]
    multiple = (1 << 31) // modulus * modulus  # for Barrett's reduction, which vectorises where % does not
    reciprocal = _ROOM // max(multiple, 1)
    for step in range(len(equations)):
        row, target = equations[step], targets[step]
        total, bound = x[target], bounds[target]
        if bound == 0:
            for j in range(width):
                total[j] = 0
        for entry in range(indptr[row], indptr[row + 1]):
            column, coefficient = indices[entry], data[entry]
            if column == target or bounds[column] == 0:
                continue
            term, size = x[column], abs(coefficient)
            if (size > 64 or bounds[column] > _ROOM >> 6) and bounds[column] > _ROOM // size:
                for j in range(width):
                    term[j] %= modulus
                bounds[column] = modulus
            if bound > _ROOM - size * bounds[column]:
                for j in range(width):
                    total[j] %= modulus
                bound = modulus
            for j in range(width):
                total[j] += coefficient * term[j]
            bound += size * bounds[column]
        if scales[step] != 1:
            for j in range(width):
                total[j] = total[j] % modulus * scales[step] % modulus
            bound = modulus
        elif bound > _ROOM >> 6 and multiple:
            for j in range(width):
                total[j] -= (((total[j] >> 31) * reciprocal) >> 31) * multiple
            bound = 4 * multiple
        elif bound > _ROOM >> 6:
            for j in range(width):
                total[j] %= modulus
            bound = modulus
        bounds[target] = bound


@bare
def _add_multiple(row: Array, factor: int, source: Array, quotients: Array, modulus: int) -> None:
    """row += factor · source. Shoup's precomputed quotients keep it in 32-bit lanes."""
    f, m = np.uint32(factor), np.uint32(modulus)
    for j in range(len(row)):
        estimate = np.uint32((np.uint64(f) * np.uint64(quotients[j])) >> np.uint64(32))
        term = np.uint32(np.uint32(f * source[j]) - np.uint32(estimate * m))
        total = np.uint32(row[j] + min(term, np.uint32(term - m)))
        row[j] = min(total, np.uint32(total - m))


@compiled
def eliminate(
    a: Array, rows: Array, columns: Array, inverses: Array, start: int, stop: int, prime: int, modulus: int
) -> tuple[int, int]:
    """LU steps from `start` towards `stop` with unit pivots; fewer if the prime divides all that is left.

    Returns the step reached and the number of swaps. Multipliers are stored negated.
    """
    size = len(a)
    quotients = np.empty(size, np.uint32)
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
        if found != step:
            for j in range(size):
                a[step, j], a[found, j] = a[found, j], a[step, j]
            rows[step], rows[found] = rows[found], rows[step]
            swaps += 1
        inverses[step] = inverse(a[step, step], modulus)
        source = a[step, step + 1 :]
        for j in range(len(source)):
            quotients[j] = (np.int64(source[j]) << 32) // modulus
        for i in range(step + 1, size):
            if a[i, step]:
                factor = modulus - np.int64(a[i, step]) * inverses[step] % modulus
                a[i, step] = factor
                _add_multiple(a[i, step + 1 :], factor, source, quotients, modulus)
        step += 1
    return step, swaps


@bare
def _dot(a: Array, b: Array, modulus: int) -> int:
    low = high = np.uint64(0)
    for j in range(len(a)):
        term = np.uint64(a[j]) * np.uint64(b[j])
        low += term & np.uint64(0xFFFFFFFF)
        high += term >> np.uint64(32)
    return (((np.int64(high) % modulus) << 32) % modulus + np.int64(low)) % modulus  # type: ignore[return-value]


@bare
def forward(lu: Array, vectors: Array, modulus: int) -> None:
    """Apply the inverse of the lower factor to each row of `vectors`."""
    for i in range(len(lu)):
        for v in range(len(vectors)):
            vectors[v, i] = (vectors[v, i] + _dot(lu[i, :i], vectors[v, :i], modulus)) % modulus


@bare
def backward(lu: Array, inverses: Array, rank: int, vectors: Array, modulus: int) -> None:
    """Solve with the first `rank` rows of the upper factor; later entries of `vectors` stay."""
    for i in range(rank - 1, -1, -1):
        for v in range(len(vectors)):
            rest = vectors[v, i] - _dot(lu[i, i + 1 :], vectors[v, i + 1 :], modulus)
            vectors[v, i] = rest * inverses[i] % modulus


@bare
def _times(a: int, b: int) -> np.int64:
    return np.int64(np.int32(a)) * np.int64(np.int32(b))


@bare
def lift(indptr: Array, indices: Array, data: Array, residual: Array, digits: Array) -> None:
    """residual −= matrix · digits, for entries and digits that fit in 32 bits."""
    width = residual.shape[1]
    for row in range(len(indptr) - 1):
        total = residual[row]
        if width == 1:
            first = total[0]
            for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                first -= data[entry] * digits[np.uint64(indices[entry]), 0]
            total[0] = first
        else:
            entry, stop = indptr[row], indptr[row + 1]
            while entry + 4 <= stop:  # four terms to each load and store of the total
                a, b, c, d = data[entry], data[entry + 1], data[entry + 2], data[entry + 3]
                w, x = digits[indices[entry]], digits[indices[entry + 1]]
                y, z = digits[indices[entry + 2]], digits[indices[entry + 3]]
                for j in range(width):
                    total[j] -= _times(a, w[j]) + _times(b, x[j]) + _times(c, y[j]) + _times(d, z[j])
                entry += 4
            for last in range(entry, stop):
                a, w = data[last], digits[indices[last]]
                for j in range(width):
                    total[j] -= _times(a, w[j])


@compiled
def pack_digits(digits: Array, base: int, limbs: Array) -> None:
    """Write each column of `digits`, least significant first, as a row of 32-bit limbs."""
    count, width = digits.shape
    for start in range(0, width, 64):
        lanes = min(64, width - start)
        number = np.zeros((count, lanes), np.uint32)
        carry = np.zeros(lanes, np.uint64)
        for used in range(count):
            for w in range(lanes):
                carry[w] = digits[count - 1 - used, start + w]
            for limb in range(used + 1):
                for w in range(lanes):
                    total = np.uint64(number[limb, w]) * np.uint64(np.uint32(base)) + carry[w]
                    number[limb, w] = np.uint32(total)
                    carry[w] = total >> np.uint64(32)
        for w in range(lanes):
            for limb in range(count):
                limbs[start + w, limb] = number[limb, w]

"""Kernels that compute modulo a prime power below 2³¹.

`triangular`, `sparse_factors` and `lifting` drive them.
"""

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array

from . import word_twins

_ROOM = 1 << 62
SPLIT = 31  # of products into two halves; at 32, LLVM multiplies twice


@kernel(lambda indptr, *_: word_twins.job_cost(len(indptr)), plain=word_twins.substitute)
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


@helper
def residue(total: int, high: int, modulus: int) -> int:
    """A sum of products of residues, reduced with no integer division.

    `total` is the sum, wrapped around, and `high` that of the products shifted down by `SPLIT`. From
    them floats guess the quotient, and the small remainder that it leaves is exact.
    """
    m, low = np.int64(modulus), np.int64(total) - (np.int64(high) << SPLIT)
    rest = np.int64(total) - m * np.int64((np.int64(high) * float(1 << SPLIT) + low) * (1.0 / m))
    while rest < 0:
        rest += m
    while rest >= m:
        rest -= m
    return rest  # type: ignore[return-value]


@helper
def _dot(start: int, a: Array, b: Array, modulus: int) -> int:
    """The sum of `start` and the products of the entries of a and b, reduced."""
    total, high = np.uint64(start), np.uint64(0)
    for j in range(len(a)):
        term = np.uint64(a[j]) * np.uint64(b[j])
        total += term
        high += term >> np.uint64(SPLIT)
    return residue(total, high, modulus)  # type: ignore[arg-type]


@kernel(lambda lu, *_: word_twins.job_cost(len(lu)), plain=word_twins.forward)
def forward(lu: Array, vectors: Array, modulus: int) -> None:
    """Apply the inverse of the lower factor to each row of `vectors`."""
    for i in range(len(lu)):
        for v in range(len(vectors)):
            vectors[v, i] = _dot(np.int64(vectors[v, i]), lu[i, :i], vectors[v, :i], modulus)  # type: ignore[arg-type]


@kernel(lambda lu, *_: word_twins.job_cost(len(lu)), plain=word_twins.backward)
def backward(lu: Array, inverses: Array, rank: int, vectors: Array, modulus: int) -> None:
    """Solve with the first `rank` rows of the upper factor; later entries of `vectors` stay."""
    for i in range(rank - 1, -1, -1):
        for v in range(len(vectors)):
            negated = _dot(modulus - vectors[v, i], lu[i, i + 1 :], vectors[v, i + 1 :], modulus)
            vectors[v, i] = residue(np.uint64((modulus - negated) * inverses[i]), np.uint64(0), modulus)  # type: ignore[arg-type]


@helper
def _times(a: int, b: int) -> np.int64:
    return np.int64(np.int32(a)) * np.int64(np.int32(b))


@kernel(lambda indptr, *_: word_twins.job_cost(len(indptr)), plain=word_twins.lift)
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


@kernel(lambda digits, *_: digits.size * (1 + len(digits) / 50), plain=word_twins.pack_digits, allocates=True)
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


@kernel(lambda indptr, *_: word_twins.job_cost(len(indptr)), plain=word_twins.sweep)
def sweep(indptr: Array, indices: Array, data: Array, order: Array, vectors: Array, modulus: int) -> None:
    """For each row i of a sparse matrix in `order`, add row · x to x[i]. Each row of `vectors` is an x."""
    for v in range(len(vectors)):
        for row in order:
            total, high = np.uint64(vectors[v, row]), np.uint64(0)
            for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                term = np.uint64(data[entry]) * np.uint64(vectors[v, indices[entry]])
                total += term
                high += term >> np.uint64(SPLIT)
            vectors[v, row] = residue(total, high, modulus)  # type: ignore[arg-type]

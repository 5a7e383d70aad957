"""The plain twins, in NumPy, of the kernels that work in machine words; see `dfes_core.compilation`.

A product of two residues below 2³¹ fits in a word, and is reduced before it is added to others.
"""

import numpy as np

from dfes_core.compilation import NUMPY_CALL
from dfes_core.exact.arrays import Array


def elimination_cost(size: int) -> float:
    """The work of eliminating a dense square, modulo the few primes that a job takes."""
    return 3 * (12 * NUMPY_CALL * size + size**3 / 75)


def job_cost(size: int) -> float:
    """The work of solving for so many unknowns exactly: a pass over them for each of about as many digits."""
    return 2 * NUMPY_CALL * size**2


def eliminate(
    a: Array, rows: Array, columns: Array, inverses: Array, start: int, stop: int, prime: int, modulus: int
) -> tuple[int, int]:
    step, swaps, live = start, 0, len(a)
    while step < min(stop, live):
        if not len(units := np.flatnonzero(a[step:, step] % prime)):
            live -= 1
            a[:, [step, live]], columns[[step, live]] = a[:, [live, step]], columns[[live, step]]
            swaps += live != step
            continue
        if (found := step + units[0]) != step:
            a[[step, found]], rows[[step, found]] = a[[found, step]], rows[[found, step]]
            swaps += 1
        inverses[step] = pow(int(a[step, step]), -1, modulus)
        multipliers = a[step + 1 :, step] * (modulus - inverses[step]) % modulus
        rest = np.outer(multipliers, a[step, step + 1 :]) + a[step + 1 :, step + 1 :]
        a[step + 1 :, step], a[step + 1 :, step + 1 :] = multipliers, rest - rest // modulus * modulus
        step += 1
    return step, swaps


def take_odd_pivots(a: Array, first: int, columns: Array, applied: Array) -> int:
    for found in range(len(columns)):
        square = a[first + found :, : len(a) - first - found]
        if not (odd := square & 1).any():
            return found
        row, column = divmod(int(odd.argmax()), len(square))
        square[[0, row]], columns[found] = square[[row, 0]], column
        square[0] *= np.uint32(pow(int(square[0, column]), -1, 2**32))
        square[1:] -= np.outer(square[1:, column], square[0])
        square[:, column] = square[:, -1]
    return len(columns)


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
    x[bounds == 0] = 0
    x %= modulus
    starts = indptr.tolist()
    for row, target, scale in zip(equations.tolist(), targets.tolist(), scales.tolist()):
        entries, total = slice(starts[row], starts[row + 1]), x[target].copy()
        x[target] = 0  # the equation's own unknown adds nothing
        total += (data[entries, None] * x[indices[entries]] % modulus).sum(axis=0)
        x[target] = total % modulus * scale % modulus


class _Halves:
    """Columns of residues, split at 16 bits so that a row of residues times them is two plain products."""

    def __init__(self, vectors: Array, modulus: int) -> None:
        self._count, self._modulus = len(vectors), modulus
        self.rows = np.concatenate([vectors >> 16, vectors & 0xFFFF]).T.astype(np.int64, order="C")

    def add(self, place: int, factors: Array, sources: Array, scale: int = 1) -> None:
        """Row `place` becomes scale · (itself + factors · sources), for fewer than 2¹⁶ terms."""
        sums, count = (factors.dot(sources) + self.rows[place]).tolist(), self._count
        values = [((high << 16) + low) * scale % self._modulus for high, low in zip(sums, sums[count:])]
        self.rows[place] = [value >> 16 for value in values] + [value & 0xFFFF for value in values]

    def joined(self) -> Array:
        return ((self.rows[:, : self._count] << 16) + self.rows[:, self._count :]).T


def sweep(indptr: Array, indices: Array, data: Array, order: Array, vectors: Array, modulus: int) -> None:
    x = _Halves(vectors, modulus)
    starts = indptr.tolist()
    data = data.astype(np.int64)
    indices = indices.astype(np.intp)
    for row in order.tolist():
        if (start := starts[row]) < (stop := starts[row + 1]):
            x.add(row, data[start:stop], x.rows.take(indices[start:stop], axis=0))
    vectors[:] = x.joined()


def forward(lu: Array, vectors: Array, modulus: int) -> None:
    x, lower = _Halves(vectors, modulus), lu.astype(np.int64)
    for i in range(len(lu)):
        x.add(i, lower[i, :i], x.rows[:i])
    vectors[:] = x.joined()


def backward(lu: Array, inverses: Array, rank: int, vectors: Array, modulus: int) -> None:
    x, negated, scales = _Halves(vectors, modulus), -lu.astype(np.int64), inverses.tolist()
    for i in reversed(range(rank)):
        x.add(i, negated[i, i + 1 :], x.rows[i + 1 :], scales[i])
    vectors[:] = x.joined()


def lift(indptr: Array, indices: Array, data: Array, residual: Array, digits: Array) -> None:
    if len(data):
        filled = indptr[:-1] < indptr[1:]
        residual[filled] -= np.add.reduceat(data[:, None] * digits[indices], indptr[:-1][filled])


def pack_digits(digits: Array, base: int, limbs: Array) -> None:
    numbers = np.zeros(digits.shape[1], object)
    for row in digits[::-1].astype(object):
        numbers = numbers * base + row
    packed = b"".join(number.to_bytes(limbs[0].nbytes, "little") for number in numbers)
    limbs[:] = np.frombuffer(packed, "<u4").reshape(limbs.shape)

"""Tables with a count for each element of a product of cyclic groups. Arithmetic wraps round."""

import numpy as np

from dfes_core.compilation import NUMPY_CALL, helper, kernel
from dfes_core.exact.arrays import Array

from . import twins


@helper
def _add(target: Array, first: Array, second: Array, choice: Array, subtract: bool, limbs: int) -> None:
    """target ±= `first` where `choice` is set, and `second` elsewhere."""
    if limbs == 1 and subtract:
        for i in range(len(target)):
            one, other = first[i], second[i]
            target[i] -= one if choice[i] else other
    elif limbs == 1:
        for i in range(len(target)):
            one, other = first[i], second[i]
            target[i] += one if choice[i] else other
    else:
        for start in range(0, len(target), limbs):
            carry, source = np.uint64(subtract), first if choice[start] else second
            for i in range(start, start + limbs):
                term = ~np.uint64(source[i]) if subtract else np.uint64(source[i])
                partial = np.uint64(target[i]) + term
                target[i] = total = partial + carry
                carry = np.uint64(partial < term or total < partial)


@helper
def _add_rotated(
    target: Array, source: Array, length: int, split: int, wrapped: Array, subtract: bool, limbs: int
) -> None:
    """Add rows of `length`, each rotated by `split`. Rows are short, so one long loop runs across them."""
    head, tail = length - split, len(target) - split
    _add(target[:head], source[split:], source[split:], wrapped, subtract, limbs)
    _add(target[head:tail], source, source[length:], wrapped, subtract, limbs)
    _add(target[tail:], source[tail - head :], source[tail - head :], wrapped, subtract, limbs)


@kernel(
    lambda tables, targets, *_: len(targets) * (40 * NUMPY_CALL + tables.shape[1]),
    plain=twins.add_shifted,
    allocates=True,
)
def add_shifted(
    tables: Array, targets: Array, sources: Array, orders: Array, shift: Array, subtract: bool
) -> None:
    """For each pair in turn, tables[target][g] ±= tables[source][g + shift]. An entry is a run of limbs."""
    limbs = tables.shape[1] // orders.prod()
    length, split = orders[-1] * limbs, shift[-1] * limbs
    rows, lag = (orders[-2], shift[-2]) if len(orders) > 1 else (1, 0)
    run = min(rows, 8192 // length + 1)
    wrapped = np.zeros((run, length), np.bool_)
    wrapped[:, :split] = True
    choice, block = wrapped.ravel(), rows * length
    for pair in range(len(targets)):
        for start in range(0, tables.shape[1], block):
            rest, origin, stride = start // block, 0, block
            for axis in range(len(orders) - 3, -1, -1):
                origin += (rest + shift[axis]) % orders[axis] * stride
                rest, stride = rest // orders[axis], stride * orders[axis]
            row = 0
            while row < rows:
                there = (row + lag) % rows
                count = min(run, rows - row, rows - there)
                target = tables[targets[pair], start + row * length : start + (row + count) * length]
                _add_rotated(
                    target,
                    tables[sources[pair], origin + there * length :],
                    length,
                    split,
                    choice,
                    subtract,
                    limbs,
                )
                row += count


@kernel(lambda table, *_: len(table) / 30, plain=twins.tally)
def tally(table: Array, least: int, bins: Array) -> None:
    for i in range(len(table)):
        bins[np.uint64(table[i]) - np.uint64(least)] += 1

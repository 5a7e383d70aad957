"""Tables with a count for each element of a product of cyclic groups. Arithmetic wraps round."""

import numpy as np

from dfes_algebra.support.jit import Array, bare, compiled


@bare
def _add(target: Array, source: Array, subtract: bool, limbs: int) -> None:
    if limbs == 1 and subtract:
        for i in range(len(target)):
            target[i] -= source[i]
    elif limbs == 1:
        for i in range(len(target)):
            target[i] += source[i]
    else:
        for start in range(0, len(target), limbs):
            carry = np.uint64(subtract)
            for i in range(start, start + limbs):
                term = ~np.uint64(source[i]) if subtract else np.uint64(source[i])
                partial = np.uint64(target[i]) + term
                target[i] = total = partial + carry
                carry = np.uint64(partial < term or total < partial)


@compiled
def add_shifted(
    tables: Array, targets: Array, sources: Array, orders: Array, shift: Array, subtract: bool
) -> None:
    """For each pair in turn, tables[target][g] ±= tables[source][g + shift]. An entry is a run of limbs."""
    limbs = tables.shape[1] // orders.prod()
    length, split = orders[-1] * limbs, shift[-1] * limbs
    digits = np.zeros(len(orders), np.int64)
    for pair in range(len(targets)):
        target, source, origin = tables[targets[pair]], tables[sources[pair]], 0
        for axis in range(len(orders) - 1):
            origin, digits[axis] = origin * orders[axis] + shift[axis], shift[axis]
        origin *= length
        for start in range(0, len(target), length):
            _add(target[start : start + length - split], source[origin + split :], subtract, limbs)
            _add(target[start + length - split : start + length], source[origin:], subtract, limbs)
            stride = length
            for axis in range(len(orders) - 2, -1, -1):  # the next row, in both tables
                digits[axis] += 1
                origin += stride
                stride *= orders[axis]
                if digits[axis] == orders[axis]:
                    digits[axis] = 0
                    origin -= stride
                if digits[axis] != shift[axis]:
                    break


@bare
def tally(table: Array, least: int, bins: Array) -> None:
    for i in range(len(table)):
        bins[np.uint64(table[i]) - np.uint64(least)] += 1

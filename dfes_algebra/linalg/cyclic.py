"""Direct sums of cyclic groups of solutions, and how to merge them without factoring."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd

import numpy as np
from flint import fmpz

from dfes_core.arrays import Array, holding
from dfes_core.integers import coprime_base, coprime_part, product, valuation
from dfes_core.memory import require_memory


@dataclass(frozen=True, eq=False)
class CyclicSum:
    """Independent generators: column j of `vectors` is taken modulo orders[j], and has that order."""

    orders: Sequence[int]
    make_vectors: Callable[[], Array]

    @cached_property
    def vectors(self) -> Array:
        return self.make_vectors()

    @cached_property
    def size(self) -> int:
        return product(self.orders)


def merge(parts: Sequence[CyclicSum], length: int, offsets: Sequence[int] | None = None) -> CyclicSum:
    """The direct sum of `parts`, with orders that each divide the next.

    Vectors have `length` entries, and those of a part begin at its offset.
    """
    distinct = {order for part in parts for order in part.orders}
    base = coprime_base(distinct)
    split = {n: [(b, b ** valuation(n, b)) for b in base if n % b == 0] for n in distinct}
    pieces: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for index, part in enumerate(parts):
        for column, order in enumerate(part.orders):
            for element, power in split[order]:
                pieces[element].append((power, index, column))
    count = max(map(len, pieces.values()), default=0)
    slots: list[list[tuple[int, int, int]]] = [[] for _ in range(count)]
    for found in pieces.values():
        for slot, piece in zip(slots[count - len(found) :], sorted(found)):
            slot.append(piece)
    orders = [product(power for power, _, _ in slot) for slot in slots]

    def make_vectors() -> Array:
        # A solution modulo n is one modulo any divisor q, and order/q embeds Z/q in Z/order.
        require_memory(16 * length * count, f"{count:,} generators")
        vectors = np.zeros((length, count), object)
        for j, (order, slot) in enumerate(zip(orders, slots)):
            total = holding(np.zeros(length, np.int64), order * len(slot))
            for power, index, column in slot:
                vector = holding(parts[index].vectors[:, column], parts[index].orders[column]) % power
                start = offsets[index] if offsets else 0
                total[start : start + len(vector)] += vector.astype(total.dtype) * (order // power)
            vectors[:, j] = total % order
        return vectors

    return CyclicSum(orders, make_vectors)


def divisor_chain(groups: Mapping[int, int]) -> tuple[int, ...]:
    """The invariant factors of a sum with `groups[n]` cyclic groups of order n.

    Only the primes that several orders share go through a coprime base, which takes quadratic time.

    >>> divisor_chain({4: 1, 6: 2, 35: 1})
    (2, 6, 420)
    """
    total = fmpz(product(groups))
    steps: dict[int, list[int]] = defaultdict(list)  # at k, numbers that multiply the k largest factors
    shared: Counter[int] = Counter()
    for order, count in groups.items():
        own = coprime_part(order, int((total // order).gcd(order)))
        steps[count].append(own)
        shared[order // own] += count
    for element in coprime_base(shared):
        exponents: Counter[int] = Counter()
        for order, count in shared.items():
            if gcd(order, element) > 1:
                exponents[valuation(order, element)] += count
        descending, reached = sorted(exponents, reverse=True), 0
        for exponent, lower in zip(descending, [*descending[1:], 0]):
            reached += exponents[exponent]
            steps[reached].append(element ** (exponent - lower))
    chain, factor = [], 1
    for place in range(max(steps, default=0), 0, -1):
        if place in steps:
            factor = product([factor, *steps[place]])
        if factor > 1:
            chain.append(factor)
    return tuple(chain)

"""Direct sums of cyclic groups of solutions, and how to merge them without factoring."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfes_core.exact.arrays import Array, holding
from dfes_core.exact.integers import coprime_base, product, valuation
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


TRIVIAL = CyclicSum([], lambda: np.zeros((0, 0), object))


def merge(parts: Sequence[CyclicSum], length: int, offsets: Sequence[int] | None = None) -> CyclicSum:
    """The direct sum of `parts`, with orders that each divide the next.

    Vectors have `length` entries, and those of a part begin at its offset. For the orders alone there is
    `divisor_chain`, which counts equal orders where this must follow each generator.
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

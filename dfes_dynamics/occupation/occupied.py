"""Atom filling from the occupied atoms alone, for low energies of groups too large to tabulate."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import accumulate

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.progress import stage

from .tabulated import Histograms

Layer = tuple[Array, Array]  # packed labels, and the configurations in each


class Packing:
    """A label as one integer, with a bit field and a guard bit for each factor, all added at once."""

    def __init__(self, orders: Sequence[int]) -> None:
        widths = [(order - 1).bit_length() for order in orders]
        *self._offsets, self.bits = accumulate((width + 1 for width in widths), initial=0)
        self._orders = self.pack(orders)
        self._guards: dict[int, int] = defaultdict(int)
        for width, offset in zip(widths, self._offsets):
            self._guards[width] += 1 << (offset + width)
        self._bias = sum(self._guards.values()) - self._orders  # lifts a field to its guard bit iff it wraps
        self.dtype = np.int64 if self.bits < 63 else object

    def pack(self, label: Sequence[int]) -> int:
        return sum(value << offset for value, offset in zip(label, self._offsets))

    def add(self, keys: Array, key: int) -> Array:
        total = keys + key
        lifted = total + self._bias
        for width, guards in self._guards.items():
            wrapped = lifted & guards
            total -= ((wrapped << 1) - (wrapped >> width)) & self._orders
        return total


def _merged(pieces: list[Layer]) -> Layer:
    if len(pieces) == 1:
        return pieces[0]
    keys, counts = (np.concatenate(column) for column in zip(*pieces))
    pieces.clear()
    order = np.argsort(keys, kind="stable" if keys.dtype == object else None)
    keys, counts = keys[order], counts[order]
    starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
    return keys[starts], np.add.reduceat(counts, starts)


def histograms(
    orders: Sequence[int], labels: Array, caps: Array, energies: Collection[int], largest_count: int
) -> Histograms:
    """ρ(m) for m > 0. No atom may hold more than `largest_count` configurations."""
    packing, top = Packing(orders), max(energies)
    layers: list[list[Layer]] = [[] for _ in range(top + 1)]
    layers[0].append((np.zeros(1, packing.dtype), np.ones(1, np.int64 if largest_count < 2**63 else object)))
    with stage("filling atoms", len(caps)) as advance:
        for label, cap in zip(labels.tolist(), caps.tolist()):
            step = packing.pack(label)
            for energy in reversed(range(top)):  # downwards, so that each layer is read before it grows
                if layers[energy]:
                    layers[energy] = [_merged(layers[energy])]
                    keys, counts = layers[energy][0]
                    for above in layers[energy + 1 : energy + 1 + cap]:
                        above.append((keys := packing.add(keys, step), counts))
                        if sum(len(piece[0]) for piece in above) > 3 * len(above[0][0]):
                            above[:] = [_merged(above)]
            advance(1)
    for energy in sorted(energies):
        values, atoms = np.unique(_merged(layers[energy])[1], return_counts=True)
        yield energy, dict(zip(values.tolist(), atoms.tolist()))

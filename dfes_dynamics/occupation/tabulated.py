"""Atom filling with a table over the whole group.

With aᵢ the label of site i, the count for each atom at energy E is the coefficient of x^E in
Π (1 − (x·aᵢ)^(cap + 1)) / (1 − x·aᵢ), in the group ring. Multiplying by aᵢ shifts a table.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.progress import stage

from ..arguments import chosen_method
from ..kernels.group_ring import add_shifted, tally

_STREAMED_SITES = 20  # the numerator has 2^(N − 1) terms

Histograms = Iterator[tuple[int, dict[int, int]]]


def _times(multiple: int, label: Array, orders: Array) -> Array:
    return np.array([multiple * value % order for value, order in zip(label.tolist(), orders.tolist())])


def _histogram(table: Array, limbs: int) -> dict[int, int]:
    if limbs == 1 and (span := int(table.max()) - int(least := table.min())) < 2**23:
        bins = np.zeros(span + 1, np.int64)
        tally(table, least, bins)
        return {int(least) + m: int(bins[m]) for m in np.flatnonzero(bins).tolist()}
    found: Counter[bytes] = Counter()
    entries = table.astype(table.dtype.newbyteorder("<"), copy=False).view(f"V{limbs * table.itemsize}")
    for start in range(0, len(entries), 2**20):
        found.update(entries[start : start + 2**20].tolist())
    return {int.from_bytes(entry, "little"): atoms for entry, atoms in found.items()}


@dataclass(frozen=True)
class Tabulation:
    """A way to count up to energy `top`, modulo 2^bits, where bits is 16, 32 or a multiple of 64.

    The `method` "by_site" takes one site after another, and keeps a table for each energy. "by_energy" does
    the reverse, and needs few sites and counts of one word. "auto" keeps the fewer tables.
    """

    order: int
    sites: int
    top: int
    bits: int
    method: str = "auto"

    @property
    def _limbs(self) -> int:
        return -(-self.bits // 64)

    @property
    def _dtype(self) -> np.dtype:
        return np.dtype(f"uint{min(self.bits, 64)}")

    @property
    def _streamed(self) -> bool:
        """Whether to keep a table for each site rather than one for each energy."""
        methods = ["by_site"]
        if self._limbs == 1 and 2 <= self.sites <= _STREAMED_SITES:
            is_smaller = self.sites <= self.top + 1 and self.order > 2**self.sites
            methods = ["by_energy", "by_site"] if is_smaller else ["by_site", "by_energy"]
        return chosen_method(self.method, methods) == "by_energy"

    @property
    def _tables(self) -> int:
        return self.sites - 1 if self._streamed else self.top + 1

    @property
    def memory(self) -> int:
        entry = self._dtype.itemsize * self._limbs
        return (self._tables + 1) * self.order * entry + (2**self.sites * 100 if self._streamed else 0)

    def histograms(self, orders: Array, labels: Array, caps: Array, energies: Collection[int]) -> Histograms:
        """`labels` has a row for each site, the first of them zero."""
        tables = np.zeros((self._tables, self.order * self._limbs), self._dtype)
        schedule = self._by_energy if self._streamed else self._by_site
        for energy, table in schedule(tables, orders, labels, caps):
            if energy in energies:
                yield energy, _histogram(table, self._limbs)

    def _by_site(
        self, tables: Array, orders: Array, labels: Array, caps: Array
    ) -> Iterator[tuple[int, Array]]:
        tables[0, 0], reached = 1, 0
        batch = max(1, 2**26 // tables.shape[1])
        with stage("filling atoms", len(caps)) as advance:
            for label, cap in zip(labels, caps.tolist()):
                reached = min(self.top, reached + cap)
                multiply = (cap + 1, np.arange(reached, cap, -1), True)
                divide = (1, np.arange(1, reached + 1), False)
                for power, targets, subtract in (multiply, divide):
                    shift = _times(-power, label, orders)
                    for start in range(0, len(targets), batch):
                        some = targets[start : start + batch]
                        add_shifted(tables, some, some - power, orders, shift, subtract)
                advance(1)
        yield from enumerate(tables)

    def _by_energy(
        self, tables: Array, orders: Array, labels: Array, caps: Array
    ) -> Iterator[tuple[int, Array]]:
        """Feed the sparse numerator, energy by energy, through one division for each site.

        Division by 1 − x·a is F[E] = input[E] + a·F[E − 1]. Storing F[E] shifted back by E·a makes that
        an addition in place, and the histogram does not notice the shift.
        """
        degrees = np.zeros(1, np.int64)
        atoms = np.zeros((1, len(orders)), np.int64)
        signs = np.ones(1, np.int64)
        for label, cap in zip(labels[1:], caps[1:].tolist()):
            fits = degrees + cap + 1 <= self.top
            degrees = np.concatenate([degrees, degrees[fits] + cap + 1])
            atoms = np.concatenate([atoms, (atoms[fits] + _times(cap + 1, label, orders)) % orders])
            signs = np.concatenate([signs, -signs[fits]])
        with stage("filling atoms", self.top + 1) as advance:
            for energy in range(self.top + 1):
                due = (degrees <= energy) & (degrees + caps[0] >= energy)  # the first site holds the rest
                places = np.ravel_multi_index(
                    tuple((atoms[due] - _times(energy, labels[1], orders)).T), orders.tolist(), "wrap"
                )
                np.add.at(tables[0], places, signs[due].astype(tables.dtype))
                for site in range(2, self.sites):
                    shift = _times(energy, labels[site] - labels[site - 1], orders)
                    add_shifted(tables, np.array([site - 1]), np.array([site - 2]), orders, shift, False)
                yield energy, tables[-1]
                advance(1)

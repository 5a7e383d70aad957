"""ρ(m), the number of atoms that hold m allowed configurations (Section 7): the choice of method."""

from bisect import bisect_left
from typing import Unpack

import numpy as np

from dfes_algebra import Graph, InputError, complexity, invariants
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import torus_or_grid
from dfes_core.interface import (
    Ceilings,
    GraphLike,
    GraphOptions,
    Numbers,
    public,
)
from dfes_core.loading import load_undirected
from dfes_core.memory import format_bytes, parse_bytes, safe_memory
from dfes_core.notation import abridged

from ..arguments import chosen_energies, chosen_method
from . import occupied
from .counts import check_energy, count
from .entropy import cap_counts, site_caps
from .fillings import Filling, Fillings
from .tabulated import Tabulation

_SPARSE = 100  # atoms for each configuration: with more, following the occupied ones beats a table of all
_FAR = 64  # no group too large to tabulate has few enough occupied atoms at this energy


def _width(largest: int) -> int:
    bits = largest.bit_length()
    return 16 if bits <= 16 else 32 if bits <= 32 else -(-bits // 64) * 64


class FillingProblem:
    """The filling of one graph's atoms under these caps, in at most `limit` bytes."""

    def __init__(self, graph: Graph, caps: Array, limit: int) -> None:
        self.graph, self.caps, self.limit = graph, caps, limit
        self.group, self._classes = invariants(graph), cap_counts(caps)
        self.order = complexity(graph) if torus_or_grid(graph) else self.group.order

    def configurations(self, energy: int) -> int:
        return count(self._classes, energy)

    def _occupied_memory(self, top: int) -> int:
        """Bytes for the occupied atoms at all energies up to `top`, with room to sort them.

        Counts rise with the energy by ratios that fall, so a geometric series bounds the lower layers.
        """
        most, before = self.configurations(top), self.configurations(top - 1)
        layers = min(most * most // max(most - before, 1) + 1, (top + 1) * min(most, self.order))
        bits = self.order.bit_length()
        packed = bits < 63 and occupied.Packing(self.group.invariant_factors).dtype is not object
        return layers * (96 if packed else 180 + bits // 3) + len(self.graph) * (64 + bits // 4)

    def _refusal(self, top: int, needed: int) -> InputError:
        def too_large(energy: int) -> bool:
            table = Tabulation(self.order, len(self.graph), energy, 32)
            return min(table.memory, self._occupied_memory(energy)) > self.limit

        fitting = bisect_left(range(min(top, _FAR)), True, key=too_large)
        lower = f"ask for energies up to {fitting - 1}, " if fitting else ""
        return InputError(
            f"the exact filling of {self.graph.name} ({abridged(self.order)} atoms) would need at least "
            f"{format_bytes(needed)} of memory, and {format_bytes(self.limit)} is allowed. Instead {lower}"
            "estimate the share of virtual atoms with --estimate (virtual_share in Python), or raise --memory"
        )

    def solve(self, energies: set[int], method: str = "auto") -> dict[int, dict[int, int]]:
        """Return ρ(m) at each energy.

        The `method` is "occupied", which follows only the atoms that hold a configuration, or one of those
        of a `Tabulation` over the whole group.
        """
        chosen_method(method, ["occupied", "by_site", "by_energy"])
        top = max(energies)
        if self.order > self.limit and top > _FAR and (needed := self._occupied_memory(_FAR)) > self.limit:
            raise self._refusal(top, needed)  # before counting at the full energy, which can take long
        most = self.configurations(top)
        if method == "occupied":
            needed = self._occupied_memory(top)
            if needed > self.limit:
                raise self._refusal(top, needed)
            return self._from_occupied(energies, most)
        # Narrow counts are faster, and atoms seldom hold many times the mean, so try those first.
        guesses = (8 * most // self.order + 256, 1000 * most // self.order + 10**6, most)
        for bits in sorted({_width(min(guess, most)) for guess in guesses}):
            table = Tabulation(self.order, len(self.graph), top, bits, method)
            if table.memory > self.limit or _SPARSE * most < self.order:
                needed = self._occupied_memory(top) if method == "auto" else table.memory
                if method == "auto" and needed <= self.limit:
                    return self._from_occupied(energies, most)
                if table.memory > self.limit:
                    raise self._refusal(top, min(needed, table.memory))
            orders = self.group.invariant_factors
            labels = (
                self.group.to_numpy().T.astype(np.int64)
                if orders
                else np.zeros((len(self.graph), 1), np.int64)
            )
            found = dict(table.histograms(np.array(orders or (1,)), labels, self.caps, energies))
            # Wrapping round can only lower a count, so the right total proves that none did.
            if all(
                sum(m * atoms for m, atoms in found[e].items()) == self.configurations(e) for e in energies
            ):
                return found
        raise AssertionError("the counts do not add up to the number of configurations")

    def _from_occupied(self, energies: set[int], most: int) -> dict[int, dict[int, int]]:
        labels = self.group.to_numpy().T
        found = dict(occupied.histograms(self.group.invariant_factors, labels, self.caps, energies, most))
        for histogram in found.values():
            if virtual := self.order - sum(histogram.values()):
                histogram[0] = virtual
        return found


@public
def filling(
    graph: GraphLike,
    energy: Numbers | None = None,
    *,
    cap: Ceilings | None = None,
    memory: int | str | None = None,
    density: Numbers | None = None,
    **options: Unpack[GraphOptions],
) -> Fillings:
    """The exact filling at each energy: a number, a sequence, or text such as "0..30".

    Parameters
    ----------
    energy : int, sequence or text
        The numbers of grains.
    memory : bytes, or text such as "4GB", optional
        Work that would need more is refused before it starts.

    Examples
    --------
    >>> dict(filling("cycle:4", 2)[0].histogram)
    {2: 2, 3: 2}

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Section 7.
    """
    loaded = load_undirected(graph, **options)
    energies = chosen_energies(energy, density, len(loaded))
    caps = site_caps(loaded, cap)
    check_energy(loaded, max(energies), caps)
    # z → cap − z permutes the atoms, so the upper half of the energies mirrors the lower.
    mirrored = [min(value, int(caps.sum()) - value) for value in energies]
    limit = safe_memory() if memory is None else parse_bytes(memory)
    found = FillingProblem(loaded, caps, limit).solve(set(mirrored))
    return Fillings(Filling(value, found[lower]) for value, lower in zip(energies, mirrored))

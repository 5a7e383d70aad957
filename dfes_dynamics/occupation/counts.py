"""The number of allowed configurations, and the energy at which it overtakes the number of atoms."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Unpack, cast

from flint import fmpz, fmpz_poly

from dfes_algebra import C_TH, Graph, InputError, complexity
from dfes_core.errors import shown
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.interface import (
    Ceilings,
    GraphLike,
    GraphOptions,
    public,
)
from dfes_core.loading import check_no_graph_options, load_undirected
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .entropy import Caps, cap_counts, mean_height, site_caps, site_entropy, solve_tilt


def check_energy(graph: Graph, energy: int, caps: Array) -> None:
    if energy > (most := int(caps.sum())):
        raise InputError(
            f"{graph.name} holds at most {most:,} grains under the height cap, not {shown(energy)}"
        )


def _terms(cap: int, size: int, energy: int) -> Iterator[fmpz]:
    """Inclusion and exclusion over the sites that exceed one common cap; each term from the last."""
    term = fmpz.bin_uiui(energy + size - 1, size - 1)
    for over in range(min(size, energy // (cap + 1)) + 1):
        yield term
        left = energy - over * (cap + 1)
        if left > cap:
            span = min(cap + 1, size - 1)
            falling = fmpz(left - cap).rising(span) * (over - size)
            term = term * falling // (fmpz(left + size - span).rising(span) * (over + 1))


def count(caps: Caps, energy: int) -> int:
    """The coefficient of x^energy in Π (1 − x^(cap + 1)) / (1 − x)."""
    energy = min(energy, sum(cap * sites for cap, sites in caps.items()) - energy)
    if energy < 0:
        return 0
    size, binding = sum(caps.values()), {cap: sites for cap, sites in caps.items() if cap < energy}
    if not binding:
        return int(fmpz.bin_uiui(energy + size - 1, size - 1))
    if len(caps) == 1:
        total = fmpz(0)
        with stage("counting configurations", energy // (min(caps) + 1)) as advance:
            for term in _terms(min(caps), size, energy):
                total += term
                advance(1)
        return int(total)
    require_memory(energy * (min(size, energy * size.bit_length()) + 64), "the exact count with unequal caps")
    with stage("counting configurations", blocking=True):
        numerator = fmpz_poly([1])
        for cap, sites in binding.items():
            factor = fmpz_poly([1, -1]).pow_trunc(sites, min(sites, energy // (cap + 1)) + 1)
            numerator = numerator.mul_low(factor.inflate(cap + 1), energy + 1)
        total, ways = fmpz(0), fmpz(1)
        for spare in range(energy + 1):
            total += numerator[energy - spare] * ways
            ways = ways * (spare + size) // (spare + 1)
    return int(total)


@public
def configuration_count(
    graph: GraphLike | int, energy: int, cap: Ceilings | None = None, **options: Unpack[GraphOptions]
) -> int:
    """C(E, N): exactly how many configurations with heights 0..cap have this energy.

    Parameters
    ----------
    graph : graph, or a number of sites
        For a number of sites the default cap is 7.
    energy : int
        The number of grains.

    Examples
    --------
    >>> configuration_count(3, 4, cap=2), configuration_count("torus:4", 8)
    (6, 490298)

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Section 7.
    """
    if hasattr(graph, "__index__") and not hasattr(graph, "__len__"):
        check_no_graph_options(options)
        size = at_least(graph, 1, "the number of sites")
        caps = {7 if cap is None else at_least(cap, 0, "the height cap"): size}
    else:
        caps = cap_counts(site_caps(load_undirected(cast(GraphLike, graph), **options), cap))
    return count(caps, at_least(energy, 0, "the energy"))


@dataclass(frozen=True)
class Crossover:
    """The `density` at which there are as many configurations as atoms.

    On a finite graph, `energy` is the least with at least as many, and `density` is that per site.
    """

    density: float
    energy: int | None = None


def _saddle_energy(caps: Caps, log_atoms: float) -> float:
    tilt = solve_tilt(lambda t: sum(sites * site_entropy(t, cap) for cap, sites in caps.items()), log_atoms)
    return sum(sites * mean_height(tilt, cap) for cap, sites in caps.items())


def _least_energy(caps: Caps, atoms: int) -> int | None:
    """Counts rise up to half the greatest energy. The saddle point says where to start looking."""
    half = sum(cap * sites for cap, sites in caps.items()) // 2
    enough = cache(lambda energy: count(caps, energy) >= atoms)
    low, step = min(half, int(_saddle_energy(caps, math.log(atoms)))), 4
    while low >= 0 and enough(low):
        low -= step
    while not enough(high := min(half, low + step)):
        if high == half:
            return None
        low, step = high, 2 * step
    return low + 1 + bisect_left(range(low + 1, high), True, key=enough)


@public
def crossover(
    graph: GraphLike | None = None, cap: Ceilings | None = None, **options: Unpack[GraphOptions]
) -> Crossover:
    """The crossover of a graph, exactly, or with none that of the infinite square lattice, where b(Ē) = c_th.

    Parameters
    ----------
    graph : graph, optional
        By default the infinite square lattice.

    Examples
    --------
    >>> round(crossover().density, 6), crossover("torus:4").energy
    (0.717562, 14)

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Section 8.
    """
    if graph is None:
        check_no_graph_options(options)
        cap = 7 if cap is None else at_least(cap, 0, "the height cap")
        if math.log(cap + 1) <= C_TH:
            raise InputError(
                f"there is no crossover with heights 0..{cap}: at every density atoms outnumber "
                "configurations"
            )
        return Crossover(_saddle_energy({min(cap, 10**6): 1}, C_TH))
    loaded = load_undirected(graph, **options)
    energy = _least_energy(cap_counts(site_caps(loaded, cap)), complexity(loaded))
    if energy is None:
        raise InputError(
            f"{loaded.name} has no crossover under this cap: at every energy atoms outnumber configurations"
        )
    return Crossover(energy / len(loaded), energy)

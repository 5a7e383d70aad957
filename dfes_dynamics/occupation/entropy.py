"""Independent heights with weight e^(−t·z) on 0..cap: the saddle point, and the sampler's proposal."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.interface import (
    public,
)

Caps = Mapping[int, int]  # cap → how many sites have it


def site_caps(graph: Graph, cap: Any = None) -> Array:
    """The greatest height allowed at each site: `cap` (one for all, or one each), or 2·degree − 1."""
    if cap is None:
        caps = np.maximum(2 * graph.degrees - 1, 0)
    elif np.isscalar(cap):
        caps = np.full(len(graph), at_least(cap, 0, "the height cap"))
    else:
        caps = graph.vector(cap, "list of caps", complete=True)
        at_least(caps.min(), 0, "each height cap")
    if caps.max() >= 2**36:
        raise InputError("a height cap must be below 2^36")
    return caps.astype(np.int64)


def cap_counts(caps: Array) -> dict[int, int]:
    return dict(zip(*(column.tolist() for column in np.unique(caps, return_counts=True))))


def mean_height(tilt: float, cap: int) -> float:
    span = (cap + 1) * tilt
    if span < 1e-4:  # the closed form would cancel
        return cap / 2 - tilt * cap * (cap + 2) / 12
    return 1 / math.expm1(tilt) - ((cap + 1) / math.expm1(span) if span < 700 else 0)


def site_entropy(tilt: float, cap: int) -> float:
    return math.log(math.expm1(-(cap + 1) * tilt) / math.expm1(-tilt)) + tilt * mean_height(tilt, cap)


def solve_tilt(decreasing: Callable[[float], float], target: float) -> float:
    """The positive tilt at which a decreasing function of it reaches `target`."""
    low, high = 1e-30, 700.0
    for _ in range(64):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if decreasing(middle) > target else (low, middle)
    return high


def tilt_for_energy(caps: Caps, energy: float) -> float:
    """The tilt that gives a mean energy of at most half the maximum."""
    return solve_tilt(lambda tilt: sum(n * mean_height(tilt, cap) for cap, n in caps.items()), energy)


@public
def entropy(density: float, cap: int = 7) -> float:
    """b(Ē): on N sites with heights 0..cap there are about exp(b·N) configurations of density Ē.

    Parameters
    ----------
    density : float
        Grains per site.
    cap : int
        The greatest height.

    Examples
    --------
    >>> round(entropy(3.5), 6) == round(math.log(8), 6)
    True

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Section 8.
    """
    cap = at_least(cap, 1, "the height cap")
    if not 0 <= density <= cap:
        raise InputError(f"the density must be between 0 and the cap {cap}, not {density}")
    nearer = float(min(density, cap - density))
    return site_entropy(tilt_for_energy({cap: 1}, nearer), cap) if nearer else 0.0

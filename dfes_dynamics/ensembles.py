"""Random initial states of exactly a given energy."""

import math
from typing import Any, Unpack

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.errors import shown
from dfes_core.exact.arrays import Array, holding, magnitude
from dfes_core.exact.integers import at_least
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.interface import (
    Ceilings,
    GraphLike,
    HeightsLike,
    Numbers,
    ReadingOptions,
    public,
    sample_count,
)
from dfes_core.loading import load_undirected
from dfes_core.memory import require_memory
from dfes_core.running.random_streams import generator

from .arguments import chosen_energies, chosen_method
from .engine import Engine, narrowest
from .kernels.sampling import add_scripts, arrange, deposit
from .occupation.entropy import cap_counts, site_caps, tilt_for_energy

ENSEMBLES = ("uniform", "deposition")
# These choose the random draws, so a change to either changes seeded results.
_SITES_PER_HEIGHT = 4  # with more, the sites that share a cap are quicker to draw as a histogram
_DROPPED_ONE_BY_ONE = 16  # grains a site; for more, one multinomial draw is quicker


class Uniform:
    """All configurations with heights from 0 to the caps are equally likely.

    Independent heights with weight e^(−t·z) are uniform once conditioned on their sum, for any t. All
    sites but one are drawn, and the last takes the rest with probability proportional to its weight.

    By the `method` "histograms", the sites that share a cap are drawn as a histogram, and arranged only if
    that is accepted. By "one_by_one" each site is drawn alone. "auto" chooses for each cap.
    """

    def __init__(self, graph: Graph, cap: Any = None, method: str = "auto") -> None:
        self._name, self._caps = graph.name, site_caps(graph, cap)
        self._last = len(graph) - 1 - int(self._caps[::-1].argmax())
        self._counts, self._total = cap_counts(self._caps), int(self._caps.sum())
        others = np.delete(np.arange(len(graph)), self._last)
        if method == "auto":
            crowded = [cap for cap, count in self._counts.items() if count > _SITES_PER_HEIGHT * (cap + 1)]
        elif chosen_method(method, ["histograms", "one_by_one"]) == "histograms":
            crowded = np.unique(self._caps[others]).tolist()
        else:
            crowded = []
        self._groups = {cap: others[self._caps[others] == cap] for cap in crowded}
        self._singles = others[~np.isin(self._caps[others], crowded)]
        self._dtype = narrowest(int(self._caps.max()))

    def check(self, energy: int) -> None:
        if energy > self._total:
            raise InputError(
                f"the uniform ensemble on {self._name} holds at most {self._total:,} grains (density "
                f"{self._total / len(self._caps):.6g}), not {shown(energy)}; deposition has no bound"
            )

    def draw(self, random: np.random.Generator, energy: int, count: int) -> Array:
        if 2 * energy > self._total:
            return self._caps.astype(self._dtype) - self.draw(random, self._total - energy, count)
        states: Array = np.zeros((count, len(self._caps)), self._dtype)
        if not (energy and count):
            return states
        last, singles, *histograms = self._accepted(random, energy, count)
        states[:, self._last], states[:, self._singles] = last, singles
        for sites, histogram in zip(self._groups.values(), histograms):
            arranged: Array = np.zeros((count, len(sites)), self._dtype)
            arrange(histogram, random.bit_generator.random_raw(count), arranged)
            contiguous = sites[-1] - sites[0] + 1 == len(sites)
            states[:, slice(sites[0], sites[-1] + 1) if contiguous else sites] = arranged
        return states

    def _accepted(self, random: np.random.Generator, energy: int, count: int) -> list[Array]:
        tilt, caps = tilt_for_energy(self._counts, energy), self._caps[self._singles]
        cells = 1 + len(caps) + sum(self._groups) + len(self._groups)
        trials = max(1, min(2**19 // cells, 16 + count * math.isqrt(len(self._caps))))
        kept, found = [], 0
        while found < count:
            uniform = random.random((trials, len(caps)))
            truncated_exponentials = -np.log1p(uniform * np.expm1(-tilt * (caps + 1))) / tilt
            singles = np.minimum(truncated_exponentials, caps).astype(np.int64)
            last, histograms = energy - singles.sum(axis=1), []
            for cap, sites in self._groups.items():
                weights = np.exp(-tilt * np.arange(cap + 1))
                histograms.append(random.multinomial(len(sites), weights / weights.sum(), trials))
                last -= histograms[-1] @ np.arange(cap + 1)
            accepted = (last >= 0) & (last <= self._caps[self._last])
            accepted &= random.standard_exponential(trials) >= tilt * last
            kept.append([part[accepted] for part in (last, singles, *histograms)])
            found += int(accepted.sum())
        return [np.concatenate(parts)[:count] for parts in zip(*kept)]


class Deposition:
    """Each grain falls on a uniformly random site.

    The `method` is "one_by_one", which drops each grain, or "multinomial", which draws the heights at once.
    """

    def __init__(self, graph: Graph, method: str = "auto") -> None:
        self._size = len(graph)
        self._method = method

    def check(self, energy: int) -> None:
        if energy >= 2**62:
            raise InputError("deposition needs an energy below 2^62")

    def draw(self, random: np.random.Generator, energy: int, count: int) -> Array:
        are_many = energy > _DROPPED_ONE_BY_ONE * self._size
        methods = ["multinomial", "one_by_one"] if are_many else ["one_by_one", "multinomial"]
        if chosen_method(self._method, methods) == "multinomial":
            return random.multinomial(energy, np.full(self._size, 1 / self._size), count)
        seeds = random.bit_generator.random_raw(count)
        for dtype in (np.int8, np.int64):
            states = np.zeros((count, self._size), dtype)
            if deposit(energy, seeds, states, np.iinfo(dtype).max):
                break
        return states


def sampler(graph: Graph, ensemble: str, cap: Any = None) -> Uniform | Deposition:
    require_room(graph, "random states", vertex=64)
    if ensemble not in ENSEMBLES:
        raise InputError(f"unknown ensemble {shown(ensemble)}; choose {' or '.join(ENSEMBLES)}")
    if ensemble == "deposition" and cap is not None:
        raise InputError("a height cap applies to the uniform ensemble, not to deposition")
    return Uniform(graph, cap) if ensemble == "uniform" else Deposition(graph)


def check_spread(spread: int) -> int:
    if (spread := at_least(spread, 1, "the spread")) >= 2**31:
        raise InputError("the spread must be below 2^31")
    return spread


def within_atom(engine: Engine, random: np.random.Generator, base: Array, count: int, spread: int) -> Array:
    """Rows base + ∇²U, for independent U uniform on 0..spread."""
    dtype = narrowest(magnitude(base) + max(engine.top_degree, 1) * spread)
    columns: Array = np.repeat(base.astype(dtype)[:, None], count, axis=1)
    add_scripts(engine.neighbours(dtype), spread, np.uint64(random.bit_generator.random_raw()), columns)
    return columns.T


def _count(graph: Graph, count: int) -> int:
    count = at_least(count, 0, "the count")
    require_memory(17 * count * len(graph), f"{shown(count)} states of {graph.name}")
    return count


@public
def random_states(
    graph: GraphLike,
    energy: int | None = None,
    count: int = 1,
    *,
    ensemble: str = "uniform",
    cap: Ceilings | None = None,
    seed: int = 0,
    samples: int | None = None,
    density: Numbers | None = None,
    **options: Unpack[ReadingOptions],
) -> Array:
    """Rows of heights, each with exactly `energy` grains.

    Parameters
    ----------
    energy : int
        The number of grains. Give this or `density`.
    density : number
        Grains per site, which are rounded to a whole energy.

    Examples
    --------
    >>> random_states("torus:4", 36, 3).sum(axis=1).tolist()
    [36, 36, 36]
    """
    loaded, count = load_undirected(graph, seed=seed, **options), sample_count(count, samples)
    if density is not None or energy is None:
        energy, *more = chosen_energies(energy, density, len(loaded))
        if more:
            raise InputError("random states have one density")
    energy = at_least(energy, 0, "the energy")
    source = sampler(loaded, ensemble, cap)
    source.check(energy)
    return source.draw(generator(seed), energy, _count(loaded, count)).astype(np.int64)


@public
def atom_states(
    graph: GraphLike,
    configuration: HeightsLike,
    count: int = 1,
    *,
    spread: int = 1,
    seed: int = 0,
    samples: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Array:
    """`count` rows configuration + ∇²U in the same atom, with each U(i) uniform on 0..spread.

    Parameters
    ----------
    spread : int
        The greatest value of U.

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Section 6.
    """
    loaded = load_undirected(graph, seed=seed, **options)
    base, zero = loaded.vector(configuration), np.zeros(len(loaded), np.int8)
    count = _count(loaded, sample_count(count, samples))
    changes = within_atom(
        Engine(SandpileGraph.closed(loaded)), generator(seed), zero, count, check_spread(spread)
    )
    return holding(base, magnitude(base) + magnitude(changes)) + changes

"""The share of virtual atoms, estimated from uniformly random atoms."""

from dataclasses import dataclass
from functools import partial
from typing import Unpack

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.integers import at_least
from dfes_core.interface import (
    Graphs,
    Numbers,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.running.control import controlled
from dfes_core.running.runner import Runner, chosen_runner

from ..arguments import chosen_energies
from ..kernels.sampling import least_energies
from ..occupation.counts import check_energy
from ..occupation.entropy import site_caps
from ..stationary import check_walkable
from ..statistics import wilson_interval
from .experiment import Experiment, Row, Tally, row_start
from .result import Sweep


@dataclass
class _LeastEnergies(Experiment):
    """One sample serves every energy: an atom is virtual exactly below its least energy."""

    kind = "virtual"

    def task_size(self, graph: Graph) -> int:
        return max(1, min(4096, 2**20 // len(graph)))

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        found = np.zeros(count, np.int64)
        graph, seeds = self.graphs[index], random.bit_generator.random_raw(count)
        draw = partial(least_energies, self.engines[index].neighbours(np.int64), seeds, found)
        controlled("sampling spanning trees", count * len(graph) * graph.edge_count, draw)
        return {str(value): int(times) for value, times in zip(*np.unique(found, return_counts=True))}


def _row(graph: Graph, energy: int, cap: int | None, least: Tally, samples: int) -> Row:
    # Below 3·edges grains, toppling the sites that reach 2·degree must end, and leaves none negative.
    # So the default cap empties no atom there; above, z → cap − z maps the question to a low energy.
    caps, default = site_caps(graph, cap), site_caps(graph)
    mirrored = bool((caps == default).all()) and 2 * energy > int(caps.sum())
    effective = int(caps.sum()) - energy if mirrored else energy
    both = energy <= caps.min() or (bool((caps >= default).all()) and effective < 3 * graph.edge_count)
    virtual = sum(count for value, count in least.items() if int(value) > effective)
    low, high = wilson_interval(virtual, samples)
    estimate = {"samples": samples, "virtual_share": virtual / samples, "low": low, "high": high}
    return row_start(graph, energy) | estimate | {"honours": "0 <= z <= cap" if both else "0 <= z"}


@public
def virtual_share(
    graph: Graphs,
    energy: Numbers | None = None,
    *,
    density: Numbers | None = None,
    cap: int | None = None,
    samples: int = 10000,
    seed: int = 0,
    runner: Runner | None = None,
    workers: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Sweep:
    """The share of atoms with no allowed configuration, with its 95% interval from `low` to `high`.

    Give energies or densities. Each row says which bounds on heights it `honours`: both, with the
    default cap 2·degree − 1; otherwise perhaps only z ≥ 0, and it is then a lower estimate.

    Parameters
    ----------
    energy : int, sequence or text, optional
        The numbers of grains.
    cap : int, optional
        The greatest height; by default 2·degree − 1.

    Examples
    --------
    >>> virtual_share("torus:4", 17, samples=100).rows[0]["virtual_share"]
    0.0

    References
    ----------
    .. [1] D. B. Wilson, "Generating random spanning trees more quickly than the cover time", STOC (1996).
    .. [2] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    """
    cap = None if cap is None else at_least(cap, 0, "the height cap")
    experiment = _LeastEnergies(load_graphs(graph, seed=seed, **options), samples, seed)
    wanted = []
    for each in experiment.named:
        check_walkable(each)
        wanted.append(chosen_energies(energy, density, len(each)))
        check_energy(each, max(wanted[-1]), site_caps(each, cap))
    tallies = list(
        experiment.tallies([(index, 0) for index in range(len(wanted))], chosen_runner(runner, workers))
    )
    rows = [
        _row(each, value, cap, least, experiment.samples)
        for (each, _, least), values in zip(tallies, wanted)
        for value in values
    ]
    return Sweep(experiment.kind, experiment.parameters() | {"cap": cap}, rows, {})

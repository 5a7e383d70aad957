"""How atoms split into basins of attraction (Section 6)."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from dfes_algebra import Graph
from dfes_core.exact.arrays import Array, magnitude
from dfes_core.exact.integers import at_least
from dfes_core.interface import (
    Graphs,
    Numbers,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.memory import require_memory
from dfes_core.running.runner import Runner, chosen_runner

from ..engine import MAX_STEPS, narrowest
from ..ensembles import check_spread, within_atom
from ..statistics import mean_columns, power_sums
from .experiment import Row, Simulation, Tally, add
from .result import Sweep

LISTED_ATOMS = 200  # more would make memory grow with the sample count


def _by_period(counts: dict[str, int]) -> dict[str, int]:
    return {period: counts[period] for period in sorted(counts, key=int)}


@dataclass
class _Basins(Simulation):
    kind = "basins"
    bias = "their cycles are not counted, so the numbers of basins may be too low"
    states: int
    spread: int

    def task_size(self, graph: Graph) -> int:
        return 1

    def least_nanoseconds(self, index: int) -> int:
        return super().least_nanoseconds(index) * self.states

    def size_options(self) -> list[str]:
        return ["atoms", "states"]

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        engine, (base,) = self.engines[index], self.draw(index, energy, random, 1)
        dtype = narrowest(magnitude(base) + (self.spread + 2) * engine.top_degree)
        cycles: dict[bytes, int] = {}  # keyed by the whole state, so equal keys are equal cycles
        resolved = steps = 0
        batch = max(1, min(1024, 2**22 // len(base)))
        for start in range(0, self.states, batch):
            state_bytes = len(base) * np.dtype(dtype).itemsize  # each cycle that is found keeps one
            require_memory(
                2 * state_bytes * min(self.states - start, max(batch, len(cycles))), "the basins of an atom"
            )
            states = within_atom(engine, random, base, min(batch, self.states - start), self.spread)
            found = engine.cycles(states, self.max_steps)
            done = found.periods > 0
            least: Array = found.least[done].astype(dtype, order="C")
            keys = least.view(f"V{len(base) * least.itemsize}").ravel().tolist()
            cycles.update(zip(keys, found.periods[done].tolist()))
            resolved += int(done.sum())
            steps += int((found.transients + found.periods).sum())
        periods = _by_period({str(period): basins for period, basins in Counter(cycles.values()).items()})
        atom = {"basins": len(cycles), "unresolved": self.states - resolved, "by_period": periods}
        return {
            "sums": power_sums([len(cycles)]),
            "steps": steps,
            "unresolved": atom["unresolved"],
            "by_period": periods,
            "listed": [atom],
        }

    def combine(self, total: Tally, more: Tally) -> Tally:
        listed = total.get("listed", []) + more["listed"]
        return dict(add(total, more | {"listed": []})) | {"listed": listed[:LISTED_ATOMS]}

    def parameters(self) -> dict[str, Any]:
        return {"atoms" if name == "samples" else name: value for name, value in super().parameters().items()}

    def runs_per_row(self) -> int:
        return self.samples * self.states

    def row(self, tally: Tally) -> Row:
        return {
            "atoms": self.samples,
            "states": self.states,
            "unresolved": tally["unresolved"],
            **mean_columns("basins", tally["sums"]),
            "steps": tally["steps"],
            "by_period": _by_period(tally["by_period"]),
            "per_atom": tally["listed"],
        }


@public
def basins(
    graph: Graphs,
    density: Numbers | None = None,
    *,
    atoms: int = 200,
    states: int = 1000,
    spread: int = 1,
    ensemble: str = "uniform",
    max_steps: int = MAX_STEPS,
    seed: int = 0,
    runner: Runner | None = None,
    energy: Numbers | None = None,
    workers: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Sweep:
    """The mean number of distinct cycles that `states` configurations of one atom reach.

    An atom is that of a configuration Z from the ensemble, and its states are Z + ∇²U with each U(i)
    uniform on 0..spread. A row's `by_period` counts all the basins by period, `per_atom` does so for
    each of the first 200 atoms, and `steps` adds up the transients and periods.

    Parameters
    ----------
    atoms : int
        Random atoms at each density.
    states : int
        Initial states in each atom.
    spread : int
        The greatest value of U.

    Examples
    --------
    >>> basins("path:5", 0, atoms=2, states=10).rows[0]["by_period"].keys()
    dict_keys(['1'])

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Section 6.
    """
    atoms, states = at_least(atoms, 1, "the number of atoms"), at_least(states, 1, "the number of states")
    graphs = load_graphs(graph, seed=seed, **options)
    experiment = _Basins(graphs, atoms, seed, ensemble, max_steps, states, check_spread(spread))
    return experiment.sweep(energy, density, chosen_runner(runner, workers))

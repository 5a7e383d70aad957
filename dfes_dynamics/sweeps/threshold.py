"""The threshold density: how many random grains a closed graph takes before it cannot freeze."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Unpack

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.errors import shown
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.interface import (
    Graphs,
    ReadingOptions,
    public,
)
from dfes_core.loading import load_graphs
from dfes_core.running.control import controlled
from dfes_core.running.runner import Runner, chosen_runner

from ..arguments import chosen_method
from ..kernels import deterministic, torus_threshold
from ..kernels.layouts import torus_shape
from ..kernels.queues import neighbours_with_sink_first
from ..statistics import mean_columns, power_sums
from .experiment import Experiment, Row, Tally, check_edges
from .result import Sweep

_LOWEST_BACKGROUND = -(10**6)  # each grain that fills the hole is drawn
_THINNEST = 8  # on a torus that is longer than this many widths, too few sites topple at once for bit planes


class Search:
    """Finds the most grains that freeze on top of the background, of the sequence that a seed gives.

    The `method` is "planes", which bisects on the bit planes of a two-dimensional torus, or "queue", which
    adds the grains one by one on any graph. Both give the same answer.
    """

    def __init__(self, pile: SandpileGraph, background: int = 0, method: str = "auto") -> None:
        graph = pile.graph
        self._work = graph.edge_count**2 + abs(background) * len(graph)
        sides = torus_shape(graph)
        applicable = ["queue"]
        if min(sides) and background in range(4):
            is_thin = max(sides) > _THINNEST * min(sides)
            applicable = ["queue", "planes"] if is_thin else ["planes", "queue"]
        if chosen_method(method, applicable) == "planes":
            require_room(graph, "the search", vertex=40)
            self._kernel = partial(torus_threshold.thresholds, *sides, background)
        else:
            require_room(graph, "the toppling rule", edge=220, vertex=60, kernels=True)
            edges = deterministic.edge_table(neighbours_with_sink_first(pile))
            # Fewer grains than edges always freeze (Björner, Lovász and Shor, 1991).
            certain = graph.edge_count - 1 - background * len(graph)
            self._kernel = partial(deterministic.thresholds, *edges, background, certain)

    def __call__(self, seeds: Array) -> Array:
        grains = np.zeros(len(seeds), np.int64)
        controlled("adding grains", self._work * len(seeds), partial(self._kernel, seeds, grains))
        return grains


def _endless(graph: Graph, background: int) -> InputError:
    return InputError(
        f"{graph.name} never freezes from a background of {shown(background)}, so it has no threshold"
    )


@dataclass
class _Threshold(Experiment):
    kind = "threshold"
    background: int

    def parameters(self) -> dict[str, Any]:
        """An empty start is not recorded, as in the checkpoints that know no other."""
        return {name: value for name, value in super().parameters().items() if value or name != "background"}

    @cached_property
    def searches(self) -> list[Search]:
        return [Search(SandpileGraph.closed(graph), self.background) for graph in self.graphs]

    def task_size(self, graph: Graph) -> int:
        return max(1, min(1024, 2**21 // graph.edge_count))

    def least_nanoseconds(self, index: int) -> int:
        """Each grain that fills a negative background is drawn."""
        holes = max(0, -self.background) * len(self.graphs[index])
        return super().least_nanoseconds(index) + self.samples * holes

    def size_options(self) -> list[str]:
        return ["samples", "background"] if self.background < 0 else ["samples"]

    def measure(self, index: int, energy: int, random: np.random.Generator, count: int) -> Tally:
        grains = self.searches[index](random.bit_generator.random_raw(count))
        if grains.min() < 0:
            raise _endless(self.graphs[index], self.background)
        return {"grains": power_sums(grains.tolist())}

    def row(self, graph: Graph, tally: Tally) -> Row:
        mean, error = mean_columns("grains", tally["grains"]).values()
        return {
            "graph": graph.name,
            "vertices": len(graph),
            "samples": self.samples,
            "threshold": self.background + mean / len(graph),
            "threshold_error": error and error / len(graph),
        }


@public
def threshold(
    graph: Graphs,
    *,
    samples: int = 1000,
    background: int = 0,
    seed: int = 0,
    runner: Runner | None = None,
    workers: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Sweep:
    """The mean of the last density that freezes, as grains fall on random sites of a closed graph.

    Parameters
    ----------
    samples : int
        Independent sequences of grains for each graph.
    background : int
        The grains on every site at the start. They count towards the density, and may be negative.

    Examples
    --------
    >>> round(threshold("torus:16").rows[0]["threshold"], 2)
    2.12

    References
    ----------
    .. [1] A. Fey, L. Levine and D. B. Wilson, "Driving sandpiles to criticality and beyond", Phys. Rev.
       Lett. 104 (2010).
    .. [2] G. Tardos, "Polynomial bound for a chip firing game on graphs", SIAM J. Discrete Math. 1 (1988).
    """
    background = at_least(background, _LOWEST_BACKGROUND, "the background")
    work = _Threshold(load_graphs(graph, seed=seed, **options), samples, seed, background)
    for each in work.graphs:
        check_edges(each)
        if background * len(each) > 2 * each.edge_count - len(each):  # more than a stable pile can hold
            raise _endless(each, background)
    totals = work.tallies([(index, 0) for index in range(len(work.graphs))], chosen_runner(runner, workers))
    return Sweep(work.kind, work.parameters(), [work.row(each, tally) for each, _, tally in totals], {})

"""A stabilisation, with the count of its topplings."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from dfes_core.durations import expect_time
from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array, total
from dfes_core.graphs.graph import Graph, Heights
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    HeightsLike,
    public,
)
from dfes_core.notation import abridged
from dfes_core.results import Result

from ..laplacian.stabilising import to_stable
from ..laplacian.toppling.parallel import ParallelSteps
from ..laplacian.toppling.search import Settled
from .stable_forms import read_pile

_MOST_FOLLOWED = 10**13  # topplings, which would take days
_TOPPLING_SECONDS = 2e-8  # in parallel steps, on a graph of low degree
_FEW_TOPPLINGS = 10_000  # which are followed in a moment


@dataclass(frozen=True, eq=False, repr=False)
class Avalanche(Result):
    """What `avalanche` returns. `draw` shows its final heights beside its odometer."""

    graph: Graph
    _sinks: Array
    _start: Array
    _settled: Settled
    _shaped: bool

    _COSTLY = ("duration",)

    def _key(self) -> tuple[Any, ...]:
        return self.graph, self._sinks, self._start, self._shaped

    @property
    def _pile(self) -> SandpileGraph:
        return SandpileGraph(self.graph, self._sinks)

    def _is_small(self) -> bool:
        return self.graph._is_small() and self.size <= _FEW_TOPPLINGS

    @cached_property
    def final(self) -> Heights:
        """The stable configuration."""
        return self.graph.heights(self._settled.heights, self._shaped)

    @cached_property
    def odometer(self) -> Heights:
        """How often each vertex toppled."""
        return self.graph.heights(self._settled.script, self._shaped)

    @property
    def size(self) -> int:
        """The number of topplings."""
        return total(self._settled.script)

    @property
    def area(self) -> int:
        """The number of sites that toppled."""
        return int(np.count_nonzero(self._settled.script))

    @cached_property
    def duration(self) -> int:
        """The number of parallel steps, in each of which every unstable site topples once.

        It is found by taking them, so its time grows with the `size`.
        """
        if self.size > _MOST_FOLLOWED:
            raise InputError(
                f"the duration is out of reach: it takes following {abridged(self.size)} topplings"
            )
        expect_time(self.size, _TOPPLING_SECONDS, f"following {self.size:,} topplings step by step")
        return ParallelSteps(self._pile).run(self._start, self.size)[1]

    def __repr__(self) -> str:
        return f"<Avalanche on {self.graph.name}: size {abridged(self.size)}, area {self.area}>"


@public
def avalanche(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: bool = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Avalanche:
    """Stabilise, and count the topplings. The result has `final`, `odometer`, `size`, `area` and `duration`.

    Examples
    --------
    >>> found = avalanche("cycle:4", [0, 2, 1, 0])
    >>> found.final, found.odometer, found.size, found.area
    ((1, 1, 0, 1), (0, 1, 1, 0), 2, 2)

    References
    ----------
    .. [1] A. Fey, L. Levine and Y. Peres, "Growth rates and explosions in sandpiles", J. Stat. Phys. 138
       (2010).
    """
    pile, heights = read_pile(graph, configuration, sink, options)
    if shaped:
        pile.graph._check_shaped()
    return Avalanche(pile.graph, pile.sinks, heights, to_stable(pile, heights, method), shaped)

"""Dhar's burning as data: which vertices catch fire at each step, and what is left."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dfes_core.errors import InputError, shown
from dfes_core.exact.arrays import Array, exact_sum
from dfes_core.graphs.graph import Graph, require_undirected
from dfes_core.graphs.on_graph import named
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.notebooks import notebook_picture
from dfes_core.results import Result
from dfes_core.tabular import Table, Tabular

from .fire import Fire

_MOST_STEPS_SHOWN, _MOST_NAMES_SHOWN = 40, 20


def _names(vertices: list[Hashable]) -> str:
    rest = f", … ({len(vertices):,} in all)" if len(vertices) > _MOST_NAMES_SHOWN else ""
    return ", ".join(map(str, vertices[:_MOST_NAMES_SHOWN])) + rest


@dataclass(frozen=True, eq=False, repr=False)
class Burning(Tabular, Result):
    """A fire that spreads from the sinks of a `Configuration`, or from one vertex of a `Divisor`.

    It is true if all burns, which shows that the heights are what `test` says: "recurrent", "superstable"
    or "reduced". `print` lists the steps, `draw` colours the vertices by them, and `to_pandas()` has a row
    for each vertex.
    """

    graph: Graph
    test: str
    _heights: Array
    _step: Array  # at which each vertex burns; −1 if it never does

    def _key(self) -> tuple[Any, ...]:
        return self.graph, self.test, self._heights, self._step

    @cached_property
    def steps(self) -> tuple[list[Hashable], ...]:
        """The vertices that catch fire at each step. Those of step 0 are lit."""
        order = np.argsort(self._step, kind="stable")
        starts = np.searchsorted(self._step[order], np.arange(self._step.max() + 1))
        return tuple(named(self.graph, part) for part in np.split(order, starts)[1:])

    @property
    def unburnt(self) -> list[Hashable]:
        """What the fire does not reach.

        It is the largest set that can fire without debt or, in the test for recurrence, the largest
        forbidden one: each of its sites has fewer grains than edges within it.
        """
        return named(self.graph, np.flatnonzero(self._step < 0))

    def __bool__(self) -> bool:
        return bool(self._step.min() >= 0)

    @property
    def _verdict(self) -> str:
        if self:
            return f"all burns, so it is {self.test}"
        return f"not {self.test}, since this {'is forbidden' if self.test == 'recurrent' else 'can fire'}"

    def to_table(self) -> Table:
        """A row for each vertex, in the order of burning. The step of an unburnt one is None."""
        order = np.argsort(np.where(self._step < 0, len(self._step), self._step), kind="stable")
        columns = self._step[order].tolist(), named(self.graph, order), self._heights[order].tolist()
        rows = [[None if step < 0 else step, vertex, height] for step, vertex, height in zip(*columns)]
        return Table(["step", "vertex", "height"], rows)

    def __repr__(self) -> str:
        return f"<Burning on {self.graph.name}: {'' if self else 'not '}{self.test}>"

    def __str__(self) -> str:
        lines = [
            f"step {number}: {_names(burnt)}" for number, burnt in enumerate(self.steps[:_MOST_STEPS_SHOWN])
        ]
        if len(self.steps) > _MOST_STEPS_SHOWN:
            lines.append(f"… up to step {len(self.steps) - 1:,}")
        return "\n".join([*lines, self._verdict if self else f"{self._verdict}: {_names(self.unburnt)}"])

    def _repr_html_(self) -> None:  # type: ignore[override]
        """A notebook would prefer the table to the picture."""

    def _repr_png_(self) -> bytes | None:
        return notebook_picture(self)


def burning_of(pile: SandpileGraph, heights: Array, test: str) -> Burning:
    """The test for recurrence is that for superstability, on what each site lacks of being full."""
    graph = pile.graph
    require_undirected(graph, "burning step by step")
    guards = exact_sum(graph.degrees - 1, -heights) if test == "recurrent" else heights.copy()
    guards[pile.sinks] = 0
    if len(short := np.flatnonzero(guards < 0)):
        vertex = shown(graph.vertices[short[0]])
        if test == "recurrent":
            raise InputError(f"burning needs a stable configuration, and {vertex} is unstable")
        raise InputError(
            f"burning needs no debt but where the fire is lit, and {vertex} is in debt. Light it there, or "
            "borrow first; `reduced` and `superstable` take any debts"
        )
    rounds = Fire(pile).rounds(guards.tolist())
    step = np.full(len(graph), -1)
    step[list(rounds)] = list(rounds.values())
    return Burning(graph, test, heights, step)

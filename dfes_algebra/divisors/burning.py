"""Moving chips about an effective divisor, in Python's integers, for searches that do so very often.

Light a fire at v, and let a vertex burn once its burning edges outnumber its chips. What is left can fire
without debt, and holds every set that can and avoids v (Dhar). When all burns the divisor is v-reduced, and
no effective equivalent has more chips on v (Baker and Norine).
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dfes_core.exact.arrays import narrowed
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.sandpile_graph import SandpileGraph

from ..laplacian.stabilising import to_superstable
from ..sandpile.fire import Chips, burn, neighbour_lists

_MOST_ROUNDS = 200  # of burning, after which a linear solve is likely to be quicker
_FEW_VERTICES = 64  # up to which debts are paid one by one


class Shortfall(NamedTuple):
    """The divisor is equivalent to `rest` plus a chip on each of `paid`.

    `rest` is reduced at `vertex` and has no chip there, so that vertex cannot be paid as well.
    """

    rest: Chips
    paid: tuple[int, ...]
    vertex: int


class Board:
    """A graph as lists. `tick` is told of each burning and of other work, and may raise to end a search."""

    def __init__(self, graph: Graph, tick: Callable[..., None] = lambda *_: None) -> None:
        self.graph, self.tick, self.neighbours = graph, tick, neighbour_lists(graph)

    def distances(self, source: int) -> dict[int, int]:
        """From `source` to each vertex, nearest first."""
        self.tick()
        found, queue = {source: 0}, [source]
        for vertex in queue:
            for other, _ in self.neighbours[vertex]:
                if other not in found:
                    found[other] = found[vertex] + 1
                    queue.append(other)
        return found

    @cached_property
    def scattered(self) -> list[int]:
        """The vertices, each of the first ones far from those before: distant debts are the hardest."""
        nearest = dict.fromkeys(reversed(self.distances(0)), len(self.graph))
        order: list[int] = []
        while nearest and len(order) < _FEW_VERTICES:
            order.append(farthest := max(nearest, key=nearest.__getitem__))
            if nearest.pop(farthest) == 1:
                break
            distances = self.distances(farthest)
            nearest = {vertex: min(least, distances[vertex]) for vertex, least in nearest.items()}
        return order + list(nearest)

    def burn(self, chips: Chips, source: int) -> tuple[list[int], Chips]:
        """The burnt vertices in order; and the chips less the burning edges, negative where burnt."""
        self.tick()
        return burn(self.neighbours, chips, [source])

    def reduced(self, chips: Sequence[int], vertex: int) -> Chips:
        """The equivalent of any divisor that is reduced at `vertex`."""
        pile = SandpileGraph.with_sink_at(self.graph, vertex)
        return list(to_superstable(pile, narrowed(np.array(chips, object))).tolist())

    def gather(self, chips: Chips, target: int, wanted: int) -> bool:
        """Fire, in place, until `target` has `wanted` chips. If it cannot, `chips` ends reduced there."""
        for _ in range(_MOST_ROUNDS):
            if chips[target] >= wanted:
                return True
            burnt, left = self.burn(chips, target)
            if len(burnt) == len(chips):
                return False
            border = [vertex for vertex, kept in enumerate(left) if 0 <= kept < chips[vertex]]
            times = min([chips[vertex] // (chips[vertex] - left[vertex]) for vertex in border])
            for vertex in border:
                for other, count in self.neighbours[vertex]:
                    if left[other] < 0:
                        chips[vertex] -= times * count
                        chips[other] += times * count
        chips[:] = self.reduced(chips, target)
        return chips[target] >= wanted

    def effective(self, divisor: Sequence[int]) -> Chips | None:
        """An equivalent without debt, if there is one."""
        if sum(divisor) < 0:
            return None
        if len(divisor) > _FEW_VERTICES and min(divisor) < 0:
            chips = self.reduced(divisor, 0)
            return chips if chips[0] >= 0 else None
        chips = [max(height, 0) for height in divisor]
        for vertex, height in enumerate(divisor):
            if height < 0:
                if not self.gather(chips, vertex, -height):
                    return None
                chips[vertex] += height
        return chips

    def _last_payment(self, chips: Chips, first: int) -> int | None:
        """A vertex, from place `first` on, that no chip can reach. `chips` ends reduced there."""
        reached = chips.copy()
        for vertex in self.scattered[first:]:
            if not reached[vertex]:
                if not self.gather(chips, vertex, 1):
                    return vertex
                reached = [before or now for before, now in zip(reached, chips)]
        return None

    def shortfall(self, divisor: Sequence[int], count: int) -> Shortfall | None:
        """The first way to take at most `count` ≥ 1 chips that an effective divisor cannot afford, if any."""
        order = self.scattered
        stack: list[tuple[Chips, tuple[int, ...], int]] = [(list(divisor), (), 0)]
        while stack:
            chips, paid, place = stack.pop()
            if len(paid) == count - 1:
                if (unreached := self._last_payment(chips, place)) is not None:
                    return Shortfall(chips, paid, unreached)
                continue
            self.tick()
            if not self.gather(chips, vertex := order[place], 1):
                return Shortfall(chips, paid, vertex)
            if place + 1 < len(order):
                stack.append((chips.copy(), paid, place + 1))
            chips[vertex] -= 1
            stack.append((chips, (*paid, vertex), place))
        return None

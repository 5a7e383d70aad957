"""The cheapest ways to add chips so that some connected set can fire.

A set can fire when each of its vertices has a chip for each edge that leaves the set. The search grows the
set from a seed, and decides for one neighbour at a time whether it is inside or outside. It takes first a
neighbour that touches both sides, since either choice then costs chips, and turns back when they run out.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from dfes_core.compilation import kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

from .burning import Board, Chips

_OPEN, _INSIDE, _OUTSIDE = 0, 1, 2
_DONE, _FOUND, _PAUSED = 0, 1, 2
_DEPTH, _RETREATING = 0, 1  # the entries of `state`
# Visits to vertices between returns to the caller. They double, so that a short search can run uncompiled.
_FIRST_VISITS, _MOST_VISITS = 2_000, 10_000_000
_GROWTH = 4  # of the work, roughly, from one degree of a gonality to the next


def _next_cut(
    starts: Any, heads: Any, counts: Any, order: Any, chips: Any, work: Any, spare: int, steps: int
) -> int:
    """Go on to the next set that avoids `order[0]` and lacks at most `spare` chips.

    `work` starts as zeros. Its rows are each vertex's side and its edges to either side; the decided
    vertices in order; the chips with which the set that was found can fire; and the state of the search.
    """
    side, inward, outward, trail, enough, state = work[0], work[1], work[2], work[3], work[4], work[5]
    size, depth, retreating, outcome = len(chips), state[_DEPTH], state[_RETREATING], _PAUSED
    for _ in range(steps):
        if retreating:
            if depth == 1:
                outcome = _DONE
                break
            vertex = trail[depth - 1]
            was_inside = side[vertex] == _INSIDE
            for arc in range(starts[vertex], starts[vertex + 1]):
                if was_inside:
                    inward[heads[arc]] -= counts[arc]
                    outward[heads[arc]] += counts[arc]
                else:
                    outward[heads[arc]] -= counts[arc]
            if was_inside:
                side[vertex], retreating = _OUTSIDE, 0
            else:
                side[vertex], depth = _OPEN, depth - 1
            continue

        lacking = unused = contested = inside = 0
        vertex, best = -1, 0
        for other in range(size):
            need = outward[other] - chips[other]
            if side[other] == _INSIDE:
                inside += 1
                lacking += max(need, 0)
                unused += max(-need, 0)
            elif side[other] == _OPEN and inward[other]:
                contested += min(inward[other], max(need, 0))  # the cost of its cheaper side
                score = inward[other] + 2 * outward[other] + 4 * min(inward[other], outward[other])
                if score > best:
                    vertex, best = other, score
        if not inside and depth < size:
            vertex = order[depth]
        if lacking + max(contested - unused, 0) > spare or (vertex < 0 and not inside):
            retreating = 1
        elif vertex < 0:
            for other in range(size):
                enough[other] = max(chips[other], outward[other]) if side[other] == _INSIDE else chips[other]
            retreating, outcome = 1, _FOUND
            break
        else:
            side[vertex], trail[depth] = _INSIDE if depth else _OUTSIDE, vertex
            edges = inward if depth else outward
            for arc in range(starts[vertex], starts[vertex + 1]):
                edges[heads[arc]] += counts[arc]
            depth += 1
    state[_DEPTH], state[_RETREATING] = depth, retreating
    return outcome


def _on_lists(
    starts: Array,
    heads: Array,
    counts: Array,
    order: Array,
    chips: Array,
    work: Array,
    spare: int,
    steps: int,
) -> int:
    """Python indexes lists several times faster than arrays."""
    rows = work.tolist()
    outcome = _next_cut(
        starts.tolist(), heads.tolist(), counts.tolist(), order.tolist(), chips.tolist(), rows, spare, steps
    )
    work[:] = rows
    return outcome


next_cut = kernel(lambda starts, *rest: len(starts) * rest[-1], plain=_on_lists, growth=_GROWTH)(_next_cut)


class Cuts:
    """The search on one graph, for divisors of at most `most_chips`."""

    def __init__(self, board: Board, most_chips: int) -> None:
        self._board = board
        arcs = [arc for around in board.neighbours for arc in around]
        starts = [0, *accumulate(map(len, board.neighbours))]
        counts = [min(count, most_chips + 1) for _, count in arcs]  # no heavier edge is ever fired across
        heads, degrees = np.array([head for head, _ in arcs], np.int64), np.diff(starts)
        self.arcs = Neighbours(np.array(starts), heads, np.array(counts, np.int64), degrees)
        self._orders: dict[int, Array] = {}

    def completions(self, chips: Chips, avoided: int, spare: int) -> Iterator[Chips]:
        """`chips` with at most `spare` more, so that a connected set without `avoided` can just fire."""
        if avoided not in self._orders:
            self._orders[avoided] = np.array(list(self._board.distances(avoided)), np.int64)
        (starts, heads, counts, _), order, heights = (
            self.arcs,
            self._orders[avoided],
            np.array(chips, np.int64),
        )
        work, visits, outcome = np.zeros((6, max(len(chips), 2)), np.int64), _FIRST_VISITS, _PAUSED
        while outcome != _DONE:
            self._board.tick(visits)
            outcome = next_cut(starts, heads, counts, order, heights, work, spare, visits // len(chips) + 1)
            if outcome == _FOUND:
                yield work[4, : len(chips)].tolist()
            else:
                visits = min(2 * visits, _MOST_VISITS)

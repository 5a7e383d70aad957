"""The cheapest ways to add chips so that some connected set can fire.

A set can fire when each of its vertices has a chip for each edge that leaves the set. The search grows the
set from a seed, and decides for one neighbour at a time whether it is inside or outside. It takes first a
neighbour that touches both sides, since either choice then costs chips, and turns back when they run out.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from dfes_core.compilation import Routine

from .burning import Board, Chips

_OPEN, _INSIDE, _OUTSIDE = 0, 1, 2
_DONE, _FOUND, _PAUSED = 0, 1, 2
_DEPTH, _RETREATING, _STEPS = 0, 1, 2  # the entries of `state`
_INTERPRETED_VISITS, _COMPILED_VISITS = 20_000, 10_000_000  # to vertices, between returns to the caller
_VISITS_PER_STEP = 8  # of those that `Routine.sized` counts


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
        state[_STEPS] += 1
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


next_cut = Routine(_next_cut)


class Cuts:
    """The search on one graph, for divisors of at most `most_chips`. It is compiled once that would repay."""

    def __init__(self, board: Board, most_chips: int) -> None:
        self._board, self._visits = board, 0
        arcs = [arc for around in board.neighbours for arc in around]
        self._lists = (
            [0, *accumulate(map(len, board.neighbours))],
            [head for head, _ in arcs],
            [min(count, most_chips + 1) for _, count in arcs],  # no heavier edge is ever fired across
        )
        self._arrays = tuple(np.array(column, np.int64) for column in self._lists)
        self._orders: dict[int, list[int]] = {}

    def completions(self, chips: Chips, avoided: int, spare: int) -> Iterator[Chips]:
        """`chips` with at most `spare` more, so that a connected set without `avoided` can just fire."""
        size = len(chips)
        if avoided not in self._orders:
            self._orders[avoided] = list(self._board.distances(avoided))
        given: Any = (*self._lists, self._orders[avoided], chips)
        work: Any = [[0] * max(size, 3) for _ in range(6)]
        outcome, compiled = _PAUSED, False
        while outcome != _DONE:
            self._board.tick()
            if not compiled and next_cut.sized(self._visits // _VISITS_PER_STEP) is not _next_cut:
                given = (*self._arrays, np.array(given[3], np.int64), np.array(chips, np.int64))
                work, compiled = np.array(work, np.int64), True
            if compiled:
                outcome = next_cut.compiled(*given, work, spare, _COMPILED_VISITS // size + 1)  # type: ignore[call-arg]
            else:
                outcome = _next_cut(*given, work, spare, _INTERPRETED_VISITS // size + 1)  # type: ignore[call-arg]
                self._visits += size * work[5][_STEPS]
                work[5][_STEPS] = 0
            if outcome == _FOUND:
                yield work[4, :size].tolist() if compiled else work[4][:size]

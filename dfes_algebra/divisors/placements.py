"""Divisors of rank 1, by placing chips one at a time. It is quick where the gonality is small.

Fix a base vertex q. A class of rank 1 has a q-reduced divisor with a chip on q, so only those are tried:
first the number of chips on q, then the others. Every set that can fire in a q-reduced divisor holds q. So if
the fire from an empty vertex v burns q, then no chip can reach v, unless one more lies on a vertex through
which the fire came. Those are few, and are tried in turn; each is then *closed* to further chips, so nothing
is tried twice. If no such fire burns q, the rank is tested in full, and the next chip may go anywhere.
"""

from itertools import product

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

# The rows of `work`. The last holds the depth, the vertex at which the rank last failed, and the work done.
_CHIPS, _CLOSED, _HEAT, _RANK, _QUEUE, _MARK, _MOVED, _COUNT, _NEXT, _TESTED, _STATE = range(11)
_DEPTH, _HARDEST, _VISITS = range(3)
_PLACES, _STUCK = range(
    2
)  # the rows of a level: where its chip may go, and where its test of the rank failed
_EXHAUSTED, _FOUND, _PAUSED = range(3)
_FIRST_VISITS, _MOST_VISITS = 2_000, 2_000_000  # between returns: a short search can run uncompiled


@helper
def _burn(arcs: Neighbours, chips: Array, source: int, until: int, work: Array) -> int:
    """The number of vertices that burn, which are then in the queue. It stops once `until` is among them.

    A burnt vertex has its rank in the queue, counted from 1, and any other has 0.
    """
    heat, rank, queue = work[_HEAT], work[_RANK], work[_QUEUE]
    for vertex in range(len(arcs.degrees)):
        heat[vertex] = rank[vertex] = 0
    queue[0], rank[source], burnt, done = source, 1, 1, 0
    while done < burnt and (until < 0 or not rank[until]):
        for arc in range(arcs.starts[queue[done]], arcs.starts[queue[done] + 1]):
            other = arcs.sites[arc]
            heat[other] += arcs.counts[arc]
            if not rank[other] and heat[other] > chips[other]:
                queue[burnt], rank[other], burnt = other, burnt + 1, burnt + 1
        done += 1
    work[_STATE, _VISITS] += burnt + len(arcs.degrees) // 8
    return burnt


@helper
def _gather(arcs: Neighbours, target: int, work: Array) -> bool:
    """Fire the moved chips until one is on `target`, and mark where they come. False if none can be."""
    chips, heat, rank, size = work[_MOVED], work[_HEAT], work[_RANK], len(arcs.degrees)
    while not chips[target]:
        if _burn(arcs, chips, target, -1, work) == size:
            return False
        for vertex in range(size):
            if heat[vertex] and not rank[vertex]:
                chips[vertex] -= heat[vertex]
                for arc in range(arcs.starts[vertex], arcs.starts[vertex + 1]):
                    if rank[arcs.sites[arc]]:
                        chips[arcs.sites[arc]] += arcs.counts[arc]
                        work[_MARK, arcs.sites[arc]] = 1
    return True


@helper
def _has_rank(arcs: Neighbours, order: Array, work: Array) -> bool:
    """Whether a moved chip can reach every vertex: first the one that failed last, then the far ones."""
    for vertex in order:
        work[_MARK, vertex] = work[_MOVED, vertex]
    for place in range(len(order), -1, -1):
        vertex = order[place] if place < len(order) else work[_STATE, _HARDEST]
        if not work[_MARK, vertex] and not _gather(arcs, vertex, work):
            work[_STATE, _HARDEST] = vertex
            return False
    return True


@helper
def _fire_that_reaches_base(arcs: Neighbours, order: Array, work: Array) -> int:
    """How many vertices have burnt when the nearest such fire gets there; 0 if there is none."""
    for vertex in order:
        work[_MARK, vertex] = work[_CHIPS, vertex]
    for vertex in order:
        if not work[_MARK, vertex]:
            burnt = _burn(arcs, work[_CHIPS], vertex, order[0], work)
            if work[_RANK, order[0]]:
                return burnt
            for other in work[_QUEUE, :burnt]:  # their fires are parts of this one
                work[_MARK, other] = 1
    return 0


@helper
def _way_of_the_fire(arcs: Neighbours, base: int, burnt: int, work: Array, found: Array) -> int:
    """List the open vertices without which the base might not have burnt, and return their number."""
    needed, rank, count = work[_MARK], work[_RANK], 0
    for vertex in work[_QUEUE, :burnt]:
        needed[vertex] = vertex == base
    for place in range(burnt - 1, -1, -1):
        vertex = work[_QUEUE, place]
        if needed[vertex]:
            if not work[_CLOSED, vertex]:
                found[count], count = vertex, count + 1
            lacking = work[_CHIPS, vertex] + 1
            for arc in range(arcs.starts[vertex], arcs.starts[vertex + 1]):
                if lacking > 0 and 0 < rank[arcs.sites[arc]] < rank[vertex]:
                    needed[arcs.sites[arc]], lacking = 1, lacking - arcs.counts[arc]
    return count


@helper
def _choices(arcs: Neighbours, order: Array, depth: int, work: Array, levels: Array) -> int:
    """List where the next chip may go, and return how many places there are; −1 if no chip is needed."""
    found, spare, burnt = levels[depth, _PLACES], len(levels) - 1 - depth, 0
    if depth and work[_TESTED, depth - 1]:  # go on from where that test stuck
        for vertex in order:
            work[_MOVED, vertex] = levels[depth - 1, _STUCK, vertex]
        work[_MOVED, levels[depth - 1, _PLACES, work[_NEXT, depth - 1] - 1]] += 1
    else:
        burnt = _fire_that_reaches_base(arcs, order, work)
        for vertex in order:
            work[_MOVED, vertex] = work[_CHIPS, vertex]
    work[_TESTED, depth] = not burnt
    if not burnt and _has_rank(arcs, order, work):
        return -1
    count = 0
    if spare and burnt:
        count = _way_of_the_fire(arcs, order[0], burnt, work, found)
    elif spare:
        for vertex in order:
            levels[depth, _STUCK, vertex] = work[_MOVED, vertex]
            if not work[_CLOSED, vertex]:
                found[count], count = vertex, count + 1
    return count if count and _burn(arcs, work[_CHIPS], order[0], -1, work) == len(order) else 0


@kernel(lambda *arguments: 30 * arguments[-1], growth=4)
def place_chips(arcs: Neighbours, order: Array, work: Array, levels: Array, visits: int) -> int:
    """Go on placing a chip for each of the `levels` but the first, for about so many visits to vertices.

    `order` begins with the base, and goes by distance from it. `work` starts as zeros, but for the chips on
    the base, which is closed.
    """
    chips, closed, counts, next_ones, state = (
        work[_CHIPS],
        work[_CLOSED],
        work[_COUNT],
        work[_NEXT],
        work[_STATE],
    )
    state[_VISITS] = 0
    while state[_VISITS] < visits:
        depth = state[_DEPTH]
        counts[depth], next_ones[depth] = _choices(arcs, order, depth, work, levels), 0
        if counts[depth] < 0:
            return _FOUND
        while next_ones[depth] == counts[depth]:
            for vertex in levels[depth, _PLACES, : counts[depth]]:
                closed[vertex] = 0
            if not depth:
                return _EXHAUSTED
            depth -= 1
            tried = levels[depth, _PLACES, next_ones[depth] - 1]
            chips[tried], closed[tried] = chips[tried] - 1, 1
        chips[levels[depth, _PLACES, next_ones[depth]]] += 1
        next_ones[depth], state[_DEPTH] = next_ones[depth] + 1, depth + 1
        state[_VISITS] += 1
    return _PAUSED


class Placing:
    """The search for one degree. Once `done`, it may have `found` chips. `arcs.degrees` count neighbours."""

    def __init__(self, arcs: Neighbours, order: Array, degree: int) -> None:
        self._arcs, self._order, self._degree = arcs, order, degree
        self.done, self._visits = False, _FIRST_VISITS
        self.found: list[int] | None = None
        # A first round keeps the chips off vertices with two neighbours: it is short, and often finds some.
        rounds = (True, False) if (arcs.degrees == 2).any() else (False,)
        self._starts = product(rounds, range(1, degree + 1))
        self._begin(*next(self._starts))

    def _begin(self, at_branches: bool, on_base: int) -> None:
        size, base = len(self._order), self._order[0]
        self._work = np.zeros((_STATE + 1, max(size, self._degree, 3)), np.int64)
        self._work[_CLOSED, :size] = at_branches & (self._arcs.degrees == 2)
        self._work[_CHIPS, base], self._work[_CLOSED, base] = on_base, 1
        self._levels = np.zeros((self._degree - on_base + 1, 2, size), np.int64)

    def go_on(self, visits: int) -> int:
        """For about so many visits to vertices, or fewer. Returns how many it made."""
        visits = min(max(visits, _FIRST_VISITS), self._visits)
        outcome = place_chips(self._arcs, self._order, self._work, self._levels, visits)
        made, chips = int(self._work[_STATE, _VISITS]), self._work[_CHIPS, : len(self._order)]
        if outcome == _PAUSED:
            self._visits = min(2 * self._visits, _MOST_VISITS)
        elif outcome == _FOUND:
            self.done, self.found = True, chips.tolist()
        elif start := next(self._starts, None):
            self._begin(*start)
        else:
            self.done = True
        return made

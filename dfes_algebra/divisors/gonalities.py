"""Gonality: the least degree of a divisor of a given rank.

The search adds chips to the empty divisor, and only where they are needed. Let P be what it has so far, and
P + F a divisor of the rank wanted. If P falls short, it is equivalent to R + E, where E is what it could pay
and R is reduced at a vertex v that it then could not. But R + F can pay v. So either F has a chip on v, or
R + F is not reduced at v, and some connected set without v can fire. The search tries the chip and each such
set, and one of them stays below a solution. Few sets have a small boundary, so it has few branches, where the
divisors of a degree are very many. Each degree that is exhausted is a proven lower bound.

Subdividing the edges multiplies those sets, and `placements` is then far quicker. It often is on other large
graphs too, while the degree is low. Where it may be, the two take turns, by counted work and never by a
clock.
"""

import numbers
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from math import inf
from typing import Any, Unpack

import numpy as np

from dfes_core.errors import InputError, check_method, shown
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.graphs.graph import Graph
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    public,
)
from dfes_core.loading import load_undirected
from dfes_core.notation import abridged
from dfes_core.progress import stage

from .burning import Board, Chips, Shortfall
from .cuts import Cuts
from .placements import Placing

_METHODS = ("cuts", "placing")
_HIGHEST_RANK = 10_000  # that is searched for
_REMEMBERED_HEIGHTS = 10**7  # in the record of classes that have been tried, which is then begun afresh
_SORTED_HEIGHTS = 200_000  # in one batch of branches
_MOST_PLACED = 8  # chips: for more, cuts win on all but subdivided graphs
_FEWEST_PLACED, _FEWEST_SUBDIVIDED = 26, 16  # vertices: with fewer, cuts are done before a kernel is loaded
_HEAD_START, _SHARE = 10**8, 16  # of placing, on a subdivided graph: in visits, and in times the work of cuts
_VISITS_PER_BURNING = 40  # for each vertex: a compiled visit is so much quicker than Python's
_HARD = 200  # divisors tried for one degree, after which a better upper bound is worth looking for


@dataclass(frozen=True, eq=False, repr=False)
class Gonality:
    """The proven bounds `lower` ≤ gonality ≤ `upper`, and a `divisor` of degree `upper` and at least `rank`.

    `value` is the gonality, or None if the search was stopped before the bounds met. A result that
    has a value compares as that number does, and `int` gives it.
    """

    rank: int
    lower: int
    upper: int
    divisor: tuple[int, ...] = field(compare=False)

    @property
    def value(self) -> int | None:
        """The gonality, or None if the search was stopped."""
        return self.upper if self.lower == self.upper else None

    def __index__(self) -> int:
        if self.value is None:
            raise InputError(
                f"the search was stopped, and the gonality is only known to be from {abridged(self.lower)} "
                f"to {abridged(self.upper)}"
            )
        return self.value

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Gonality):
            return (self.rank, self.lower, self.upper) == (other.rank, other.lower, other.upper)
        return self.value is not None and self.value == other

    def __hash__(self) -> int:
        return hash(self.upper)

    def __lt__(self, other: "float | Gonality") -> bool:
        return int(self) < other

    def __le__(self, other: "float | Gonality") -> bool:
        return int(self) <= other

    def __gt__(self, other: "float | Gonality") -> bool:
        return int(self) > other

    def __ge__(self, other: "float | Gonality") -> bool:
        return int(self) >= other

    def __repr__(self) -> str:
        bounds = f"unknown, from {abridged(self.lower)} to " * (self.value is None) + abridged(self.upper)
        return f"<Gonality{f' of rank {abridged(self.rank)}' * (self.rank != 1)}: {bounds}>"


class _OutOfTimeError(Exception):
    pass


class _OvertakenError(Exception):
    """Placing has settled the degree that the cuts are at."""


def _plain_divisor(board: Board, rank: int) -> Chips:
    """The least of three that need no search: `rank` everywhere, degree g + `rank`, and a vertex cover."""
    size = len(board.graph)
    known = [[rank] * size, [board.graph.genus + rank] + [0] * (size - 1)]
    if rank == 1 and size > 1:
        cover = [1] * size  # a vertex may go without if it can borrow from its neighbours
        for vertex in sorted(range(size), key=lambda vertex: len(board.neighbours[vertex])):
            cover[vertex] = int(any(count > cover[other] for other, count in board.neighbours[vertex]))
        known.append(cover)
    return min(known, key=sum)


class _Search:
    """`lower` and `best` are proven at every moment."""

    def __init__(self, graph: Graph, rank: int, deadline: float, method: str) -> None:
        self._method = method
        self.rank, self.deadline, self.board = rank, deadline, Board(graph, self._tick)
        self.best, self.tried = _plain_divisor(self.board, rank), 0
        # Riemann–Roch gives the rank above degree 2g − 2, and up to there Clifford's theorem halves it.
        self.lower = rank + min(rank, graph.genus)
        self._placing: Placing | None = None
        self._credit = 0  # the visits that placing may make before the cuts go on
        self._subdivided = 3 * sum(len(around) == 2 for around in self.board.neighbours) > len(graph)

    def _tick(self, work: int | None = None) -> None:
        """The cuts have done this much work, or by default one burning."""
        if self._placing:
            work = _VISITS_PER_BURNING * len(self.best) if work is None else work
            self._credit += work * (_SHARE if self._subdivided else 1)
        while True:
            if time.monotonic() > self.deadline:
                raise _OutOfTimeError
            if not self._placing or self._credit <= 0:
                return
            self._credit -= self._placing.go_on(self._credit)
            if self._placing.done:
                raise _OvertakenError

    @cached_property
    def _by_distance(self) -> Array:
        """From the vertex with most neighbours, where fewest sets can fire."""
        neighbours = self.board.neighbours
        return np.array(
            list(self.board.distances(max(range(len(neighbours)), key=lambda v: len(neighbours[v]))))
        )

    def _settle(self, cuts: Cuts, degree: int, advance: Callable[[int], None]) -> Chips | None:
        """A divisor of the rank with at most this degree, if there is one."""
        if self._method == "placing":
            return self._by_placing(cuts, degree)
        size = len(self.best)
        pays = (
            size >= _FEWEST_SUBDIVIDED
            if self._subdivided
            else size >= _FEWEST_PLACED and degree <= _MOST_PLACED
        )
        if self._method == "cuts" or self.rank > 1 or not pays:
            return self._by_cuts(cuts, degree, advance)
        placing = Placing(cuts.arcs, self._by_distance, degree)
        self._placing, self._credit = placing, _HEAD_START if self._subdivided else 0
        try:
            self._tick()
            return self._by_cuts(cuts, degree, advance)
        except _OvertakenError:
            return placing.found
        finally:
            self._placing = None

    def _by_placing(self, cuts: Cuts, degree: int) -> Chips | None:
        placing = Placing(cuts.arcs, self._by_distance, degree)
        while not placing.done:
            self._tick()
            placing.go_on(_HEAD_START)
        return placing.found

    def result(self) -> Gonality:
        return Gonality(self.rank, self.lower, sum(self.best), tuple(self.best))

    def _branches(self, cuts: Cuts, short: Shortfall, spare: int) -> Iterator[Chips]:
        """The fullest come first, since they are the quickest to settle."""
        rest, paid, vertex = short

        def restored(chips: Chips, vertices: tuple[int, ...]) -> Chips:
            for owner in vertices:
                chips[owner] += 1
            return chips

        completions = cuts.completions(rest, vertex, spare)
        while batch := list(islice(completions, _SORTED_HEIGHTS // len(rest) + 1)):
            for chips in sorted(batch, key=sum, reverse=True):
                yield restored(chips, paid)
        yield restored(rest.copy(), (*paid, vertex))

    def _by_cuts(self, cuts: Cuts, degree: int, advance: Callable[[int], None]) -> Chips | None:
        size, seen, self.tried = len(self.best), set[tuple[int, ...]](), 0
        stack = [iter([[0] * size])]
        while stack:
            if (chips := next(stack[-1], None)) is None:
                stack.pop()
                continue
            self.tried += 1
            advance(1)
            if (short := self.board.shortfall(chips, self.rank)) is None:
                return chips
            if (spare := degree - sum(chips)) and (key := (*short.rest, *short.paid)) not in seen:
                if len(seen) * size > _REMEMBERED_HEIGHTS:
                    seen.clear()
                seen.add(key)
                stack.append(self._branches(cuts, short, spare))
        return None

    def _trim(self) -> None:
        """Take from the best divisor each chip that it can do without."""
        with stage("gonality: an upper bound", len(self.best)) as advance:
            for vertex in self.board.scattered:
                while self.board.gather(chips := self.best.copy(), vertex, 1):
                    chips[vertex] -= 1
                    if self.board.shortfall(chips, self.rank):
                        break
                    self.best = chips
                advance(1)

    def run(self) -> None:
        if self.lower == sum(self.best):
            return
        if self.rank > _HIGHEST_RANK:
            raise InputError(
                f"a gonality of rank {abridged(self.rank)} is out of reach: below the genus, "
                f"the limit is {_HIGHEST_RANK:,}"
            )
        cuts, trimmed = Cuts(self.board, sum(self.best)), False
        while self.lower < sum(self.best):
            if self.tried > _HARD and not trimmed:
                self._trim()
                trimmed = True
                continue
            with stage(f"gonality {self.lower} to {sum(self.best)}: divisors") as advance:
                found = self._settle(cuts, self.lower, advance)
            if found is None:
                self.lower += 1
            else:
                self.best = found


def checked_budget(budget: Any) -> float:
    if not (isinstance(budget, numbers.Real) and float(budget) >= 0):
        raise InputError(f"the budget must be a number of seconds, at least 0, not {shown(budget)}")
    return float(budget)


@public
def gonality(
    graph: GraphLike,
    rank: int = 1,
    *,
    budget: float | None = None,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Gonality:
    """The least degree of a divisor of this rank, with such a divisor, as a `Gonality`.

    Parameters
    ----------
    rank : int
        Above 1 for the higher gonalities.
    budget : float, optional
        Seconds after which to return the proven bounds, with `value` None.
    method : "auto", "cuts" or "placing"
        Search over the sets that can fire, or place chips one at a time, which serves rank 1 alone. Both give
        the same gonality, though not the same divisor. "auto" lets them take turns where either may win.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C. It shows the proven bounds, and holds them as a `Gonality` in its attribute `bounds`.

    Examples
    --------
    >>> gonality("petersen").value, gonality("complete:4", rank=2).value
    (4, 4)

    References
    ----------
    .. [1] M. Baker, "Specialization of linear systems from curves to graphs", Algebra Number Theory 2 (2008).
    """
    rank = at_least(rank, 1, "the rank")
    check_method(method, _METHODS)
    if method == "placing" and rank > 1:
        raise InputError(f'the method "placing" is for rank 1, and the rank is {abridged(rank)}')
    seconds = inf if budget is None else checked_budget(budget)
    loaded = load_undirected(graph, **options)
    search = _Search(loaded, rank, time.monotonic() + seconds, method)
    try:
        with suppress(_OutOfTimeError):
            search.run()
    except KeyboardInterrupt as interruption:
        interruption.bounds = search.result()  # type: ignore[attr-defined]
        interruption.add_note(f"proven so far: {search.result()}")
        raise
    return search.result()

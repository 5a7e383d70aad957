"""The Baker–Norine rank: one less than the fewest chips whose removal leaves a virtual atom.

The search tries every removal of 1, 2, … chips. Riemann–Roch, r(D) − r(K − D) = deg D + 1 − g, lets it work
on whichever of D and K − D has the lower degree. Witnesses cross over too: if K − D − F is virtual, its
reduced form lies below the divisor ν = indegree − 1 of the burning order. With E the difference, D − E is
equivalent to K − ν − F, and K − ν belongs to the reversed order, so it is virtual as well.
"""

from collections.abc import Sequence
from math import comb

from dfes_core.errors import InputError
from dfes_core.graphs.graph import Graph
from dfes_core.notation import abridged
from dfes_core.progress import stage

from .burning import Board, Chips

_HIGHEST_SEARCHED = 10_000  # a rank that may be higher gets only a brief search
_BRIEF_SEARCH = 2_000  # removals


def obstacle(board: Board, divisor: Sequence[int]) -> Chips:
    """A least effective E for which divisor − E is virtual, found without Riemann–Roch."""
    size = len(divisor)
    removed = [0] * size
    if (chips := board.effective(divisor)) is None:
        return removed
    with stage("rank: burnings") as advance:
        board.tick = lambda: advance(1)
        try:
            lower, upper, poorest = min(chips), sum(chips), 0
            for vertex in board.scattered:
                if upper > lower and not board.gather(chips, vertex, upper):
                    upper, poorest = chips[vertex], vertex
            for count in range(lower + 1, upper + 1):
                if upper > _HIGHEST_SEARCHED and (
                    count > _BRIEF_SEARCH or comb(size + count, count) > _BRIEF_SEARCH
                ):
                    raise InputError(
                        "the rank is out of reach: the search would have to try every way to remove "
                        f"up to {abridged(upper)} chips from {board.graph.name}"
                    )
                if short := board.shortfall(chips, count):
                    for vertex in (*short.paid, short.vertex):
                        removed[vertex] += 1
                    return removed
        finally:
            board.tick = lambda: None
    removed[poorest] = upper + 1
    return removed


def searched_rank(graph: Graph, divisor: Sequence[int]) -> int:
    """The rank by the search alone, so that Riemann–Roch can be tested on it."""
    return sum(obstacle(Board(graph), divisor)) - 1


def canonical(board: Board) -> Chips:
    return [sum(count for _, count in around) - 2 for around in board.neighbours]


def residual(board: Board, divisor: Sequence[int]) -> Chips:
    """The canonical divisor less this one."""
    return [whole - part for whole, part in zip(canonical(board), divisor)]


def crossed_over(board: Board, virtual: Sequence[int]) -> Chips:
    """What a virtual divisor lacks of a maximal one, which has degree g − 1."""
    burnt, _ = board.burn(chips := board.reduced(virtual, 0), 0)
    place = {vertex: index for index, vertex in enumerate(burnt)}
    return [
        sum(count for other, count in around if place[other] < place[vertex]) - 1 - chips[vertex]
        for vertex, around in enumerate(board.neighbours)
    ]

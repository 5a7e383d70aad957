"""The effective divisors of a class, by reverse search.

They form a tree. The root is reduced at vertex 0, and the parent of any other comes from firing what a fire
from vertex 0 leaves. So a child comes from letting a set borrow, if that set is just what then fails to burn.
The walk keeps one branch, and no record of what it has given.
"""

from collections.abc import Iterator

from .burning import Board, Chips


def _children(board: Board, chips: Chips) -> Iterator[Chips]:
    """Decide for each vertex in turn whether it lends (fires) or borrows, while no lender is in debt."""
    order = list(board.distances(0))
    place_of = {vertex: place for place, vertex in enumerate(order)}
    stack = [(chips, [True])]
    while stack:
        moved, lends = stack.pop()
        if (place := len(lends)) == len(order):
            if not all(lends) and len(board.burn(moved, 0)[0]) == sum(lends):
                yield moved
            continue
        vertex = order[place]
        for choice in (True, False):
            after, sign = moved.copy(), 1 if choice else -1
            across = [
                (other, count)
                for other, count in board.neighbours[vertex]
                if place_of[other] < place and lends[place_of[other]] != choice
            ]
            for other, count in across:
                after[vertex] -= sign * count
                after[other] += sign * count
            if after[vertex] >= 0 and all(after[other] >= 0 for other, _ in across):
                stack.append((after, [*lends, choice]))


def linear_system(board: Board, effective: Chips) -> Iterator[tuple[int, ...]]:
    """Each effective equivalent of an effective divisor, once."""
    root = effective.copy()
    board.gather(root, 0, sum(root) + 1)
    stack = [iter([root])]
    while stack:
        if (chips := next(stack[-1], None)) is None:
            stack.pop()
        else:
            yield tuple(chips)
            stack.append(_children(board, chips))

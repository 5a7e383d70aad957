"""The layout of a multifrontal elimination, which depends only on where a matrix has entries.

Eliminating an unknown joins all the later unknowns that it meets, and the first of those is its *parent*.
A chain of unknowns that meet nearly the same ones is eliminated in one small dense matrix, a *front*, whose
further lines are its *border*. What is left on the border is added into the parent's front. The last
unknowns, which nearly all meet, form one large dense matrix, the *tail*.

Unknowns are numbered here by their *place* in the order of elimination.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dfes_core.compilation import allocating_helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.memory import require_memory, safe_memory

from .ordering import elimination_order
from .thresholds import DENSE_ADVANTAGE, DENSEST_ORDERED, FRONT_PADDING, SMALLEST_ORDERED


class Layout(NamedTuple):
    """Front f has the pivots from `starts[f]` to `starts[f + 1]`. It comes right after its descendants.

    The tail counts as one more front in `parents` and `entry_starts`.
    """

    starts: Array
    parents: Array
    border_starts: Array
    borders: Array
    entry_starts: Array  # of the matrix's entries, grouped by the front that takes them in
    rows: Array
    columns: Array


@kernel(lambda starts, earlier, _: 50 * len(earlier), allocates=True)
def elimination_tree(starts: Array, earlier: Array, most: int) -> tuple[Array, Array]:
    """Each unknown's parent, and how many later ones it meets. It gives up after `most` meetings.

    `earlier` lists, row by row, the earlier unknowns that share an entry with each. An unknown meets those
    on the paths in the tree that lead from them to it.
    """
    size, total = len(starts) - 1, 0
    parents, seen_from, met = np.full(size, -1), np.full(size, -1), np.zeros(size, np.int64)
    for row in range(size):
        for entry in range(starts[row], starts[row + 1]):
            unknown = earlier[entry]
            while unknown < row and seen_from[unknown] != row:
                seen_from[unknown] = row
                met[unknown] += 1
                total += 1
                if parents[unknown] < 0:
                    parents[unknown] = row
                unknown = parents[unknown]
        if total > most:
            break
    return parents, met


@allocating_helper
def _tail(parents: Array, met: Array) -> Array:
    """A mask of the unknowns that meet most, with their ancestors: as many as it pays to treat as dense."""
    most_below = met.copy()
    for unknown in range(len(parents)):
        if parents[unknown] >= 0:
            most_below[parents[unknown]] = max(most_below[parents[unknown]], most_below[unknown])
    ranked = np.argsort(most_below, kind="mergesort")[::-1]  # stable, so ancestors come first
    saved, best, size = 0.0, 0.0, 1
    for rank in range(len(ranked)):
        saved += DENSE_ADVANTAGE * float(met[ranked[rank]]) ** 2 - float(rank) ** 2
        if saved > best:
            best, size = saved, rank + 1
    in_tail = np.zeros(len(parents), np.bool_)
    for unknown in ranked[:size]:
        in_tail[unknown] = True
    return in_tail


@allocating_helper
def _postorder(parents: Array, met: Array, in_tail: Array) -> Array:
    """Places that put each unknown right after its descendants, the last being the child that meets most."""
    size = len(parents)
    weights, heirs = np.ones(size, np.int64), np.full(size, -1)
    for unknown in range(size):
        parent = parents[unknown]
        if parent >= 0 and not in_tail[parent]:
            weights[parent] += weights[unknown]
            if heirs[parent] < 0 or met[unknown] >= met[heirs[parent]]:
                heirs[parent] = unknown
    places, free_below = np.zeros(size, np.int64), np.zeros(size, np.int64)
    tail_place, root_place = size, size - in_tail.sum()
    for unknown in range(size - 1, -1, -1):
        parent = parents[unknown]
        if in_tail[unknown]:
            tail_place -= 1
            places[unknown] = tail_place
        elif parent < 0 or in_tail[parent]:
            places[unknown] = root_place - 1
            root_place -= weights[unknown]
        elif heirs[parent] == unknown:
            places[unknown] = places[parent] - 1
        else:
            places[unknown] = free_below[parent] - 1
            free_below[parent] -= weights[unknown]
        if heirs[unknown] >= 0:
            free_below[unknown] = places[unknown] - weights[heirs[unknown]]
    return places


@kernel(lambda parents, _: 30 * len(parents), allocates=True)
def group_into_fronts(parents: Array, met: Array) -> tuple[Array, Array]:
    """The place of each unknown; and where each front starts, and then the tail."""
    in_tail = _tail(parents, met)
    places = _postorder(parents, met, in_tail)
    order, sparse = np.zeros(len(places), np.int64), len(places) - in_tail.sum()
    for unknown in range(len(places)):
        order[places[unknown]] = unknown
    starts, count = np.zeros(sparse + 1, np.int64), 0
    for place in range(sparse):
        if count and parents[order[place - 1]] == order[place]:
            first = starts[count - 1]
            if place - first + met[order[place]] <= FRONT_PADDING * met[order[first]] + 1:
                continue
        starts[count] = place
        count += 1
    starts[count] = sparse
    return places, starts[: count + 1]


@kernel(lambda *arguments: 20 * len(arguments[-1]), allocates=True)
def fill_borders(
    starts: Array, earlier: Array, owners: Array, parents: Array, ends: Array, borders: Array
) -> None:
    """Each unknown joins the border of every front on the paths that lead to its own. `ends` move on."""
    seen_from = np.full(len(parents), -1)
    for row in range(len(starts) - 1):
        for entry in range(starts[row], starts[row + 1]):
            front = owners[earlier[entry]]
            while front < owners[row] and seen_from[front] != row:
                seen_from[front], borders[ends[front]] = row, row
                ends[front] += 1
                front = parents[front]


def _starts(lengths: Array) -> Array:
    return np.concatenate([[0], np.cumsum(lengths)])


def _grouped(keys: Array, count: int) -> tuple[Array, Array]:
    """Where each group of equal keys starts, and the order that gathers them. SciPy sorts by counting."""
    from scipy.sparse import csr_array

    each = np.arange(len(keys) + 1)
    groups = csr_array((np.ones(len(keys), bool), keys, each), (len(keys), count)).tocsc()
    return groups.indptr.astype(np.int64), groups.indices


def _earlier(size: int, rows: Array, columns: Array) -> tuple[Array, Array]:
    starts, order = _grouped(np.maximum(rows, columns), size)
    return starts, np.minimum(rows, columns)[order]


def is_worth_ordering(matrix: SparseMatrix) -> bool:
    return matrix.size >= SMALLEST_ORDERED and len(matrix.data) <= DENSEST_ORDERED * matrix.size**2


class Fronts:
    """The fronts of a square matrix. Their sizes are known at once, and the `layout` is made on demand.

    Unless the unknowns are `ordered`, all are in the tail. By default they are ordered if that is worthwhile.
    """

    def __init__(self, matrix: SparseMatrix, ordered: bool | None = None) -> None:
        self._matrix, self.size = matrix, matrix.size
        if not (is_worth_ordering(matrix) if ordered is None else ordered):
            self.places, self.starts = np.arange(self.size), np.zeros(1, np.int64)
            self._parents = self._borders = np.zeros(0, np.int64)
            return
        ranks = np.argsort(elimination_order(matrix))
        most = safe_memory()  # more entries than this could not be held
        parents, met = elimination_tree(*_earlier(self.size, ranks[matrix.rows], ranks[matrix.indices]), most)
        if met.sum() > most:
            require_memory(int(met.sum()), f"eliminating {self.size:,} unknowns")
        places, self.starts = group_into_fronts(parents, met)
        self.places, lasts = places[ranks], np.argsort(places)[self.starts[1:] - 1]
        self._borders = met[lasts]
        self._parents = np.where(parents[lasts] < 0, len(lasts), self._owners[places[parents[lasts]]])

    @property
    def tail(self) -> int:
        return self.size - int(self.starts[-1])

    @cached_property
    def _owners(self) -> Array:
        return np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=self.size))

    @cached_property
    def order(self) -> Array:
        """The unknown at each place."""
        return np.argsort(self.places)

    @cached_property
    def _widths(self) -> Array:
        return np.diff(self.starts) + self._borders

    @property
    def widest(self) -> int:
        return int(self._widths.max(initial=0))

    @cached_property
    def entries(self) -> int:
        """In each of the two triangular factors, before the tail."""
        pivots = np.diff(self.starts)
        return int((pivots * (pivots - 1) // 2 + pivots * self._borders).sum())

    @cached_property
    def updates(self) -> float:
        """The multiplications in all the fronts."""
        return float((self._widths**3.0 - self._borders**3.0).sum() / 3)

    def passes(self, overhead: int) -> float:
        """The entries of all fronts, counted once for each pivot and `overhead` times more."""
        return float(self._widths**2.0 @ (np.diff(self.starts) + overhead))

    @cached_property
    def most_waiting(self) -> int:
        """The most entries of borders that wait for their parents at any time."""
        left = np.where(self._parents < len(self._parents), self._borders**2, 0)
        taken = np.bincount(self._parents, left, len(left) + 1)[:-1].astype(np.int64)
        return int(np.cumsum(left - taken).max(initial=0))

    @cached_property
    def _entries_by_front(self) -> tuple[Array, Array]:
        matrix = self._matrix
        if len(self.starts) == 1:  # without loading SciPy
            return np.array([0, len(matrix.data)]), np.arange(len(matrix.data))
        firsts = np.minimum(self.places[matrix.rows], self.places[matrix.indices])
        return _grouped(self._owners[firsts], len(self.starts))

    def arranged(self, values: Array) -> Array:
        """A value for each entry of the matrix, in the order of the layout's `rows` and `columns`."""
        return values[self._entries_by_front[1]]

    @cached_property
    def layout(self) -> Layout:
        rows, columns = (
            self.arranged(self.places[line]) for line in (self._matrix.rows, self._matrix.indices)
        )
        border_starts = _starts(self._borders)
        require_memory(8 * int(border_starts[-1]), f"eliminating {self.size:,} unknowns")
        borders = np.empty(border_starts[-1], np.int64)
        if len(borders):
            ends = border_starts[:-1].copy()
            fill_borders(*_earlier(self.size, rows, columns), self._owners, self._parents, ends, borders)
        entry_starts = self._entries_by_front[0]
        return Layout(self.starts, self._parents, border_starts, borders, entry_starts, rows, columns)

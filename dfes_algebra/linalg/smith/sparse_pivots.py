"""Integer elimination of a sparse matrix, for as long as it stays sparse.

Adding a multiple of one row or column to another keeps the Smith form. A pivot clears its row and column
by division with remainder, and a remainder that is not zero takes over as a smaller pivot, so in the end
one entry stands alone and splits off. A pivot ±1 does so at once. Those go first, and among them the
ones that can create the fewest new entries (Markowitz's rule). Entries are Python ints and cannot overflow.
"""

from collections import defaultdict
from heapq import heapify, heappop, heappush

import numpy as np

from dfes_core.exact.sparse import Entries
from dfes_core.progress import stage

from ..thresholds import ARRAY_ADVANTAGE, LARGEST_EUCLIDEAN_PIVOT

_UNIT, _EUCLIDEAN, _UNFIT = range(3)


class _Elimination:
    def __init__(self, entries: Entries) -> None:
        self.rows: dict[int, dict[int, int]] = defaultdict(dict)
        self.columns: dict[int, set[int]] = defaultdict(set)
        for i, j, value in zip(entries.rows.tolist(), entries.columns.tolist(), entries.values.tolist()):
            self.rows[i][j] = value
            self.columns[j].add(i)
        self.count = len(entries.values)
        # Each row waits under a guess at its price, which is checked when its turn comes.
        self.prices = dict.fromkeys(self.rows, (_UNIT, 0))
        self.queue = [(price, i) for i, price in self.prices.items()]
        heapify(self.queue)

    def _offer(self, i: int, price: tuple[int, int]) -> None:
        if self.prices.get(i) != price:
            self.prices[i] = price
            heappush(self.queue, (price, i))

    def _best_in_row(self, i: int) -> tuple[tuple[int, int], int]:
        """The price (kind of pivot, most new entries) of the row's best pivot, and its column."""
        row, columns = self.rows[i], self.columns
        least = min(map(abs, row.values()))
        height, j = min([(len(columns[j]), j) for j, value in row.items() if abs(value) == least])
        fill = (len(row) - 1) * (height - 1)
        if least == 1:
            return (_UNIT, fill), j
        if least <= LARGEST_EUCLIDEAN_PIVOT or len(row) == 1:
            return (_EUCLIDEAN, len(row) * height * least.bit_length()), j
        return (_UNFIT, 0), j

    def next_pivot(self) -> tuple[int, int] | None:
        """None if what is left is better treated as dense."""
        while self.queue:
            guess, i = heappop(self.queue)
            if self.prices.get(i) != guess:
                continue
            del self.prices[i]
            price, j = self._best_in_row(i)
            if price > guess:
                self._offer(i, price)
                continue
            kind, fill = price
            dense = self.count * ARRAY_ADVANTAGE > len(self.rows) * len(self.columns)
            return None if kind == _UNFIT or (dense and fill > ARRAY_ADVANTAGE**2) else (i, j)
        return None

    def _clear_column(self, i: int, j: int) -> None:
        """Leave only remainders in the column, beside the pivot."""
        source, columns = self.rows[i], self.columns
        pivot = source[j]
        likely_height = (len(columns[j]) + 1) // 2  # a guess of 1 would have every changed row priced again
        for other in columns[j] - {i}:
            row = self.rows[other]
            if not (quotient := (2 * row[j] + pivot) // (2 * pivot)):  # to the nearest integer
                continue
            self.count -= len(row)
            for k, value in source.items():
                if k not in row:
                    row[k] = -quotient * value
                    columns[k].add(other)
                elif total := row[k] - quotient * value:
                    row[k] = total
                else:
                    del row[k]
                    columns[k].remove(other)
            self.count += len(row)
            if row:
                self._offer(other, (_UNIT, (len(row) - 1) * likely_height))
            else:
                del self.rows[other]
                self.prices.pop(other, None)

    def _remove(self, i: int, j: int) -> None:
        del self.rows[i][j]
        self.count -= 1
        column = self.columns[j]
        column.remove(i)
        if not column:
            del self.columns[j]
        elif len(column) == 1:
            self._offer(min(column), (_UNIT, 0))

    def _clear_row(self, i: int, j: int) -> None:
        """Leave only remainders in the row, beside a pivot that is alone in its column."""
        row = self.rows[i]
        pivot = row[j]
        for k in row.keys() - {j}:
            row[k] -= (2 * row[k] + pivot) // (2 * pivot) * pivot
            if not row[k]:
                self._remove(i, k)

    def split_off(self, i: int, j: int) -> int:
        """Eliminate from this pivot until an entry stands alone. Remove it, and return its size."""
        while True:
            self._clear_column(i, j)
            if len(self.columns[j]) > 1:
                self._offer(i, (_UNIT, 0))
                i = min(self.columns[j] - {i}, key=lambda other: abs(self.rows[other][j]))
                continue
            self._clear_row(i, j)
            row = self.rows[i]
            if len(row) == 1:
                break
            j = min(row.keys() - {j}, key=lambda k: (abs(row[k]), len(self.columns[k])))
        size = abs(row[j])
        self._remove(i, j)
        del self.rows[i]
        self.prices.pop(i, None)
        return size

    def rest(self, shape: tuple[int, int]) -> Entries:
        rows = np.array([i for i, row in self.rows.items() for _ in row], np.int64)
        columns = np.array([j for row in self.rows.values() for j in row], np.int64)
        values = np.array([value for row in self.rows.values() for value in row.values()], object)
        return Entries.summed(shape, rows, columns, values).without_empty_lines()


def sparse_pivots(entries: Entries) -> tuple[list[int], Entries]:
    """Positive pivots and a smaller matrix, whose direct sum has the non-zero Smith factors of the given."""
    elimination, pivots = _Elimination(entries), []
    with stage("eliminating sparse rows", min(entries.shape)) as advance:
        while place := elimination.next_pivot():
            pivots.append(elimination.split_off(*place))
            advance(1)
    return pivots, elimination.rest(entries.shape)

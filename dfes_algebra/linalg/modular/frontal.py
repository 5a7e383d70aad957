"""Sparse elimination modulo a prime power below 2³¹, front by front; see `fronts`.

A front takes what unit pivots it has. Its other rows and columns are *late*: they pass to the parent with the
border, and in the end to the tail. A prime that divides many invariant factors makes many of them, and
`rounds` is then the better method.
"""

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.memory import require_memory
from dfes_core.running.control import controlled

from .. import costs
from ..fronts import Layout
from ..plan import Plans
from .panels import inverse, shoup
from .sparse_factors import OverBudgetError, SparseFactors, Triangle
from .triangular import DenseTriangular

_ROW, _COLUMN = 0, 1
_LATE_AT_FIRST = 100  # rows, before their share is looked at
_PASSES = 8  # over a front, as much as it costs to fill it, search it and pass it on


@helper
def _add(total: int, term: int | np.uint32, modulus: int) -> np.uint32:
    both = np.uint32(np.uint32(total) + np.uint32(term))
    return min(both, np.uint32(both - np.uint32(modulus)))


@helper
def _add_block(lines: Array, values: Array, square: Array, width: int, modulus: int) -> None:
    """Add a square of values into these lines of a larger one."""
    for i in range(len(lines)):
        source, target = values[i * len(lines) :], square[lines[i] * width :]
        for j in range(len(lines)):
            target[lines[j]] = _add(target[lines[j]], source[j], modulus)


@helper
def _find_pivot(square: Array, width: int, step: int, ready: int, names: Array, prime: int) -> bool:
    """Swap a unit of the first `ready` lines into place, if there is one."""
    for row in range(step, ready):
        for column in range(step, ready):
            if square[row * width + column] % np.uint32(prime):
                for k in range(step, width if row != step else step):
                    here, there = step * width + k, row * width + k
                    square[here], square[there] = square[there], square[here]
                for k in range(step, width if column != step else step):
                    here, there = k * width + step, k * width + column
                    square[here], square[there] = square[there], square[here]
                names[_ROW, step], names[_ROW, row] = names[_ROW, row], names[_ROW, step]
                names[_COLUMN, step], names[_COLUMN, column] = names[_COLUMN, column], names[_COLUMN, step]
                return True
    return False


@helper
def _pivot(square: Array, width: int, step: int, quotients: Array, modulus: int) -> int:
    """Clear a column, which keeps its entries. The pivot's row is divided by it and negated."""
    pivot_inverse = inverse(square[step * width + step], modulus)
    scaled = square[step * width + step + 1 : (step + 1) * width]
    for j in range(len(scaled)):
        value = np.int64(scaled[j]) * (modulus - pivot_inverse) % modulus
        scaled[j], quotients[j] = value, (value << 32) // modulus
    for i in range(step + 1, width):
        factor, row = square[i * width + step], square[i * width + step + 1 :]
        if factor:
            for j in range(len(scaled)):
                row[j] = _add(row[j], shoup(factor, scaled[j], quotients[j], modulus), modulus)
    return pivot_inverse


@helper
def _record(
    line: Array, stride: int, names: Array, scale: int, modulus: int, triangle: Array, used: int
) -> int:
    """Append the names and values, times `scale`, of the entries of a line that are not zero."""
    for j in range(len(names)):
        if line[j * stride]:
            triangle[0, used], triangle[1, used] = names[j], np.int64(line[j * stride]) * scale % modulus
            used += 1
    return used


@kernel(lambda layout, *_: 100 * len(layout.rows))
def eliminate_fronts(
    layout: Layout,
    values: Array,
    prime: int,
    modulus: int,
    budget: int,
    pivots: Array,
    triangles: Array,
    tail: Array,
    tail_names: Array,
    square: Array,
    stack: Array,
    marks: Array,
    control: Array,
) -> int:
    """Eliminate all that can be before the tail. Returns the number of pivots, or −1 if room runs out
    or more than `budget` entries have been passed over.

    The rows of `pivots` receive each one's row, column and inverse, and where it ends in the two `triangles`.
    If those are empty, the first count is of the entries that they would need. The last arrays before
    `control` are work space.
    """
    at, lines, waiting, lateness, names, late = marks[0], marks[1], marks[2], marks[3], marks[4:6], marks[6:8]
    count, first_of_tail, tail_width = len(layout.parents), layout.starts[-1], tail_names.shape[1]
    tail_used = len(at) - first_of_tail
    top = depth = late_top = done = lower = upper = 0
    for front in range(count):
        if control[0]:
            return -1
        first, own = layout.starts[front], layout.starts[front + 1] - layout.starts[front]
        border = layout.borders[layout.border_starts[front] : layout.border_starts[front + 1]]
        ready, children = own, depth
        while children and layout.parents[waiting[children - 1]] == front:
            children -= 1
            ready += lateness[children]
        width = ready + len(border)
        if width * (width + 1) > len(square):
            return -1
        for k in range(own + len(border)):
            line, place = (k, first + k) if k < own else (ready + k - own, border[k - own])
            at[place], names[_ROW, line], names[_COLUMN, line] = line, place, place
        for entry in range(width * width):
            square[entry] = 0
        for entry in range(layout.entry_starts[front], layout.entry_starts[front + 1]):
            square[at[layout.rows[entry]] * width + at[layout.columns[entry]]] = values[entry]

        line = own
        for child in range(depth - 1, children - 1, -1):
            late_top -= lateness[child]
            for k in range(lateness[child]):
                lines[k], names[_ROW, line] = line, late[_ROW, late_top + k]
                names[_COLUMN, line] = late[_COLUMN, late_top + k]
                line += 1
            size = lateness[child]
            for entry in range(
                layout.border_starts[waiting[child]], layout.border_starts[waiting[child] + 1]
            ):
                lines[size], size = at[layout.borders[entry]], size + 1
            top -= size * size
            _add_block(lines[:size], stack[top:], square, width, modulus)
        depth = children

        step = 0
        while _find_pivot(square, width, step, ready, names, prime):
            pivot_inverse = _pivot(square, width, step, square[width * width :], modulus)
            if triangles.shape[2]:
                corner, later = square[step * width + step :], names[:, step + 1 : width]
                scale = modulus - pivot_inverse
                lower = _record(corner[width:], width, later[_ROW], scale, modulus, triangles[0], lower)
                upper = _record(corner[1:], 1, later[_COLUMN], 1, modulus, triangles[1], upper)
            else:
                lower += width - step - 1
            pivots[0, done], pivots[1, done] = names[_ROW, step], names[_COLUMN, step]
            pivots[2, done], pivots[3, done], pivots[4, done] = pivot_inverse, lower, upper
            step, done = step + 1, done + 1

        size, left = width - step, ready - step
        budget -= width * width * (step + _PASSES)
        is_hopeless = first + own - done > done // 3 + _LATE_AT_FIRST  # a quarter of the rows are late
        if budget < 0 or is_hopeless or top + size * size > len(stack):
            return -1
        for i in range(size):
            source, target = square[(step + i) * width + step :], stack[top + i * size :]
            for j in range(size):
                target[j] = source[j]
        if layout.parents[front] < count:
            for k in range(left):
                late[_ROW, late_top + k] = names[_ROW, step + k]
                late[_COLUMN, late_top + k] = names[_COLUMN, step + k]
            waiting[depth], lateness[depth] = front, left
            depth, top, late_top = depth + 1, top + size * size, late_top + left
        else:
            if tail_used + left > tail_width:
                return -1
            for k in range(left):
                lines[k], tail_names[_ROW, tail_used] = tail_used, names[_ROW, step + k]
                tail_names[_COLUMN, tail_used] = names[_COLUMN, step + k]
                tail_used += 1
            for k in range(len(border)):
                lines[left + k] = border[k] - first_of_tail
            _add_block(lines[:size], stack[top:], tail, tail_width, modulus)
        control[1] += own
    return done


class FrontalTriangular(SparseFactors):
    """`OverBudgetError` is raised if late rows would add more than about `spare` to the cost."""

    def __init__(self, plans: Plans, prime: int, power: int, spare: float) -> None:
        self.matrix, self.prime, self.modulus = plans.matrix, prime, prime**power
        self._fronts, self._spare = plans.fronts, spare
        self.cost = costs.by_fronts(fronts := plans.fronts)
        pivots, _, tail, names = self._eliminate(0)
        self._inverses, self._entries = pivots[2], int(pivots[3].max(initial=0))
        self._rows, self._columns = fronts.order[np.concatenate([pivots[:2], names], axis=1)]
        self._tail = DenseTriangular(tail, prime, power)
        self.valuations = np.concatenate([np.zeros(len(self._inverses), np.int64), self._tail.valuations])

    def _eliminate(self, entries: int) -> tuple[Array, Array, Array, Array]:
        """The pivots, triangles of at most so many entries, the tail, and the names of its lines."""
        fronts, budget = (
            self._fronts,
            int(2 * self._fronts.passes(_PASSES) + self._spare / costs.FRONT_UPDATE),
        )
        late = min(costs.dense_size(self._spare + 2 * costs.dense(fronts.tail)), fronts.size) - fronts.tail
        sparse, tail_width = fronts.size - fronts.tail, fronts.tail + late
        square = (fronts.widest + late + 1) ** 2
        stack = 2 * fronts.most_waiting + 2 * square
        words = (
            2 * tail_width**2 + square + stack + 8 * entries + 30 * fronts.size + 12 * len(self.matrix.data)
        )
        require_memory(4 * words, f"eliminating {fronts.size:,} unknowns", kernels=True)
        layout, values = fronts.layout, fronts.arranged(self.matrix.data % self.modulus).astype(np.uint32)
        pivots, triangles = np.empty((5, sparse), np.int64), np.empty((2, 2, entries), np.uint32)
        tail, names = (
            np.zeros((tail_width, tail_width), np.uint32),
            np.tile(sparse + np.arange(tail_width), (2, 1)),
        )
        last = slice(layout.entry_starts[-2], None)
        tail[layout.rows[last] - sparse, layout.columns[last] - sparse] = values[last]

        def run(control: Array) -> int:
            work = (
                np.empty(square, np.uint32),
                np.empty(stack, np.uint32),
                np.empty((8, fronts.size), np.int64),
            )
            found = pivots, triangles, tail.ravel(), names
            return eliminate_fronts(layout, values, self.prime, self.modulus, budget, *found, *work, control)

        if (done := controlled("eliminating", int(fronts.updates), run, sparse)) < 0:
            raise OverBudgetError
        left = fronts.size - done
        return pivots[:, :done], triangles, tail[:left, :left].copy(), names[:, :left]

    def _triangles(self) -> tuple[Triangle, Triangle]:
        """Most eliminations are wanted for their pivots alone, so those that solve are done again."""
        from scipy.sparse import csc_array

        fronts, size = self._fronts, self._fronts.size
        pivots, triangles, *_ = self._eliminate(self._entries)

        def triangle(which: int, lines: Array) -> Triangle:
            starts = np.concatenate([[0], pivots[3 + which]])
            names, values = triangles[which, :, : starts[-1]]
            places = np.argsort(fronts.places[lines]).astype(np.uint32)
            return np.pad(starts, (0, size + 1 - len(starts)), "edge"), places[names], values.copy()

        starts, rows, values = triangle(_ROW, self._rows)
        lower = csc_array((values, rows, starts), (size, size)).tocsr()
        by_rows = lower.indptr.astype(np.int64), lower.indices.astype(np.uint32), lower.data
        return by_rows, triangle(_COLUMN, self._columns)

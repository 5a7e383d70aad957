"""A reduced Laplacian, eliminated in floats with no subtraction, so that no light edge is lost.

Removing a vertex of degree d gives each path i → vertex → j a new arc of weight w·w'/d (the star-mesh
transform). A vertex's weight to the sinks, its *leak*, is one more arc. Its degree is then a sum of weights,
where Gauss's method would subtract. The determinant is the product of the degrees met.

Weights below a floor are raised to it before they are used, and in the dense tail even those that are 0. With
degrees below `CEILING` nothing then leaves the range of floats.
"""

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.memory import require_memory
from dfes_core.progress import stage
from dfes_core.running.control import controlled

from .fronts import Fronts, Layout

CEILING, FLOOR = 2**300, 2.0**-300
_PANEL = 64  # pivots of the tail that update the rest in one product of matrices


@helper
def _take_in(layout: Layout, front: int, weights: Array, at: Array, square: Array, width: int) -> None:
    for entry in range(layout.entry_starts[front], layout.entry_starts[front + 1]):
        square[at[layout.rows[entry]] * width + at[layout.columns[entry]]] += weights[entry]


@helper
def _add_border(border: Array, values: Array, at: Array, square: Array, width: int) -> None:
    for i in range(len(border)):
        source, target = values[i * len(border) :], square[at[border[i]] * width :]
        for j in range(len(border)):
            target[at[border[j]]] += source[j]


@helper
def _remove(
    square: Array, width: int, pivot: int, leak: float, arcs: Array, shares: Array, floor: float
) -> float:
    """Remove one vertex of a front. Returns its degree, with its arcs out and its shares of those in."""
    degree = leak
    for j in range(len(arcs)):
        weight = square[pivot * width + pivot + 1 + j]
        arcs[j] = floor if 0 < weight < floor else weight
        degree += arcs[j]
    for i in range(len(shares)):
        row = square[(pivot + 1 + i) * width + pivot :]
        share = shares[i] = (floor if 0 < row[0] < floor else row[0]) / degree
        if share:
            later = row[1:]
            for j in range(len(arcs)):
                later[j] += share * arcs[j]
    return degree


@kernel(lambda layout, *_: 60 * len(layout.rows))
def remove_fronts(
    layout: Layout,
    weights: Array,
    floor: float,
    leaks: Array,
    degrees: Array,
    factors: Array,
    tail: Array,
    square: Array,
    stack: Array,
    marks: Array,
    control: Array,
) -> None:
    """Remove all vertices before the tail, whose weights are left in `tail`, row after row.

    The rows of `factors` receive the arcs and the shares of each vertex in turn, unless they are too short:
    then they hold the latest. The last arrays before `control` are work space.
    """
    at, waiting = marks[0], marks[1]  # each place's line in the front; the fronts whose borders are stacked
    count, first_of_tail = len(layout.parents), layout.starts[-1]
    top = depth = used = 0
    for front in range(count):
        if control[0]:
            return
        first, stop = layout.starts[front], layout.starts[front + 1]
        border = layout.borders[layout.border_starts[front] : layout.border_starts[front + 1]]
        pivots = stop - first
        width = pivots + len(border)
        for line in range(width):
            at[first + line if line < pivots else border[line - pivots]] = line
        for entry in range(width * width):
            square[entry] = 0
        _take_in(layout, front, weights, at, square, width)
        while depth and layout.parents[waiting[depth - 1]] == front:
            depth -= 1
            lines = layout.borders[
                layout.border_starts[waiting[depth]] : layout.border_starts[waiting[depth] + 1]
            ]
            top -= len(lines) ** 2
            _add_border(lines, stack[top:], at, square, width)
        for pivot in range(pivots):
            later = width - pivot - 1
            used = used if used + later <= factors.shape[1] else 0
            arcs, shares = factors[0, used : used + later], factors[1, used : used + later]
            used += later
            leak = floor if 0 < leaks[first + pivot] < floor else leaks[first + pivot]
            degrees[first + pivot] = _remove(square, width, pivot, leak, arcs, shares, floor)
            for line in range(pivot + 1, width):
                leaks[first + line if line < pivots else border[line - pivots]] += (
                    shares[line - pivot - 1] * leak
                )
        for i in range(len(border)):
            source, target = square[(pivots + i) * width + pivots :], stack[top + i * len(border) :]
            for j in range(len(border)):
                target[j] = source[j]
        if layout.parents[front] < count:
            waiting[depth], depth, top = front, depth + 1, top + len(border) ** 2
        else:
            for place in border:
                at[place] = place - first_of_tail
            _add_border(border, stack[top:], at, tail, len(leaks) - first_of_tail + 1)
        control[1] += pivots


@kernel(lambda layout, degrees, factors, *_: 8 * factors.size)
def pass_through_fronts(layout: Layout, degrees: Array, factors: Array, x: Array, onwards: bool) -> None:
    """Send the sources `x` on towards the tail; or, with the tail solved, solve for the other vertices."""
    count, used = len(layout.parents), 0 if onwards else factors.shape[1]
    for step in range(count):
        front = step if onwards else count - 1 - step
        first, stop = layout.starts[front], layout.starts[front + 1]
        border = layout.borders[layout.border_starts[front] : layout.border_starts[front + 1]]
        for turn in range(stop - first):
            place = first + turn if onwards else stop - 1 - turn
            inner = stop - place - 1
            if onwards:
                arcs, value = factors[0, used:], x[place] / degrees[place]
                used, x[place] = used + inner + len(border), value
                for j in range(inner):
                    x[place + 1 + j] += arcs[j] * value
                for j in range(len(border)):
                    x[border[j]] += arcs[inner + j] * value
            else:
                used -= inner + len(border)
                shares, value = factors[1, used:], x[place]
                for j in range(inner):
                    value += shares[j] * x[place + 1 + j]
                for j in range(len(border)):
                    value += shares[inner + j] * x[border[j]]
                x[place] = value


def _remove_tail(tail: Array, floor: float) -> None:
    """In place: shares below the diagonal, degrees on it, and arcs above it. The last column is the leaks."""
    with stage("eliminating in floats", len(tail)) as advance:
        for start in range(0, len(tail), _PANEL):
            stop = min(start + _PANEL, len(tail))
            for k in range(start, stop):
                arcs, shares = tail[k, k + 1 :], tail[k + 1 :, k]
                np.maximum(arcs + tail[k, start:k] @ tail[start:k, k + 1 :], floor, out=arcs)
                degree = tail[k, k] = arcs.sum()
                shares[:] = np.maximum(shares + tail[k + 1 :, start:k] @ tail[start:k, k], floor) / degree
            for top in range(stop, len(tail), 8 * _PANEL):  # in strips, to spare memory and heed Ctrl-C
                strip = tail[top : top + 8 * _PANEL]
                strip[:, stop:] += strip[:, start:stop] @ tail[start:stop, stop:]
            advance(stop - start)


class StarMesh:
    """The elimination of a digraph in which every vertex reaches a leak.

    `weights` has one for each entry of the matrix of `fronts`; those on the diagonal are not read.
    """

    def __init__(
        self, fronts: Fronts, weights: Array, leaks: Array, *, floor: float = FLOOR, solving: bool = False
    ) -> None:
        self._fronts, size, sparse = fronts, fronts.size, fronts.size - fronts.tail
        kept, square = fronts.entries if solving else fronts.widest, fronts.widest**2
        floats = 2 * kept + 2 * square + fronts.most_waiting + (fronts.tail + 8 * _PANEL) * fronts.tail
        require_memory(8 * floats + 40 * len(weights), f"solving on these {size:,} sites", kernels=True)
        layout, weights, leaks = fronts.layout, fronts.arranged(weights), leaks[fronts.order]
        self._tail, self._factors = np.zeros((fronts.tail, fronts.tail + 1)), np.empty((2, kept))
        self.degrees = np.empty(size)  # by place
        if sparse:
            work = np.empty(square), np.empty(fronts.most_waiting + square), np.empty((2, size), np.int64)
            found = leaks, self.degrees, self._factors, self._tail.ravel()
            controlled(
                "eliminating in floats",
                int(fronts.updates),
                lambda control: remove_fronts(layout, weights, floor, *found, *work, control),
                sparse,
            )
        last = slice(layout.entry_starts[-2], None)
        self._tail[layout.rows[last] - sparse, layout.columns[last] - sparse] += weights[last]
        self._tail[:, -1] = leaks[sparse:]
        _remove_tail(self._tail, floor)
        self.degrees[sparse:] = self._tail.diagonal()

    def script(self, sources: Array) -> Array:
        """How often each vertex must fire to carry `sources` away. It needs an elimination for `solving`."""
        fronts, tail = self._fronts, self._tail
        x = sources[fronts.order].astype(float)
        last = x[fronts.size - fronts.tail :]
        pass_through_fronts(fronts.layout, self.degrees, self._factors, x, True)
        with np.errstate(all="ignore"):  # a digraph's script may be too large for floats
            for k in range(len(tail)):
                last[k] /= tail[k, k]
                last[k + 1 :] += last[k] * tail[k, k + 1 : -1]
            for k in reversed(range(len(tail))):
                last[:k] += last[k] * tail[k, :k]
        pass_through_fronts(fronts.layout, self.degrees, self._factors, x, False)
        return x[fronts.places]

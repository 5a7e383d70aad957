"""The named families. Each maker takes the spec and the text of its parameters."""

import math
import re
from collections.abc import Iterable
from itertools import combinations

import numpy as np
from flint import fq_default_ctx

from ..errors import InputError
from ..exact.arrays import Array
from ..exact.integers import valuation
from ..exact.primes import prime_divisors
from ..memory import require_memory
from .edges import MAX_VERTICES, check_listing, check_sites, check_size, merged_edges
from .graph import Graph
from .lattice_graph import Boundary, LatticeGraph, Product
from .lattices import as_graph, cell_of, from_mask
from .unit_cell import Offset, UnitCell

Pairs = tuple[Array, Array]


def from_pairs(name: str, size: int, pairs: Pairs) -> Graph:
    return Graph(name, range(size), merged_edges(size, *pairs))


def sizes(name: str, *texts: str) -> list[int]:
    if not all(numbers := [int(text) for text in texts]):
        raise InputError(f"{name} is empty: sizes must be at least 1")
    return numbers


def _sides(name: str, text: str, dimension: int = 2) -> tuple[int, ...]:
    """Read the sides of a spec. One number stands for a square, or for a cube in more dimensions."""
    sides = tuple(sizes(name, *re.split("[x×]", text)))
    return sides * dimension if len(sides) == 1 else sides


def _product(name: str, shape: Iterable[int], boundary: Boundary) -> Graph:
    return as_graph(name, Product(tuple(shape), boundary).lattice_graph())


def _cayley(name: str, shape: Offset, steps: Iterable[Offset]) -> Graph:
    """Return the simple graph on a torus in which each site meets those at ± each step."""
    cell = UnitCell.of(len(shape), [(0, 0, step) for step in steps])
    return as_graph(name, LatticeGraph(cell, shape, Boundary.PERIODIC, simple=True))


def torus(name: str, text: str) -> Graph:
    return _product(name, _sides(name, text), Boundary.PERIODIC)


def grid(name: str, text: str) -> Graph:
    return _product(name, _sides(name, text), Boundary.CLOSED)


def cycle(name: str, text: str) -> Graph:
    return _product(name, sizes(name, text), Boundary.PERIODIC)


def path(name: str, text: str) -> Graph:
    return _product(name, sizes(name, text), Boundary.CLOSED)


def box(name: str, text: str) -> Graph:
    return _product(name, _sides(name, text), Boundary.OPEN)


def lattice_torus(cell: UnitCell, name: str, text: str) -> Graph:
    """Return the torus of a named lattice. Its sides count cells."""
    cells = _sides(name, text, cell.dimension)
    return as_graph(name, LatticeGraph(cell, cell.array_shape(cells), Boundary.PERIODIC))


def _square_of_cells(name: str, side: int) -> tuple[Array, Array]:
    """Twice the distance of each row from the centre, as a column; and of each column, as a row."""
    check_sites(name, side**2)
    require_memory(4 * side**2, f"the mask of {name}")
    doubled = 2 * np.arange(side) - (side - 1)
    return doubled[:, None], doubled[None]


def disc(name: str, text: str) -> Graph:
    (diameter,) = sizes(name, text)
    rows, columns = _square_of_cells(name, diameter)
    return from_mask(name, rows**2 <= diameter**2 - columns**2, cell_of("square"))


def hexagon(name: str, text: str) -> Graph:
    radius = int(text)
    rows, columns = _square_of_cells(name, 2 * radius + 1)
    mask = (rows <= columns + 2 * radius) & (columns <= rows + 2 * radius)
    return from_mask(name, mask, cell_of("triangular"))


def circulant(name: str, count: str, listed: str) -> Graph:
    """A simple graph: a step counts once, however often it is given and even if it is its own inverse."""
    (size,), steps = sizes(name, count), [int(text) for text in listed.split(",")]
    if (common := math.gcd(size, *steps)) > 1:
        raise InputError(f"{name} is disconnected: its size and all its steps are multiples of {common}")
    # A multiple of the size is a loop on the ring. A cell has no loops, so it gets a whole turn instead.
    lengths = {min(step % size, -step % size) or size for step in steps}
    return _cayley(name, (size,), {(length,) for length in lengths})


def rook(name: str, text: str) -> Graph:
    shape = _sides(name, text)
    check_size(name, size := math.prod(shape), size * (sum(shape) - len(shape)) // 2)
    axes = range(len(shape))
    distances = ((axis, far) for axis in axes for far in range(1, shape[axis] // 2 + 1))
    return _cayley(name, shape, (tuple(far * (i == axis) for i in axes) for axis, far in distances))


def wheel(name: str, text: str) -> Graph:
    """The hub comes first. A rim of 2 is a double edge, as `cycle:2` is."""
    (rim,) = sizes(name, text)
    check_listing(name, rim + 1, 2 * rim)
    around = np.arange(1, rim + 1)
    ring = around[: rim * (rim > 1)]
    ends = np.concatenate([np.zeros(rim, np.int64), ring]), np.concatenate([around, np.roll(ring, 1)])
    return from_pairs(name, rim + 1, ends)


def kneser(name: str, *texts: str) -> Graph:
    """The subsets are in lexicographic order."""
    points, chosen = sizes(name, *texts)
    if chosen > points:
        raise InputError(f"{name} is empty: {points} points have no subset of {chosen}")
    if chosen == points:
        return path(name, "1")
    if points <= 2 * chosen and (points, chosen) != (2, 1):
        raise InputError(f"{name} is disconnected: subsets of {chosen} need at least {2 * chosen + 1} points")
    check_size(name, size := math.comb(min(points, 2 * MAX_VERTICES), min(chosen, 100)))
    check_listing(name, size, size * math.comb(points - chosen, chosen) // 2)
    subsets = np.array(list(combinations(range(points), chosen)))
    outside = np.ones((size, points), bool)
    outside[np.arange(size)[:, None], subsets] = False
    others = np.nonzero(outside)[1].reshape(size, -1)
    # The position of a subset is the number of all subsets, less those that come after it.
    after = np.array([[math.comb(points - 1 - x, chosen - i) for x in range(points)] for i in range(chosen)])
    picks = np.array(list(combinations(range(points - chosen), chosen)))
    second = size - 1 - sum(after[i, others[:, picks[:, i]]] for i in range(chosen)).ravel()  # type: ignore[union-attr]
    first = np.repeat(np.arange(size), len(picks))
    return from_pairs(name, size, (first[first < second], second[first < second]))


def complete(name: str, text: str) -> Graph:
    (size,) = sizes(name, text)
    check_listing(name, size, size * (size - 1) // 2)
    return from_pairs(name, size, np.triu_indices(size, 1))  # type: ignore[arg-type]


def bipartite(name: str, *texts: str) -> Graph:
    left, right = sizes(name, *texts)
    check_listing(name, left + right, left * right)
    first, second = np.divmod(np.arange(left * right), right)
    return from_pairs(name, left + right, (first, left + second))


def hypercube(name: str, text: str) -> Graph:
    dimension = min(int(text), 100)
    check_listing(name, size := 2**dimension, dimension * size // 2)
    cube = Product((2,) * dimension or (1,), Boundary.CLOSED)
    return Graph(name, range(size), cube.lattice_graph().edges())


def paley(name: str, text: str) -> Graph:
    size = int(text)
    check_listing(name, size, size * (size - 1) // 4)
    if size % 4 != 1 or len(primes := prime_divisors(size)) != 1:
        raise InputError(f"{name}: the size must be a prime power that is 1 modulo 4, such as 5, 9 or 13")
    prime, degree = primes[0], valuation(size, primes[0])
    # A vertex is a field element; its base-p digits are its coefficients.
    places = prime ** np.arange(degree)
    digits = np.arange(size)[:, None] // places % prime
    field = fq_default_ctx(prime, degree)
    squares = {tuple(map(int, (field(row) ** 2).to_list())) for row in digits[1:].tolist()}
    first = np.tile(np.arange(size), len(squares))
    second = np.concatenate([(digits + square) % prime @ places for square in squares])
    return from_pairs(name, size, (first[first < second], second[first < second]))


def petersen(name: str) -> Graph:
    ring = np.arange(5)
    second = np.concatenate([(ring + 1) % 5, ring + 5, (ring + 2) % 5 + 5])
    return from_pairs(name, 10, (np.concatenate([ring, ring, ring + 5]), second))

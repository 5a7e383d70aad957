"""Gonalities of many tiny graphs, straight from graph6, with a whole divisor in one machine word.

A chip on every vertex outside an independent set has rank 1, which gives a first bound. Then every divisor
with one chip fewer is tried that could be reduced at a base vertex and has a chip there, until none has rank
1.

Each vertex has a field of five bits. A set has 1 in the fields of its vertices, so adding sets counts edges,
and one addition compares every vertex's burning edges with its chips.
"""

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array

from .tiny_graphs import STEPS_PER_BYTE, read_laplacian

MOST_VERTICES = 12  # their fields fill a word, and the search takes some milliseconds at the worst
_FIELD, _FULL = 5, 31
_ALL = sum(1 << _FIELD * vertex for vertex in range(MOST_VERTICES))


@helper
def _field(word: int, vertex: int) -> int:
    return word >> _FIELD * vertex & _FULL


@helper
def _above(first: int, second: int) -> int:
    """The set where the first is the greater. No field holds more than 15."""
    return (first + 15 * _ALL - second) >> 4 & _ALL


@helper
def _edges_to(members: int, tables: Array) -> int:
    """Each vertex's edges to a set. A product gathers the bits of four vertices, which index a table."""
    edges = 0
    for group in range(3):
        edges += tables[group, (members >> 4 * _FIELD * group & 0x8421) * 0x1111 >> 12 & 15]
    return edges


@helper
def _burnt(tables: Array, chips: int, burnt: int, until: int) -> int:
    """The set that burns, or part of it that meets the set `until`."""
    before = 0
    while burnt != before and not burnt & until:
        before, burnt = burnt, burnt | _above(_edges_to(burnt, tables), chips)
    return burnt


@helper
def _has_rank(tables: Array, everyone: int, chips: int, base: int) -> bool:
    """Whether a chip can reach every vertex. A no is sure only if the divisor is reduced at `base`."""
    lacking = untried = _above(everyone, chips)
    while untried:  # every set that can fire holds the base, so a fire that reaches it burns all
        burnt = _burnt(tables, chips, untried & -untried, base)
        if burnt & base:
            return False
        untried &= ~burnt
    while lacking:
        burnt = _burnt(tables, chips, lacking & -lacking, 0)
        if burnt == everyone:
            return False
        rest = everyone - burnt
        chips += (_edges_to(rest, tables) & burnt * _FULL) - (_edges_to(burnt, tables) & rest * _FULL)
        lacking &= _above(everyone, chips)
    return True


@helper
def _exists(tables: Array, everyone: int, base: int, degree: int) -> bool:
    """Whether a divisor of this degree has rank 1. The heights off the base count up, like an odometer."""
    chips, fullest, others = degree * base, _edges_to(everyone, tables) - everyone, everyone - base
    while not _has_rank(tables, everyone, chips, base):
        if chips & base * _FULL == base:  # no chip to spare, so the first pile goes back to the base
            piles = _above(chips, 0) & others
            if not piles:
                return False
            first = piles & -piles
            pile = chips & first * _FULL
            chips += pile % _FULL * base - pile  # modulo 31, a word is the sum of its fields
            open_ones = _above(fullest, chips) & others & -2 * first
        else:
            open_ones = _above(fullest, chips) & others
        if not open_ones:
            return False
        first = open_ones & -open_ones
        passed = chips & (first - 1) & others * _FULL  # full piles, which go back too
        chips += passed % _FULL * base - passed + first - base
    return True


@helper
def _gonality(around: Array, tables: Array) -> int:
    """0 for a graph that is disconnected. `around` has the neighbours of each vertex, as a set."""
    for group in range(3):
        tables[group, 0] = 0
        for bit in range(4):
            added = around[4 * group + bit] if 4 * group + bit < len(around) else 0
            for lower in range(1 << bit):
                tables[group, lower + (1 << bit)] = tables[group, lower] + added
    everyone = _ALL & (1 << _FIELD * len(around)) - 1
    if _burnt(tables, 0, 1, 0) != everyone:
        return 0
    degrees, base = _edges_to(everyone, tables), 0
    for vertex in range(len(around)):
        base = vertex if _field(degrees, vertex) > _field(degrees, base) else base
    bound, free = len(around), everyone
    while free:  # an independent set, of those with fewest neighbours first
        counts, chosen = _edges_to(free, tables), -1
        for vertex in range(len(around)):
            if _field(free, vertex) and (chosen < 0 or _field(counts, vertex) < _field(counts, chosen)):
                chosen = vertex
        bound, free = bound - 1, free & ~around[chosen] & ~(1 << _FIELD * chosen)
    while bound > 1 and _exists(tables, everyone, 1 << _FIELD * base, bound - 1):
        bound -= 1
    return max(bound, 1)


def _unsettled(text: Array) -> Array:
    """Without the kernel, the search for any graph is the quicker way."""
    return np.zeros(np.count_nonzero(text == ord("\n")), np.int64)


@kernel(lambda text: 4 * STEPS_PER_BYTE * len(text), plain=_unsettled, allocates=True)
def gonalities(text: Array) -> Array:
    """That of each line of graph6; 0 for one that is too large, disconnected, or no graph."""
    stops = np.flatnonzero(text == 10)
    found, start = np.zeros(len(stops), np.int64), 0
    laplacian = np.zeros((MOST_VERTICES, MOST_VERTICES), np.int64)
    around, tables = np.zeros(MOST_VERTICES, np.int64), np.zeros((3, 16), np.int64)
    for line in range(len(stops)):
        size, start = read_laplacian(text[start : stops[line]], laplacian)[0], int(stops[line]) + 1
        for i in range(size):
            around[i] = 0
            for j in range(size):
                around[i] |= np.int64(laplacian[i, j] < 0) << _FIELD * j
        if size:
            found[line] = _gonality(around[:size], tables)
    return found

"""Whether a level background on a lattice is robust: no number of grains sets off an endless avalanche.

Let every site on one side of a straight front topple once, and let that topple whatever it can. The direction
in which the front faces is *stable* if it advances only a bounded distance. If stable directions hem in a
polygon, any pile stays within a large enough copy of it. That is because one more grain topples each site at
the rim of a region at most once, so the rim acts as such a front. If they hem in no polygon, there is a side
on which a front, once formed, never stops. This is the classification of bootstrap percolation; Fey, Levine
and Peres gave the argument for piles on the cubic lattices.
"""

from itertools import product
from math import factorial

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array
from dfes_core.graphs.unit_cell import UnitCell
from dfes_core.notation import abridged

_MOST_DIRECTIONS = 20_000


def _stable(cell: UnitCell, background: int, directions: Array) -> Array:
    """Tell for each direction, a row of integers, whether it is stable.

    A cell's *level* is its scalar product with the direction. For each site of the cell, this raises the
    level up to which it has toppled until nothing changes. If the front stops, one of the k
    sites stays at level 0, and no gap between their levels is wider than an edge. So a front that advances
    by more than k − 1 edges never stops.
    """
    arcs = [cell.arcs_from(site) for site in range(cell.layers)]
    rises = [np.array([arc.offset for arc in own]) @ directions.T for own in arcs]
    farthest = (cell.layers - 1) * np.abs(np.vstack(rises)).max(axis=0)
    levels = np.zeros((cell.layers, len(directions)), np.int64)
    while True:
        before = levels.copy()
        for site, own in enumerate(arcs):
            if background >= 0:  # A site then topples once all but `background` of its neighbours have.
                fed_up_to = np.sort(levels[[arc.head for arc in own]] - rises[site], axis=0)
                levels[site] = np.clip(fed_up_to[background], levels[site], farthest + 1)
        if np.array_equal(levels, before):
            return np.asarray(levels.max(axis=0) <= farthest)


def _hem_in(directions: Array) -> bool:
    """Tell whether half-spaces that face in these directions have a bounded intersection."""
    from scipy.optimize import linprog

    count, dimension = directions.shape
    if count <= dimension or np.linalg.matrix_rank(directions) < dimension:
        return False
    # They do if some combination of them with all weights positive is 0.
    balanced = linprog(np.zeros(count), A_eq=directions.T, b_eq=np.zeros(dimension), bounds=(1, None))
    return bool(balanced.success)


def _critical_bound(cell: UnitCell) -> int:
    """Bound the entries of the directions at which stability can change.

    Each is normal to the offsets of d − 1 simple cycles of the cell, so its entries are minors of those.
    """
    longest_cycle = cell.layers * max(cell.reach)
    return int(factorial(cell.dimension - 1) * longest_cycle ** (cell.dimension - 1))


def _affordable_bound(cell: UnitCell) -> int:
    return int((_MOST_DIRECTIONS ** (1 / cell.dimension) - 1) // 2)


def is_robust(cell: UnitCell, background: int) -> bool:
    """Tell whether the background is shown to be robust."""
    if background >= min(cell.degrees):
        return False
    axes = np.eye(cell.dimension, dtype=np.int64)
    if _stable(cell, background, np.vstack([axes, -axes])).all():
        return True
    bound = min(_critical_bound(cell), _affordable_bound(cell))
    entries = product(range(-bound, bound + 1), repeat=cell.dimension)
    directions = np.array([direction for direction in entries if any(direction)]).reshape(-1, cell.dimension)
    return _hem_in(directions[_stable(cell, background, directions)])


def require_robust(cell: UnitCell, background: int) -> None:
    """Refuse a background on which a pile might topple for ever, and name the highest on which none does."""
    if cell.has_finite_pieces:
        raise InputError(
            f"the {cell.name} lattice falls into finite pieces, in which a pile topples for ever"
        )
    if is_robust(cell, background):
        return
    lower = range(min(background, min(cell.degrees)) - 1, -2, -1)
    highest = next(height for height in lower if is_robust(cell, height))
    what = f"a background of {abridged(background)}"
    is_decided = cell.is_connected and _critical_bound(cell) <= _affordable_bound(cell)
    if not is_decided:
        raise InputError(
            f"{what} may explode on the {cell.name} lattice, by toppling for ever. The highest that is known "
            f"not to is {highest}"
        )
    cause = "once a front has formed, it topples the next row for ever"
    if background >= min(cell.degrees):
        cause = "some sites of every cell are unstable from the start"
    raise InputError(
        f"{what} explodes on the {cell.name} lattice: {cause}. The highest that never does is {highest}"
    )

"""A guess at the sites that topple, when grains are divisible: an obstacle problem.

Each site outside the toppling ones takes up what reaches it, until it is full. Adding the sites that overflow
gains one layer for each solve, which is far too slow along a path. So the outside is made soft: a site whose
script is v takes up the share v/ε of its capacity. One solve then sees many layers ahead, and a site with
v > ε is sure to topple. The softness ε falls as the flood slows, and at 1 the edge is sharp enough.
"""

import numpy as np

from dfes_core.exact.arrays import Array

from .floats import FloatSolver

_SHARPENING = 4  # of the softness from one solve to the next: it halves the width of the edge
_RUSHING = 30  # times as many grains overflow as the edge takes up: then the edge is too sharp
_MOST_SOLVES = 300


def flooded(solve: FloatSolver, excess: Array, toppling: Array, degrees: Array, unit: float = 1) -> Array:
    """The mask `toppling`, grown. `excess` is what a site holds beyond its capacity. A grain is `unit`."""
    capacities = np.maximum(-excess, 0)
    ordinary = np.minimum(capacities, degrees * unit)  # a deep hole is no measure of the edge
    softness = max(solve(ordinary).max(), unit)
    for _ in range(_MOST_SOLVES):
        script = solve(
            np.where(toppling, excess, np.maximum(excess, 0)), np.where(toppling, 0, capacities / softness)
        )
        shares = np.where(toppling, 0, script / softness)
        toppling = toppling | (shares > 1)
        overflow, edge = ordinary @ np.maximum(shares - 1, 0), ordinary @ np.minimum(shares, 1)
        if toppling.all() or not np.isfinite(overflow) or (softness <= unit and overflow <= edge):
            break
        if overflow <= edge:
            softness /= _SHARPENING
        elif overflow > _RUSHING * edge:
            softness *= _SHARPENING
    return toppling

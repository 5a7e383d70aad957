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
_WIDE = 1000  # a softness that is worth a solve to lessen
_SLACK = 0.003  # of a grain, which a solve may leave on a typical site
_MOST_SOLVES = 300


def flooded(solve: FloatSolver, excess: Array, toppling: Array, degrees: Array, unit: float = 1) -> Array:
    """The mask `toppling`, grown. `excess` is what a site holds beyond its capacity. A grain is `unit`."""
    capacities = np.maximum(-excess, 0)
    ordinary = np.minimum(capacities, degrees * unit)  # a deep hole is no measure of the edge
    script, slack = None, _SLACK * unit
    # The edge need be no wider than the layers that are still to fill, nor than the whole graph.
    softness = min(excess[excess > 0].sum() / degrees[excess > 0].sum() / unit, 1e50) ** 2 * unit
    if softness > _WIDE * unit:
        softness = max(min(softness, solve(ordinary, slack=slack).max()), unit)
    for _ in range(_MOST_SOLVES):
        sources, leaks = (
            np.where(toppling, excess, np.maximum(excess, 0)),
            np.where(toppling, 0, capacities / softness),
        )
        script = solve(sources, leaks, script, slack)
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

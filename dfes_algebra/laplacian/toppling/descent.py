"""From a sufficient script down to the least, by Dhar's burning.

Light a fire at the sinks, and at the sites whose script may not be lowered. A site burns once its burning
edges outnumber its *slack*, the grains that it could gain and stay stable. What does not burn can be unfired
as one set, often many times over, and leaves every site stable. When all burns, the script is the least
(see `least_action`).

Two kernels do this. `kept_fire` is several times the faster, but it carries grains in ever smaller lots, and
across a light edge beside heavy ones there are very many to carry. `fresh_fires` keeps them together.
"""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, total
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.progress import stage

from .fresh_fires import unfire_in_passes
from .kept_fire import unfire_sets
from .least_action import WORD, bursts

_MIXED = 16  # times the lightest edge: a heavier one calls for fresh fires


def descend(arcs: Neighbours, heights: Array, sinks: Array, most: Array | None) -> Array:
    """How far a sufficient script, which leaves these heights on an undirected graph, lies above the least.

    It may be lowered by at `most` so much at each site, or without limit.
    """
    is_fixed = np.zeros(len(heights), bool) if most is None else most == 0
    is_fixed[sinks] = True
    slack = np.where(is_fixed, 0, exact_sum(arcs.degrees - 1, -heights))
    bound = total(slack) + total(arcs.degrees)
    in_words = bound < WORD
    kind, longest = (np.int64, WORD) if in_words else (object, bound * len(slack))
    arcs, slack, lowered = arcs.astype(kind), slack.astype(kind), np.zeros(len(slack), np.int64)
    is_mixed = len(arcs.counts) and arcs.counts.max() // _MIXED > arcs.counts.min()
    unfire = unfire_in_passes if is_mixed else unfire_sets
    with stage("burning") as advance:
        for budget in bursts(arcs, in_words):
            allowed = np.full(len(slack), 2 * longest, kind)  # more than one call can use
            if most is not None:
                allowed = np.minimum(allowed, exact_sum(most, -lowered)).astype(kind)
            allowed[sinks] = 0
            left, work = (
                allowed.copy(),
                (np.zeros((3, len(slack)), kind), np.zeros((4, len(slack)), np.int64)),
            )
            done = (unfire if in_words else unfire.interpreted)(arcs, slack, left, *work, longest, budget)
            lowered = exact_sum(lowered, allowed - left)
            if done:
                break
            advance(1)
    return lowered

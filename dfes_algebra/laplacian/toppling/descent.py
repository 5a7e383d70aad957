"""From a sufficient script down to the least, by Dhar's burning.

Light a fire at the sinks, and at the sites whose script may not be lowered. A site burns once its burning
edges outnumber its *slack*, the grains that it could gain and stay stable. What does not burn can be unfired
as one set, often many times over, and leaves every site stable. When all burns, the script is the least
(see `least_action`).

Two kernels do this. `kept_fire` is several times the faster, but it carries grains in ever smaller lots, and
across a light edge beside heavy ones there are very many to carry. `fresh_fires` keeps them together.
On a wide graph the fire may sweep to and fro at every step. Where it does, it is quicker to take many
topplings back at all sites and to topple again, which also leaves a sufficient script.
"""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, magnitude, total
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.progress import stage

from .fresh_fires import unfire_in_passes
from .kept_fire import unfire_sets
from .least_action import WORD, Pile, bursts

_MIXED = 16  # times the lightest edge: a heavier one calls for fresh fires
_SWEEPS, _LEAST_BUDGET = 8, 100_000  # of burning between looks at its pace, at first: in sweeps, and in arcs
_SWEEP_OF_FIRE = 6  # sweeps of toppling, which take as long as one of burning


def _taken_back(arcs: Neighbours, slack: Array, left: Array, times: int) -> Array:
    """How far the script falls if it is lowered so many times, and the pile topples. It updates `slack`."""
    pile = Pile(arcs, arcs.degrees - 1 - slack, np.flatnonzero(left == 0), legal=False)
    pile.move_to(-np.minimum(left, times))
    pile.topple()
    slack[:] = np.where(left == 0, 0, arcs.degrees - 1 - pile.heights)
    return -pile.script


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
    sweep, sweeps, slow_steps = len(arcs.sites) + len(slack), _SWEEPS, 0
    with stage("burning") as advance:
        for burst in bursts(arcs, in_words):
            allowed = np.full(len(slack), 2 * longest, kind)  # more than one call can use
            if most is not None:
                allowed = np.minimum(allowed, exact_sum(most, -lowered)).astype(kind)
            allowed[sinks] = 0
            left, work = (
                allowed.copy(),
                (np.zeros((3, len(slack)), kind), np.zeros((4, len(slack)), np.int64)),
            )
            budget = min(burst, max(sweeps * sweep, _LEAST_BUDGET))
            done = (unfire if in_words else unfire.interpreted)(arcs, slack, left, *work, longest, budget)
            steps = magnitude(allowed - left)
            if not done and in_words and steps * sweep < _SWEEP_OF_FIRE * budget:
                slow_steps += steps
                left -= _taken_back(arcs, slack, left, times := _SWEEP_OF_FIRE * _SWEEPS + slow_steps // 2)
                sweeps, slow_steps = _SWEEPS, slow_steps + times
            else:
                sweeps = min(2 * sweeps, burst)
            lowered = exact_sum(lowered, allowed - left)
            if done:
                break
            advance(1)
    return lowered

"""A guess at the odometer on any graph, by bisection on the final density.

The final state lies between half full and full where the pile has toppled, and each of the two gives a script
by a Poisson solve. A script between them that is too large leaves a state that soon freezes; one that is too
small leaves a state that goes on toppling. So a short trial halves the gap.
"""

import numpy as np

from .least_action import Pile
from .poisson import Poisson

_TRIAL_SWEEPS = 8


def approach(pile: Pile, poisson: Poisson) -> Pile:
    """The same pile with a script that is near the least sufficient one, on either side."""
    heights, full = pile.heights, pile.arcs.degrees - 1
    low, high = (
        pile.script + np.floor(poisson.floats(heights - final)).astype(np.int64) for final in (full, full / 2)
    )
    if pile.legal:
        low = np.maximum(low, pile.script)
    gap = np.maximum(high - low, 0)
    pile.move_to(low)
    while gap.mean() > _TRIAL_SWEEPS:
        gap //= 2
        trial = pile.copy()
        trial.move_to(pile.script + gap)
        if not trial.topple(_TRIAL_SWEEPS * pile.sweep):
            pile = trial
    return pile

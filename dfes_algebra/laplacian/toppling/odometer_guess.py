"""A sufficient script that is not far above the least, on any graph, by bisection on the final density.

The final state lies between half full and full where the pile has toppled, and each of the two gives a script
by a Poisson solve. A script between them that is too large leaves a state that soon freezes; one that is too
small leaves a state that goes on toppling. So a short trial halves the gap.
"""

from dfes_core.exact.arrays import Array

from .least_action import Pile

_TRIAL_SWEEPS = 8
_BEYOND = (32, 8, 2)  # if nothing above half full freezes: further steps, as parts of the whole gap


def _trial(pile: Pile, step: Array) -> tuple[Pile, bool]:
    trial = pile.copy()
    trial.move_to(pile.script + step)
    return trial, trial.topple(_TRIAL_SWEEPS * pile.sweep)


def least_frozen(pile: Pile, gap: Array) -> tuple[Pile, float] | None:
    """The pile, frozen after the least share of `gap` more topplings that will do; and that share."""
    frozen, step, reached, part = None, gap, 0.0, 1.0
    while step.mean() > _TRIAL_SWEEPS:
        step, part = step // 2, part / 2
        trial, is_stable = _trial(pile, step)
        if is_stable:
            frozen = trial, reached + part
        else:
            pile, reached = trial, reached + part
    for parts in _BEYOND:
        if frozen is None:
            pile, is_stable = _trial(pile, step + gap // parts)
            reached += part + 1 / parts
            frozen = (pile, reached) if is_stable else None
    return frozen

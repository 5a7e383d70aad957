"""A rule that dfes does not have. The tests add this folder to those in which rules are looked for.

It uses all that a rule is offered: random choices, a threshold that changes, and a memory at each site.
"""

import numpy as np

from dfes_core.compilation import inlined_helper
from dfes_dynamics.kernels.queues import draw_below, neighbour, send, set_threshold
from dfes_dynamics.rules.rule import Rule


class Slopes(Rule):
    name = "slopes"
    description = "a site sends 2 grains along its next edges in turn, and then holds 1 or 2 at random"

    def thresholds(self, degrees):
        return np.full_like(degrees, 3)

    @staticmethod
    @inlined_helper
    def topple(pile, site, degree, moves):
        for _ in range(2):
            pile.memory[site] = (pile.memory[site] + 1) % degree
            moves = send(pile, neighbour(pile, site, pile.memory[site]), moves)
        extra, moves = draw_below(2, moves)
        set_threshold(pile, site, 2 + extra)
        return moves

"""Manna's rule: a site with at least two grains sends two, each along its own random edge.

The driven pile, the closed pile and graphs with four edges at every site each use their random bits in a way
of their own. All three are exactly uniform, and none may change, because seeded results rest on them.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dfes_core.compilation import inlined_helper
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import SandpileGraph

from ..kernels import twins
from ..kernels.queues import Moves, Pile, draw_below, neighbour, receive, send, shed
from ..kernels.sampling import below_from_half, next_bits
from .rule import Rule, Start

_GRAINS = 2  # The threshold, and the number of grains that a toppling sends.
_SITES_PER_DRAW = 16  # With four edges at each site, a toppling uses four of the 64 bits of a draw.
_ZERO, _TWO, _THREE, _FOUR = map(np.uint64, (0, 2, 3, 4))
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)
_STEPS_BETWEEN_POLLS = 64  # of the control array, in the plain twin


def _plain_receivers(
    ends: list[list[int]], unstable: list[int], bits: Iterator[int], has_table: bool
) -> list[tuple[int, int]]:
    """Return where each of these sites sends its two grains."""
    if not has_table:
        rows = map(ends.__getitem__, unstable)
        return [(row[twins.below(bits, len(row))], row[twins.below(bits, len(row))]) for row in rows]
    receivers = []
    for start in range(0, len(unstable), _SITES_PER_DRAW):
        word = next(bits)
        for site in unstable[start : start + _SITES_PER_DRAW]:
            receivers.append((ends[site][word & 3], ends[site][word >> 2 & 3]))
            word >>= 4
    return receivers


def _plain_activity(
    rows: Array, seeds: Array, out: Array, graph: Neighbours, table: Array, *others: Any
) -> None:
    """Do what `queues.activity_kernel` does under this rule, with Python's lists and integers."""
    control = others[-1]
    ends = twins.far_ends(graph)
    for sample, counts in enumerate(out):
        excess = rows[sample].tolist()
        bits = twins.random_bits(int(seeds[sample]))
        unstable = [site for site, value in enumerate(excess) if value >= 0]
        for time in range(len(counts)):
            if not unstable or (time % _STEPS_BETWEEN_POLLS == 0 and control[0]):
                break
            counts[time] = len(unstable)
            following = []
            for site, receivers in zip(unstable, _plain_receivers(ends, unstable, bits, len(table) > 0)):
                excess[site] -= _GRAINS
                if excess[site] >= 0:
                    following.append(site)
                for receiver in receivers:
                    excess[receiver] += 1
                    if excess[receiver] == 0:
                        following.append(receiver)
            unstable = following
        rows[sample] = excess


def _random_heights(random: np.random.Generator, thresholds: Array) -> Array:
    holes = random.bit_generator.random_raw(len(thresholds)) >> np.uint64(63)
    return 1 - holes.astype(np.int64)


class Manna(Rule):
    name = "manna"
    description = "a site with 2 grains sends each to a random neighbour"
    title = "Manna's rule"
    keeps_state = False

    def thresholds(self, degrees: Array) -> Array:
        return np.full_like(degrees, _GRAINS)

    @staticmethod
    @inlined_helper
    def topple(pile: Pile, site: int, degree: int, moves: Moves) -> Moves:
        """Choose each of the two edges with half of one random word."""
        random, bits = next_bits(moves.random)
        random, edge = below_from_half(random, bits & _LOW_HALF, degree)
        moves = send(pile, neighbour(pile, site, edge), Moves(random, moves.sent))
        random, edge = below_from_half(moves.random, bits >> _HALF, degree)
        return send(pile, neighbour(pile, site, edge), Moves(random, moves.sent))

    @staticmethod
    @inlined_helper
    def closed_topple(pile: Pile, site: int, degree: int, moves: Moves) -> Moves:
        """Choose each of the two edges with a random word of its own."""
        for _ in range(_GRAINS):
            edge, moves = draw_below(degree, moves)
            moves = send(pile, neighbour(pile, site, edge), moves)
        return moves

    plain_activity = staticmethod(_plain_activity)

    def start(self, pile: SandpileGraph) -> Start:
        """Start from heights of 0 and 1 at random, which hold too few grains."""
        return super().start(pile)._replace(draw=_random_heights)

    def table(self, graph: Neighbours) -> tuple[Neighbours, Array] | None:
        """List the far ends of the edges if every site has four, so that two random bits choose one."""
        if self.dissipation or (graph.degrees[1:] != 4).any():
            return None
        first = graph.starts[1]
        ends = np.repeat(graph.sites[first:], graph.counts[first:])
        return graph, np.append(np.zeros(4, np.uint32), ends)  # The sink's four entries are never read.

    @staticmethod
    @inlined_helper
    def table_step(
        pile: Pile, unstable: Array, queue: Array, random: np.uint64
    ) -> tuple[np.uint64, np.uint64]:
        excess, table = pile.excess, pile.table
        end = _ZERO
        for start in range(0, len(unstable), _SITES_PER_DRAW):
            random, bits = next_bits(random)
            for place in range(start, min(len(unstable), start + _SITES_PER_DRAW)):
                site = np.uint64(unstable[np.uint64(place)])
                first = table[_FOUR * site + (bits & _THREE)]
                second = table[_FOUR * site + (bits >> _TWO & _THREE)]
                end = shed(excess, site, _GRAINS, queue, end)
                end = receive(excess, first, queue, end)
                end = receive(excess, second, queue, end)
                bits >>= _FOUR
        return random, end

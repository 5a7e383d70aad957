"""The rule of Bak, Tang and Wiesenfeld: a site with at least its degree sends a grain along each edge.

When no grain is lost on the way, the stationary state of the driven pile is uniform on the recurrent
configurations (Dhar, 1990), and a chain starts from an exact draw. With dissipation it starts from such a
state too, which then holds too many grains. Random heights would not do there, because this rule forgets
them only after about a grain for each edge.
"""

from functools import partial

import numpy as np

from dfes_core.compilation import inlined_helper
from dfes_core.exact.arrays import Array, magnitude
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.running.control import controlled

from ..engine import Engine
from ..kernels import deterministic
from ..kernels.layouts import CHANCE_BITS
from ..kernels.queues import Moves, Pile, send_to_all
from ..kernels.sampling import random_superstable
from .rule import Rule, SpecialActivity, SpecialAvalanches, Start

_LEAST_ROOT_SPACING = 100  # vertices. More full sites than that would take long to be forgotten


class _RecurrentHeights:
    """Draws uniformly random recurrent configurations in which some *roots* act as the sinks.

    A root that is a site of the pile is then made full.
    """

    def __init__(self, rooted: SandpileGraph) -> None:
        self._is_drawn = rooted.is_site
        self._walks = rooted.with_one_sink().neighbours.astype(np.int64)

    def __call__(self, random: np.random.Generator, thresholds: Array) -> Array:
        (seed,) = random.bit_generator.random_raw(1)
        superstable = np.empty(len(self._walks.degrees), np.int64)
        work = int(self._walks.degrees.sum()) ** 2 // 4
        controlled(
            "sampling a spanning tree", work, partial(random_superstable, self._walks, seed, superstable)
        )
        holes = np.zeros(len(self._is_drawn), np.int64)
        holes[self._is_drawn] = superstable[1:]
        return thresholds - 1 - holes[-len(thresholds) :]


def _box_shape(pile: SandpileGraph) -> tuple[int, ...] | None:
    """Return the rows and columns, if this is a two-dimensional box whose sink is its boundary."""
    region = pile.region
    return region.shape if region and region.is_box and len(region.shape) == 2 else None


def _drive_box(
    shape: tuple[int, ...], excess: Array, seed: np.uint64, out: Array, heights: Array, control: Array
) -> None:
    sites = excess[1:].reshape(shape)
    cells = np.zeros((shape[0] + 2, shape[1] + 2), np.int8)
    cells[1:-1, 1:-1] = sites
    deterministic.box_avalanches(cells, seed, out, heights, control)
    sites[:] = cells[1:-1, 1:-1]


def _sweep_all_sites(engine: Engine, noise: float, states: Array, seeds: Array, steps: int) -> Array:
    """For each state, return the number of sites that topple at each step."""
    chance = np.uint64(int(noise * 2**CHANCE_BITS) if states.any() else 0)
    fits_bytes = max(magnitude(states), 2 * engine.top_degree) <= np.iinfo(np.int8).max
    for dtype in (np.int8, np.int64) if fits_bytes else (np.int64,):
        counts = np.zeros((len(states), steps), np.int64)
        pile = engine.layout(dtype), engine.neighbours(dtype), states.astype(dtype, order="C")
        run = partial(deterministic.noisy_activity, *pile, chance, seeds, counts)
        controlled("toppling", states.size * steps, run)
        if (counts[:, 0] >= 0).all():  # else noise heaped too many grains on one site
            break
    return counts


class Deterministic(Rule):
    name = "btw"
    description = "a site with its degree sends a grain along each edge"
    title = "deterministic"
    only_ensemble = None
    takes_noise = True
    keeps_state = False

    def thresholds(self, degrees: Array) -> Array:
        return degrees

    @staticmethod
    @inlined_helper
    def topple(pile: Pile, site: int, degree: int, moves: Moves) -> Moves:
        return send_to_all(pile, site, moves)

    @property
    def starts_stationary(self) -> bool:
        return not self.dissipation

    def start(self, pile: SandpileGraph) -> Start:
        """Start from a recurrent state, whose roots under dissipation are spread over the graph.

        They are as large a share of the vertices as the dissipation is of the moves. That keeps the random
        walks that draw the state short, even on a long thin graph.
        """
        if self.starts_stationary:
            return Start(_RecurrentHeights(pile), False, 0)
        roots = np.arange(0, len(pile), max(_LEAST_ROOT_SPACING, int(1 / self.dissipation)))
        to_topple_each_site_twice = int(4 * self.dissipation * pile.graph.edge_count)
        least_burn_in = min(len(pile) // 4, to_topple_each_site_twice)
        return Start(_RecurrentHeights(SandpileGraph(pile.graph, roots)), False, least_burn_in)

    table_step = staticmethod(deterministic.table_step)

    def table(self, graph: Neighbours) -> tuple[Neighbours, Array] | None:
        return None if self.dissipation else deterministic.edge_table(graph)

    def special_avalanches(self, pile: SandpileGraph) -> SpecialAvalanches | None:
        shape = None if self.dissipation else _box_shape(pile)
        return partial(_drive_box, shape) if shape else None

    def special_activity(self, pile: SandpileGraph) -> SpecialActivity:
        return partial(_sweep_all_sites, Engine(pile), self.noise)

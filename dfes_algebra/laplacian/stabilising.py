"""Toppling a `SandpileGraph` to its stable or its recurrent state. The method is chosen here.

- "queue" topples the unstable sites one after another. It is quickest if there are few topplings.
- "tiles" does the same on a region of a lattice, many sites at once.
- "halving" starts the tiles from a guess, which a region of half the size supplies.
- "floats" guesses on any graph by solving Poisson's equation, and "exact" solves that without rounding.

Every guess is corrected and proven in integers, so all methods give the same result. A digraph has one method
of its own.
"""

import numpy as np

from dfes_core.errors import InputError, check_method
from dfes_core.exact.arrays import Array, exact_sum, magnitude, narrowed, total
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.lattice_graph import LatticeGraph
from dfes_core.graphs.sandpile_graph import SandpileGraph

from .directed_pile import DirectedPile
from .lattice_piles import region_burns, settle_region, tiled_region
from .toppling.floats import MOST_EXACT
from .toppling.least_action import WORD, Pile
from .toppling.search import PLAIN_SWEEPS, Search, Settled, Toppled

_PLAIN_METHODS = ("queue", "tiles")  # They only topple legally, so they cannot reach a recurrent state.
_GUESSING_METHODS = ("halving", "floats", "exact")

_TALL = 1000  # times the degree: a mean height at which plain toppling is not even tried
_TALL_IF_SMALL = 4
_FLOOD = 15  # times as long: a guess must also find how far grains spread, if they cannot cover the graph


def _check_method(pile: SandpileGraph, method: str, *, legal: bool) -> None:
    check_method(method, (*(_PLAIN_METHODS if legal else ()), *_GUESSING_METHODS))
    if method != "auto" and pile.graph.directed:
        raise InputError(f'the method "{method}" is for undirected graphs, and {pile.graph.name} is directed')
    if method in ("tiles", "halving") and not tiled_region(pile):
        raise InputError(
            f'the method "{method}" needs a box or a region whose only sink is its outside, on a connected '
            "lattice of two dimensions or more, with few sites in a cell and few, short edges"
        )


def _sweeps_worth_trying(pile: SandpileGraph, heights: Array, in_words: bool) -> float:
    """Return how many sweeps of plain toppling cost as much as a guess, or 0 if they are sure to fail."""
    grains = np.maximum(heights, 0)
    grains[pile.sinks] = 0
    load, room = (int(each.sum()) if in_words else total(each) for each in (grains, pile.thresholds))
    if load > room * (_TALL_IF_SMALL if len(pile) <= MOST_EXACT else _TALL):
        return 0
    return PLAIN_SWEEPS * (_FLOOD if 2 * load < room else 1)


def _by_queue(pile: SandpileGraph, heights: Array, *, to_the_end: bool) -> Settled | None:
    """Return the stable state. Unless it is to go on `to_the_end`, give up where a guess is quicker."""
    in_words = (magnitude(heights) + int(pile.thresholds.max())) * len(pile) ** 2 < WORD
    sweeps = np.inf if to_the_end else _sweeps_worth_trying(pile, heights, in_words)
    if not sweeps:
        return None
    if not in_words:
        toppled = Toppled(pile, Settled(heights, np.zeros(len(pile), np.int64)), sweeps)
        return toppled.state if toppled.is_stable else None
    toppling = Pile(pile.compact_neighbours, heights.astype(np.int64, copy=False), pile.sinks, legal=True)
    if not toppling.topple(sweeps * toppling.sweep):
        return None
    final = toppling.heights
    final[pile.sinks] += heights[pile.sinks]
    return Settled(final, toppling.script)


def _region_to_tile(pile: SandpileGraph) -> LatticeGraph | None:
    """Return the region if tiles are the quickest way to topple it. A small one is not worth their kernel."""
    return tiled_region(pile) if len(pile) > MOST_EXACT else None


def _settle(pile: SandpileGraph, heights: Array, method: str, *, legal: bool) -> Settled:
    """Return the stable state if `legal`, or else the recurrent one, and the script that leads to it."""
    graph = pile.graph
    region = tiled_region(pile) if method in ("tiles", "halving") else None
    if method == "auto":
        region = _region_to_tile(pile)
    if region:
        if settled := settle_region(graph, region, heights, method, legal=legal):
            return settled
        if method != "auto":
            raise InputError(f'these heights are too far from stable for the method "{method}"')
    require_room(graph, "a pile", edge=190, vertex=64, kernels=True)
    heights = narrowed(heights)
    if len(pile.sinks) == len(pile):
        return Settled(heights, np.zeros(len(pile), np.int64))
    may_queue = legal and method in ("auto", "queue")
    if may_queue and (settled := _by_queue(pile, heights, to_the_end=method == "queue")):
        return settled
    exact = len(pile) <= MOST_EXACT if method == "auto" else method == "exact"
    return Search(pile, heights, legal=legal, exact=exact).run()


def to_stable(pile: SandpileGraph, heights: Array, method: str = "auto") -> Settled:
    _check_method(pile, method, legal=True)
    if pile.graph.directed:
        return Settled(*DirectedPile(pile).stable(heights))
    return _settle(pile, heights, method, legal=True)


def to_recurrent_by_script(pile: SandpileGraph, heights: Array) -> Settled:
    """The graph must be undirected. The script is 0 at the sinks, and may be negative elsewhere."""
    return _settle(pile, heights, "auto", legal=False)


def to_recurrent(pile: SandpileGraph, heights: Array, method: str = "auto") -> Array:
    _check_method(pile, method, legal=False)
    if pile.graph.directed:
        return DirectedPile(pile).recurrent(heights)
    return _settle(pile, heights, method, legal=False).heights


def to_superstable(pile: SandpileGraph, heights: Array, method: str = "auto") -> Array:
    """z is superstable exactly when degree − 1 − z is recurrent."""
    full = pile.thresholds - 1
    return exact_sum(full, -to_recurrent(pile, exact_sum(full, -heights), method))


def burns(pile: SandpileGraph, heights: Array) -> bool:
    """Dhar's test: the sites are stable, and each topples once when the sinks fire.

    It is the toppling kernel that burns here, since graphs of millions of sites come this way.
    """
    if region := _region_to_tile(pile):
        return region_burns(pile.graph, region, heights)
    heights = pile.emptied(narrowed(heights))
    if heights.min() < 0 or not pile.is_stable(heights):
        return False
    if pile.graph.directed:
        return DirectedPile(pile).burns(heights)
    heights = heights.astype(np.int64 if total(pile.thresholds) < WORD else object, copy=False)
    return Pile(pile.compact_neighbours, heights, pile.sinks, legal=False).burns()


def is_superstable(pile: SandpileGraph, heights: Array) -> bool:
    return burns(pile, exact_sum(pile.thresholds - 1, -heights))

"""Solutions of ∇²U = sources off the sinks, with U = 0 on them. Those in floats serve only as guesses."""

from functools import cached_property

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, magnitude, narrowed, total
from dfes_core.graphs.edges import laplacian
from dfes_core.graphs.graph import require_room
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import with_sinks_first

from ..potential import potential
from .floats import FloatSolver, as_floats, as_integers
from .flood import flooded
from .multigrid import solve_box

_TRUSTED = 2**24  # a float solution below this is taken to be right to within 1
_PINNED = 2.0**100  # times its degree: a leak that holds a site's script at 0
_MOST_RETREATS = 2  # from a flood that floats misjudged, after which the toppling sites grow by layers


class Poisson:
    """The equation on one graph with its sinks. Scripts are integers within 1 of the solution.

    If `exact`, they are the solution rounded up.
    """

    def __init__(self, pile: SandpileGraph, *, exact: bool) -> None:
        self._pile = pile
        self._graph = pile.graph
        self._is_site = pile.is_site
        self.exact = exact

    @cached_property
    def _solver(self) -> FloatSolver:
        require_room(self._graph, "the equations", edge=200, vertex=200)
        merged = self._pile.with_one_sink().graph
        return FloatSolver(laplacian(len(merged), merged.edges, reduced=True))

    def floats(self, sources: Array, among: Array) -> Array:
        """The solution on the sites in a mask, with 0 at all others."""
        solution, sites = np.zeros(len(sources)), self._is_site
        region = self._pile.region
        if region and region.is_box and among[1:].all():
            solution[1:] = solve_box(region.spread(sources[1:])).ravel()
        else:
            leaks = np.where(among, 0, _PINNED * as_floats(self._graph.degrees)[0])
            solution[sites] = self._solver(np.where(among, sources, 0)[sites], leaks[sites])
        return np.where(among, solution, 0)

    def rest(self, sources: Array, script: Array) -> Array:
        """What a script leaves of the sources."""
        return exact_sum(sources, -(self._graph.laplacian @ script))

    def _refined(self, sources: Array, among: Array) -> Array | None:
        """For sources of any size. None if floats make no headway."""
        script, rest, previous = np.zeros(len(sources), np.int64), sources, None
        while True:
            scaled, shift = as_floats(np.where(among, rest, 0))
            if not np.isfinite(guess := self.floats(scaled, among)).all():
                return None
            script = exact_sum(script, step := as_integers(guess, shift))
            if (size := magnitude(step)) < _TRUSTED and not shift:
                return script
            if previous is not None and 2 * size >= previous:
                return None
            rest, previous = self.rest(sources, script), size

    def _ceiling(self, sources: Array, among: Array) -> Array:
        merged = with_sinks_first(self._graph, np.flatnonzero(~among))
        numerators, denominator = potential(merged, np.concatenate([[0], sources[among]]))
        script = np.zeros(len(sources), object)
        script[among] = -(-numerators[1:] // denominator)
        return narrowed(script)

    def script(self, sources: Array, among: Array | None = None) -> Array:
        """The solution on the sites in a mask, or on all."""
        among = self._is_site if among is None else among
        if not among.any():
            return np.zeros(len(sources), np.int64)
        guess = None if self.exact else self._refined(sources, among)
        return self._ceiling(sources, among) if guess is None else guess

    def odometer(self, sources: Array, known: Array | None = None, spill: int = 1) -> Array:
        """Nearly the least script that is nowhere negative and leaves no source: that of divisible grains.

        It leaves at most `spill` times its degree on any site. `known` is a mask of sites that are sure to
        topple.
        """
        degrees, retreats = self._graph.degrees, 0
        among = self._is_site & (sources >= -2 * degrees)  # a first try: all but the holes
        if not self.exact and total(sources[among]) < 0:  # they cannot all topple
            among = self._is_site & ((sources > 0) | (False if known is None else known))
        while True:
            script = self.script(sources, among)
            if script.min() < -1 or (script.min() < 0 and not retreats):
                among, retreats = (script > 0) | (False if retreats or known is None else known), retreats + 1
                continue
            rest = self.rest(sources, script := np.maximum(script, 0))
            overflowing = self._is_site & ~among & (rest > degrees)
            if (rest[overflowing] // spill <= degrees[overflowing]).all():
                return script
            among = among | overflowing
            if not self.exact and retreats <= _MOST_RETREATS:
                among[self._is_site] = self._flooded(np.where(among & ~overflowing, 0, rest), among)

    def _flooded(self, excess: Array, among: Array) -> Array:
        """The mask of toppling sites, grown. No hole need be deeper than all that overflows."""
        excess, degrees = excess[self._is_site], as_floats(self._graph.degrees[self._is_site])[0]
        scaled, shift = as_floats(np.maximum(excess, max(-2 * total(np.maximum(excess, 0)), excess.min())))
        with np.errstate(all="ignore"):
            return flooded(self._solver, scaled, among[self._is_site], degrees, 2.0 ** -min(shift, 500))

"""A configuration as a divisor: its rank, its linear system and its Weierstrass points."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Unpack

from dfes_core.errors import InputError
from dfes_core.graphs.graph import Graph
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    HeightsLike,
    either,
    public,
)
from dfes_core.loading import load_undirected
from dfes_core.notation import abridged
from dfes_core.progress import stage

from .burning import Board, Chips
from .linear_systems import linear_system
from .ranks import crossed_over, obstacle, residual

_MOST_GAPS = 10**6


@dataclass(frozen=True, repr=False)
class Divisor:
    """A configuration, with what its atom says of it. Make one with `divisor`; parts are found on demand."""

    graph: Graph
    heights: tuple[int, ...]

    def __repr__(self) -> str:
        return f"<Divisor of degree {abridged(self.degree)} on {self.graph.name}>"

    @property
    def degree(self) -> int:
        """The number of chips, which is the energy."""
        return sum(self.heights)

    @cached_property
    def _board(self) -> Board:
        return Board(self.graph)

    @cached_property
    def _searched(self) -> tuple[Chips, Chips]:
        """Whichever of D and K − D has the lower degree, and the least removal that makes it virtual."""
        lighter = list(self.heights)
        if self.degree >= self.graph.genus:
            lighter = residual(self._board, lighter)
        return lighter, obstacle(self._board, lighter)

    @property
    def rank(self) -> int:
        """The most chips that can be removed, from anywhere, without making the atom virtual; or −1."""
        return sum(self._searched[1]) - 1 + max(0, self.degree + 1 - self.graph.genus)

    @cached_property
    def witness(self) -> tuple[int, ...]:
        """An effective E of degree `rank` + 1 such that this divisor less E is virtual."""
        lighter, removed = self._searched
        if self.degree < self.graph.genus:
            return tuple(removed)
        return tuple(crossed_over(self._board, [had - lost for had, lost in zip(lighter, removed)]))

    @cached_property
    def effective(self) -> tuple[int, ...] | None:
        """An equivalent without negative heights, or None if the atom is virtual."""
        chips = self._board.effective(self.heights)
        return None if chips is None else tuple(chips)

    def linear_system(self) -> Iterator[tuple[int, ...]]:
        """Every equivalent without negative heights, once each and lazily."""
        return iter(()) if self.effective is None else linear_system(self._board, list(self.effective))

    def _less(self, position: int, count: int) -> "Divisor":
        heights = list(self.heights)
        heights[position] -= count
        return Divisor(self.graph, tuple(heights))

    def gaps(self, vertex: Hashable) -> tuple[int, ...]:
        """The `rank` + 1 numbers k ≥ 1 for which D − k·vertex has a lower rank than D − (k − 1)·vertex."""
        position, found = self.graph.index(vertex), list[int]()
        if self.rank >= _MOST_GAPS:
            raise InputError(f"there are {abridged(self.rank + 1)} gaps, which is too many to list")

        def rank_after(count: int) -> int:
            return self._less(position, count).rank

        # The rank never rises, so a stretch over which it falls at no step, or at every step, is settled.
        stretches = [(0, self.rank, max(self.degree + 1, 0), -1)]
        while stretches:
            start, high, stop, low = stretches.pop()
            if high - low == stop - start:
                found += range(start + 1, stop + 1)
            elif high > low:
                between = rank_after(middle := (start + stop) // 2)
                stretches += [(middle, between, stop, low), (start, high, middle, between)]
        return tuple(found)

    @cached_property
    def weierstrass_points(self) -> tuple[Hashable, ...]:
        """The vertices whose gaps are not 1, 2, …, `rank` + 1: those that can gather `rank` + 1 chips."""
        if self.effective is None:
            return ()
        chips, wanted, points = list(self.effective), self.rank + 1, []
        with stage("Weierstrass points", len(chips)) as advance:
            for position, vertex in enumerate(self.graph.vertices):
                if self._board.gather(chips, position, wanted):
                    points.append(vertex)
                advance(1)
        return tuple(points)


def _read(graph: GraphLike, z: HeightsLike | None, options: GraphOptions) -> Divisor:
    loaded = load_undirected(graph, **options)
    return Divisor(loaded, tuple((loaded.degrees - 2 if z is None else loaded.vector(z)).tolist()))


@public
def divisor(
    graph: GraphLike,
    z: HeightsLike | None = None,
    *,
    configuration: HeightsLike | None = None,
    **options: Unpack[GraphOptions],
) -> Divisor:
    """A configuration as a `Divisor`, which has its rank, witnesses, linear system and gaps.

    Parameters
    ----------
    configuration : sequence, lattice-shaped array or dict, optional
        A height for each vertex. By default the canonical divisor, degree − 2.

    Examples
    --------
    >>> sorted(divisor("cycle:4", [2, 0, 0, 0]).linear_system())
    [(0, 0, 2, 0), (0, 1, 0, 1), (2, 0, 0, 0)]
    >>> divisor("cycle:4", [2, 0, 0, 0]).gaps(0), divisor("complete:4").heights
    ((1, 3), (1, 1, 1, 1))
    """
    return _read(graph, either(z=z, configuration=configuration), options)


@public
def rank(
    graph: GraphLike,
    z: HeightsLike | None = None,
    *,
    configuration: HeightsLike | None = None,
    **options: Unpack[GraphOptions],
) -> int:
    """The most chips that can be removed from z, anywhere, without making its atom virtual; −1 if it is.

    Parameters
    ----------
    configuration : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.

    Examples
    --------
    >>> rank("complete:4", [3, 0, 0, 0]), rank("cycle:4", [1, -1, 0, 0])
    (1, -1)

    References
    ----------
    .. [1] M. Baker and S. Norine, "Riemann–Roch and Abel–Jacobi theory on a finite graph", Adv. Math. 215
       (2007).
    """
    if (z := either(z=z, configuration=configuration)) is None:
        raise InputError("the rank needs a configuration; `divisor(graph)` is the canonical one")
    return _read(graph, z, options).rank


@public
def weierstrass_points(
    graph: GraphLike,
    z: HeightsLike | None = None,
    *,
    configuration: HeightsLike | None = None,
    **options: Unpack[GraphOptions],
) -> tuple[Hashable, ...]:
    """The vertices v for which z − (rank + 1)·v is not virtual.

    Parameters
    ----------
    configuration : sequence, lattice-shaped array or dict, optional
        A height for each vertex. By default the canonical divisor.

    Examples
    --------
    >>> weierstrass_points("cycle:4", [2, 0, 0, 0])
    (0, 2)

    References
    ----------
    .. [1] M. Baker, "Specialization of linear systems from curves to graphs", Algebra Number Theory 2 (2008).
    """
    return _read(graph, either(z=z, configuration=configuration), options).weierstrass_points

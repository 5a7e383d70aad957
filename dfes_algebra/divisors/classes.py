"""A configuration as a divisor: the dollar game, its rank, its linear system and its Weierstrass points."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Unpack, cast

import numpy as np

from dfes_core.errors import InputError
from dfes_core.graphs.graph import Graph, require_undirected
from dfes_core.graphs.on_graph import OnGraph, named
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink
from dfes_core.graphs.tuples import Moves
from dfes_core.interface import GraphLike, GraphOptions, HeightsLike, either, public
from dfes_core.loading import load_graph, load_undirected
from dfes_core.notation import abridged
from dfes_core.progress import stage

from ..groups.critical_group import CriticalGroup
from ..laplacian.stabilising import is_superstable, to_superstable
from ..sandpile.arithmetic import VertexValues
from ..sandpile.burning_steps import Burning, burning_of
from ..sandpile.stable_forms import has_nonnegative
from .burning import Board, Chips
from .comparing import same_atom
from .dollar_game import winning_script
from .linear_systems import linear_system
from .ranks import crossed_over, obstacle, residual

_MOST_GAPS = 10**6


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Divisor(VertexValues):
    """Chips on every vertex of a graph, where a negative number is a debt. Nothing is a sink.

    It is immutable, and has the arithmetic of a `Configuration`. Its costly parts are found when first read.
    On a digraph it can fire, borrow and be reduced.

    Parameters
    ----------
    graph : graph
        Anything that `load_graph` reads.
    heights : sequence, lattice-shaped array or dict
        The chips of each vertex. A dict may omit its zeros.
    **options
        Those of `load_graph`.

    Examples
    --------
    >>> D = Divisor("cycle:4", [2, -1, 0, 1])
    >>> D.fire(0)
    <Divisor of degree 2 on cycle:4: {0: 0, 1: 0, 2: 0, 3: 2}>
    >>> D.rank, D.winning_moves, D.reduced(1).heights
    (1, ((1, -1), (2, -1)), (0, 2, 0, 0))
    """

    graph: Graph
    heights: tuple[int, ...]

    _COSTLY = ("winning_moves", "order", "rank", "witness", "effective", "weierstrass_points")
    _KNOWN_AS: ClassVar[Mapping[str, str]] = {
        **VertexValues._KNOWN_AS,
        "q_reduced": "reduced(q)",
        "superstable": "reduced(q)",
        "is_q_reduced": "is_reduced(q)",
        "is_linearly_equivalent": "is_equivalent(other)",
        "winnable": "is_winnable()",
        "effective_div": "linear_system()",
        "weierstrass_pts": "weierstrass_points",
        "stabilize": "Configuration(D).stabilize(), or with no sink Sandpile(D.graph).orbit(D)",
        "recurrent": "Configuration(D).recurrent()",
        "dhar": "burning(q)",
        "burn": "burning(q)",
    }

    @public
    def __init__(self, graph: GraphLike, heights: HeightsLike, **options: Unpack[GraphOptions]) -> None:
        loaded = load_graph(graph, **options)
        self._hold(loaded, np.zeros(0, np.int64), loaded.vector(heights))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.graph, self._values)

    def __repr__(self) -> str:
        return f"<Divisor of degree {abridged(self.degree)} on {self.graph.name}: {self._listed()}>"

    def reduced(self, q: Sink = None) -> "Divisor":
        """The q-reduced equivalent: nobody but q is in debt, and no set without q can fire.

        By default q is the first vertex.
        """
        return self._holding(to_superstable(SandpileGraph.resolve(self.graph, q), self._values))

    def is_reduced(self, q: Sink = None) -> bool:
        """Whether it is its own `reduced(q)`."""
        return is_superstable(SandpileGraph.resolve(self.graph, q), self._values)

    def burning(self, q: Sink = None) -> Burning:
        """Dhar's burning from q, step by step: a vertex burns once it has fewer chips than burning edges.

        Nobody but q may be in debt. Firing what stays `unburnt`, again and again, leads to `reduced(q)`.
        """
        require_undirected(self.graph, "burning step by step")
        return burning_of(SandpileGraph.resolve(self.graph, q), self._values, "reduced")

    @cached_property
    def winning_moves(self) -> tuple[tuple[Hashable, int], ...] | None:
        """Moves of the dollar game after which nobody is in debt, or None if there are none.

        A pair (vertex, k) lends k times, or borrows if k is negative, and their order does not matter.
        They lead to where borrowing by debtors alone would, in as few moves as that end allows.
        """
        require_undirected(self.graph, "the dollar game")
        if (script := winning_script(self.graph, self._values)) is None:
            return None
        moving = np.flatnonzero(script)
        return Moves(zip(named(self.graph, moving), script[moving].tolist()))

    def is_winnable(self) -> bool:
        """Whether the dollar game can be won: some equivalent has no debt."""
        require_undirected(self.graph, "the dollar game")
        return has_nonnegative(self.graph, self)

    def is_equivalent(self, other: HeightsLike) -> bool:
        """Whether firing leads to the other divisor. `same_atom` gives the proof."""
        require_undirected(self.graph, "the test of equivalence")
        return bool(same_atom(self.graph, self, other))

    @cached_property
    def order(self) -> int:
        """The least n > 0 for which n·D is equivalent to 0. Only a divisor of degree 0 has one."""
        require_undirected(self.graph, "the order of a divisor")
        return CriticalGroup(self.graph).element_order(self)

    @cached_property
    def _board(self) -> Board:
        require_undirected(self.graph, "the rank or linear system of a divisor")
        return Board(self.graph)

    @cached_property
    def _searched(self) -> tuple[Chips, Chips]:
        """Whichever of D and K − D has the lower degree, and the least removal that makes it virtual."""
        board, lighter = self._board, list(self.heights)
        if self.degree >= self.graph.genus:
            lighter = residual(board, lighter)
        return lighter, obstacle(board, lighter)

    @property
    def rank(self) -> int:
        """The most chips that can be removed, from anywhere, with the game still winnable; or −1."""
        return sum(self._searched[1]) - 1 + max(0, self.degree + 1 - self.graph.genus)

    @cached_property
    def witness(self) -> tuple[int, ...]:
        """An effective E of degree `rank` + 1 such that this divisor less E cannot be won."""
        lighter, removed = self._searched
        if self.degree < self.graph.genus:
            return tuple(removed)
        return tuple(crossed_over(self._board, [had - lost for had, lost in zip(lighter, removed)]))

    @cached_property
    def effective(self) -> tuple[int, ...] | None:
        """An equivalent without negative heights, or None if the game cannot be won."""
        chips = self._board.effective(self.heights)
        return None if chips is None else tuple(chips)

    def linear_system(self) -> Iterator[tuple[int, ...]]:
        """Every equivalent without negative heights, once each and lazily."""
        return iter(()) if self.effective is None else linear_system(self._board, list(self.effective))

    def gaps(self, vertex: Hashable) -> tuple[int, ...]:
        """The `rank` + 1 numbers k ≥ 1 for which D − k·vertex has a lower rank than D − (k − 1)·vertex."""
        chip, found = Divisor(self.graph, {vertex: 1}), list[int]()
        if self.rank >= _MOST_GAPS:
            raise InputError(f"there are {abridged(self.rank + 1)} gaps, which is too many to list")

        def rank_after(count: int) -> int:
            return (self - count * chip).rank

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


def _read(graph: Any, z: HeightsLike | None, options: GraphOptions) -> Divisor:
    loaded = load_undirected(graph, **options)
    return Divisor(loaded, loaded.degrees - 2 if z is None else z)


@public
def divisor(
    graph: GraphLike | OnGraph,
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
    if (z := either(z=z, configuration=configuration)) is None:
        return _read(graph, None, options)
    return Divisor(cast(GraphLike, graph), z, **options)


@public
def rank(
    graph: GraphLike | OnGraph,
    z: HeightsLike | None = None,
    *,
    configuration: HeightsLike | None = None,
    **options: Unpack[GraphOptions],
) -> int:
    """The Baker–Norine rank: the most chips that can go, from anywhere, with the game still won; or −1.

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
    graph: GraphLike | OnGraph,
    z: HeightsLike | None = None,
    *,
    configuration: HeightsLike | None = None,
    **options: Unpack[GraphOptions],
) -> tuple[Hashable, ...]:
    """The vertices v for which z − (rank + 1)·v is winnable.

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

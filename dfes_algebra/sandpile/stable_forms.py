"""The link to the dissipative sandpile, in which some vertices, the sinks, never topple.

Configurations keep an entry for each sink, which holds the grains that reach it, so every result
stays in the atom of its argument; a sequence that is given may leave those entries out. The sink is the first
vertex unless others are named. On a digraph (`directed=True`) a toppling sends a grain along each outgoing
arc, and every vertex must reach a sink.
"""

from typing import Any, Literal, Unpack, overload

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import Heights, require_room
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    HeightsLike,
    public,
)
from dfes_core.loading import load_graph, load_undirected

from ..laplacian.stabilising import burns, to_recurrent, to_stable, to_superstable


def identity_heights(pile: SandpileGraph, method: str = "auto") -> Array:
    require_room(pile.graph, "the identity", vertex=32)
    return to_recurrent(pile, np.zeros(len(pile), np.int8), method)


def read_pile(
    graph: GraphLike, configuration: Any, sink: Sink, options: GraphOptions
) -> tuple[SandpileGraph, Array]:
    """Resolve the arguments that the functions on a pile with sinks share."""
    pile = SandpileGraph.resolve(load_graph(graph, **options), sink, configuration)
    return pile, pile.vector(configuration)


@overload
def stabilize(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: Literal[False] = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> tuple[int, ...]: ...
@overload
def stabilize(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: Literal[True],
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Array: ...
@overload
def stabilize(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: bool,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Heights: ...
@public
def stabilize(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: bool = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Heights:
    """Topple until every site but the sink is below its degree.

    Parameters
    ----------
    method : "auto", "queue", "tiles", "halving", "floats" or "exact"
        All give the same result, and "auto" takes the quickest. "queue" topples site by site, and "tiles"
        does so many at a time on a box or a region. The others guess the odometer and then correct it:
        "halving" from a region of half the size, "floats" and "exact" from Poisson's equation on any graph.

    Examples
    --------
    >>> stabilize("cycle:4", [0, 2, 1, 0])
    (1, 1, 0, 1)

    References
    ----------
    .. [1] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    """
    pile, heights = read_pile(graph, configuration, sink, options)
    return pile.graph.heights(to_stable(pile, heights, method).heights, shaped)


@overload
def recurrent(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: Literal[False] = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> tuple[int, ...]: ...
@overload
def recurrent(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: Literal[True],
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Array: ...
@overload
def recurrent(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: bool,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Heights: ...
@public
def recurrent(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: bool = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Heights:
    """The one recurrent configuration that is equivalent to this one.

    References
    ----------
    .. [1] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    """
    pile, heights = read_pile(graph, configuration, sink, options)
    return pile.graph.heights(to_recurrent(pile, heights, method), shaped)


@overload
def superstable(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: Literal[False] = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> tuple[int, ...]: ...
@overload
def superstable(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: Literal[True],
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Array: ...
@overload
def superstable(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: bool,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Heights: ...
@public
def superstable(
    graph: GraphLike,
    configuration: HeightsLike,
    sink: Sink = None,
    *,
    shaped: bool = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Heights:
    """The one equivalent that is superstable, or reduced: none is negative off the sink, and no set can fire.

    On a digraph, as in Sage, no multiset of sites can fire and leave none negative: degree − 1 − z is
    recurrent.

    Examples
    --------
    >>> superstable("cycle:4", [0, 2, 1, 0])
    (3, 0, 0, 0)

    References
    ----------
    .. [1] M. Baker and S. Norine, "Riemann–Roch and Abel–Jacobi theory on a finite graph", Adv. Math. 215
       (2007).
    """
    pile, heights = read_pile(graph, configuration, sink, options)
    return pile.graph.heights(to_superstable(pile, heights, method), shaped)


@overload
def identity(
    graph: GraphLike,
    sink: Sink = None,
    *,
    shaped: Literal[False] = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> tuple[int, ...]: ...
@overload
def identity(
    graph: GraphLike,
    sink: Sink = None,
    *,
    shaped: Literal[True],
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Array: ...
@overload
def identity(
    graph: GraphLike,
    sink: Sink = None,
    *,
    shaped: bool,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Heights: ...
@public
def identity(
    graph: GraphLike,
    sink: Sink = None,
    *,
    shaped: bool = False,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> Heights:
    """The neutral recurrent configuration. Its energy is 0, so the sink is in debt.

    It is reached from the empty configuration without firing a sink, and each sink owes what it has given.

    References
    ----------
    .. [1] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    """
    pile = SandpileGraph.resolve(load_graph(graph, **options), sink)
    return pile.graph.heights(identity_heights(pile, method), shaped)


@public
def is_recurrent(
    graph: GraphLike, configuration: HeightsLike, sink: Sink = None, **options: Unpack[GraphOptions]
) -> bool:
    """Dhar's burning test: the configuration is stable, and fire from the sink burns every site.

    On a digraph each site must burn as often as the burning script says [2]_.

    References
    ----------
    .. [1] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    .. [2] E. R. Speer, "Asymmetric abelian sandpile models", J. Stat. Phys. 71 (1993).
    """
    return burns(*read_pile(graph, configuration, sink, options))


@public
def has_nonnegative(
    graph: GraphLike, configuration: HeightsLike, *, sink: Sink = None, **options: Unpack[GraphOptions]
) -> bool:
    """Whether the dollar game can be won: some equivalent configuration has no negative height.

    The answer is the same for every `sink`.

    Examples
    --------
    >>> has_nonnegative("cycle:4", [1, -1, 0, 0]), has_nonnegative("cycle:4", [2, -1, 0, 0])
    (False, True)

    References
    ----------
    .. [1] M. Baker and S. Norine, "Riemann–Roch and Abel–Jacobi theory on a finite graph", Adv. Math. 215
       (2007).
    """
    loaded = SandpileGraph.resolve(load_undirected(graph, **options), sink, configuration).graph
    heights = loaded.vector(configuration)
    if heights.min() >= 0 or (energy := sum(heights.tolist())) >= loaded.genus:
        return True  # a superstable configuration has at most `genus` grains off the sink
    return energy >= 0 and bool(to_superstable(SandpileGraph.with_sink_at(loaded, 0), heights)[0] >= 0)

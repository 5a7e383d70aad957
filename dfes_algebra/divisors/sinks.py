"""The link to the dissipative sandpile, in which one vertex, the sink, never topples.

Configurations keep an entry for the sink, which holds the grains that reach it, so every result
stays in the atom of its argument. The sink is the first vertex unless one is named.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np

from dfes_core.arrays import Array
from dfes_core.graphs.graph import Graph, Heights
from dfes_core.loading import GraphLike, load_graph

from ..laplacian.stabilising import fewest_topplings, relax, to_recurrent, to_superstable


def _read(
    graph: GraphLike, configuration: Any, sink: Hashable | None, options: dict[str, Any]
) -> tuple[Graph, Array, int]:
    loaded = load_graph(graph, **options)
    return loaded, loaded.vector(configuration).astype(object), 0 if sink is None else loaded.index(sink)


def stabilize(
    graph: GraphLike,
    configuration: Any,
    sink: Hashable | None = None,
    *,
    shaped: bool = False,
    **options: Any,
) -> Heights:
    """Topple until every site but the sink is below its degree.

    Parameters
    ----------
    graph : graph
        A spec, a path, a networkx graph, an adjacency matrix or a `Graph`.
    configuration : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    sink : vertex, optional
        The vertex that never topples; by default the first.
    shaped : bool
        Return an array in the lattice's shape, in place of a tuple in vertex order.
    **options
        As for `load_graph`.

    Examples
    --------
    >>> stabilize("cycle:4", [0, 2, 1, 0])
    (1, 1, 0, 1)

    References
    ----------
    .. [1] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    """
    loaded, heights, at = _read(graph, configuration, sink, options)
    # Tall piles jump ahead: by the lower bound, or by what a site can topple alone if that is more.
    while True:
        alone = np.maximum(heights // np.maximum(loaded.degrees, 1), 0)
        alone[at] = 0
        if alone.max() < 1000:
            break
        heights = heights - loaded.laplacian @ np.maximum(fewest_topplings(loaded, heights, at), alone)
    return loaded.heights(relax(loaded, heights, at), shaped)


def recurrent(
    graph: GraphLike,
    configuration: Any,
    sink: Hashable | None = None,
    *,
    shaped: bool = False,
    **options: Any,
) -> Heights:
    """The one recurrent configuration of the atom.

    Parameters
    ----------
    graph : graph
        A spec, a path, a networkx graph, an adjacency matrix or a `Graph`.
    configuration : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    sink : vertex, optional
        The vertex that never topples; by default the first.
    shaped : bool
        Return an array in the lattice's shape, in place of a tuple in vertex order.
    **options
        As for `load_graph`.

    References
    ----------
    .. [1] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    """
    loaded, heights, at = _read(graph, configuration, sink, options)
    return loaded.heights(to_recurrent(loaded, heights, at), shaped)


def superstable(
    graph: GraphLike,
    configuration: Any,
    sink: Hashable | None = None,
    *,
    shaped: bool = False,
    **options: Any,
) -> Heights:
    """The one reduced configuration of the atom: non-negative off the sink, where no set of sites can fire.

    Parameters
    ----------
    graph : graph
        A spec, a path, a networkx graph, an adjacency matrix or a `Graph`.
    configuration : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    sink : vertex, optional
        The vertex that never topples; by default the first.
    shaped : bool
        Return an array in the lattice's shape, in place of a tuple in vertex order.
    **options
        As for `load_graph`.

    Examples
    --------
    >>> superstable("cycle:4", [0, 2, 1, 0])
    (3, 0, 0, 0)

    References
    ----------
    .. [1] M. Baker and S. Norine, "Riemann–Roch and Abel–Jacobi theory on a finite graph", Adv. Math. 215
       (2007).
    """
    loaded, heights, at = _read(graph, configuration, sink, options)
    return loaded.heights(to_superstable(loaded, heights, at), shaped)


def identity(
    graph: GraphLike, sink: Hashable | None = None, *, shaped: bool = False, **options: Any
) -> Heights:
    """The neutral recurrent configuration. Its energy is 0, so the sink is in debt.

    Parameters
    ----------
    graph : graph
        A spec, a path, a networkx graph, an adjacency matrix or a `Graph`.
    sink : vertex, optional
        The vertex that never topples; by default the first.
    shaped : bool
        Return an array in the lattice's shape, in place of a tuple in vertex order.
    **options
        As for `load_graph`.

    References
    ----------
    .. [1] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    """
    loaded = load_graph(graph, **options)
    return recurrent(loaded, np.zeros(len(loaded), np.int64), sink, shaped=shaped)


def is_recurrent(graph: GraphLike, configuration: Any, sink: Hashable | None = None, **options: Any) -> bool:
    """Dhar's burning test: the configuration is stable, and fire from the sink burns every site.

    Parameters
    ----------
    graph : graph
        A spec, a path, a networkx graph, an adjacency matrix or a `Graph`.
    configuration : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    sink : vertex, optional
        The vertex that never topples; by default the first.
    **options
        As for `load_graph`.

    References
    ----------
    .. [1] D. Dhar, "Self-organized critical state of sandpile automaton models", Phys. Rev. Lett. 64
       (1990).
    """
    loaded, heights, at = _read(graph, configuration, sink, options)
    starts, neighbours, counts = (
        part.tolist() for part in (loaded.adjacency.indptr, loaded.adjacency.indices, loaded.adjacency.data)
    )
    lacking = (loaded.degrees - heights).tolist()
    lacking[at] = 0
    if sum(need <= 0 for need in lacking) > 1:
        return False
    burnt = [at]
    for site in burnt:
        for entry in range(starts[site], starts[site + 1]):
            if 0 < lacking[other := neighbours[entry]] <= counts[entry]:
                burnt.append(other)
            lacking[other] -= counts[entry]
    return len(burnt) == len(loaded)


def has_nonnegative(graph: GraphLike, configuration: Any, **options: Any) -> bool:
    """Whether the atom of `configuration` holds any configuration without negative heights.

    Parameters
    ----------
    graph : graph
        A spec, a path, a networkx graph, an adjacency matrix or a `Graph`.
    configuration : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    **options
        As for `load_graph`.

    Examples
    --------
    >>> has_nonnegative("cycle:4", [1, -1, 0, 0]), has_nonnegative("cycle:4", [2, -1, 0, 0])
    (False, True)

    References
    ----------
    .. [1] M. Baker and S. Norine, "Riemann–Roch and Abel–Jacobi theory on a finite graph", Adv. Math. 215
       (2007).
    """
    return superstable(graph, configuration, **options)[0] >= 0

"""Atoms as spanning trees. `fire.py` says why the bijection holds."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal, Unpack, overload

import numpy as np

from dfes_core.errors import InputError, shown
from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import at_least
from dfes_core.graphs.graph import Graph, Heights
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink
from dfes_core.graphs.tuples import SpanningTree
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    HeightsLike,
    Tree,
    public,
)
from dfes_core.loading import load_undirected

from ..laplacian.stabilising import to_superstable
from .fire import Fire


@public
def to_spanning_tree(
    graph: GraphLike, configuration: HeightsLike, sink: Sink = None, **options: Unpack[GraphOptions]
) -> tuple[tuple[Hashable, Hashable, int], ...]:
    """The spanning tree of a configuration, as an edge (vertex, parent, key) for each vertex but the sink.

    The key tells parallel edges apart, and counts from 0. Grains on the sink make no difference, so the
    atoms of any one energy give each tree once. Several sinks give a forest with those roots.
    `draw` shows the tree, and any function that takes a graph takes it.

    Parameters
    ----------
    configuration : sequence, lattice-shaped array or dict
        Equivalent configurations give the same tree.
    sink : vertex, or set or list of vertices, optional
        The root; by default the first vertex.

    Examples
    --------
    >>> to_spanning_tree("cycle:4", [0, 1, 0, 0])
    ((1, 2, 0), (2, 3, 0), (3, 0, 0))

    References
    ----------
    .. [1] S. N. Majumdar and D. Dhar, "Equivalence between the Abelian sandpile model and the q → 0 limit
       of the Potts model", Physica A 185 (1992).
    """
    pile = SandpileGraph.resolve(load_undirected(graph, **options), sink, configuration)
    fire = Fire(pile)
    heights = to_superstable(pile, pile.vector(configuration)).tolist()
    rounds, names = fire.rounds(heights), fire.graph.vertices
    edges = (
        (names[site], names[parent], heights[site] - picking.start)
        for site in fire.sites
        for parent, picking in fire.choices(site, rounds)
        if heights[site] in picking
    )
    return SpanningTree(edges, fire.graph)


def _read_edge(graph: Graph, edges: list[dict[int, int]], edge: Any) -> tuple[int, int, int]:
    parts = tuple(edge) if isinstance(edge, tuple | list | np.ndarray) else ()
    if len(parts) not in (2, 3) or not all(isinstance(part, Hashable) for part in parts):
        raise InputError(f"an edge of a tree is (vertex, vertex) or (vertex, vertex, key), not {shown(edge)}")
    tail, head = map(graph.index, parts[:2])
    count = edges[tail].get(head, 0)
    if len(parts) == 2 and count > 1:
        raise InputError(f"{shown(edge)} could be any of {shown(count)} parallel edges; add a key, from 0")
    key = at_least(parts[2], 0, "the key of an edge") if len(parts) == 3 else 0
    if key >= count:
        raise InputError(f"{graph.name} has no edge {shown(edge)}")
    return tail, head, key


@overload
def from_spanning_tree(
    graph: GraphLike,
    tree: Tree,
    sink: Sink = None,
    *,
    shaped: Literal[False] = False,
    **options: Unpack[GraphOptions],
) -> tuple[int, ...]: ...
@overload
def from_spanning_tree(
    graph: GraphLike, tree: Tree, sink: Sink = None, *, shaped: Literal[True], **options: Unpack[GraphOptions]
) -> Array: ...
@overload
def from_spanning_tree(
    graph: GraphLike, tree: Tree, sink: Sink = None, *, shaped: bool, **options: Unpack[GraphOptions]
) -> Heights: ...
@public
def from_spanning_tree(
    graph: GraphLike, tree: Tree, sink: Sink = None, *, shaped: bool = False, **options: Unpack[GraphOptions]
) -> Heights:
    """The superstable configuration of a spanning tree, with an empty sink: `to_spanning_tree` undone.

    Parameters
    ----------
    tree : edges, or a networkx graph
        Each edge is (u, v, key), either way round. One with no parallel edge needs no key.
    sink : vertex, or set or list of vertices, optional
        The root; by default the first vertex.

    Examples
    --------
    >>> from_spanning_tree("cycle:4", [(1, 2), (2, 3), (3, 0)])
    (0, 1, 0, 0)
    """
    fire = Fire(SandpileGraph.resolve(load_undirected(graph, **options), sink))
    if isinstance(tree, Graph):
        tree = tree.to_networkx()
    if not isinstance(given := getattr(tree, "edges", tree), Iterable):
        raise InputError(f"a tree is a list of edges or a networkx graph, not {shown(tree)}")
    edges = [_read_edge(fire.graph, fire.edges, edge) for edge in given]
    if len(edges) != len(fire.sites):
        raise InputError(f"the tree needs {len(fire.sites):,} edges to span, and has {len(edges):,}")
    keys: list[dict[int, int]] = [{} for _ in fire.edges]
    for tail, head, key in edges:
        keys[tail][head] = keys[head][tail] = key
    depths, reached = dict.fromkeys(fire.sinks, 0), fire.sinks.copy()
    for vertex in reached:
        children = [other for other in keys[vertex] if other not in depths]
        depths |= dict.fromkeys(children, depths[vertex] + 1)
        reached += children
    heights = [0] * len(keys)
    if missed := [site for site in fire.sites if site not in depths]:
        raise InputError(f"the tree does not join vertex {shown(fire.graph.vertices[missed[0]])} to the sink")
    for site in fire.sites:
        for parent, picking in fire.choices(site, depths):
            if parent in keys[site]:
                heights[site] = picking[keys[site][parent]]
    return fire.heights(heights, shaped)

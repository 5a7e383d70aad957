"""Hypothesis strategies for connected graphs. They shrink towards few vertices and few edges."""

import networkx as nx
from hypothesis import strategies as st

from dfes_algebra import Graph
from dfes_core.loading import load_undirected


@st.composite
def _trees_with_extra_edges(draw: st.DrawFn) -> Graph:
    size = draw(st.integers(2, 9))
    graph = nx.MultiGraph() if draw(st.booleans()) else nx.Graph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from((vertex, draw(st.integers(0, vertex - 1))) for vertex in range(1, size))
    for _ in range(draw(st.integers(0, 12))):
        tail = draw(st.integers(0, size - 1))
        graph.add_edge(tail, (tail + draw(st.integers(1, size - 1))) % size)
    graph.name = "edges " + " ".join(f"{u}-{v}" for u, v in graph.edges())
    return load_undirected(graph)


def _specs(template: str, *ranges: tuple[int, int]) -> st.SearchStrategy[Graph]:
    return st.tuples(*(st.integers(*ends) for ends in ranges)).map(
        lambda sizes: load_undirected(template.format(*sizes))
    )


def _drawn(spec: str, seed: int) -> Graph:
    graph = load_undirected(spec, seed=seed)
    return Graph(f"{spec} with seed {seed}", graph.vertices, graph.edges)


def connected_graphs() -> st.SearchStrategy[Graph]:
    """Trees, sparse and dense random graphs, multigraphs, lattices and symmetric families."""
    random_specs = st.sampled_from(["gnp:6,0.6", "gnp:10,0.4", "regular:3,8", "regular:3,14", "regular:4,9"])
    return st.one_of(
        _trees_with_extra_edges(),
        st.builds(_drawn, random_specs, st.integers(0, 999)),
        _specs("torus:{}x{}", (2, 4), (2, 5)) | _specs("grid:{}x{}", (1, 4), (2, 4)),
        _specs("cycle:{}", (2, 16))
        | _specs("complete:{}", (1, 8))
        | _specs("bipartite:{},{}", (1, 4), (1, 5)),
        st.sampled_from(["petersen", "hypercube:3", "paley:9", "paley:13"]).map(load_undirected),
    )

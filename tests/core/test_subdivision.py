"""Cutting edges into paths, against doing so in networkx."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import flint_factors, laplacian, multigraphs, write

import dfes


def by_hand(graph, parts):
    result = nx.MultiDiGraph() if graph.is_directed() else nx.MultiGraph()
    result.add_nodes_from(graph)
    for number, (u, v) in enumerate(graph.edges()):
        nx.add_path(result, [u, *((number, k) for k in range(1, parts)), v])
    return result


@given(multigraphs(most=5, extra=4), st.integers(1, 3))
def test_each_parallel_edge_becomes_a_path(graph, parts):
    found = dfes.load_graph(graph, subdivide=parts)
    assert nx.is_isomorphic(nx.MultiGraph(found.to_networkx()), by_hand(graph, parts))
    assert list(found.vertices[: len(graph)]) == list(graph)
    assert dfes.complexity(graph, subdivide=parts) == dfes.complexity(graph) * parts**found.genus


def test_arcs_and_their_loops():
    digraph = nx.MultiDiGraph([(0, 1), (1, 0), (1, 2), (2, 2), (2, 0), (2, 0)])
    loaded = dfes.load_graph(digraph, directed=True)
    for found in (dfes.load_graph(digraph, directed=True, subdivide=3), dfes.load_graph(loaded, subdivide=3)):
        assert nx.is_isomorphic(nx.MultiDiGraph(found.to_networkx()), by_hand(digraph, 3))


@pytest.mark.parametrize(
    ("names", "added"),
    [(["a", "b"], (0, 1)), ([5, "x"], (6, 7)), (["7", 2], (8, 9)), ([1.0, (0, 0)], (4, 5))],
)
def test_new_vertices_have_names_of_their_own(names, added):
    assert dfes.load_graph(nx.Graph([names]), subdivide=3).vertices == (*names, *added)


def test_it_comes_after_the_other_options_and_only_once():
    doubled = write("doubled", "0 1\n0 1\n1 2\n2 0\n7 8\n")
    options = {"simple": True, "largest_component": True, "subdivide": 2}
    assert dfes.invariants(doubled, **options).invariant_factors == (6,)
    group = dfes.invariants("cycle:3")
    assert not dfes.same_atom(group, [1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], subdivide=2)
    assert dfes.smith_form("cycle:3", subdivide=2).diagonal == (1, 1, 1, 1, 6, 0)


def test_surveys_subdivide_lines_and_draws():
    sources = [write("two.g6", "C~\nDhc\n" * 40), "gnp:5,0.9"]
    rows = list(dfes.survey(sources, subdivide=2, gonality=True, workers=1))
    graphs = [nx.complete_graph(4), nx.cycle_graph(5)] * 40 + [dfes.load_graph("gnp:5,0.9").to_networkx()]
    assert [row.invariant_factors for row in rows] == [
        flint_factors(laplacian(by_hand(g, 2))) for g in graphs
    ]
    assert [row.gonality for row in rows[:2]] == [3, 2]
    (draw,) = dfes.survey("gnp:5,0.9", subdivide=2, workers=1)
    assert draw.invariant_factors == rows[-1].invariant_factors


@pytest.mark.parametrize(
    ("source", "parts", "cause"),
    [
        ("petersen", 0, "at least 1"),
        ("petersen", 1.5, "integer"),
        ("petersen", 10**9, "too large"),
        ("cycle:1", 2, "1 loop"),
        (nx.MultiGraph([(0, 1), (1, 1)]), 2, "1 loop"),
    ],
)
def test_what_is_refused(source, parts, cause):
    with pytest.raises(dfes.InputError, match=cause):
        dfes.load_graph(source, subdivide=parts)

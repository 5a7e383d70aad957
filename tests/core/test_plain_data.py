"""Lists of edges, dicts of neighbours and nested lists, held against networkx."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from oracles import count_trees, laplacian, multigraphs

import dfes
from dfes import InputError, Notice, load_graph


def rows(graph):
    return laplacian(graph.to_networkx())


@given(multigraphs(least=4))
def test_each_form_of_a_multigraph(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    edges, wanted = [tuple(sorted(edge)) for edge in graph.edges()], laplacian(graph)
    adjacency = nx.to_numpy_array(graph, dtype=int).tolist()
    lists = {v: [w for _, w in graph.edges(v)] for v in reversed(list(graph))}
    for source in (edges, edges[::-1], tuple(edges), list(map(list, edges)), adjacency, wanted, lists):
        assert rows(load_graph(source)) == wanted
    assert rows(load_graph(nx.to_dict_of_dicts(graph))) == wanted
    counted = {v: {w: n for w, n in enumerate(row) if n} for v, row in enumerate(adjacency)}
    assert rows(load_graph(counted, weight="weight")) == wanted
    assert dfes.complexity(edges) == count_trees(graph)


@pytest.mark.parametrize(
    ("source", "options", "vertices", "degrees"),
    [
        ([(0, 1), (1, 2)], {}, (0, 1, 2), [1, 2, 1]),
        ([(5, 1), (1, 3)], {}, (1, 3, 5), [2, 1, 1]),
        ([[0, 1], [0, 2]], {}, (0, 1, 2), [2, 1, 1]),
        ([("b", "a"), ("a", 1)], {}, ("b", "a", 1), [1, 2, 1]),
        ([((0, 0), (0, 1)), ((0, 1), (1, 1))], {}, ((0, 0), (0, 1), (1, 1)), [1, 2, 1]),
        ([{1, 2}, {2, 3}], {}, (1, 2, 3), [1, 2, 1]),
        (nx.path_graph(3).edges, {}, (0, 1, 2), [1, 2, 1]),
        (list(np.array([[0, 1], [1, 2], [2, 3]])), {}, (0, 1, 2, 3), [1, 2, 2, 1]),
        ({"a": ["b", "c"], "b": ["c"]}, {}, ("a", "b", "c"), [2, 2, 2]),
        ({0: []}, {}, (0,), [0]),
        ([[0, 1, 1], [1, 0, 1], [1, 1, 0]], {}, (0, 1, 2), [2, 2, 2]),
        ([[3, -3], [-3, 3]], {}, (0, 1), [3, 3]),
        ([[0, 2], [2, 0]], {"format": "adjacency"}, (0, 1), [2, 2]),
        ([[0, 1], [1, 2]], {"format": "edgelist"}, (0, 1, 2), [1, 2, 1]),
        (
            [(0, 1, 2), (1, 2, 3), (2, 0, 10**30)],
            {"weight": "weight"},
            (0, 1, 2),
            [10**30 + 2, 5, 10**30 + 3],
        ),
        ([(0, 1, {"w": 4})], {"weight": "w"}, (0, 1), [4, 4]),
        ([(0, 1, 7), (1, 2, 0)], {"simple": True}, (0, 1, 2), [1, 2, 1]),
        ({0: [1, 1], 1: [2], 2: [0, 2]}, {"directed": True}, (0, 1, 2), [2, 1, 2]),
    ],
)
def test_vertices_and_degrees(source, options, vertices, degrees):
    graph = load_graph(source, **options)
    assert (tuple(graph.vertices), graph.degrees.tolist()) == (vertices, degrees)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([[0, 1], [1, 0]], 'matrix .*"adjacency".*two edges .*"edgelist"'),
        ([[0, 1], [1, 2]], "could be a matrix"),
        ([[0, 1, 2], [1, 2, 3], [2, 3, 4]], "three edges with weights"),
        ([(0, 1, 2), (1, 2, 3)], "parallel edges .* or a mere label"),
        ({0: {1: 2}, 1: {0: 2}}, "parallel edges .* or a mere label"),
        ({0: [1, 2], 1: [0, 2]}, "is directed"),
        ({"a": 2, "b": -1}, "If these are heights"),
        ([1, 2, 3], "1 is neither"),
        ([(0, 1), (1, 2, 3, 4)], "is neither"),
        ([([0], 1)], "write coordinates as a tuple"),
        ([(0, 1), (2, 3)], "disconnected"),
        ([], "empty"),
        ({}, "empty"),
    ],
)
def test_refusals(source, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(source)


def test_unused_weights_get_a_notice():
    with pytest.warns(Notice, match="weights are ignored"):
        load_graph([(0, 1, {"weight": 3})])


def test_where_several_graphs_are_taken():
    def orders(sources):
        return [row.order for row in dfes.survey(sources, workers=1)]

    triangle, square = [(0, 1), (1, 2), (2, 0)], {0: [1, 3], 2: [1, 3]}
    assert orders(triangle) == orders([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) == [3]
    assert orders(square) == orders(list(nx.grid_2d_graph(2, 2).edges)) == [4]
    assert orders([triangle, square, "cycle:5"]) == [3, 4, 5] and orders([triangle, triangle]) == [3, 3]
    assert orders([np.ones((3, 3), int) - np.eye(3, dtype=int)] * 2) == [3, 3]
    assert len(dfes.halting(triangle, energy=1, samples=2).rows) == 1
    assert len(dfes.halting([triangle, square], energy=1, samples=2).rows) == 2
    with pytest.raises(InputError, match="or several graphs"):
        orders([[(0, 1), (1, 2)], [(0, 1), (0, 2)]])


def test_a_list_stays_a_matrix_for_the_smith_form():
    assert dfes.smith_form([(0, 2), (2, 4), (4, 6)]).diagonal == (2, 2)
    assert dfes.smith_form({0: [1, 2], 1: [2]}).diagonal == (1, 3, 0)

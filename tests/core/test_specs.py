"""The named families against networkx and published groups; ranges; values on lattices."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from dfes import InputError, Sandpile, halting, invariants, load_graph


def box(*shape):
    graph = nx.MultiGraph()
    graph.add_nodes_from(["sink", *product(*map(range, shape))])
    graph.add_edges_from(nx.grid_graph(shape[::-1]).edges)
    for site in list(graph)[1:]:
        graph.add_edges_from([("sink", site)] * (2 * len(shape) - graph.degree(site)))
    return graph


def by_rule(vertices, adjacent):
    graph = nx.empty_graph(list(vertices))
    graph.add_edges_from(pair for pair in combinations(graph, 2) if adjacent(*pair))
    return graph


def kneser(points, chosen):
    return by_rule(combinations(range(points), chosen), lambda a, b: not set(a) & set(b))


def rook(*shape):
    return by_rule(product(*map(range, shape)), lambda a, b: sum(x != y for x, y in zip(a, b)) == 1)


SAME_ORDER = {
    "box:4x6": box(4, 6),
    "box:1": box(1, 1),
    "box:2x3x4": box(2, 3, 4),
    "wheel:8": nx.wheel_graph(9),
    "wheel:1": nx.path_graph(2),
    "circulant:20,1,3": nx.circulant_graph(20, [1, 3]),
    "circulant:8,1,4,7,9": nx.circulant_graph(8, [1, 4]),
    "rook:4x5": rook(4, 5),
    "rook:2x1x3": rook(2, 1, 3),
    "kneser:7,3": kneser(7, 3),
    "kneser:9,2": kneser(9, 2),
    "kneser:2,1": kneser(2, 1),
    "kneser:3,3": kneser(3, 3),
}


@pytest.mark.parametrize("spec", SAME_ORDER)
def test_vertex_for_vertex(spec):
    graph = load_graph(spec)
    assert (graph.adjacency.dense() == nx.to_numpy_array(SAME_ORDER[spec])).all()
    assert graph.edge_count == SAME_ORDER[spec].number_of_edges()


@pytest.mark.parametrize(
    ("spec", "size", "degree", "girth"), [("triangular:8", 64, 6, 3), ("honeycomb:8", 128, 3, 6)]
)
def test_periodic_lattices(spec, size, degree, girth):
    graph = load_graph(spec).to_networkx()
    assert (len(graph), {d for _, d in graph.degree}, nx.girth(graph)) == (size, {degree}, girth)


@pytest.mark.parametrize(
    ("spec", "graph"),
    [
        ("triangular:3", nx.complete_multipartite_graph(3, 3, 3)),
        ("honeycomb:2", nx.cubical_graph()),
        ("honeycomb:3", nx.pappus_graph()),
        ("kneser:5,2", nx.petersen_graph()),
    ],
)
def test_small_members_are_famous_graphs(spec, graph):
    assert nx.is_isomorphic(load_graph(spec).to_networkx(), graph)


def test_published_groups():
    assert invariants("wheel:9").invariant_factors == (76, 76)  # Biggs: the Lucas number, twice
    assert invariants("wheel:8").invariant_factors == (
        21,
        105,
    )  # and the Fibonacci number, once and five times
    assert invariants("box:2").invariant_factors == (8, 24)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("circulant:12,2,4", "disconnected"),
        ("kneser:6,3", "disconnected"),
        ("kneser:3,5", "empty"),
        ("kneser:1000000000000,400000000000", "too large"),
        ("rook:9999999", "too large"),
        ("honeycomb:2x2x2", "write it like"),
        ("torus:2..5", "a range of graphs"),
    ],
)
def test_refusals(spec, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(spec)


def test_a_range_in_a_sweep():
    names = [row["graph"] for row in halting(["torus:4..8:4", "cycle:3..4"], 0, samples=2).rows]
    assert names == ["torus:4", "torus:8", "cycle:3", "cycle:4"]
    with pytest.raises(InputError, match="must rise"):
        halting("torus:8..4", 0)


def test_a_dict_may_omit_its_zeros_but_not_thresholds():
    graph = load_graph("box:2x3")
    assert graph.vector({(1, 0): 7, 2: 5}).tolist() == [0, 0, 5, 0, 7, 0, 0]
    for wrong, cause in (
        ({(2, 0): 1}, "no vertex"),
        ({(0, 0): 1, 1: 2}, "two ways"),
        (np.ones((3, 2)), "not fit"),
    ):
        with pytest.raises(InputError, match=cause):
            graph.vector(wrong)
    with pytest.raises(InputError, match="no value for vertex 1"):
        Sandpile("cycle:3", {0: 2})


@pytest.mark.parametrize("spec", ["box:3x4", "grid:3x4"])
def test_a_shaped_array_comes_back_in_its_shape(spec):
    heights = np.zeros((3, 4), int)
    heights[1, 1] = 4
    after = [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0]]
    assert Sandpile(spec).evolve(heights, shaped=True).tolist() == after
    assert Sandpile(spec).evolve([heights] * 2, batch=True, shaped=True).tolist() == [after] * 2

from collections import Counter
from itertools import combinations, islice, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import laplacian, multigraphs
from scipy.special import chdtrc

from dfes_algebra import (
    InputError,
    from_spanning_tree,
    is_recurrent,
    load_graph,
    recurrents,
    superstables,
    to_spanning_tree,
)
from dfes_dynamics.stationary import random_recurrents, random_superstables

KITE = nx.MultiGraph(["ab", "ab", "bc", "ca", "cd", "db", "db", "db"])


def plain_superstables(graph, sinks):
    """No set of sites can fire."""
    rows, sites = laplacian(graph), [i for i, vertex in enumerate(graph) if vertex not in sinks]
    sets = [chosen for size in range(len(sites)) for chosen in combinations(sites, size + 1)]
    stable = product(*(range(row[i] if i in sites else 1) for i, row in enumerate(rows)))
    return [z for z in stable if all(any(z[i] < sum(rows[i][j] for j in s) for i in s) for s in sets)]


def unordered(edges):
    return frozenset((frozenset(edge[:2]), edge[2]) for edge in edges)


@settings(max_examples=25)
@given(multigraphs(most=5, extra=5), st.data())
def test_the_bijection_exhaustively(graph, data):
    sinks = data.draw(st.sets(st.sampled_from(list(graph)), min_size=1, max_size=2))
    loaded, expected = load_graph(graph), plain_superstables(graph, sinks)
    assert list(superstables(loaded, sinks)) == expected
    roots = [("root", sink, 0) for sink in sinks]
    subgraphs = combinations(graph.edges, len(graph) - len(sinks))
    trees = [t for t in subgraphs if len(g := nx.MultiGraph([*t, *roots])) > len(graph) and nx.is_tree(g)]
    found = [from_spanning_tree(loaded, tree, sinks) for tree in trees]
    assert sorted(found) == expected
    script = [3 * (vertex not in sinks) * position for position, vertex in enumerate(graph, 1)]
    for tree, heights in zip(trees, found):
        toppled = np.array(heights) - np.array(laplacian(graph)) @ script
        assert unordered(to_spanning_tree(loaded, toppled, sinks)) == unordered(tree)
    listed = set(recurrents(loaded, sinks))
    assert len(listed) == len(trees) and all(is_recurrent(loaded, z, sinks) for z in listed)


def test_a_large_graph_lists_lazily_and_goes_there_and_back():
    graph = load_graph("torus:20")
    assert all(is_recurrent(graph, z) for z in islice(recurrents(graph), 10))
    (heights,) = random_superstables(graph, sink=(3, 4))
    tree = nx.Graph([edge[:2] for edge in to_spanning_tree(graph, heights, (3, 4))])
    assert nx.is_tree(tree) and from_spanning_tree(graph, tree, (3, 4)) == tuple(heights)


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        ([("a", "b"), ("b", "c"), ("c", "d")], "parallel"),
        ([("a", "b", 2), ("b", "c"), ("c", "d")], "no edge"),
        ([("a", "d"), ("b", "c"), ("c", "d")], "no edge"),
        ([("a", "b", 0), ("a", "b", 1), ("c", "d")], "does not join"),
        ([("a", "c")], "needs 3 edges"),
        ([1, 2, 3], "an edge of a tree"),
        (7, "list of edges"),
    ],
)
def test_what_is_no_tree_is_refused(tree, cause):
    with pytest.raises(InputError, match=cause):
        from_spanning_tree(KITE, tree)


@pytest.mark.parametrize("sinks", [{"a"}, {"c"}, {"b", "c"}])
def test_samples_are_uniform(sinks):
    expected, count = plain_superstables(KITE, sinks), 10_000
    seen = Counter(map(tuple, random_superstables(KITE, count, sinks, seed=5).tolist()))
    assert sorted(seen) == expected
    mean = count / len(expected)
    assert chdtrc(len(expected) - 1, sum((n - mean) ** 2 / mean for n in seen.values())) > 1e-3
    assert set(map(tuple, random_recurrents(KITE, 1000, sinks).tolist())) == set(recurrents(KITE, sinks))


def test_a_seed_fixes_the_samples():
    first = random_recurrents("box:6", 3, seed=2**70)
    assert (first == random_recurrents("box:6", 5, seed=2**70)[:3]).all()
    assert (first != random_recurrents("box:6", 3, seed=2**70 + 1)).any()


def test_a_digraph_is_refused():
    graph = load_graph(nx.cycle_graph(3, nx.DiGraph), directed=True)
    for function in (random_superstables, random_recurrents):
        with pytest.raises(InputError, match="digraph"):
            function(graph)
    for function in (to_spanning_tree, from_spanning_tree):
        with pytest.raises(InputError, match="digraph"):
            function(graph, [0, 0, 0])

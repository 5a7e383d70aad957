"""Sandpiles on digraphs, against their definitions, sympy, Sage and published groups."""

import pickle
import random
from itertools import product
from math import prod

import networkx as nx
import numpy as np
import pytest
from sympy import Matrix
from sympy.matrices.normalforms import invariant_factors

import dfes
from dfes import InputError
from dfes_algebra.laplacian.toppling.lower_bound import lower_bound
from dfes_core.exact.sparse import SparseMatrix


def random_digraph(seed, size, extra):
    """With loops and parallel arcs, and a sink that every vertex reaches."""
    rng, graph = random.Random(seed), nx.MultiDiGraph()
    graph.add_nodes_from(range(size))
    order = rng.sample(range(size), size)
    graph.add_edges_from((order[i], order[rng.randrange(i)]) for i in range(1, size))
    graph.add_edges_from((rng.randrange(size), rng.randrange(size)) for _ in range(extra))
    return graph, order[0], rng


def laplacian(graph):
    matrix = np.zeros((len(graph),) * 2, object)
    for tail, head in graph.edges():
        matrix[tail, tail] += 1
        matrix[tail, head] -= 1
    return matrix


def topple(graph, heights, sinks):
    heights, odometer = list(heights), [0] * len(graph)
    heads = {v: [head for _, head in graph.out_edges(v)] for v in graph if v not in sinks}
    while unstable := [v for v in heads if heights[v] >= len(heads[v])]:
        for v in unstable:
            times = heights[v] // len(heads[v])
            heights[v] -= times * len(heads[v])
            odometer[v] += times
            for head in heads[v]:
                heights[head] += times
    return tuple(heights), tuple(odometer)


def off(sink, heights):
    return tuple(0 if v == sink else height for v, height in enumerate(heights))


def recurrent_states(graph, sink):
    """All that added grains lead to from the fullest stable state."""
    found = [off(sink, [graph.out_degree(v) - 1 for v in graph])]
    for state in found:
        added = (topple(graph, [h + (v == at) for v, h in enumerate(state)], [sink])[0] for at in graph)
        found += {off(sink, heights) for heights in added} - set(found)
    return set(found)


def arborescences(graph, sink):
    choices = product(*(graph.out_edges(v) for v in graph if v != sink))
    return sum(nx.is_directed_acyclic_graph(nx.DiGraph(list(arcs))) for arcs in choices)


@pytest.mark.parametrize("seed", range(30))
def test_small_digraphs_by_brute_force(seed):
    graph, sink, rng = random_digraph(seed, 1 + seed % 5, 3 + seed % 7)
    loaded, states = dfes.load_graph(graph, directed=True), recurrent_states(graph, sink)
    group, rows = dfes.invariants(loaded, sink=sink), np.delete(laplacian(graph), sink, 0)
    assert dfes.complexity(loaded, sink=sink) == group.order == len(states) == arborescences(graph, sink)
    assert len({group.label(state) for state in states}) == len(states)
    assert not any(any(group.label(row)) for row in rows)
    for state in product(*(range(1 if v == sink else graph.out_degree(v)) for v in graph)):
        assert dfes.is_recurrent(loaded, state, sink) == (state in states)

    heights = [rng.randrange(-9, 30) for _ in graph]
    found = dfes.avalanche(loaded, heights, sink)
    assert (found.final, found.odometer) == topple(graph, heights, [sink])
    recurrent, reduced = dfes.recurrent(loaded, heights, sink), dfes.superstable(loaded, heights, sink)
    assert off(sink, recurrent) in states and sum(recurrent) == sum(reduced) == sum(heights)
    assert group.label(recurrent) == group.label(reduced) == group.label(heights)
    assert group.configuration(sum(heights), group.label(heights)) == reduced
    for script in list(product(range(3), repeat=len(rows)))[1:]:
        assert min(off(sink, reduced - np.array(script) @ rows)) < 0 <= min(off(sink, reduced))
    identity = np.array(dfes.identity(loaded, sink))
    assert all(off(sink, topple(graph, identity + state, [sink])[0]) == state for state in states)
    element = np.array(heights) - sum(heights) * (np.arange(len(graph)) == sink)
    multiples = (n for n in range(1, len(states) + 1) if not any(group.label(n * element)))
    assert group.element_order(element) == next(multiples)


@pytest.mark.parametrize("seed", range(6))
def test_smith_forms_against_sympy(seed):
    graph, sink, _ = random_digraph(seed, 7, 20)
    whole = Matrix(laplacian(graph))
    reduced = tuple(abs(int(d)) for d in invariant_factors(whole.minor_submatrix(sink, sink)))
    group = dfes.invariants(graph, directed=True, sink=sink)
    assert group.sylow(2) == tuple(d & -d for d in reduced if d % 2 == 0)
    assert pickle.loads(pickle.dumps(group)).invariant_factors == tuple(d for d in reduced if d > 1)
    assert dfes.smith_form(graph, directed=True, sink=sink).diagonal == reduced
    adjacency = Matrix(nx.to_numpy_array(graph, dtype=int))
    for kind, matrix in {
        "laplacian": whole,
        "adjacency": adjacency,
        "signless": whole + 2 * adjacency,
    }.items():
        middle, left, right = dfes.smith_form(graph, directed=True, kind=kind).to_sympy()
        assert left * matrix * right == middle


@pytest.mark.parametrize("n", [3, 5, 7])
def test_de_bruijn_graphs(n):
    """L. Levine, "Sandpile groups and spanning trees of directed line graphs" (2011), Theorem 1.3."""
    graph = nx.MultiDiGraph((v, (2 * v + bit) % 2**n) for v in range(2**n) for bit in (0, 1))
    expected = tuple(2**j for j in range(1, n) for _ in range(2 ** (n - 1 - j)))
    assert dfes.invariants(graph, directed=True, sink=5).invariant_factors == expected
    assert dfes.complexity(graph, directed=True) == prod(expected)


def test_values_from_sage():
    """From passagemath's `Sandpile(arcs, 0)` and `SandpileConfig(S, [9, 14, 5])`."""
    arcs = {0: {}, 1: {1: 2, 2: 3}, 2: {0: 1, 3: 2, 1: 1}, 3: {1: 4, 3: 1, 2: 1, 0: 2}}
    graph = nx.DiGraph({v: {w: {"weight": n} for w, n in heads.items()} for v, heads in arcs.items()})
    loaded, heights = dfes.load_graph(graph, directed=True, weight="weight"), [0, 9, 14, 5]
    assert loaded.degrees.tolist() == [0, 5, 4, 8] and dfes.invariants(loaded).invariant_factors == (33,)
    assert dfes.identity(loaded)[1:] == (2, 3, 4)
    assert dfes.avalanche(loaded, heights).odometer[1:] == (10, 11, 3)
    assert dfes.recurrent(loaded, heights)[1:] == (2, 3, 6)
    assert dfes.superstable(loaded, heights)[1:] == (0, 0, 2)


@pytest.mark.parametrize("size", [6, 160])
def test_huge_heights_and_holes(size):
    graph, sink, rng = random_digraph(size, size, 2 * size)
    graph.add_edges_from((v, sink) for v in range(0, size, 3))
    loaded = dfes.load_graph(graph, directed=True)
    heights = [rng.choice([0, 10**12, 10**22, 10**22, -(10**40)]) for _ in graph]
    for sinks in ([sink], [sink, (sink + 1) % size]):
        found = dfes.avalanche(loaded, heights, sinks)
        assert (found.final, found.odometer) == topple(graph, heights, sinks)
    tall = [rng.randrange(10**300) for _ in graph]
    stable, group = dfes.stabilize(loaded, tall, sink), dfes.invariants(loaded, sink=sink)
    assert dfes.is_recurrent(loaded, stable, sink) and group.label(stable) == group.label(tall)
    assert dfes.recurrent(loaded, tall, sink) == stable


@pytest.mark.parametrize("away", [1, 3])
def test_the_lower_bound_where_floats_serve_and_where_they_fail(away):
    """On a path whose arcs lead away from the sink, the inverse has entries near away^size."""
    size, rng = 160, random.Random(away)
    matrix = (
        (away + 1) * np.eye(size, dtype=int)
        - np.eye(size, k=1, dtype=int)
        - away * np.eye(size, k=-1, dtype=int)
    )
    matrix[-1, -1] = 1
    script = np.array([rng.randrange(10**60) for _ in range(size)], object)
    assert set(script - lower_bound(SparseMatrix.from_dense(matrix), matrix @ script)) <= {0, 1}


def test_huge_weights_and_loops():
    matrix = np.array([[0, 0, 0], [0, 10**30, 10**20], [7, 0, 10**25]], object)
    with pytest.warns(dfes.Notice):
        loaded = dfes.load_graph(matrix, directed=True)
    assert dfes.complexity(loaded) == 7 * 10**20
    first = (10**50 - 10**30) // 10**20
    assert dfes.avalanche(loaded, [0, 10**50, 0]).odometer == (0, first, (first * 10**20 - 10**25) // 7)


@pytest.mark.parametrize("spec", ["petersen", "box:13"])
def test_a_graph_is_the_digraph_with_arcs_each_way(spec):
    assert dfes.identity(spec, directed=True) == dfes.identity(spec)
    expected = dfes.invariants(spec, sink=3).invariant_factors
    assert dfes.invariants(spec, directed=True, sink=2).invariant_factors == expected


@pytest.mark.parametrize("seed", range(25))
def test_a_sink_must_be_reached_by_all(seed):
    graph = nx.gnp_random_graph(6, 0.25, seed, directed=True)
    graph.add_edges_from((v, v + 1)[:: random.Random(seed + v).choice([1, -1])] for v in range(5))
    reached = [v for v in graph if len(nx.ancestors(graph, v)) == 5]
    for sink in set(graph) - set(reached):
        advice = f"reaches ({'|'.join(map(str, reached))}):" if reached else "No vertex is reached"
        for function in (dfes.invariants, dfes.complexity, dfes.identity):
            with pytest.raises(InputError, match=advice):
                function(graph, directed=True, sink=sink)
    assert all(dfes.complexity(graph, directed=True, sink=v) == arborescences(graph, v) for v in reached)

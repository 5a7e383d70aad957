from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import atom_key, configurations, laplacian, multigraphs, times, vectors
from scipy.stats import chisquare

import dfes_algebra as algebra
from dfes_algebra import Divisor, InputError, invariants, isoinvariant, load_graph, same_atom


def with_heights(count=1, size=10**30, **shape):
    def heights(graph):
        each = vectors(len(graph), -4, 6) | vectors(len(graph), -size, size)
        return st.tuples(st.just(graph), *[each] * count)

    return multigraphs(**shape).flatmap(heights)


@given(with_heights(2, most=5, extra=4))
def test_labels_and_proofs(case):
    graph, first, second = case
    second[0] += sum(first) - sum(second)
    rows, group = laplacian(graph), invariants(graph)
    key, found = atom_key(rows), same_atom(graph, first, second)
    assert (group.label(first) == group.label(second)) == (key(first) == key(second)) == bool(found)
    if found:
        assert [a + b for a, b in zip(first, times(rows, found.script))] == second and min(found.script) == 0
    else:
        assert (
            found.values == (found.invariant(first), found.invariant(second)) and len(set(found.values)) == 2
        )
    assert key(group.configuration(sum(first), group.label(first))) == key(first)


@pytest.mark.slow
def test_scripts_on_a_large_graph():
    graph = load_graph("torus:20")
    script = [(i * i % 17) * 10**25 for i in range(400)]
    moved = times(laplacian(graph.to_networkx()), script)
    assert same_atom(graph, [0] * 400, moved).script == tuple(script)
    assert same_atom(graph, [0] * 400, [1] + [0] * 399).values == (0, 1)


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint64])
@pytest.mark.parametrize("spec", ["torus:4", "torus:20", "gnp:30,0.5"])
def test_batches_do_not_overflow(spec, dtype):
    group, limits = invariants(spec), np.iinfo(dtype)
    batch = np.random.default_rng(0).integers(
        limits.min, limits.max, (3, len(group.vertices)), dtype, endpoint=True
    )
    expected = [
        [sum(a * b for a, b in zip(h.values, z)) % h.modulus for h in group.generators]
        for z in batch.tolist()
    ]
    assert group.labels(batch).tolist() == expected


def test_random_atoms_are_uniform():
    counts = Counter(invariants("torus:2").random_labels(6400, seed=1))
    assert len(counts) == 32 and chisquare(list(counts.values())).pvalue > 0.001


def plain_stabilize(rows, heights, sink):
    while unstable := [i for i, z in enumerate(heights) if i != sink and z >= rows[i][i]]:
        count = heights[unstable[0]] // rows[unstable[0]][unstable[0]]
        heights = [z - count * a for z, a in zip(heights, rows[unstable[0]])]
    return tuple(heights)


@given(with_heights(size=10**6, most=6, extra=6), st.data())
def test_the_dissipative_model(case, data):
    graph, heights = case
    rows, at = laplacian(graph), data.draw(st.integers(0, len(graph) - 1))
    sink, key, others = list(graph)[at], atom_key(rows), [i for i in range(len(graph)) if i != at]
    assert algebra.stabilize(graph, heights, sink) == plain_stabilize(rows, heights, at)
    subsets = [chosen for size in range(1, len(graph)) for chosen in combinations(others, size)]

    def is_recurrent(z):
        """Stable, and with no forbidden subconfiguration."""
        stable = all(z[i] < rows[i][i] for i in others)
        return stable and all(any(z[i] >= -sum(rows[i][j] for j in s if j != i) for i in s) for s in subsets)

    recurrent, reduced = algebra.recurrent(graph, heights, sink), algebra.superstable(graph, heights, sink)
    assert key(recurrent) == key(heights) == key(reduced) and is_recurrent(recurrent)
    assert all(reduced[i] >= 0 for i in others)
    assert all(any(reduced[i] < sum(rows[i][j] for j in s) for i in s) for s in subsets)
    for z in (heights, recurrent, reduced):
        assert algebra.is_recurrent(graph, z, sink) == is_recurrent(z)
    total = [a + b for a, b in zip(recurrent, algebra.identity(graph, sink))]
    assert plain_stabilize(rows, total, at) == recurrent


def test_identity_of_the_open_3x3_square():
    graph = nx.MultiGraph()
    graph.add_node("sink")
    graph.update(square := nx.grid_2d_graph(3, 3))
    graph.add_edges_from((v, "sink") for v, degree in square.degree for _ in range(4 - degree))
    assert algebra.identity(graph)[1:] == (2, 1, 2, 1, 0, 1, 2, 1, 2)


def test_the_compiled_relaxation():
    graph = load_graph("torus:13")
    rows, identity = laplacian(graph.to_networkx()), algebra.identity(graph)
    assert plain_stabilize(rows, [2 * z for z in identity], 0) == identity


@given(multigraphs(most=4, extra=4), st.data())
def test_nonnegative_configurations(graph, data):
    heights, key = data.draw(vectors(len(graph), -2, 2)), atom_key(laplacian(graph))
    exists = any(key(z) == key(heights) for z in configurations([max(sum(heights), 0)] * len(graph)))
    assert algebra.has_nonnegative(graph, heights) == exists


@pytest.mark.parametrize(
    ("heights", "cause"),
    [
        ([1] * 5, "5 values, but torus:2x3 has 6"),
        ([0.5] * 6, "integer"),
        ([[1, 2]] * 3, "3×2 grid"),
        ([1e30] * 6, "too large"),
        ([[1, 2, 3], [4]], "integer"),
        ({6: 1}, "no vertex 6"),
        (7, "6 integers"),
    ],
)
def test_bad_configurations(heights, cause):
    with pytest.raises(InputError, match=cause):
        invariants("torus:2x3").label(heights)


@pytest.mark.parametrize("spec", ["petersen", "box:2x3", "path:4"])
def test_the_firing_script_fires_and_the_script_borrows(spec):
    graph = load_graph(spec)
    first = Divisor(graph, {1: 3})
    second = first.fire({0: 2, 1: -1, 3: 5})
    proof = same_atom(first, second)
    assert first.fire(proof.firing_script) == second
    assert isoinvariant(first, proof.script) == second.heights
    assert min(proof.firing_script) == 0
    assert same_atom(first, Divisor(graph, {})).firing_script is None

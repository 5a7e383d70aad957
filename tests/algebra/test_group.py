import math
import random
import sys

import networkx as nx
import numpy as np
import pytest
import sympy
from flint import fmpz_mat
from hypothesis import given
from oracles import (
    count_trees,
    flint_factors,
    laplacian,
    multigraphs,
    reference,
    shuffled,
    sympy_factors,
    times,
)

from dfes_algebra import (
    C_TH,
    InputError,
    Notice,
    certify,
    check_certificate,
    complexity,
    invariants,
    load_graph,
)

REFERENCE = reference("invariant-factors.json")


# Small graphs normally bypass the compiled solver, and "lifting" sends them through it.
either_path = pytest.mark.parametrize("method", ["auto", "lifting"])


def assert_generates(group, rows):
    """Harmonic, and onto a product of the right size: so independent and complete."""
    for h, dual in zip(group.generators, group.duals, strict=True):
        assert not any(x % h.modulus for x in times(rows, h.values))
        assert h.values[0] == 0 == sum(dual)
        assert [g(dual) for g in group.generators] == [int(g is h) for g in group.generators]


@either_path
@pytest.mark.parametrize("spec", REFERENCE)
def test_agrees_with_pari(spec, method):
    expected = tuple(map(int, REFERENCE[spec]))
    assert invariants(spec, method=method).invariant_factors == expected
    assert invariants(shuffled(load_graph(spec).to_networkx()), method=method).invariant_factors == expected
    assert complexity(spec, method=method) == math.prod(expected)


@either_path
@given(multigraphs())
def test_agrees_with_sympy(method, graph):
    group = invariants(graph, method=method)
    assert group.invariant_factors == sympy_factors(laplacian(graph))
    assert all(type(d) is int for d in (*group.invariant_factors, group.order))
    assert_generates(group, laplacian(graph))


@given(multigraphs(most=6, extra=6))
def test_three_methods_count_spanning_trees(graph):
    assert {complexity(graph, method=m) for m in ("auto", "determinant", "smith", "spectrum")} == {
        count_trees(graph)
    }


@pytest.mark.parametrize(
    "weights", [(1, 2, 3, 6), (2, 4), (1, 2**31 - 1), (65537**2, 65537), (1, 10**25, 2**70)]
)
@pytest.mark.parametrize("seed", range(3))
@either_path
def test_weights_of_any_size(weights, seed, method):
    graph, draw = nx.connected_watts_strogatz_graph(14, 4, 0.3, seed=seed), random.Random(seed)
    nx.set_edge_attributes(graph, {edge: draw.choice(weights) for edge in graph.edges}, "w")
    group, rows = invariants(graph, weight="w", method=method), laplacian(graph, "w")
    assert group.invariant_factors == flint_factors(rows)
    assert complexity(graph, weight="w", method="determinant") == group.order
    assert_generates(group, rows)


@pytest.mark.parametrize("spec", ["gnp:70,0.3", "regular:3,260", "regular:6,90", "paley:49", "paley:81"])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_larger_graphs_agree_with_flint(spec, seed):
    graph = load_graph(spec, seed=seed)
    rows, group = laplacian(graph.to_networkx()), invariants(graph)
    assert group.invariant_factors == flint_factors(rows)
    assert complexity(graph, method="determinant") == group.order
    assert_generates(group, rows)


@pytest.mark.parametrize("spec", ["torus:23", "torus:32", "hypercube:8", "grid:40x40", "torus:6x6x6"])
@pytest.mark.slow
def test_large_generators_pass_the_independent_checker(spec):
    assert check_certificate(certify(spec))


def test_closed_forms():
    for n in (3, 10, 64, 100):
        assert invariants(f"cycle:{n}").invariant_factors == (n,)
        assert invariants(f"complete:{n}").invariant_factors == (n,) * (n - 2)
    for a, b in ((1, 5), (2, 2), (6, 9), (30, 45)):
        assert complexity(f"bipartite:{a},{b}") == a ** (b - 1) * b ** (a - 1)
    assert invariants("bipartite:2,900").invariant_factors == (2,) * 898 + (1800,)
    assert invariants("bipartite:40,40").invariant_factors == (40,) * 76 + (1600,)
    assert invariants("paley:101").invariant_factors == (25,) + (25 * 101,) * 49


@pytest.mark.parametrize("shape", ["1", "2", "7", "2x9", "1x6", "12x18", "3x40", "3x4x5", "2x2x2x3", "5x7x7"])
@pytest.mark.parametrize("family", ["torus", "grid"])
def test_product_formula_is_the_determinant(family, shape):
    rows = laplacian(load_graph(f"{family}:{shape}").to_networkx())
    assert complexity(f"{family}:{shape}") == fmpz_mat([row[1:] for row in rows[1:]]).det()


def test_growth_constant():
    assert pytest.approx(float(4 * sympy.Catalan / sympy.pi)) == C_TH
    assert math.log(complexity("torus:200")) / 200**2 == pytest.approx(C_TH, abs=1e-4)


def test_long_sparse_graphs_stay_sparse():
    assert invariants(nx.random_labeled_tree(30_000, seed=1)).invariant_factors == ()
    assert invariants("cycle:30000").invariant_factors == (30_000,)
    assert invariants(nx.windmill_graph(5000, 3)).invariant_factors == (3,) * 5000


def test_one_vertex_and_any_names():
    assert (invariants("complete:1").order, invariants("path:1").generators) == (1, ())
    graph = nx.cycle_graph(["b", (1, 2), frozenset(), 3.5])
    assert invariants(graph).invariant_factors == (4,)
    assert list(invariants(graph).vertices) == list(graph)


def test_huge_orders_print_within_pythons_limit():
    limit, group = sys.get_int_max_str_digits(), invariants(nx.windmill_graph(10_000, 3))
    assert "(4,772 digits)" in repr(group)
    assert sys.get_int_max_str_digits() == limit


def test_results_are_immutable_and_convert():
    group = invariants("petersen")
    with pytest.raises(AttributeError):
        group.invariant_factors = ()
    assert group._repr_latex_() == r"$\mathbb{Z}_{2} \times \mathbb{Z}_{10}^{3}$"
    product = sympy.Matrix(laplacian(nx.petersen_graph())) * group.to_sympy().T
    assert product.shape == (10, 4) and all(x % 2 == 0 for x in product)
    assert group.to_numpy().tolist() == group.to_sympy().tolist()


def test_graph_rules():
    looped = nx.cycle_graph(4)
    looped.add_edge(0, 0)
    with pytest.warns(Notice, match="1 loop"):
        assert complexity(looped) == 4
    assert complexity(nx.karate_club_graph()) == 5090996323019136  # its weights go unused
    assert complexity("torus:2") == 32 and complexity("torus:2", simple=True) == 4
    assert complexity(nx.cycle_graph(5).to_directed()) == 5
    assert complexity(nx.disjoint_union(nx.path_graph(2), nx.cycle_graph(7)), largest_component=True) == 7
    petersen = nx.petersen_graph()
    for matrix in (nx.to_numpy_array(petersen), nx.adjacency_matrix(petersen), nx.laplacian_matrix(petersen)):
        assert complexity(matrix) == 2000


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.Graph(), "empty"),
        (nx.Graph([(0, 1), (1, 2), (3, 4)]), "sizes 3, 2.*--largest-component"),
        (nx.DiGraph([(0, 1), (1, 2), (2, 0)]), "directed"),
        (np.array([[0, 1], [0, 0]]), "directed"),
        (np.array([[0, 0.5], [0.5, 0]]), "integer"),
        (np.zeros((2, 3)), "square"),
        ("klein:4", "neither a file nor a known spec"),
        ("torus:x", "like torus:8"),
        ("torus:0", "empty"),
        ("torus:10000000", "too large"),
        ("hypercube:99999999999", "too large"),
        ("complete:1000000", "too large"),
        ("paley:15", "prime power"),
        ("gnp:1000,0.0001", "never connected"),
        ("gnp:10,2", "between 0 and 1"),
        ("regular:3,7", "does not exist"),
        ("absent.txt", "no such file"),
        (42, "type int"),
    ],
)
def test_bad_graphs(graph, cause):
    with pytest.raises(InputError, match=cause):
        invariants(graph)


@pytest.mark.parametrize("weight", [-1, 1.5, "x", None])
def test_bad_weights(weight):
    with pytest.raises(InputError, match="weight of edge 0–1"):
        invariants(nx.Graph([(0, 1, {"w": weight})]), weight="w")


def test_specs_are_the_graphs_they_name():
    twins = {
        "petersen": nx.petersen_graph(),
        "hypercube:4": nx.hypercube_graph(4),
        "paley:13": nx.Graph(nx.paley_graph(13)),
        "paley:9": nx.grid_2d_graph(3, 3, periodic=True),
        "bipartite:2,5": nx.complete_bipartite_graph(2, 5),
    }
    assert all(nx.is_isomorphic(load_graph(spec).to_networkx(), twin) for spec, twin in twins.items())
    assert laplacian(load_graph("torus:3x5").to_networkx()) == laplacian(
        nx.grid_2d_graph(3, 5, periodic=True)
    )
    assert set(load_graph("regular:17,20").degrees) == {17}
    draws = [complexity("gnp:20,0.3", seed=seed) for seed in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2]
    assert load_graph("gnp:300,0.2").edge_count == pytest.approx(0.2 * math.comb(300, 2), rel=0.04)

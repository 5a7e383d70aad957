"""Inputs on which a poor choice of method takes a hundred times too long. Each test counts the steps."""

import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from flint import fmpz_mat
from oracles import flint_factors, laplacian, shuffled, times
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay

import dfes
from dfes_algebra.divisors.comparing import compared
from dfes_algebra.groups.critical_group import CriticalGroup
from dfes_algebra.groups.lattices.conjugates import Conjugates
from dfes_algebra.laplacian.blocks import blocks
from dfes_algebra.linalg.choices import Choices
from dfes_algebra.linalg.exact import modulo, null_space, rational
from dfes_algebra.linalg.exact.determinant import Determinant
from dfes_algebra.linalg.exact.lifting import Lifting, invertible_factorisation
from dfes_algebra.linalg.modular.any_modulus import ModularSmith
from dfes_algebra.linalg.modular.frontal import FrontalTriangular
from dfes_algebra.linalg.modular.rounds import SparseTriangular
from dfes_algebra.linalg.modular.triangular import DenseTriangular


@pytest.fixture
def calls(monkeypatch):
    """`calls(owner, name)` is a list that receives the arguments of each call."""

    def watch(owner, name):
        seen, original = [], getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: seen.append(given) or original(*given))
        return seen

    return watch


def mesh(size):
    triangles = Delaunay(np.random.default_rng(0).random((size, 2))).simplices.tolist()
    return nx.Graph(edge for a, b, c in triangles for edge in ((a, b), (b, c), (c, a)))


@pytest.mark.parametrize(
    ("spec", "factors"),
    [("complete:256", {256: 254}), ("bipartite:128,128", {128: 252, 128**2: 1})],
)
def test_a_missing_power_of_two_is_not_taken_for_a_small_index(calls, spec, factors):
    eliminations = calls(DenseTriangular, "__init__")
    assert Counter(dfes.invariants(spec).invariant_factors) == factors
    assert len(eliminations) <= 5


def test_an_index_seems_small_only_if_two_primes_agree():
    known = Determinant(blocks(dfes.load_graph("complete:64")).cyclic[0][1])
    assert [known.seems_small(2 ** (372 - missing)) for missing in (0, 20, 21, 31, 35, 310)] == [
        1,
        1,
        0,
        0,
        0,
        0,
    ]


def test_a_prime_whose_square_outgrows_a_word(calls):
    dense = calls(ModularSmith, "__init__")
    assert dfes.invariants("regular:3,3000", seed=3).sylow(102929) == (102929,)
    assert max(len(matrix) for _, matrix, _ in dense) == 1


@pytest.mark.parametrize("prime", [2, 3, 102929, 2**31 - 1])
def test_high_powers_by_the_schur_complement(calls, prime):
    """Two cycles of heavy edges, hung in a random graph, give it factors with high powers of the prime."""
    lifted, power = calls(null_space, "_by_schur_complement"), 35 // prime.bit_length() + 20 * (prime < 5)
    graph = nx.gnp_random_graph(45, 0.8, seed=prime)
    nx.set_edge_attributes(graph, 1, "w")
    for extra, weight in ((45, prime ** (power + 1)), (46, prime**power), (47, prime)):
        graph.add_weighted_edges_from([(extra, 0, weight), (extra, extra - 40, 2 * weight)], "w")
    rows, modulus = laplacian(graph, "w"), prime ** (power + 1)
    loaded = dfes.load_graph(graph, weight="w")
    module = dfes.HarmonicModule(loaded, modulus, Choices(lifting=True, schur=True))
    assert module.periods[:-1] == tuple(c for d in flint_factors(rows) if (c := math.gcd(d, modulus)) > 1)
    assert tuple(h.period for h in module.generators) == module.periods and lifted
    assert not any(x % modulus for h in module.generators for x in times(rows, h.values))
    assert dfes.check_certificate(dfes.certify(CriticalGroup(loaded, _choices=Choices(schur=True))))


def test_equal_heavy_edges_need_no_dense_core(calls):
    dense, ring = calls(ModularSmith, "__init__"), nx.cycle_graph(400)
    nx.set_edge_attributes(ring, 2**40, "w")
    assert dfes.invariants(ring, weight="w").sylow(2) == (*[2**40] * 398, 2**44)
    assert dfes.invariants(ring, weight="w").invariant_factors == (*[2**40] * 398, 400 * 2**40)
    assert all(min(matrix.shape) < 20 for _, matrix, _ in dense)
    assert dfes.check_certificate(dfes.certify(np.array(nx.to_numpy_array(nx.wheel_graph(40)), int) << 40))


def test_a_modulus_beyond_a_word_goes_through_the_whole_group(calls):
    whole, graph = calls(modulo, "_from_whole_group"), nx.gnp_random_graph(70, 0.5, seed=1)
    factors = flint_factors(rows := laplacian(graph))
    modulus = 7 * factors[-1]
    module = dfes.HarmonicModule(dfes.load_graph(graph), modulus, Choices(whole_group=True))
    assert module.periods == (*factors, modulus) and whole
    assert tuple(h.period for h in module.generators) == module.periods
    assert not any(x % modulus for h in module.generators for x in times(rows, h.values))


@pytest.mark.parametrize(("spec", "by_characters"), [("torus:7x3001", False), ("torus:8x512", True)])
def test_characters_give_way_where_their_degree_is_huge(calls, spec, by_characters):
    balls, group = calls(Conjugates, "_balls"), dfes.invariants(spec)
    assert math.prod(group.invariant_factors) == dfes.complexity(spec, method="spectrum")
    assert bool(balls) == by_characters


def test_a_mesh_takes_one_lifting_and_no_numerators(calls):
    graph, digits, whole = mesh(7000), calls(Lifting, "next_digit"), calls(rational.RationalSolution, "whole")
    rounds, fronts = calls(SparseTriangular, "__init__"), calls(FrontalTriangular, "__init__")
    group = dfes.invariants(graph)
    pivots = splu(nx.laplacian_matrix(graph).astype(float).tocsc()[1:, 1:]).U.diagonal()
    assert math.log(group.order) == pytest.approx(np.log(abs(pivots)).sum(), rel=1e-12)
    assert 31 * len(digits) < group.order.bit_length() + 400
    assert not whole and not rounds and len(fronts) <= 8


def test_an_order_is_not_proven_by_too_few_digits():
    graph = nx.random_regular_graph(3, 200, seed=0)
    plans, rhs = blocks(dfes.load_graph(graph)).cyclic[0][1], np.arange(199)[:, None] ** 2
    solved = fmpz_mat(plans.matrix.dense().tolist()).solve(fmpz_mat(rhs.tolist()))

    def divisor(bound, patience):
        solution = rational.RationalSolution(invertible_factorisation(plans), rhs, plans.integral.seeds)
        return solution.proven_divisor(bound, lambda _: patience)

    assert divisor(3**199, math.inf) == divisor(2**3000, math.inf) == solved.numer_denom()[1]
    assert divisor(2**3000, 0) is None


@pytest.mark.parametrize("small_primes", [False, True])
@pytest.mark.parametrize(
    "graph",
    [
        mesh(400),
        nx.complete_bipartite_graph(2, 300),
        nx.connected_caveman_graph(40, 6),
        nx.barbell_graph(4, 200),
        nx.cycle_graph(401),
    ],
    ids=["mesh", "two hubs", "caveman", "barbell", "ring"],
)
def test_no_is_proven_by_one_invariant(monkeypatch, graph, small_primes):
    monkeypatch.setattr(CriticalGroup, "generators", None)
    graph, draw = shuffled(graph), random.Random(0)
    rows, first = laplacian(graph), [draw.randrange(9) for _ in graph]
    script = [draw.randrange(10**30) for _ in graph]
    moved = [z + change for z, change in zip(first, times(rows, script))]
    assert dfes.same_atom(graph, first, moved).script == tuple(u - min(script) for u in script)
    for scale in (1, 5 * 6**40):  # the second difference vanishes modulo small primes
        other = [z + scale * (y - x) for z, x, y in zip(moved, first, sorted(first))]
        vectors = np.array([first, other], object)
        found = compared(dfes.invariants(graph), *vectors, Choices(small_primes=small_primes))
        if found:
            assert [z + change for z, change in zip(first, times(rows, found.script))] == other and scale > 1
            continue
        modulus, values = found.invariant.modulus, found.invariant.values
        assert not any(x % modulus for x in times(rows, values))
        assert found.values == tuple(x % modulus for x in times([first, other], values))
        assert found.values[0] != found.values[1]


def test_the_count_of_a_digraph_goes_by_strong_components(calls):
    draw = random.Random(0)
    matrix = np.zeros((200, 200), int)
    for tail in range(1, 200):
        for head in (draw.randrange(tail), draw.randrange(tail), min(tail + (tail % 9 < 2), 199)):
            matrix[tail, head] += 1
    eliminations = calls(DenseTriangular, "__init__")
    for arcs in (matrix, np.tril(matrix)):
        eliminations.clear()
        exact = fmpz_mat((np.diag(arcs.sum(axis=1)) - arcs)[1:, 1:].tolist()).det()
        assert dfes.complexity(arcs, directed=True) == exact
    assert not eliminations

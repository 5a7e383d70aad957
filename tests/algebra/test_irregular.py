"""The methods for large irregular graphs, forced on small ones."""

import math
import random

import networkx as nx
import numpy as np
import pytest
from flint import fmpz, fmpz_mat, nmod_mat
from oracles import flint_factors, laplacian, shuffled, times

from dfes_algebra import certify, check_certificate, complexity, harmonic_module, invariants, load_graph
from dfes_algebra.laplacian.potential import potential
from dfes_algebra.linalg import costs, fronts, methods
from dfes_algebra.linalg.exact import cokernel, determinant, lifting, modulo, null_space
from dfes_algebra.linalg.exact.reconstruction import reconstruct
from dfes_algebra.linalg.modular.frontal import FrontalTriangular
from dfes_algebra.linalg.modular.rounds import SparseTriangular
from dfes_algebra.linalg.modular.triangular import DenseTriangular
from dfes_algebra.linalg.plan import Plans
from dfes_algebra.linalg.tree_bound import tree_bound
from dfes_core.exact.arrays import integer_array
from dfes_core.exact.sparse import SparseMatrix

FIRST_PRIME = 2**31 - 1
WEIGHTS = [(1,), (1, 2, 3, 6), (1, FIRST_PRIME), (1, 1, 1, 10**25, 2**70)]


def diluted(side):
    grid = nx.grid_2d_graph(side, side)
    grid.remove_edges_from(random.Random(side).sample(list(grid.edges), side * side // 2))
    return grid.subgraph(max(nx.connected_components(grid), key=len)).copy()


GRAPHS = {
    "diluted": diluted(6),
    "pseudofractal": nx.dorogovtsev_goltsev_mendes_graph(3),
    "hubs": nx.barabasi_albert_graph(36, 3, seed=1),
    "thin": shuffled(nx.circulant_graph(34, [1, 2, 7])),
    "twins": nx.complete_bipartite_graph(3, 20),
}


def weighted(graph, weights):
    graph, draw = graph.copy(), random.Random(len(graph))
    nx.set_edge_attributes(graph, {edge: draw.choice(weights) for edge in graph.edges}, "w")
    return graph


def sparse(rows, **options):
    matrix = SparseMatrix.from_dense(integer_array(rows, "entry"))
    return SparseMatrix(matrix.indptr, matrix.indices, matrix.data, **options)


@pytest.fixture(params=[0, 12], ids=["rounds alone", "dense tail"])
def in_rounds(request, monkeypatch):
    """Rounds go on down to this many unknowns."""
    monkeypatch.setattr(costs, "round_loss", lambda _, size, pivots: 0 if size > request.param else math.inf)


@pytest.fixture(params=[SparseTriangular, FrontalTriangular], ids=["rounds", "fronts"])
def forced(request, in_rounds, monkeypatch):
    """Returns the method of elimination."""
    for module in (cokernel, null_space, modulo, determinant):
        monkeypatch.setattr(module, "is_small", lambda plan: not len(plan.seeds))
    monkeypatch.setattr(fronts, "is_worth_ordering", lambda _: True)
    monkeypatch.setattr(costs, "exact_core", lambda *_: math.inf)
    monkeypatch.setattr(costs, "substitution", lambda _: math.inf)
    monkeypatch.setattr(costs, "ordering", lambda _: -math.inf)
    monkeypatch.setattr(determinant, "lifting_pays", lambda *_: True)
    monkeypatch.setattr(determinant, "patience", lambda *_: math.inf)
    if request.param is SparseTriangular:
        monkeypatch.setattr(methods, "triangularised", methods.with_solutions)
        monkeypatch.setattr(null_space, "triangularised", methods.with_solutions)
    return request.param


@pytest.fixture(params=[True, False], ids=["in fronts", "dense"])
def ordered(request, monkeypatch):
    monkeypatch.setattr(fronts, "is_worth_ordering", lambda _: request.param)


def assert_group(graph):
    loaded, rows = load_graph(graph, weight="w"), laplacian(graph, "w")
    group, factors = invariants(loaded), flint_factors(rows)
    assert group.invariant_factors == factors
    assert check_certificate(certify(group))
    return loaded, factors


@pytest.mark.parametrize(
    ("name", "weights"),
    [(name, WEIGHTS[0]) for name in GRAPHS]
    + [("twins", w) for w in WEIGHTS[1:3]]
    + [("pseudofractal", WEIGHTS[3])],
)
def test_groups_by_sparse_elimination(forced, name, weights):
    loaded, factors = assert_group(weighted(GRAPHS[name], weights))
    assert isinstance(next(methods.factorisations(Plans(loaded.laplacian))), forced)
    assert complexity(loaded, method="determinant") == math.prod(factors)
    common = [math.gcd(d, 72) for d in factors]
    assert harmonic_module(loaded, 72).periods == (*(d for d in common if d > 1), 72)


@pytest.mark.parametrize("weights", WEIGHTS[:2])
def test_groups_from_the_exact_core(monkeypatch, weights):
    monkeypatch.setattr(costs, "exact_core", lambda *_: 0)
    monkeypatch.setattr(cokernel, "is_small", lambda plan: False)
    graph = weighted(shuffled(nx.circulant_graph(150 if weights == (1,) else 30, [1, 3])), weights)
    group = invariants(graph, weight="w")
    assert group.order == fmpz_mat([row[1:] for row in laplacian(graph, "w")[1:]]).det()
    assert check_certificate(certify(group))


@pytest.mark.parametrize("graph", [diluted(28), nx.dorogovtsev_goltsev_mendes_graph(6)], ids=len)
def test_larger_graphs_pass_the_checker(graph):
    assert check_certificate(certify(graph))


@pytest.mark.parametrize(("prime", "power"), [(2, 1), (2, 30), (3, 4), (46337, 2), (FIRST_PRIME, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_sparse_elimination_of_any_square_matrix(in_rounds, prime, power, seed):
    draw, size, modulus = random.Random(seed), 22, prime**power
    entries = [0] * (4 + 8 * seed) + [1, -1, 2, -9, prime, 6 * prime**2, 10**20 + 1]
    rows = [[draw.choice(entries) for _ in range(size)] for _ in range(size)]
    found, form = SparseTriangular(sparse(rows), prime, power), fmpz_mat(rows).snf()
    orders = [math.gcd(int(form[i, i]), modulus) for i in range(size)]
    assert [prime**v for v in found.valuations.tolist()] == orders
    assert found.determinant == fmpz_mat(rows).det() % prime
    solutions = found.null_space(np.arange(size)).T.tolist()
    for order, solution in zip([order for order in orders if order > 1], solutions, strict=True):
        assert not any(x % order for x in times(rows, solution))
    assert not solutions or nmod_mat(solutions, prime).rank() == len(solutions)
    if found.determinant:
        rhs = np.array([[draw.randrange(modulus)] for _ in rows])
        assert [x % modulus for x in times(rows, found.solve(rhs)[:, 0].tolist())] == rhs[:, 0].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_cokernel_of_an_unsymmetric_matrix(forced, seed):
    draw = random.Random(seed)
    rows = [[draw.choice([0] * 8 + [1, 2, -2, 6]) + 12 * (i == j) for j in range(20)] for i in range(20)]
    form = fmpz_mat(rows).snf()
    assert list(cokernel.cokernel(Plans(sparse(rows))).orders) == [
        form[i, i] for i in range(20) if form[i, i] > 1
    ]


@pytest.mark.parametrize("prime", [2, 7, FIRST_PRIME])
def test_dense_elimination_over_several_panels(prime):
    a = np.random.default_rng(prime).integers(max(prime - 99, 0), prime, (101, 101))
    assert DenseTriangular(a.astype(np.uint32), prime).determinant == int(nmod_mat(a.tolist(), prime).det())
    a[:, 5::9] = a[:, 4::9]
    found = DenseTriangular(a.astype(np.uint32), prime)
    assert found.rank == nmod_mat(a.tolist(), prime).rank()
    assert not (a.astype(object) @ found.inverse_upper(np.flatnonzero(found.valuations)) % prime).any()


@pytest.mark.parametrize("weights", [*WEIGHTS, (1, 2**53 + 1), (1, 2**290)])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_bound_is_twice_the_determinant(ordered, name, weights):
    rows = [row[1:] for row in laplacian(weighted(GRAPHS[name], weights), "w")[1:]]
    exact = int(fmpz_mat(rows).det())
    assert abs(tree_bound(Plans(sparse(rows))) - 2 * exact) <= 1 + exact // 10**9


def test_the_bound_survives_weights_that_would_underflow(ordered):
    # Along the rim of a wheel with heavy spokes, the weights of the mesh shrink by 2⁻²⁰⁰ at each step.
    wheel = nx.wheel_graph(30)
    nx.set_edge_attributes(wheel, {edge: 1 if all(edge) else 2**200 for edge in wheel.edges}, "w")
    rows = [row[1:] for row in laplacian(wheel, "w")[1:]]
    assert 1 <= tree_bound(Plans(sparse(rows))) / int(fmpz_mat(rows).det()) < 2.001


@pytest.mark.parametrize("rows", [[[2**400, -1], [-1, 2]], [[2, 1], [1, 2]], [[1, -2], [-2, 9]]])
def test_no_bound_is_claimed_beyond_its_proof(rows):
    assert tree_bound(Plans(sparse(rows))) is None


@pytest.mark.parametrize("bits", [1, 30, 190, 500, 4000])
def test_fractions_are_reconstructed(bits):
    draw, modulus = random.Random(bits), FIRST_PRIME ** (2 * bits // 30 + 4)
    for _ in range(20):
        top, bottom = draw.getrandbits(bits) - 2 ** (bits - 1), draw.getrandbits(bits) + 1
        residues = np.array([top * pow(bottom, -1, modulus) % modulus], object)
        (numerator,), denominator = reconstruct(residues, fmpz(modulus), fmpz(1))
        assert (numerator, denominator) == (top // math.gcd(top, bottom), bottom // math.gcd(top, bottom))


@pytest.mark.parametrize("scale", [0, 1, 10**30])
def test_potential_takes_half_of_cramers_digits(monkeypatch, scale):
    graph, draw, digits = nx.barabasi_albert_graph(400, 3, seed=2), random.Random(0), []
    next_digit = lifting.Lifting.next_digit
    monkeypatch.setattr(lifting.Lifting, "next_digit", lambda self: digits.append(1) or next_digit(self))
    sources = [scale * draw.randint(-9, 9) for _ in graph]
    values, denominator = potential(load_graph(graph), np.array(sources, object))
    assert times(laplacian(graph), values.tolist())[1:] == [denominator * x for x in sources[1:]]
    assert math.gcd(denominator, *values) == 1
    assert 31 * len(digits) < 1.3 * denominator.bit_length() + 300

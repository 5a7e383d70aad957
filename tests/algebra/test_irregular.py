"""The methods for large irregular graphs, forced on small ones."""

import math
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from flint import fmpz, fmpz_mat, nmod_mat
from oracles import flint_factors, laplacian, shuffled, times

from dfes_algebra import CriticalGroup, HarmonicModule, certify, check_certificate, invariants, load_graph
from dfes_algebra.laplacian.potential import potential
from dfes_algebra.linalg import methods
from dfes_algebra.linalg.choices import ELIMINATIONS, Choices
from dfes_algebra.linalg.exact import cokernel, determinant, lifting
from dfes_algebra.linalg.exact.reconstruction import reconstruct
from dfes_algebra.linalg.modular.frontal import FrontalTriangular
from dfes_algebra.linalg.modular.rounds import SparseTriangular
from dfes_algebra.linalg.modular.triangular import DenseTriangular
from dfes_algebra.linalg.plan import Plans
from dfes_algebra.linalg.tree_bound import tree_bound
from dfes_core.exact.arrays import integer_array
from dfes_core.exact.sparse import SparseMatrix
from dfes_core.graphs.edges import laplacian as sparse_laplacian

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


@pytest.fixture(params=[1, 1 / 2], ids=["rounds alone", "dense tail"])
def densest(request):
    """Rounds go on until more than this share of the entries is filled."""
    return request.param


@pytest.fixture(params=["rounds", "fronts"])
def choices(request, densest):
    """A sparse elimination, with the close bound that only a large graph would otherwise get."""
    return replace(ELIMINATIONS[request.param], densest=densest, close_bound=True)


@pytest.fixture(params=[True, False], ids=["in fronts", "dense"])
def ordered(request):
    return Choices(ordered=request.param)


@pytest.mark.parametrize(
    ("name", "weights"),
    [(name, WEIGHTS[0]) for name in GRAPHS]
    + [("twins", w) for w in WEIGHTS[1:3]]
    + [("pseudofractal", WEIGHTS[3])],
)
def test_groups_by_sparse_elimination(choices, name, weights):
    graph = weighted(GRAPHS[name], weights)
    loaded, factors = load_graph(graph, weight="w"), flint_factors(laplacian(graph, "w"))
    group = CriticalGroup(loaded, _choices=choices)
    assert group.invariant_factors == factors
    assert check_certificate(certify(group))
    kind = SparseTriangular if choices.elimination == "rounds" else FrontalTriangular
    assert isinstance(next(methods.factorisations(Plans(loaded.laplacian, choices))), kind)
    reduced = sparse_laplacian(len(loaded), loaded.edges, reduced=True)
    assert determinant.determinant(Plans(reduced, choices)) == math.prod(factors)
    common = [math.gcd(d, 72) for d in factors]
    assert HarmonicModule(loaded, 72, choices).periods == (*(d for d in common if d > 1), 72)


@pytest.mark.parametrize("weights", WEIGHTS[:2])
def test_groups_from_the_exact_core(weights):
    graph = weighted(shuffled(nx.circulant_graph(150 if weights == (1,) else 30, [1, 3])), weights)
    group = invariants(graph, weight="w", method="core")
    assert group.order == fmpz_mat([row[1:] for row in laplacian(graph, "w")[1:]]).det()
    assert check_certificate(certify(group))


@pytest.mark.parametrize("graph", [diluted(28), nx.dorogovtsev_goltsev_mendes_graph(6)], ids=len)
def test_larger_graphs_pass_the_checker(graph):
    assert check_certificate(certify(graph))


@pytest.mark.parametrize(("prime", "power"), [(2, 1), (2, 30), (3, 4), (46337, 2), (FIRST_PRIME, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_sparse_elimination_of_any_square_matrix(densest, prime, power, seed):
    draw, size, modulus = random.Random(seed), 22, prime**power
    entries = [0] * (4 + 8 * seed) + [1, -1, 2, -9, prime, 6 * prime**2, 10**20 + 1]
    rows = [[draw.choice(entries) for _ in range(size)] for _ in range(size)]
    found, form = SparseTriangular(sparse(rows), prime, power, densest=densest), fmpz_mat(rows).snf()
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
def test_cokernel_of_an_unsymmetric_matrix(choices, seed):
    draw = random.Random(seed)
    rows = [[draw.choice([0] * 8 + [1, 2, -2, 6]) + 12 * (i == j) for j in range(20)] for i in range(20)]
    form = fmpz_mat(rows).snf()
    assert list(cokernel.cokernel(Plans(sparse(rows), choices)).orders) == [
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
    assert abs(tree_bound(Plans(sparse(rows), ordered)) - 2 * exact) <= 1 + exact // 10**9


def test_the_bound_survives_weights_that_would_underflow(ordered):
    # Along the rim of a wheel with heavy spokes, the weights of the mesh shrink by 2⁻²⁰⁰ at each step.
    wheel = nx.wheel_graph(30)
    nx.set_edge_attributes(wheel, {edge: 1 if all(edge) else 2**200 for edge in wheel.edges}, "w")
    rows = [row[1:] for row in laplacian(wheel, "w")[1:]]
    assert 1 <= tree_bound(Plans(sparse(rows), ordered)) / int(fmpz_mat(rows).det()) < 2.001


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

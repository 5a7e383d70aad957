"""The ways out that only a bad guess or a rare input takes."""

import math

import networkx as nx
import numpy as np
import pytest
from oracles import flint_factors, laplacian, sympy_factors, times, write

import dfes
from dfes_algebra.divisors import gonalities
from dfes_algebra.laplacian.toppling import floats, poisson
from dfes_algebra.linalg import costs, methods
from dfes_algebra.linalg.choices import Choices
from dfes_algebra.linalg.conversions import to_fmpz_mat
from dfes_algebra.linalg.modular.triangular import Triangular
from dfes_algebra.linalg.plan import Plans
from dfes_algebra.linalg.smith.minors import factors_modulo
from dfes_algebra.surveys import summary
from dfes_core.compilation import in_form
from dfes_core.graphs.edges import laplacian as sparse_laplacian

RING = 200


def tall_pile(**options):
    """So many grains leave a recurrent state: on a ring, full but for one hole, which the atom places."""
    found = dfes.avalanche(f"cycle:{RING}", {70: 10**12}, **options)
    moved = times(laplacian(nx.cycle_graph(RING)), found.odometer)
    assert [z + change for z, change in zip(found.final, moved)] == [10**12 * (v == 70) for v in range(RING)]
    hole = (sum(range(RING)) - 70 * 10**12) % RING
    assert found.final[1:] == tuple(int(v != hole) for v in range(1, RING))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("spoil", [lambda x: -x, lambda x: 0.3 * x], ids=["reversed", "short"])
def test_floats_that_make_no_headway(monkeypatch, spoil, directed):
    solve = floats.FloatSolver.__call__
    monkeypatch.setattr(floats.FloatSolver, "__call__", lambda *given, **named: spoil(solve(*given, **named)))
    tall_pile(directed=directed)


def test_a_guess_that_topples_too_far_is_found_out(monkeypatch):
    script = poisson.Poisson.script
    monkeypatch.setattr(poisson.Poisson, "script", lambda *given: script(*given) + 50 * (np.arange(RING) > 0))
    tall_pile()


@pytest.mark.parametrize(
    ("size", "densest", "budget"), [(60, 1, 1), (800, 0, 3e7)], ids=["in the rounds", "before the dense tail"]
)
def test_an_elimination_over_its_budget_gives_way_to_substitution(size, densest, budget):
    """A ring has as many spanning trees as edges."""
    ring = dfes.load_graph(f"cycle:{size}")
    plans = Plans(sparse_laplacian(size, ring.edges, reduced=True), Choices(densest=densest))
    assert (costs.finishing(len(plans.matrix.data), size - 1) > budget) == bool(densest)
    found = methods.by_rounds_within(budget, plans, plans.integral, 10007)
    assert isinstance(found, Triangular)
    assert found.determinant in (size, 10007 - size)


def test_a_factor_with_a_prime_beyond_a_word():
    large = 2**61 - 1
    rows = [
        [large, 2 * large, 0],
        [3, 5, 7],
        [2 * large, 3 * large, large],
        [large, 0, 5 * large],
        [6, 10, 14],
    ]
    for matrix in (rows, [[large * x for x in rows[1]], *rows[:1], [1, 1, 1], [2 * large + 1, 1, large + 1]]):
        assert tuple(d for d in dfes.smith_form(matrix).diagonal if d > 1) == sympy_factors(matrix)
    tall, modulus = np.array(rows, object), 6 * large
    found = factors_modulo(tall, to_fmpz_mat(tall), 3, modulus)
    assert [d for d in found if d > 1] == [math.gcd(d, modulus) for d in sympy_factors(rows)] != []


def test_sparse_pivots_where_the_cokernel_would_serve():
    rows = laplacian(nx.random_regular_graph(3, 60, seed=1))
    assert tuple(d for d in dfes.smith_form(rows, method="pivots").diagonal if d > 1) == flint_factors(rows)


def test_debts_on_a_large_graph():
    """On a ring a divisor of degree 0 is effective just if its moment vanishes, and any of degree 1 is."""
    assert dfes.rank("cycle:100", {3: 1, 50: -1}) == -1
    assert dfes.rank("cycle:100", {3: 2, 53: -2}) == 0
    assert dfes.divisor("cycle:100", {3: 2, 50: -1}).effective == tuple(int(v == 56) for v in range(100))


def test_a_search_that_forgets_its_classes(monkeypatch):
    monkeypatch.setattr(gonalities, "_REMEMBERED_HEIGHTS", 0)
    assert dfes.gonality("petersen").value == 4


def test_a_summary_counts_the_groups_that_it_cannot_list(monkeypatch):
    monkeypatch.setattr(summary, "_MOST_GROUPS", 1)
    found = dfes.SurveySummary.of(dfes.survey("cycle:3..5", workers=1))
    assert (found.groups, found.unlisted) == ({(3,): 1}, 2)
    assert found.to_table().csv().splitlines()[1] == "Z₃,3,3,1"


def test_gonalities_of_objects_and_of_blocks():
    blocks = write("two", "011\n101\n110\n\n0111\n1011\n1101\n1110\n")
    sources = [nx.path_graph(3), nx.petersen_graph(), blocks]
    assert [row.gonality for row in dfes.survey(sources, gonality=True, workers=1)] == [1, 4, 2, 3]


def test_lines_that_outgrow_words_in_the_kernel_s_own_source():
    graphs = [nx.gnp_random_graph(size, 0.5, seed=size) for size in range(13, 25)]
    lines = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)
    with in_form("interpreted"):
        rows = list(dfes.survey(write("many.g6", lines + b"C\x7f\n"), workers=1))
    assert [row.invariant_factors for row in rows] == [*(flint_factors(laplacian(g)) for g in graphs), None]


def test_a_regular_graph_of_degree_two_is_a_ring():
    assert dfes.invariants("regular:2,9").invariant_factors == (9,)

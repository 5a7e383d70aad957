import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import sympy
from flint import fmpz_poly
from hypothesis import given
from hypothesis import strategies as st
from oracles import atom_key, configurations, count_trees, laplacian, multigraphs, reference, vectors
from scipy import stats

from dfes_algebra import C_TH, InputError, complexity, invariants, load_graph
from dfes_dynamics import configuration_count, crossover, entropy, filling, virtual_share
from dfes_dynamics.occupation import occupied
from dfes_dynamics.occupation.distribution import FillingProblem
from dfes_dynamics.occupation.tabulated import Tabulation


def brute_force(graph, caps):
    key, order = atom_key(laplacian(graph)), count_trees(graph)
    found = [Counter() for _ in range(sum(caps) + 1)]
    for atom, m in Counter(map(key, configurations(caps))).items():
        found[atom[0]][m] += 1
    return [dict(h + Counter({0: order - h.total()})) for h in found]


def coefficients(caps):
    return [int(c) for c in math.prod(fmpz_poly([1] * (cap + 1)) for cap in caps).coeffs()]


@given(multigraphs(most=5, extra=6), st.data())
def test_every_method_against_brute_force(graph, data):
    caps = data.draw(vectors(len(graph), 0, 4))
    expected, every = brute_force(graph, caps), range(sum(caps) + 1)
    assert [dict(f.histogram) for f in filling(graph, every, cap=caps)] == expected
    group = invariants(graph)
    orders, labels = group.invariant_factors, group.to_numpy().T
    sparse = occupied.histograms(orders, labels, np.array(caps), every, 10**6)
    assert [h for _, h in sparse] == [{m: n for m, n in h.items() if m} for h in expected]
    for bits in (16, 32, 64, 128) if orders else ():  # these also run the upper half, which `filling` mirrors
        table = Tabulation(group.order, len(graph), sum(caps), bits)
        assert [
            h for _, h in table.histograms(np.array(orders), labels.astype(int), np.array(caps), every)
        ] == expected


@pytest.mark.parametrize("method", ["occupied", "by_site", "by_energy"])
@pytest.mark.parametrize("spec", ["complete:4", "cycle:4", "path:4"])
def test_each_method_can_be_chosen(spec, method):
    graph = load_graph(spec)
    caps = [3, 2, 4, 3]
    found = FillingProblem(graph, np.array(caps), 10**9).solve(set(range(7)), method)
    assert [found[energy] for energy in range(7)] == brute_force(graph.to_networkx(), caps)[:7]


def test_default_caps_and_moments():
    graph = nx.complete_graph(4)
    found = filling(graph, "0..20")
    assert [dict(f.histogram) for f in found] == brute_force(graph, [5] * 4)
    sample = [m for m, atoms in found[4].histogram.items() for _ in range(atoms)]
    assert (found[4].mean, found[4].variance) == pytest.approx((np.mean(sample), np.var(sample)))
    assert (found[4].standard_deviation, found[4].skewness) == pytest.approx(
        (np.std(sample), stats.skew(sample))
    )
    assert found[4].gaussian(2) == pytest.approx(16 * stats.norm.pdf(2, np.mean(sample), np.std(sample)))


@pytest.mark.slow
def test_the_4x4_torus_against_the_plain_programme():
    expected = reference("filling-torus4.json")
    for found in filling("torus:4", list(map(int, expected)), memory="4GB"):
        assert {str(m): atoms for m, atoms in found.histogram.items()} == expected[str(found.energy)]


@pytest.mark.parametrize(
    ("spec", "energies"),
    [("torus:3", "0..63"), ("cycle:70", "40,105"), ("torus:5", "0..4"), ("torus:9", "0..2")],
)
def test_sums(spec, energies):
    expected, order = coefficients((2 * load_graph(spec).degrees - 1).tolist()), complexity(spec)
    for found in filling(spec, energies):
        assert (found.atoms, found.configurations) == (order, expected[found.energy])


def test_counts_beyond_64_bits():
    size, energy = 60, 90
    table = [[int(e == 0 == g) for g in range(size)] for e in range(energy + 1)]
    for site in range(size):  # on a ring, an atom is named by Σ i·z(i) mod N
        table = [
            [sum(table[e - z][(g - z * site) % size] for z in range(min(e, 3) + 1)) for g in range(size)]
            for e in range(energy + 1)
        ]
    assert (
        dict(filling(f"cycle:{size}", energy)[0].histogram) == Counter(table[energy])
        and min(table[energy]) > 2**100
    )


def test_an_overflow_of_the_first_width_is_noticed():
    """All the grains are on leaves of one vertex, so one of the 30,803 atoms holds every configuration."""
    graph = nx.Graph([(0, 1, {"w": 100}), (1, 2, {"w": 101}), (2, 0, {"w": 103})])
    graph.add_edges_from(((0, leaf) for leaf in range(3, 39)), w=1)
    (found,) = filling(graph, 18, cap=[0] * 3 + [1] * 36, weight="w")
    assert dict(found.histogram) == {0: 30802, math.comb(36, 18): 1}


@pytest.mark.parametrize(
    "graph", [nx.complete_graph(5), nx.wheel_graph(6), nx.complete_bipartite_graph(3, 3)]
)
def test_occupied_atoms_against_the_tutte_polynomial(graph):
    x, y = sympy.symbols("x y")
    superstables = sympy.Poly(nx.tutte_polynomial(graph).subs(x, 1), y).all_coeffs()  # by number of grains
    for found in filling(graph, range(graph.number_of_edges())):
        assert found.atoms - found.virtual == sum(superstables[: found.energy + 1])


@pytest.mark.parametrize(
    ("spec", "cap"), [("torus:3", None), ("torus:2x3", None), ("gnp:7,0.6", None), ("torus:3", 9)]
)
def test_estimates_against_exact_shares(spec, cap):
    top = int((2 * load_graph(spec).degrees - 1).sum()) if cap is None else 20
    rows = virtual_share(spec, range(top + 1), cap=cap, samples=40_000).rows
    for row, exact in zip(rows, filling(spec, range(top + 1), cap=cap), strict=True):
        assert row["honours"] == "0 <= z <= cap" and row["low"] <= row["virtual_share"] <= row["high"]
        assert abs(row["virtual_share"] - exact.virtual / exact.atoms) < row["high"] - row["low"]


def test_an_estimate_admits_a_cap_it_cannot_honour():
    assert virtual_share("torus:3", 8, cap=2, samples=10).rows[0]["honours"] == "0 <= z"


@given(vectors(6, 0, 9) | st.integers(0, 9).map(lambda cap: [cap] * 6), st.integers(0, 60))
def test_configuration_counts(caps, energy):
    assert configuration_count("cycle:6", energy, caps) == (coefficients(caps) + [0] * 61)[energy]


def test_entropy_and_crossover():
    assert entropy(1.5) == pytest.approx(math.log(configuration_count(20_000, 30_000)) / 20_000, abs=4e-4)
    assert entropy(0.3, 1) == pytest.approx(-0.3 * math.log(0.3) - 0.7 * math.log(0.7)) and entropy(7) == 0
    assert round(crossover().density, 6) == 0.717562
    assert entropy(crossover(cap=3).density, 3) == pytest.approx(C_TH)
    assert crossover("torus:60").density == pytest.approx(0.717562, abs=0.003)
    for spec in ("torus:6", "petersen", "grid:4x5", "path:3"):
        counts, order = coefficients((2 * load_graph(spec).degrees - 1).tolist()), complexity(spec)
        assert crossover(spec).energy == next(e for e, count in enumerate(counts) if count >= order)
    for graph in (None, "torus:6"):
        with pytest.raises(InputError, match="no crossover"):
            crossover(graph, cap=2)


@pytest.mark.parametrize(
    ("spec", "energy", "memory"),
    [("torus:4", 30, "100MB"), ("torus:5", 30, None), ("torus:200", 30_000, None)],
)
def test_refusals_give_the_estimate_and_alternatives(spec, energy, memory):
    with pytest.raises(InputError, match=r"would need .* energies up to \d+, .*--estimate"):
        filling(spec, energy, memory=memory)

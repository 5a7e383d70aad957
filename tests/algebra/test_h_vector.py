from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from math import comb, factorial

import networkx as nx
import numpy as np
import pytest
from flint import fmpz, fmpz_mat, fmpz_poly
from hypothesis import given, settings
from oracles import laplacian, multigraphs, reference, shuffled

from dfes_algebra import InputError, h_vector, is_recurrent, load_graph, stationary_density
from dfes_algebra.divisors.tutte.frontier import Transfer
from dfes_algebra.divisors.tutte.links import Reduction
from dfes_algebra.divisors.tutte.subsets import subsets
from dfes_core import memory
from dfes_dynamics import filling, virtual_atoms


def by_subgraphs(graph):
    """The definition of T(1, y), from the highest power down."""
    edges, total = list(graph.edges()), fmpz_poly()
    for size in range(len(graph) - 1, len(edges) + 1):
        for chosen in combinations(edges, size):
            piece = {vertex: {vertex} for vertex in graph}
            for u, v in chosen:
                piece |= dict.fromkeys(both := piece[u] | piece[v], both)
            if len(piece[0]) == len(graph):
                total += fmpz_poly([-1, 1]) ** (size - len(graph) + 1)
    return tuple(map(int, total.coeffs()[::-1]))


@settings(max_examples=40)
@given(multigraphs(most=6, extra=6))
def test_it_is_the_tutte_polynomial(graph):
    assert h_vector(graph) == by_subgraphs(graph)


@pytest.mark.parametrize("seed", range(6))
def test_the_two_methods_agree_in_any_order(seed):
    graph = nx.MultiGraph(nx.gnp_random_graph(8, 0.15 * seed, seed))
    graph.add_edges_from([*nx.cycle_graph(8).edges, (0, 8), (8, 4), (8, 4)])
    block, y = load_graph(shuffled(graph, seed)), fmpz(4)
    reduction = Reduction(block)
    assert Transfer(reduction, list(reduction.neighbours), 8, "").at(y) == subsets(block).at(y)


def test_all_sixteen_slots():
    block, y = load_graph("wheel:15"), fmpz(2)
    hub = int(block.degrees.argmax())
    order = [hub, *(vertex for vertex in range(16) if vertex != hub)]
    at_two = sum(count << power for power, count in enumerate(h_vector(block)[::-1]))
    assert Transfer(Reduction(block), order, 8, "").at(y) == at_two


def test_known_values():
    assert h_vector("petersen") == (1, 9, 45, 155, 390, 696, 704)
    assert h_vector("cycle:1000") == (1, 999)
    assert h_vector(np.array([[0, 500], [500, 0]])) == (1,) * 500
    assert h_vector(nx.windmill_graph(70, 3)) == tuple(comb(70, k) * 2**k for k in range(71))
    parking = h_vector("complete:25")
    assert (sum(parking), parking[-1]) == (25**23, factorial(24))
    assert sum(h_vector(nx.complete_bipartite_graph(9, 14))) == 9**13 * 14**8


def test_a_shuffled_strip_beyond_a_word():
    graph = nx.grid_2d_graph(4, 20)
    counts = h_vector(shuffled(graph))
    trees = fmpz_mat([row[1:] for row in laplacian(graph)[1:]]).det()
    assert counts == h_vector("grid:4x20") and sum(counts) == trees > 2**64


@pytest.mark.parametrize("sink", [0, 3])
def test_the_density_is_the_mean_over_recurrent_configurations(sink):
    graph = load_graph(nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 0), (2, 3), (3, 1)]))
    ranges = [[degree] if v == sink else range(degree) for v, degree in enumerate(graph.degrees.tolist())]
    energies = Counter(sum(z) for z in product(*ranges) if is_recurrent(graph, z, sink))
    assert stationary_density(graph) == Fraction(sum(energies.elements()), 4 * energies.total())
    assert h_vector(graph) == tuple(energies[energy] for energy in sorted(energies, reverse=True))


def test_virtual_atoms_of_the_4x4_torus():
    expected = {int(energy): bars.get("0", 0) for energy, bars in reference("filling-torus4.json").items()}
    assert virtual_atoms("torus:4", list(expected)) == expected


@pytest.mark.parametrize("cap", [None, 1, 2, 4, 7, 9])
@pytest.mark.slow
def test_virtual_atoms_agree_with_the_filling_or_are_refused(cap):
    graph = load_graph(nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 0), (2, 3), (3, 1), (3, 4), (4, 0)]))
    full = 27 if cap is None else 5 * cap
    for found in filling(graph, range(full + 1), cap=cap):
        if cap in (1, 2, 4) and cap < found.energy < full - cap:
            with pytest.raises(InputError, match="may empty further atoms"):
                virtual_atoms(graph, found.energy, cap=cap)
        else:
            assert virtual_atoms(graph, found.energy, cap=cap) == {found.energy: found.virtual}


def test_what_cannot_fit_is_refused(monkeypatch):
    with pytest.raises(InputError, match="more than 15 vertices"):
        h_vector("hypercube:8")
    monkeypatch.setattr(memory, "free_memory", lambda: 10**7)
    with pytest.raises(InputError, match="sets of vertices"):
        h_vector(nx.complement(nx.cycle_graph(20)))
    with pytest.raises(InputError, match="would need"):
        h_vector(np.array([[0, 10**12], [10**12, 0]]))
    block = load_graph("torus:4")
    with pytest.raises(InputError, match="ways to connect"):
        Transfer(Reduction(block), list(range(16)), 10**6, "it")


def test_a_digraph_is_refused():
    for function in (h_vector, stationary_density, virtual_atoms):
        with pytest.raises(InputError, match="digraph"):
            function(nx.cycle_graph(3, nx.DiGraph), directed=True)

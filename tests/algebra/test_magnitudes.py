"""Entries and moduli of mixed sizes, on matrices large enough for the compiled paths."""

import random
from collections import Counter
from math import gcd, prod

import networkx as nx
import numpy as np
import pytest
from flint import fmpz_mat
from oracles import flint_factors, laplacian, times
from sympy import factorint, nextprime

from dfes_algebra import complexity, harmonic_module, invariants, load_graph, same_atom, smith_form, stabilize
from dfes_core.exact.sparse import SparseMatrix

EDGES_OF_WORDS = [
    2**15,
    2**31 - 1,
    2**31,
    2**32 + 1,
    2**51,
    2**59,
    2**61,
    2**62 - 1,
    2**62,
    2**63,
    2**64 + 1,
    3**70,
]


def test_a_prime_that_flint_lists_twice():
    # Each of the primes is in 8 invariant factors (PARI), and the constants make 9.
    assert len(harmonic_module("torus:23", 74521 * 79349 * 83077**3).periods) == 9


def primary(orders):
    return Counter(prime**power for order in orders for prime, power in factorint(order).items())


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.slow
def test_the_module_modulo_a_coprime_product_is_the_sum_of_the_modules(seed):
    draw, graph = random.Random(seed), load_graph("torus:23")
    primes = [2, 23, 47, 137, 28657, 74521, 79349, 83077, nextprime(draw.getrandbits(30))]
    powers = [prime ** draw.randint(1, 4) for prime in draw.sample(primes, draw.randint(2, 4))]
    parts = [period for power in powers for period in harmonic_module(graph, power).periods]
    assert primary(harmonic_module(graph, prod(powers)).periods) == primary(parts)


def test_a_small_block_beside_a_huge_weight():
    graph = nx.complete_graph(60)
    nx.set_edge_attributes(graph, 1, "weight")
    graph.add_edge(0, "leaf", weight=2**51)
    for method in ("smith", "determinant", "spectrum"):
        assert complexity(graph, weight="weight", method=method) == 60**58 * 2**51


@pytest.mark.parametrize(("entry", "dtype"), [(5, np.int64), (2**62 - 1, np.int64), (-(2**62), object)])
def test_the_dtype_of_a_matrix_depends_on_its_entries_alone(entry, dtype):
    for given in (object, np.int64):
        assert SparseMatrix.from_dense(np.array([[entry]], given)).data.dtype == dtype


@pytest.mark.parametrize("huge", EDGES_OF_WORDS)
def test_graphs_with_a_few_huge_weights(huge):
    draw = random.Random(huge)
    graph = nx.disjoint_union(nx.gnp_random_graph(44, 0.9, seed=huge % 1000), nx.cycle_graph(4))
    graph.add_edge(3, 44)
    nx.set_edge_attributes(graph, 1, "weight")
    for edge in draw.choice([[(3, 44)], [(44, 45), (44, 47), (3, 44)], draw.sample(list(graph.edges), 2)]):
        graph.edges[edge]["weight"] = huge
    rows, loaded = laplacian(graph, "weight"), load_graph(graph, weight="weight")
    factors = flint_factors(rows)
    assert loaded.degrees.tolist() == [row[i] for i, row in enumerate(rows)]
    assert (group := invariants(loaded)).invariant_factors == factors
    assert complexity(loaded, method="determinant") == prod(factors)
    assert all(x % h.modulus == 0 for h in group.generators for x in times(rows, h.values))
    for modulus in (2**20, 6 * huge):
        expected = [gcd(d, modulus) for d in factors if gcd(d, modulus) > 1]
        assert harmonic_module(loaded, modulus).periods == (*expected, modulus)
    heights = [draw.randrange(200) for _ in graph]
    assert same_atom(group, heights, stabilize(loaded, heights))


@pytest.mark.parametrize("huge", EDGES_OF_WORDS)
@pytest.mark.parametrize("shape", [(42, 41), (41, 43), (42, 42)])
def test_matrices_with_one_huge_entry(shape, huge):
    draw = random.Random(huge + shape[1])
    rows = [[draw.randint(-3, 3) for _ in range(shape[1])] for _ in range(shape[0])]
    rows[-1][-1 if huge % 2 else 0] = huge
    form = smith_form(rows, transforms=huge in (2**31, 2**62))
    assert fmpz_mat(rows).snf().tolist() == [
        [d * (i == j) for j in range(shape[1])] for i, d in enumerate((*form.diagonal, 0)[: shape[0]])
    ]
    if huge in (2**31, 2**62):
        assert form.left * fmpz_mat(rows) * form.right == fmpz_mat(rows).snf()
        assert abs(form.left.det()) == abs(form.right.det()) == 1

import math
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest
from flint import nmod_mat
from hypothesis import given
from hypothesis import strategies as st
from oracles import laplacian, multigraphs, reference, times, vectors

from dfes_algebra import InputError, harmonic_function, harmonic_module, invariants, is_harmonic, load_graph


@given(multigraphs(most=4), st.integers(2, 8))
def test_the_basis_gives_each_harmonic_function_once(graph, modulus):
    rows, module = laplacian(graph), harmonic_module(graph, modulus)
    every = [
        h for h in product(range(modulus), repeat=len(graph)) if not any(x % modulus for x in times(rows, h))
    ]
    columns = module.to_numpy().T.tolist()
    spanned = [tuple(x % modulus for x in times(columns, c)) for c in product(*map(range, module.periods))]
    assert sorted(spanned) == every and module.size == len(every)


@pytest.mark.parametrize(
    "modulus", [2, 12, 19**2, 2**40, 2**31 + 11, 2**61 - 1, 2**63, 90379028138638800, 30**50, 2**127 - 1]
)
@pytest.mark.parametrize("spec", ["torus:20", "torus:8"])
@pytest.mark.slow
def test_any_modulus_against_paris_factors(spec, modulus):
    shared = [math.gcd(int(d), modulus) for d in reference("invariant-factors.json")[spec]]
    module, rows = harmonic_module(spec, modulus), laplacian(load_graph(spec).to_networkx())
    assert (
        module.periods
        == (*(n for n in shared if n > 1), modulus)
        == tuple(h.period for h in module.generators)
    )
    for h in module.generators[-4:]:
        assert not any(x % modulus for x in times(rows, h.values))
    for prime in (2, 3, 5, 19):  # elements of order p are independent, so the sum is direct
        socle = [
            [v // (modulus // h.period) % prime for v in h.values]
            for h in module.generators
            if h.period % prime == 0
        ]
        assert not socle or nmod_mat(socle, prime).rank() == len(socle)


def test_a_word_sized_prime_that_divides_the_order():
    graph, prime = nx.complete_graph(45), 2**40 + 15
    nx.set_edge_attributes(graph, 1, "w")
    nx.set_edge_attributes(graph, {(0, v): prime for v in range(1, 45)}, "w")
    module = harmonic_module(graph, prime, weight="w")
    assert module.periods == (prime, prime)
    assert not any(x % prime for x in times(laplacian(graph, "w"), module.generators[0].values))


# Table 3 of Casartelli, Dall'Asta, Vezzani and Vivo (2006): the modulus and the rows of each generator.
PRINTED = [
    (2, "0100 1010 0100 0000"),
    (2, "1000 0101 1000 0000"),
    (8, "4407 4450 0300 1000"),
    (8, "1030 4444 3010 0000"),
    (8, "0447 5440 0300 0010"),
    (8, "4074 4504 3000 0001"),
    (32, "pot4 89op 5c10 0101"),
    (3, "1210 2221 1210 0100"),
    (3, "1212 1222 1000 0010"),
    (3, "2221 2122 0200 0001"),
    (3, "1212 0000 2121 0000"),
]
REPAIRED = {3: "5070 4444 3010 0000", 8: "2212 1222 1000 0010", 9: "2221 2122 0100 0001"}


def digits(rows):
    return [int(digit, 32) for digit in rows.replace(" ", "")]


def test_the_papers_generators_are_complete_once_three_are_repaired():
    assert [i for i, (k, rows) in enumerate(PRINTED) if not is_harmonic("torus:4", digits(rows), k)] == [
        *REPAIRED
    ]
    with pytest.raises(InputError, match="not harmonic modulo 3 at vertex 0"):
        harmonic_function("torus:4", digits(PRINTED[8][1]), 3)
    theirs = [
        harmonic_function("torus:4", digits(REPAIRED.get(i, rows)), k) for i, (k, rows) in enumerate(PRINTED)
    ]
    assert all(ours.dependence(theirs) for ours in invariants("torus:4").generators)
    assert not any(h.dependence([g for g in theirs if g is not h]) for h in theirs)


@given(st.data())
def test_dependence_means_being_determined(data):
    graph = data.draw(multigraphs(most=4, extra=5))
    functions = []
    for _ in range(data.draw(st.integers(1, 3))):
        module = harmonic_module(graph, data.draw(st.sampled_from([2, 3, 4, 6, 8])))
        weights = data.draw(vectors(len(module.periods), 0, 7))
        functions.append(
            harmonic_function(graph, times(module.to_numpy().T.tolist(), weights), module.modulus)
        )
    *others, h = functions
    group = invariants(graph)
    states = [
        group.configuration(energy, label)
        for energy in (0, 1)
        for label in product(*map(range, group.invariant_factors))
    ]
    seen = {(sum(z), *(g(z) for g in others)): h(z) for z in states}
    determined = all(seen[sum(z), *(g(z) for g in others)] == h(z) for z in states)
    found = h.dependence(others)
    assert (found is not None) == determined
    for z in states if found else ():
        total = found.energy * sum(z) + sum(
            Fraction(c * g(z), g.modulus) for c, g in zip(found.coefficients, others)
        )
        assert total % 1 == Fraction(h(z), h.modulus)


@pytest.mark.parametrize("modulus", [1, 0, -3, 2.5, "7"])
def test_bad_moduli(modulus):
    with pytest.raises(InputError, match="the modulus must be"):
        harmonic_module("petersen", modulus)

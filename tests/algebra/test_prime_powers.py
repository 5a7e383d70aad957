import math

import networkx as nx
import pytest
import sympy
from oracles import laplacian, shuffled, times

from dfes_algebra import invariants, load_graph

# Table 1 of Casartelli, Dall'Asta, Vezzani and Vivo (2006), as period: count. At L = 12 it prints 6 for 27.
TABLE_1 = {
    3: {2: 4, 3: 2, 9: 2},
    4: {2: 2, 8: 4, 32: 1, 3: 4},
    5: {2: 8, 5: 2, 25: 6},
    6: {2: 2, 8: 9, 3: 2, 9: 2, 5: 4, 7: 4},
    7: {2: 12, 7: 10, 49: 2, 13: 8},
    8: {2: 2, 8: 4, 32: 8, 128: 1, 3: 4, 7: 8, 17: 4},
    9: {2: 16, 3: 10, 9: 2, 27: 2, 81: 2, 17: 8, 37: 8},
    10: {2: 2, 8: 17, 3: 8, 5: 2, 25: 6, 11: 8, 29: 4, 41: 4},
    11: {2: 20, 11: 18, 121: 2, 89: 8, 109: 8},
    12: {2: 2, 8: 4, 16: 16, 32: 1, 3: 6, 9: 6, 27: 4, 5: 12, 7: 4, 11: 12, 13: 8},
    13: {2: 24, 5: 8, 13: 18, 169: 6, 233: 8, 313: 8},
}


def size(primary):
    return math.prod(p ** (e * q) for p, e, q in primary.prime_powers) * math.prod(primary.unfactored)


@pytest.mark.parametrize("side", TABLE_1)
def test_table_1(side):
    assert {p**e: q for p, e, q in invariants(f"torus:{side}").prime_powers().prime_powers} == TABLE_1[side]


def test_primes_beyond_the_papers_bound():
    primes = {power.prime for power in invariants("torus:23").prime_powers().prime_powers}
    assert {p for p in primes if p > 20_000} == {28657, 74521, 79349, 83077}


def test_a_torus_needs_no_budget_even_unnamed():
    group = invariants(shuffled(load_graph("torus:53").to_networkx()))
    primary = group.prime_powers(budget=0)
    assert primary.unfactored == () and size(primary) == group.order
    assert all(sympy.isprime(power.prime) for power in primary.prime_powers)


def test_prime_power_generators_separate_all_atoms():
    generators, rows = (
        invariants("torus:3").prime_powers().generators,
        laplacian(load_graph("torus:3").to_networkx()),
    )
    assert [h.period for h in generators] == [2, 2, 2, 2, 3, 3, 9, 9]
    assert all(x % h.modulus == 0 for h in generators for x in times(rows, h.values))
    labels = [(0,) * 8]
    seen = set(labels)
    for label in labels:
        for site in range(9):
            if (
                moved := tuple((a + h.values[site]) % h.modulus for a, h in zip(label, generators))
            ) not in seen:
                seen.add(moved)
                labels.append(moved)
    assert len(seen) == 11664


@pytest.mark.parametrize("budget", [0, 1])
def test_what_resists_is_kept_and_not_called_prime(budget):
    hard = sympy.nextprime(10**60) * sympy.nextprime(10**70)
    primary = invariants(nx.Graph([(0, 1, {"w": 12 * hard})]), weight="w").prime_powers(budget)
    assert primary.prime_powers == ((2, 2, 1), (3, 1, 1)) and primary.unfactored == (hard,)
    assert [h.modulus for h in primary.generators] == [4, 3, hard]


def test_the_budget_finds_medium_factors_and_proves_large_primes():
    primes = [sympy.nextprime(10**10), sympy.nextprime(10**60)]
    primary = invariants(nx.Graph([(0, 1, {"w": math.prod(primes)})]), weight="w").prime_powers(60)
    assert [power.prime for power in primary.prime_powers] == primes and not primary.unfactored

"""Groups by characters, against the general path, which reads nothing but the edges."""

import json
import subprocess
import sys
from collections import Counter
from itertools import combinations_with_replacement, product
from math import gcd, prod
from random import Random

import numpy as np
import pytest
from flint import fmpz_mat
from oracles import ROOT

from dfes import complexity, invariants, load_graph
from dfes_algebra.groups.lattices import conjugates
from dfes_algebra.groups.lattices.group import group_by_characters, lattice_group
from dfes_algebra.groups.solutions import Solutions, orders_modulo
from dfes_algebra.linalg.divisor_chains import divisor_chain
from dfes_algebra.linalg.exact.cokernel import cokernel
from dfes_algebra.linalg.modular import valuations
from dfes_core import compilation
from dfes_core.graphs.edges import Edges
from dfes_core.graphs.graph import Graph

STORED = json.loads((ROOT / "tests/data/invariant-factors.json").read_text())
PLANES = [*product(range(1, 8), repeat=2), (8, 8), (9, 9), (4, 16), (9, 27), (10, 15), (12, 18), (13, 13)]
PLANES += [(14, 14), (15, 15), (16, 16), (17, 17), (3, 64), (5, 50)]
SOLIDS = [*combinations_with_replacement(range(1, 5), 3), (5, 5, 5), (6, 3, 5), (2, 3, 2, 3), (3, 3, 3, 3)]


def general(graph):
    return tuple(Solutions(graph, cokernel).group.orders)


def diagonal(rows):
    form = fmpz_mat(rows).snf()
    return [int(form[i, i]) for i in range(len(rows))]


def check(spec):
    graph = load_graph(spec)
    group, expected = group_by_characters(graph), general(graph)
    assert group.invariant_factors == expected, spec
    assert group.order == prod(expected), spec


@pytest.mark.parametrize("family", ["torus", "grid", "box", "triangular", "honeycomb", "rook"])
@pytest.mark.slow
def test_every_family_in_many_shapes(family):
    shapes = PLANES if family in ("triangular", "honeycomb") else PLANES + SOLIDS
    for shape in shapes:
        if family != "rook" or prod(shape) <= 81:
            check(f"{family}:{'x'.join(map(str, shape))}")


def test_circulants():
    random = Random(0)
    for size in [*range(2, 50), 64, 81, 105, 125, 210]:
        steps = [random.randrange(1, size) for _ in range(random.randint(1, 4))]
        for chosen in (steps, [*steps, size // 2]):
            if gcd(size, *chosen) == 1:
                check(f"circulant:{size},{','.join(map(str, chosen))}")


def test_stored_factors():
    graphs = [load_graph(spec) for spec in STORED if spec.startswith(("torus", "grid", "hypercube"))]
    chosen = [(graph, group) for graph in graphs if (group := lattice_group(graph))]
    assert len(chosen) > 5
    for graph, group in chosen:
        assert group.invariant_factors == tuple(map(int, STORED[graph.name])), graph.name


@pytest.mark.parametrize(
    "spec",
    ["torus:25", "torus:6x6x6", "grid:20x24", "box:20", "hypercube:7", "honeycomb:14", "circulant:360,1,2,7"],
)
def test_every_question_gets_the_answer_of_the_general_path(spec):
    graph = load_graph(spec)
    expected = general(graph)
    assert lattice_group(graph)
    assert invariants(graph).order == complexity(graph) == prod(expected)
    for prime in (2, 3, 5, 7, 2**61 - 1):
        sylow = tuple(part for factor in expected if (part := gcd(factor, prime**200)) > 1)
        assert invariants(graph).sylow(prime) == sylow and invariants(graph).p_rank(prime) == len(sylow)
    group = invariants(graph)
    assert group.invariant_factors == expected == tuple(h.modulus for h in group.generators)
    primary = group.prime_powers(0.1)
    assert prod(p ** (e * n) for p, e, n in primary.prime_powers) * prod(primary.unfactored) == group.order


def test_a_large_prime_on_a_wide_torus():
    graph = load_graph("torus:53")
    prime = next(p for p, _, _ in invariants(graph).prime_powers(0).prime_powers if 2**31 < p < 2**64)
    expected = tuple(orders_modulo(graph, prime))
    assert invariants(graph).sylow(prime) == expected and invariants(graph).p_rank(prime) == len(expected) > 0


def test_only_a_hypercube_is_taken_for_one():
    tails, heads, counts = load_graph("hypercube:7").edges
    doubled, moved = counts.copy(), heads.copy()
    doubled[0], moved[6] = 2, 65
    for edges in (Edges(tails, heads, doubled), Edges(tails, moved, counts)):
        assert lattice_group(Graph("near", range(128), edges)) is None


def test_precision_that_falls_short_is_raised(monkeypatch):
    monkeypatch.setattr("dfes_algebra.groups.lattices.group.WORD", 4)
    monkeypatch.setattr(conjugates, "_PRECISION_STEP", 2)
    monkeypatch.setattr(conjugates.np, "log2", np.zeros_like)
    check("torus:16")
    check("torus:3x101")


@pytest.mark.parametrize("form", ["compiled", "plain", "interpreted"])
def test_valuations_are_those_of_the_smith_form(monkeypatch, form):
    monkeypatch.setattr(compilation._Process, "form", form)
    monkeypatch.setattr(valuations, "_BATCH", 3)
    random = np.random.default_rng(0)
    for (prime, power), size in product([(2, 3), (2, 30), (3, 19), (3, 40), (997, 3)], range(1, 13)):
        left, right = random.integers(-2, 3, (2, size, size)).astype(object)
        matrix = left * prime ** random.integers(0, 4, size).astype(object) @ right
        modulus = prime**power
        found = valuations.valuations(
            (matrix % modulus).astype(valuations.residue_type(modulus)), prime, power
        )
        assert [prime**v for v in found] == [gcd(d, modulus) for d in diagonal(matrix.tolist())]


def test_a_divisor_chain_is_the_smith_form_of_a_diagonal():
    random = Random(0)
    for _ in range(200):
        orders = random.choices([random.randint(1, 400) for _ in range(5)], k=random.randint(1, 9))
        expected = tuple(d for d in diagonal(np.diag(orders).tolist()) if d > 1)
        assert divisor_chain(Counter(orders)) == expected


def test_a_modest_lattice_needs_no_compiler():
    script = "import dfes, sys; dfes.invariants('torus:60').invariant_factors; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"

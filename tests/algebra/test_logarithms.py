"""The logarithm of the tree count in floats, against the logarithm of FLINT's determinant."""

import math
import random

import networkx as nx
import numpy as np
import pytest
from flint import fmpz_mat
from oracles import laplacian

import dfes
from dfes import log_complexity


def log_of_minor(rows, left_out=(0,)):
    kept = np.delete(np.delete(np.array(rows, object), left_out, 0), left_out, 1)
    return math.log(int(fmpz_mat(kept.tolist()).det())) if len(kept) else 0


SPECS = """torus:1 torus:2 torus:5x4 torus:2x3x4 grid:1x7 grid:4x5 box:1 box:4x3 box:2x2x3 triangular:4x3
triangular:2 honeycomb:1 honeycomb:3x4 circulant:12,1,6 circulant:13,2,5 rook:3x4 hypercube:4
petersen path:1"""


@pytest.mark.parametrize("spec", SPECS.split())
def test_lattices_and_others(spec):
    graph = dfes.load_graph(spec).to_networkx()
    for source in (spec, graph):
        found = log_complexity(source)
        assert type(found) is float and found == pytest.approx(log_of_minor(laplacian(graph)), rel=1e-13)


def test_sinks():
    rows = laplacian(dfes.load_graph("box:4").to_networkx())
    assert log_complexity("box:4", sink=[0, 3, 9]) == pytest.approx(log_of_minor(rows, [0, 3, 9]), rel=1e-13)
    assert log_complexity("box:4", sink=5) == pytest.approx(log_of_minor(rows), rel=1e-13)
    assert log_complexity("cycle:2", sink=[0, 1]) == 0


@pytest.mark.parametrize("heavy", [10**9, 10**30, 10**200], ids=["1e9", "1e30", "1e200"])
def test_light_edges_survive_beside_heavy_ones(heavy):
    """A ring's trees each lack one edge. Gauss's method in floats loses every digit of the light ones."""
    weights = [random.Random(k).choice([1, 3, heavy]) for k in range(900 if heavy < 10**99 else 30)]
    ring = nx.Graph((k, (k + 1) % len(weights), {"w": weight}) for k, weight in enumerate(weights))
    product = math.prod(weights)
    exact = math.log(sum(product // weight for weight in weights))
    assert log_complexity(ring, weight="w") == pytest.approx(exact, rel=1e-13)


@pytest.mark.parametrize("size", [20, 700])
def test_a_digraph_that_holds_its_grains_back(size):
    """One tree leads to the sink, but a walk is up to 2⁶⁹⁹ times likelier to go away."""
    matrix = np.diag([2] * (size - 1), 1) + np.diag([1] * (size - 1), -1)
    matrix[1, 0] = 7
    assert log_complexity(matrix, directed=True) == pytest.approx(math.log(7), rel=1e-12)
    assert dfes.complexity(matrix, directed=True) == 7


def test_a_large_torus_tends_to_the_constant():
    assert log_complexity("torus:1000") / 10**6 == pytest.approx(dfes.C_TH, abs=2e-5)


def test_the_command_calls_it_a_float(dfes):
    assert "7.60090245954 (a float, not exact)" in dfes("count", "petersen", "--log").out
    document = dfes("count", "petersen", "--log", "--json").json
    assert "order" not in document and document["log_order"] == pytest.approx(math.log(2000), rel=1e-14)
    for other in (["--h-vector"], ["--method", "smith"]):
        assert "not with --log" in dfes("count", "petersen", "--log", *other).err

"""Slow, obvious twins of the product's computations, and strategies that feed both."""

import json
import random
import sys
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import sympy
from flint import fmpz_mat
from hypothesis import strategies as st
from sympy.matrices.normalforms import invariant_factors

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "dfes_cli"]


def reference(name):
    return json.loads((DATA / name).read_text())


def write(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


@st.composite
def multigraphs(draw, most=8, extra=10, least=1):
    size = draw(st.integers(least, most))
    graph = nx.MultiGraph()
    graph.add_nodes_from(draw(st.permutations(range(size))))
    graph.add_edges_from((v, draw(st.integers(0, v - 1))) for v in range(1, size))
    pairs = st.tuples(st.integers(0, size - 1), st.integers(0, size - 1))
    graph.add_edges_from(pair for pair in draw(st.lists(pairs, max_size=extra)) if pair[0] != pair[1])
    return graph


def vectors(size, low, high):
    return st.lists(st.integers(low, high), min_size=size, max_size=size)


def shuffled(graph, seed=0):
    nodes = random.Random(seed).sample(list(graph), len(graph))
    result = nx.MultiGraph() if graph.is_multigraph() else nx.Graph()
    result.add_nodes_from(nodes)
    result.add_edges_from(graph.edges())
    return result


def laplacian(graph, weight=None):
    index = {vertex: i for i, vertex in enumerate(graph)}
    rows = [[0] * len(graph) for _ in graph]
    for u, v, data in graph.edges(data=True):
        i, j, w = index[u], index[v], data[weight] if weight else 1
        rows[i][i] += w
        rows[j][j] += w
        rows[i][j] -= w
        rows[j][i] -= w
    return rows


def times(rows, vector):
    return [sum(a * b for a, b in zip(row, vector) if a) for row in rows]


def sympy_factors(rows):
    return tuple(abs(int(d)) for d in invariant_factors(sympy.Matrix(rows), domain=sympy.ZZ) if abs(d) > 1)


def flint_factors(rows):
    form = fmpz_mat([row[1:] for row in rows[1:]]).snf()
    return tuple(int(form[i, i]) for i in range(len(rows) - 1) if form[i, i] > 1)


def count_trees(graph):
    count = 0
    for chosen in combinations(graph.edges(), len(graph) - 1):
        tree = nx.Graph(chosen)
        tree.add_nodes_from(graph)
        count += nx.is_connected(tree)
    return count


def topple(rows, heights, thresholds=None):
    limits = thresholds or [row[i] for i, row in enumerate(rows)]
    change = times(rows, [int(z >= limit) for z, limit in zip(heights, limits)])
    return tuple(z - delta for z, delta in zip(heights, change))


def plain_orbit(rows, heights, thresholds=None):
    """Transient, period, activity and least state, by remembering every state."""
    limits = thresholds or [row[i] for i, row in enumerate(rows)]
    around = [[(j, a) for j, a in enumerate(row) if a] for row in rows]
    seen, state = {}, tuple(heights)
    while state not in seen:
        seen[state] = len(seen)
        state = tuple(z - sum(a for j, a in row if state[j] >= limits[j]) for z, row in zip(state, around))
    cycle = list(seen)[seen[state] :]
    topplings = sum(z >= limit for each in cycle for z, limit in zip(each, limits))
    return seen[state], len(cycle), Fraction(topplings, len(cycle) * len(rows)), min(cycle)


def atom_key(rows):
    """A function whose values name atoms: the fractional parts of the reduced Laplacian's inverse."""
    if len(rows) == 1:
        return lambda heights: (sum(heights),)
    numerators, denominator = fmpz_mat([row[1:] for row in rows[1:]]).inv().numer_denom()
    inverse = [[int(x) for x in row] for row in numerators.tolist()]
    return lambda heights: (sum(heights), *(x % int(denominator) for x in times(inverse, heights[1:])))


def configurations(caps):
    return product(*(range(cap + 1) for cap in caps))

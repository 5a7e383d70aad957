"""The paper's definitions, written out plainly. The product is checked against these."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb

import networkx as nx
from flint import fmpz_mat

from dfes_algebra import Graph

Vector = Sequence[int]


def edges(graph: Graph) -> Iterator[tuple[int, int]]:
    for tail, head, count in zip(*(column.tolist() for column in graph.edges)):
        yield from [(tail, head)] * count


def laplacian(graph: Graph, values: Vector) -> list[int]:
    result = [0] * len(graph)
    for u, v in edges(graph):
        result[u] += values[u] - values[v]
        result[v] += values[v] - values[u]
    return result


def harmonic(graph: Graph, values: Vector, modulus: int) -> bool:
    return all(value % modulus == 0 for value in laplacian(graph, values))


def dot(first: Vector, second: Vector) -> int:
    return sum(a * b for a, b in zip(first, second, strict=True))


def plus(first: Vector, second: Vector, times: int = 1) -> list[int]:
    return [a + times * b for a, b in zip(first, second, strict=True)]


def _reduced_laplacian(graph: Graph) -> fmpz_mat:
    matrix = fmpz_mat(len(graph), len(graph))
    for u, v in edges(graph):
        for i, j, change in ((u, u, 1), (v, v, 1), (u, v, -1), (v, u, -1)):
            matrix[i, j] += change
    return fmpz_mat([row[1:] for row in matrix.tolist()[1:]])


def is_laplacian_image(graph: Graph, values: Vector) -> bool:
    """Whether values = ∇²U for some integer U."""
    if sum(values) or len(graph) == 1:
        return not sum(values)
    return bool(
        _reduced_laplacian(graph).solve(fmpz_mat([[value] for value in values[1:]])).numer_denom()[1] == 1
    )


def spanning_trees(graph: Graph) -> int:
    """By trying every set of edges where they are few, and by Kirchhoff's determinant otherwise."""
    if comb(graph.edge_count, len(graph) - 1) > 1000:
        return int(_reduced_laplacian(graph).det())
    count = 0
    for chosen in combinations(edges(graph), len(graph) - 1):
        parts = nx.utils.UnionFind(range(len(graph)))
        for u, v in chosen:
            parts.union(u, v)
        count += len(list(parts.to_sets())) == 1
    return count


def loops(graph: Graph) -> list[list[int]]:
    """Unit circulations that generate all flows: a basis of simple cycles, and pairs of parallel edges."""
    listed = list(edges(graph))
    first: dict[tuple[int, int], int] = {}
    found = []
    for index, edge in enumerate(listed):
        if first.setdefault(edge, index) != index:
            found.append({index: 1, first[edge]: -1})
    for cycle in nx.cycle_basis(nx.Graph(listed)):
        steps = zip(cycle, cycle[1:] + cycle[:1])
        found.append({first[min(u, v), max(u, v)]: 1 if u < v else -1 for u, v in steps})
    return [[loop.get(index, 0) for index in range(len(listed))] for loop in found]

"""Edges out of networkx graphs and out of matrices."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from ..errors import InputError, notice, shown
from ..exact.arrays import Array, check_unmasked, holding, integer_array, magnitude
from ..exact.integers import at_least
from ..exact.sparse import Entries
from .admission import RawGraph, ReadOptions
from .edges import check_size


def notice_unused_weights(name: str, attributes: Iterable[Mapping[str, Any]]) -> None:
    weights = (data["weight"] for data in attributes if "weight" in data)
    if not all(isinstance(value, Number) and value == 1 for value in weights):
        notice(f'{name}: the edge weights are ignored; weight="weight" counts them as parallel edges')


def from_networkx(name: str, graph: Any, weight: str | None) -> RawGraph:
    vertices = list(graph)
    position = {vertex: index for index, vertex in enumerate(vertices)}
    direction: Any = "directed" if graph.is_directed() else "undirected"
    if weight is None and not graph.is_multigraph():  # reading adjacencies is several times faster
        rows = [neighbours for _, neighbours in graph.adjacency()]
        notice_unused_weights(name, filter(None, chain.from_iterable(row.values() for row in rows)))
        first = np.repeat([position[vertex] for vertex, _ in graph.adjacency()], [len(row) for row in rows])
        second = np.array([position[vertex] for row in rows for vertex in row], np.int64)
        keep = slice(None) if graph.is_directed() else first <= second
        return RawGraph(vertices, first[keep], second[keep], None, direction)
    edges = list(graph.edges(data=True))
    counts = None
    if weight is None:
        notice_unused_weights(name, (data for _, _, data in edges))
    else:
        values = []
        for u, v, data in edges:
            edge = f"edge {shown(u)}–{shown(v)}"
            if weight not in data:
                raise InputError(f"{name}: {edge} has no attribute {shown(weight)}")
            values.append(at_least(data[weight], 0, f"{name}: the weight of {edge}"))
        counts = integer_array(values, "a weight")
    return RawGraph(
        vertices, [position[e[0]] for e in edges], [position[e[1]] for e in edges], counts, direction
    )


def from_entries(
    name: str,
    vertices: Sequence[Hashable],
    rows: Array,
    columns: Array,
    values: Array,
    *,
    laplacian: bool | None,
) -> RawGraph:
    """The graph of an adjacency or Laplacian matrix; negative entries tell which, unless it is given.

    An entry is the number of edges between two vertices.
    """
    rows, columns, values = (column[values != 0] for column in (rows, columns, values))
    off = rows != columns

    def place(index: Any) -> str:
        return f"row {rows[index] + 1}, column {columns[index] + 1}"

    if laplacian is None:
        laplacian = bool((values[off] < 0).any())
    wrong = np.flatnonzero(off & (values > 0) if laplacian else values < 0)
    if len(wrong):
        raise InputError(
            f"{name}: the entry {shown(int(values[wrong[0]]))} in {place(wrong[0])} has the wrong sign. An "
            "adjacency matrix has no negative entries, and a Laplacian no positive ones off its diagonal"
        )
    if laplacian:
        sums = holding(np.zeros(len(vertices), np.int64), magnitude(values) * len(values))
        np.add.at(sums, rows, values.astype(sums.dtype))
        if sums.any():
            row = int(np.flatnonzero(sums)[0])
            raise InputError(
                f"{name}: row {row + 1} sums to {shown(int(sums[row]))}, but a Laplacian's rows sum to 0"
            )
        return RawGraph(vertices, rows[off], columns[off], -values[off], "directed")
    if (values[off] > 1).any():
        notice(f"{name}: entries above 1 count as parallel edges; --simple (simple=True) merges them")
    return RawGraph(vertices, rows, columns, values, "directed")


def from_matrix(
    name: str, matrix: Any, options: ReadOptions, vertices: Sequence[Hashable] | None = None
) -> RawGraph:
    """A NumPy array, a SciPy sparse matrix or `Entries`."""
    if options.weight is not None and options.weight.lower() != "weight":
        raise InputError(
            f"{name}: a matrix has no attribute {shown(options.weight)}; its entries are its weights"
        )
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        shape = "×".join(map(str, matrix.shape)) or "a scalar"
        raise InputError(f"{name}: an adjacency or Laplacian matrix must be square, and this one is {shape}")
    check_size(name, matrix.shape[0])
    if isinstance(matrix, Entries):
        rows, columns, values = matrix.rows, matrix.columns, matrix.values
    elif hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        rows, columns, values = sparse.row, sparse.col, sparse.data
    else:
        check_unmasked(matrix, f"{name}: each matrix entry")
        dense = np.asarray(matrix)
        rows, columns = np.nonzero(dense != 0)
        values = dense[rows, columns]
    values = integer_array(values, f"{name}: each matrix entry")
    laplacian = {"adjacency": False, "laplacian": True}.get(options.format or "")
    return from_entries(name, vertices or range(matrix.shape[0]), rows, columns, values, laplacian=laplacian)

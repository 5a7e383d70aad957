"""Integer functions on oriented edges (Appendix E)."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array, integer_array
from dfes_core.graphs.edges import check_size
from dfes_core.graphs.graph import Graph
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    HeightsLike,
    Integers,
    public,
)
from dfes_core.loading import load_undirected
from dfes_core.memory import require_memory
from dfes_core.progress import stage
from dfes_core.results import Result

from ..laplacian.potential import potential
from ..linalg.conversions import to_fmpz_mat

Values = tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Preflows(Result):
    """The preflows of `graph`. A preflow is a sequence with an integer for each of `edges`."""

    graph: Graph

    _COSTLY = ("edges", "cycle_basis", "dual_index")

    def _key(self) -> tuple[Any, ...]:
        return (self.graph,)

    def _is_small(self) -> bool:
        return self.graph._is_small()

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        check_size(self.graph.name, len(self.graph), self.graph.edge_count)
        require_memory(350 * self.graph.edge_count, f"the oriented edges of {self.graph.name}")
        tails, heads, counts = self.graph.edges
        return np.repeat(tails, counts.astype(np.int64)), np.repeat(heads, counts.astype(np.int64))

    @cached_property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """Each edge, oriented from the earlier vertex to the later; parallel edges repeat."""
        names = self.graph.vertices
        return tuple((names[tail], names[head]) for tail, head in zip(*(end.tolist() for end in self._ends)))

    def _read(self, preflow: Any) -> Array:
        values = integer_array(preflow, "each value of a preflow").astype(object)
        if values.shape != (self.graph.edge_count,):
            raise InputError(
                f"the preflow has {values.size:,} values, but {self.graph.name} has "
                f"{self.graph.edge_count:,} edges"
            )
        return values

    def xi(self, preflow: Integers) -> Values:
        """Ξ(P): at each vertex, the sum of P over its edges, oriented away from it."""
        values, total = self._read(preflow), np.zeros(len(self.graph), object)
        np.add.at(total, self._ends[0], values)
        np.subtract.at(total, self._ends[1], values)
        return tuple(total.tolist())

    def gradient(self, script: HeightsLike) -> Values:
        """The irrotational preflow U(tail) − U(head), whose Ξ is ∇²U."""
        values = self.graph.vector(script, "script").astype(object)
        return tuple((values[self._ends[0]] - values[self._ends[1]]).tolist())

    def is_flow(self, preflow: Integers) -> bool:
        """Whether as much enters each vertex as leaves it."""
        return not any(self.xi(preflow))

    @cached_property
    def _tree(self) -> dict[int, tuple[int, int, int]]:
        """A spanning tree, top down: vertex → its parent, the edge, and +1 if that points to the parent."""
        around: list[list[tuple[int, int, int]]] = [[] for _ in range(len(self.graph))]
        for edge, (tail, head) in enumerate(zip(*(end.tolist() for end in self._ends))):
            around[tail].append((head, edge, -1))
            around[head].append((tail, edge, 1))
        tree, reached = {}, [0]
        for vertex in reached:
            for other, edge, sign in around[vertex]:
                if other and other not in tree:
                    tree[other] = (vertex, edge, sign)
                    reached.append(other)
        return tree

    def is_irrotational(self, preflow: Integers) -> bool:
        """Whether the preflow sums to zero round every loop, that is, whether it is a gradient."""
        values, script = self._read(preflow), [0] * len(self.graph)
        for vertex, (parent, edge, sign) in self._tree.items():
            script[vertex] = script[parent] + sign * values[edge]
        return self.gradient(script) == tuple(values.tolist())

    def decompose(self, preflow: Integers) -> tuple[Values, Values] | None:
        """The unique integer (irrotational, flow) that add up to the preflow, or None.

        They exist exactly when Ξ(P) is isoinvariant: this is Theorem 5, corrected.

        >>> preflows("cycle:3").decompose([2, 0, 1])
        ((1, 1, 0), (1, -1, 1))
        """
        numerators, denominator = potential(self.graph, np.array(self.xi(preflow), object))
        if np.any(numerators % denominator):
            return None
        irrotational = self.gradient(numerators // denominator)
        return irrotational, tuple((self._read(preflow) - np.array(irrotational, object)).tolist())

    @cached_property
    def cycle_basis(self) -> tuple[Values, ...]:
        """A basis of the lattice F of flows: the unit circulation of each edge outside a spanning tree."""
        count = self.graph.edge_count
        require_memory(24 * count * self.graph.genus, f"the cycle basis of {self.graph.name}")
        in_tree = {edge for _, edge, _ in self._tree.values()}
        basis = []
        for chord in sorted(set(range(count)) - in_tree):
            cycle = [0] * count
            cycle[chord] = 1
            for vertex, direction in ((int(self._ends[1][chord]), 1), (int(self._ends[0][chord]), -1)):
                while vertex:
                    vertex, edge, sign = self._tree[vertex]
                    cycle[edge] += direction * sign
            basis.append(tuple(cycle))
        return tuple(basis)

    @cached_property
    def dual_index(self) -> int:
        """The index of the lattice of flows in its dual. It equals the number of spanning trees.

        >>> preflows("petersen").dual_index
        2000
        """
        basis = to_fmpz_mat(
            np.array(self.cycle_basis, np.int64).reshape(self.graph.genus, self.graph.edge_count)
        )
        with stage("Gram determinant", blocking=True):
            return int((basis * basis.transpose()).det())

    def __repr__(self) -> str:
        return (
            f"<Preflows on {self.graph.name}: {self.graph.edge_count:,} edges, {self.graph.genus:,} cycles>"
        )


@public
def preflows(graph: GraphLike, **options: Unpack[GraphOptions]) -> Preflows:
    """The preflows of a graph: the integers on its oriented edges, with their flows and gradients.

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorem 5.
    .. [2] R. Bacher, P. de la Harpe and T. Nagnibeda, "The lattice of integral flows and the lattice of
       integral cuts on a finite graph", Bull. Soc. Math. France 125 (1997).
    """
    return Preflows(load_undirected(graph, **options))

"""Harmonic functions of a whole graph, assembled from those of its blocks."""

from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import Graph
from dfes_core.memory import require_memory

from ..laplacian.blocks import blocks
from ..linalg.choices import AUTO, Choices
from ..linalg.cyclic import CyclicSum, merge
from ..linalg.exact.modulo import null_space
from ..linalg.exact.null_space import extend_all
from ..linalg.plan import Plans


def blank_functions(size: int, orders: Sequence[int]) -> Array:
    """A column of zeros for each order, if there is room for the values that will fill them."""
    need = size * sum(60 + order.bit_length() // 4 for order in orders)
    require_memory(need, f"{len(orders):,} generators on {size:,} vertices")
    return np.zeros((size, len(orders)), object)


class Solutions:
    """Harmonic functions that vanish at vertex 0.

    Their coordinates are, block after block, the values at the block's seeds less that at its root.
    """

    def __init__(self, graph: Graph, solve: Callable[[Plans], CyclicSum], choices: Choices = AUTO) -> None:
        self._blocks = blocks(graph, choices)
        every = [plans for _, plans in self._blocks.cyclic]
        solved = {plans: solve(plans) for plans in dict.fromkeys(every)}
        self._offsets = [0, *accumulate(len(plans.integral.seeds) for plans in every)]
        parts = [solved[plans] for plans in every]
        self.group = parts[0] if len(parts) == 1 else merge(parts, self._offsets[-1], self._offsets)

    def functions(self, coordinates: Array, orders: Sequence[int]) -> list[tuple[int, ...]]:
        """The values at all vertices, for each column of coordinates."""
        values = blank_functions(self._blocks.size, orders)
        for (block, plans), start, stop in zip(self._blocks.cyclic, self._offsets, self._offsets[1:]):
            values[block.members] = extend_all(plans.integral, coordinates[start:stop], orders)
        if len(self._blocks.all) > 1:
            self._blocks.glue(values)
            values %= np.array(orders, object)
        return [tuple(column) for column in values.T.tolist()]

    def configurations(self, weights: Array) -> Array:
        """For each row of weights, the configuration of energy 0 that pairs with coordinates that way."""
        heights = np.zeros((len(weights), self._blocks.size), object)
        for (block, plans), start, stop in zip(self._blocks.cyclic, self._offsets, self._offsets[1:]):
            heights[:, block.members[plans.integral.seeds]] += weights[:, start:stop]
            heights[:, block.root] -= weights[:, start:stop].sum(axis=1)
        return heights


def orders_modulo(graph: Graph, modulus: int, choices: Choices = AUTO) -> Sequence[int]:
    """The greatest common divisors, above 1, of the modulus with the invariant factors."""
    return Solutions(graph, lambda plans: null_space(plans, modulus), choices).group.orders

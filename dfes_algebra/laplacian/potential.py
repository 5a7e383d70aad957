"""The exact solution of ∇²U = W."""

from math import lcm

import numpy as np
from flint import fmpz_mat

from dfes_core.exact.arrays import Array, integer_array
from dfes_core.graphs.graph import Graph

from ..linalg.conversions import to_array, to_fmpz_mat
from ..linalg.exact.lifting import invertible_factorisation
from ..linalg.exact.rational import RationalSolution
from ..linalg.plan import Plans
from ..linalg.thresholds import FLINT_SOLVES
from .blocks import blocks


def solve_exactly(plans: Plans, sources: Array) -> tuple[Array, int]:
    """The solution for a nonsingular matrix, as numerators over one denominator."""
    matrix, rhs = plans.matrix, sources[:, None]
    if matrix.size <= FLINT_SOLVES:
        solved: fmpz_mat = to_fmpz_mat(matrix.dense()).solve(to_fmpz_mat(rhs))
        exact, common = solved.numer_denom()
        return to_array(exact)[:, 0], int(common)

    def solves(numerators: Array, denominator: int) -> bool:
        return bool((matrix @ numerators == rhs * denominator).all())

    factored = invertible_factorisation(plans)
    solution = RationalSolution(factored, integer_array(rhs, "a source"), np.arange(matrix.size))
    numerators, denominator = solution.whole(solves)
    return numerators[:, 0], denominator


def potential(graph: Graph, sources: Array) -> tuple[Array, int]:
    """The U with U = 0 at vertex 0 and ∇²U = sources elsewhere, as numerators over one denominator."""
    structure = blocks(graph)
    through = sources.astype(object)  # what enters a vertex together with all that hangs from it
    solved = []
    for block, plans in zip(reversed(structure.all), reversed(structure.plans)):
        entering = through[block.members]
        through[block.root] += entering.sum()
        numerators, denominator = solve_exactly(plans, entering) if plans else (entering, 1)
        solved.append((block, numerators, denominator))
    common = lcm(*{denominator for _, _, denominator in solved})
    values = np.zeros(len(graph), object)
    for block, numerators, denominator in solved:
        values[block.members] = numerators * (common // denominator)
    structure.glue(values)
    return values, common

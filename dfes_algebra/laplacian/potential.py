"""The exact solution of ∇²U = W, and whether it is integral."""

from math import lcm
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from dfes_core.exact.arrays import Array, integer_array, narrowed, total
from dfes_core.graphs.graph import Graph

from ..linalg.choices import AUTO, Choices
from ..linalg.conversions import to_array, to_fmpz_mat
from ..linalg.exact.lifting import Lifting, from_digits, invertible_factorisation
from ..linalg.exact.null_space import are_solutions, extend
from ..linalg.exact.rational import RationalSolution
from ..linalg.methods import small_primes_pay, solves_densely, triangularised
from ..linalg.plan import Plans
from .blocks import blocks

_TRIES = 8  # random solutions modulo a small prime


def solve_exactly(plans: Plans, sources: Array) -> tuple[Array, int]:
    """The solution for a nonsingular matrix, as numerators over one denominator."""
    matrix, rhs = plans.matrix, sources[:, None]
    if solves_densely(plans):
        solved: fmpz_mat = to_fmpz_mat(matrix.dense()).solve(to_fmpz_mat(rhs))
        exact, common = solved.numer_denom()
        return to_array(exact)[:, 0], int(common)

    def solves(numerators: Array, denominator: int) -> bool:
        return bool((matrix @ numerators == rhs * denominator).all())

    factored = invertible_factorisation(plans)
    solution = RationalSolution(factored, integer_array(rhs, "a source"), np.arange(matrix.size))
    numerators, denominator = solution.whole(solves)
    return numerators[:, 0], denominator


def potential(graph: Graph, sources: Array, choices: Choices = AUTO) -> tuple[Array, int]:
    """The U with U = 0 at vertex 0 and ∇²U = sources elsewhere, as numerators over one denominator."""
    structure = blocks(graph, choices)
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


def _whole_or_broken(plans: Plans, sources: Array) -> Array | int:
    """The solution for a reduced Laplacian if it is integral, and otherwise an unknown that is no integer.

    No entry of the inverse exceeds the size, so an integer entry is short, and a few digits tell.
    """
    matrix = plans.matrix
    if solves_densely(plans):
        numerators, denominator = solve_exactly(plans, sources)
        broken = np.flatnonzero(numerators % denominator)
        return int(broken[0]) if len(broken) else numerators // denominator
    factored, bound = invertible_factorisation(plans), matrix.size * total(np.abs(sources))
    lifting, digits = Lifting(factored, narrowed(sources)[:, None]), []
    while True:
        digits.append(lifting.next_digit()[:, 0])
        if (modulus := factored.prime ** len(digits)) > 2 * bound:
            values = (from_digits(digits, factored.prime) + modulus // 2) % modulus - modulus // 2
            if len(broken := np.flatnonzero(np.abs(values) > bound)):
                return int(broken[0])
            if (matrix @ values == sources).all():
                return values


def _modulo_small_prime(plans: Plans, sources: Array) -> tuple[Array, int] | None:
    """A random solution modulo 2 or 3 that is not 0 on the sources. Most graphs and sources have one."""
    for prime in (2, 3):
        factored = triangularised(plans, plans.modulo(prime), prime)
        if free := int(factored.valuations.sum()):
            weights = np.random.PCG64(0).random_raw((free, _TRIES)) % np.uint64(prime)
            solutions = factored.combined_solutions(weights)
            if len(telling := np.flatnonzero((sources % prime).astype(np.int64) @ solutions % prime)):
                return solutions[:, telling[0]].astype(object), prime
    return None


def _separating(plans: Plans, sources: Array, unknown: int) -> tuple[Array, int]:
    """Numerators that are harmonic modulo their denominator, and are not 0 on the sources.

    The inverse is symmetric, so its column at an `unknown` that is no integer pairs with them to that
    unknown.
    """
    unit, plan = (np.arange(plans.matrix.size) == unknown).astype(np.int64), plans.integral
    if solves_densely(plans):
        return solve_exactly(plans, unit)
    if small_primes_pay(plans) and (found := _modulo_small_prime(plans, sources)):
        return found
    # The values at the seeds give the others by additions.
    solution = RationalSolution(invertible_factorisation(plans), unit[:, None], plan.seeds)
    numerators, denominator = solution.whole(
        lambda found, common: are_solutions(plan, found % common, common)
    )
    return extend(plan, numerators % denominator, denominator)[:, 0].astype(object), denominator


class Obstacle(NamedTuple):
    """A function that is harmonic modulo `modulus`, and is 0 at vertex 0."""

    modulus: int
    values: Array


def whole_potential(graph: Graph, sources: Array, choices: Choices = AUTO) -> Array | Obstacle:
    """The `potential` of sources that add up to 0, if it is integral; or a function that is not 0 on them."""
    structure, through = blocks(graph, choices), sources.astype(object)
    values = np.zeros(len(graph), object)
    for block, plans in zip(reversed(structure.all), reversed(structure.plans)):
        entering = through[block.members]
        through[block.root] += entering.sum()
        found = _whole_or_broken(plans, entering) if plans else entering
        if plans and isinstance(found, int):
            values[:] = 0
            values[block.members], modulus = _separating(plans, entering, found)
            structure.glue(values)
            return Obstacle(modulus, values % modulus)
        values[block.members] = found
    structure.glue(values)
    return values

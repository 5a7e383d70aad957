"""The choice of method for a square sparse matrix.

Each function here follows the `Choices` that the matrix's `Plans` carry. Where those leave it open, it
decides by the sizes in `thresholds` and the estimates in `costs`.
"""

from collections.abc import Iterator
from contextlib import suppress
from math import inf

from dfes_core.errors import InputError
from dfes_core.exact.primes import is_prime
from dfes_core.memory import require_memory

from . import costs
from .modular.frontal import FrontalTriangular
from .modular.rounds import SparseTriangular
from .modular.sparse_factors import OverBudgetError, SparseFactors
from .modular.triangular import WORD_BITS, Triangular, word_primes
from .plan import FLINT_WORD, Plan, Plans
from .thresholds import FLINT_SOLVES, LATE_ALLOWANCE, SCHUR_CORE, SMALL_CORE, SMALL_ENTRIES, TINY_CORE

Factored = Triangular | SparseFactors

_BYTES_PER_INTEGER = 150  # beside its digits, as an entry of an array and of FLINT's copy of that


def in_long_integers(plans: Plans, plan: Plan) -> bool:
    """Whether to build a plan's core in long integers, rather than work in machine words.

    By default that is done if it would finish about as soon as the work in words could be set up. Without
    seeds there is no work to do.
    """
    seeds, entries = len(plan.seeds), len(plan.matrix.data)
    if seeds and plans.choices.lifting is not None:
        return not plans.choices.lifting
    return seeds <= TINY_CORE or (seeds <= SMALL_CORE and entries <= SMALL_ENTRIES)


def _require_dense_room(plans: Plans, size: int) -> None:
    """Refuse a dense matrix, with entries as long as the determinant, that was asked for and cannot fit."""
    entry = _BYTES_PER_INTEGER + plans.matrix.determinant_bound.bit_length() // 8
    require_memory(size**2 * entry, f"a dense matrix of {size:,} unknowns in long integers")


def by_exact_core(plans: Plans) -> bool:
    """Whether to take the group or the determinant from the exact core, rather than by lifting.

    By default a small matrix does, and one whose core is cheaper than lifting through every unknown, as that
    of a long strip is.
    """
    plan = plans.integral
    if plans.choices.lifting is False:
        _require_dense_room(plans, len(plan.seeds))
    if in_long_integers(plans, plan):
        return True
    if plans.choices.lifting:
        return False
    bits = plans.matrix.determinant_bound.bit_length()
    return costs.exact_core(plan, bits) < costs.lifting(plan, bits)


def solves_densely(plans: Plans) -> bool:
    """Whether FLINT is to solve a system as a dense one, rather than that its solution is lifted."""
    if plans.choices.lifting is None:
        return plans.matrix.size <= FLINT_SOLVES
    if not plans.choices.lifting:
        _require_dense_room(plans, plans.matrix.size)
    return not plans.choices.lifting


def group_cost(plans: Plans) -> float:
    """An estimate for the whole group, by the better way. The search takes a few exact solutions."""
    bits = plans.matrix.determinant_bound.bit_length()
    return min(costs.exact_core(plans.integral, bits) / 2, 3 * costs.lifting(plans.modulo(1), bits))


def by_rounds_within(
    budget: float, plans: Plans, plan: Plan, prime: int, power: int = 1
) -> Triangular | SparseTriangular:
    """Eliminate by rounds, or by substitution if they overrun the budget."""
    with suppress(OverBudgetError):
        return SparseTriangular(plans.matrix, prime, power, budget, plans.choices.densest)
    return Triangular(plan, prime, power)


def _by_fronts(plans: Plans, prime: int, power: int) -> FrontalTriangular:
    return FrontalTriangular(plans, prime, power, LATE_ALLOWANCE * costs.fewest_rounds(plans.matrix))


def with_solutions(plans: Plans, plan: Plan, prime: int, power: int = 1) -> Triangular | SparseTriangular:
    """By rounds, unless they turn out dearer than substitution by `plan`. Both give the null space.

    Their fill is not known beforehand, so rounds are tried, with the cost of substitution as their budget.
    The outcome depends on the arguments alone, and not on earlier calls.
    """
    elimination = plans.choices.elimination
    budget = inf if elimination == "rounds" else costs.substitution(plan)
    if elimination != "substitution" and costs.fewest_rounds(plans.matrix) < budget:
        return by_rounds_within(budget, plans, plan, prime, power)
    return Triangular(plan, prime, power)


def triangularised(plans: Plans, plan: Plan, prime: int, power: int = 1) -> Factored:
    """By the quickest method: fronts, if they are small and the prime makes few rows late."""
    if plans.choices.elimination == "fronts":
        try:
            return _by_fronts(plans, prime, power)
        except OverBudgetError:
            raise InputError(
                f'the method "fronts" cannot serve this matrix, since too many of its rows have no pivot in '
                f'their own front modulo {prime}; "rounds" can'
            ) from None
    if plans.choices.elimination:
        return with_solutions(plans, plan, prime, power)
    substitution = costs.substitution(plan)
    ordering = max(costs.ordering(plans.matrix), costs.LOADING_SCIPY)  # solving by fronts loads it anyway
    if 2 * ordering < substitution and costs.by_fronts(plans.fronts) < substitution:
        with suppress(OverBudgetError):
            return _by_fronts(plans, prime, power)
    return with_solutions(plans, plan, prime, power)


def factorisations(plans: Plans) -> Iterator[Factored]:
    """The matrix modulo one word prime after another. The determinants all have one sign."""
    plan = plans.modulo(1)
    primes = (prime for prime in word_primes() if all(pivot % prime for pivot in plan.pivot_values[0]))
    yield (first := triangularised(plans, plan, next(primes)))
    method = type(first)
    del first
    for prime in primes:
        if plans.choices.elimination:
            yield triangularised(plans, plan, prime)
            continue
        if method is Triangular:  # its sign depends on the plan, and that of the others is the true one
            yield Triangular(plan, prime)
            continue
        factored: Factored | None = None
        if method is FrontalTriangular:
            with suppress(OverBudgetError):
                factored = FrontalTriangular(plans, prime, 1, costs.fewest_rounds(plans.matrix))
        yield factored or SparseTriangular(plans.matrix, prime, densest=plans.choices.densest)


def _bound_saves(plans: Plans, otherwise: float) -> bool:
    """Whether a close bound on the determinant costs less than the work that it spares."""
    if plans.choices.close_bound is not None:
        return plans.choices.close_bound
    ordering = costs.ordering(plans.matrix)
    return otherwise > ordering and otherwise > ordering + costs.in_floats(plans.fronts)


def bound_pays(plans: Plans, divisor: int, prime_cost: float) -> bool:
    """Whether a close bound would spare enough primes in finding determinant / divisor."""
    primes = (plans.matrix.determinant_bound.bit_length() - divisor.bit_length()) // WORD_BITS
    return _bound_saves(plans, primes * prime_cost)


def _numerators_cost(plans: Plans) -> float:
    """That of a solution as long as the determinant may be."""
    digits = plans.matrix.determinant_bound.bit_length() // WORD_BITS
    return costs.long_solution(plans.matrix, len(plans.integral.seeds), digits)


def denominator_pays(plans: Plans) -> bool:
    """Whether a close bound, which proves a solution's denominator alone, is cheaper than its numerators."""
    return plans.matrix.positive_definite and _bound_saves(plans, _numerators_cost(plans) / 2)


def small_primes_pay(plans: Plans) -> bool:
    """Whether a few eliminations cost far less than an exact solution with its numerators."""
    if plans.choices.small_primes is not None:
        return plans.choices.small_primes
    if (numerators := _numerators_cost(plans)) < costs.fewest_rounds(plans.matrix):
        return False
    return numerators > 4 * min(costs.substitution(plans.modulo(1)), costs.by_fronts(plans.fronts))


def patience(plans: Plans, factored: Factored, digits: int) -> float:
    """How many more digits can be lifted in the time that numerators of so many digits would take."""
    if plans.choices.close_bound:
        return inf
    return costs.long_solution(plans.matrix, len(plans.integral.seeds), digits) / digit_cost(plans, factored)


def digit_cost(plans: Plans, factored: Factored) -> float:
    """That of lifting one digit of one solution."""
    if isinstance(factored, FrontalTriangular):
        return costs.digit_by_fronts(plans.fronts)
    return costs.lifting(plans.modulo(1), WORD_BITS)


def lifting_pays(plans: Plans, factored: Factored) -> bool:
    """Whether to look for a large divisor of a determinant in a denominator, which may prove small."""
    return plans.choices.lifting or 2 * digit_cost(plans, factored) < factored.cost


def cofactor_pays(plans: Plans, bits: int, exponent: int, factored: Factored) -> bool:
    """Whether finding a cofactor of this many bits is cheaper than one more exact solution."""
    return (
        bits // WORD_BITS * factored.cost <= digit_cost(plans, factored) * exponent.bit_length() / WORD_BITS
    )


def schur_pays(plans: Plans, plan: Plan, left_over: int) -> bool:
    """Whether lifting the rows that a prime leaves over is quicker than a dense core modulo its power."""
    if plans.choices.schur is not None:
        return plans.choices.schur
    return len(plan.seeds) >= max(SCHUR_CORE, 2 * left_over)


def whole_group_pays(plans: Plans, modulus: int) -> bool:
    """Whether the whole group is likely to be quicker than a dense core modulo a number beyond a word."""
    if plans.choices.whole_group is not None:
        return plans.choices.whole_group
    plan = plans.modulo(modulus)
    in_flint = modulus < FLINT_WORD and is_prime(modulus)
    core = (
        costs.FLINT_UPDATES * costs.substitution(plan)
        if in_flint
        else costs.integer_core(plan, modulus.bit_length())
    )
    return len(plan.seeds) >= SCHUR_CORE and group_cost(plans) < core

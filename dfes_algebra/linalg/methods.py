"""The choice of method for a square sparse matrix, by the estimates in `costs`."""

from collections.abc import Iterator

from dfes_core.exact.sparse import SparseMatrix

from . import costs
from .modular.rounds import OverBudgetError, SparseTriangular
from .modular.triangular import WORD_BITS, Triangular, word_primes
from .plan import Plan, Plans
from .thresholds import SMALL_CORE, SMALL_ENTRIES, TINY_CORE
from .tree_bound import tree_bound

Factored = Triangular | SparseTriangular


def is_small(plan: Plan) -> bool:
    """Whether big integers would finish about as soon as the work in machine words could be set up."""
    seeds, entries = len(plan.seeds), len(plan.matrix.data)
    return seeds <= TINY_CORE or (seeds <= SMALL_CORE and entries <= SMALL_ENTRIES)


def is_thin(plans: Plans) -> bool:
    """Whether the exact core is cheaper than lifting through every unknown, as on a long strip."""
    bits = plans.matrix.determinant_bound.bit_length()
    return costs.exact_core(plans.integral, bits) < costs.lifting(plans.integral, bits)


def triangularised(plans: Plans, plan: Plan, prime: int, power: int = 1) -> Factored:
    """By sparse elimination, unless that turns out dearer than substitution by `plan`.

    Fill is not known beforehand, so elimination is tried, with the cost of substitution as its budget.
    The outcome depends on the arguments alone, and not on earlier calls.
    """
    budget = costs.substitution(plan)
    if costs.fewest_rounds(plans.matrix) < budget:
        try:
            return SparseTriangular(plans.matrix, prime, power, budget)
        except OverBudgetError:
            pass
    return Triangular(plan, prime, power)


def factorisations(plans: Plans) -> Iterator[Factored]:
    """The matrix modulo one word prime after another: by one method, so determinants have one sign."""
    plan = plans.modulo(1)
    primes = (prime for prime in word_primes() if all(pivot % prime for pivot in plan.pivot_values[0]))
    yield (first := triangularised(plans, plan, next(primes)))
    sparse = isinstance(first, SparseTriangular)
    del first
    for prime in primes:
        yield SparseTriangular(plans.matrix, prime) if sparse else Triangular(plan, prime)


def determinant_bound(matrix: SparseMatrix, divisor: int, prime_cost: float) -> int | None:
    """A close bound, if there is one that spares enough primes in finding determinant / divisor."""
    primes = (matrix.determinant_bound.bit_length() - divisor.bit_length()) // WORD_BITS
    return tree_bound(matrix) if primes * prime_cost > costs.tree_bound(matrix) else None


def lifting_pays(plans: Plans, bits: int, prime_cost: float) -> bool:
    """Whether to look for a large divisor of a determinant in a denominator, which may prove small."""
    return 2 * costs.lifting(plans.modulo(1), bits) < prime_cost * bits / WORD_BITS


def cofactor_pays(plans: Plans, bits: int, exponent: int, prime_cost: float) -> bool:
    """Whether finding a cofactor of this many bits is cheaper than one more exact solution."""
    return bits // WORD_BITS * prime_cost <= costs.lifting(plans.modulo(1), exponent.bit_length())

"""Solutions of a sparse system modulo a prime power, or from a dense core modulo anything."""

from bisect import bisect_left
from collections.abc import Sequence
from math import gcd

import numpy as np
from flint import nmod_mat

from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import valuation
from dfes_core.exact.primes import is_prime, prime_divisors, quick_divisors
from dfes_core.exact.sparse import Entries, SparseMatrix
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from ..cyclic import CyclicSum
from ..methods import in_long_integers, schur_pays, triangularised, with_solutions
from ..modular.any_modulus import ModularSmith
from ..modular.rounds import SparseTriangular
from ..modular.triangular import WORD, WORD_BITS, WordPlan
from ..plan import FLINT_WORD, Plan, Plans
from ..thresholds import QUICK_BITS, QUICK_TO_FACTOR, SMALL_ENTRIES
from .lifting import Lifting, from_digits


def word_prime_divisors(number: int, bits: int = QUICK_BITS) -> list[int]:
    """Those prime divisors below 2³¹ that are quick to find: most up to 2^bits, and perhaps others."""
    found = prime_divisors(number) if number < QUICK_TO_FACTOR else quick_divisors(number, bits)
    return [part for part in found if part < WORD and is_prime(part)]


def extend(plan: Plan, seed_values: Array, modulus: int) -> Array:
    """Columns of residues at the seeds, continued to all unknowns."""
    if WordPlan.fits(plan, modulus) and len(plan.matrix.data) > SMALL_ENTRIES:
        return WordPlan(plan, modulus).extend(seed_values.astype(np.int64))
    return plan.extend(seed_values, modulus)


def are_solutions(plan: Plan, seed_values: Array, modulus: int) -> bool:
    """Whether columns of residues at the seeds solve the system."""
    if modulus * plan.matrix.norm < 2**63 and modulus > 1:
        return not (plan.matrix @ extend(plan, seed_values, modulus) % modulus).any()
    return not plan.residuals(seed_values, modulus).any()


def extend_all(plan: Plan, seed_values: Array, orders: Sequence[int]) -> Array:
    """`extend` with a modulus for each column, each dividing the next."""
    values = np.zeros((plan.matrix.size, len(orders)), object)
    in_words = bisect_left(orders, True, key=lambda order: not WordPlan.fits(plan, order))
    for start, stop in ((0, in_words), (in_words, len(orders))):
        if start < stop:
            extended = extend(plan, seed_values[:, start:stop], orders[stop - 1])
            values[:, start:stop] = extended % np.array(orders[start:stop], extended.dtype)
    return values


def _in_coordinates(plans: Plans, plan: Plan, found: CyclicSum, modulus: int) -> CyclicSum:
    """Solutions given at the seeds of `plan`, restated at those of the integral plan."""
    if plan is plans.integral or not found.orders:
        return found
    orders = np.array(found.orders, object)
    return CyclicSum(
        found.orders, lambda: extend(plan, found.vectors, modulus)[plans.integral.seeds] % orders
    )


def _modulo_prime(core: Array, prime: int) -> CyclicSum:
    # FLINT's null space aborts the process on a composite modulus, so only proven primes come here.
    with stage("eliminating", blocking=True):
        basis, nullity = nmod_mat(core.tolist(), prime).nullspace()
    vectors = np.array([[int(basis[i, j]) for j in range(nullity)] for i in range(len(core))], object)
    return CyclicSum([prime] * nullity, lambda: vectors)


def modulo_anything(plans: Plans, modulus: int) -> CyclicSum:
    """The solutions modulo any integer, from a dense core."""
    plan = plans.modulo(modulus)
    count = len(plan.seeds)
    require_memory(count**2 * (150 + modulus.bit_length()), f"a dense core of {count:,} unknowns")
    in_words = WordPlan.fits(plan, modulus) and not in_long_integers(plans, plan)
    core = WordPlan(plan, modulus).core() if in_words else plan.core(modulus)
    if count and modulus < FLINT_WORD and is_prime(modulus):
        return _in_coordinates(plans, plan, _modulo_prime(core, modulus), modulus)
    return _in_coordinates(plans, plan, ModularSmith(core, modulus).null_space(), modulus)


def _reach(prime: int, power: int) -> int:
    """The highest exponent, up to `power`, that a word holds."""
    return max(n for n in range(1, min(power + 1, WORD_BITS)) if prime**n < WORD)


def _by_schur_complement(plans: Plans, rows: Array, columns: Array, prime: int, power: int) -> CyclicSum:
    """The solutions modulo any power, given the rows and columns that are left over modulo the prime.

    Adding 1 where each such row meets its column makes a matrix B that is invertible modulo the prime. A
    solution x is then B⁻¹ applied to its own values y in those columns, set in those rows. Lifting gives the
    few columns of B⁻¹ that this needs, and what remains is a small system for y.
    """
    matrix, count, modulus = plans.matrix, len(rows), prime**power
    places = np.append(matrix.rows, rows), np.append(matrix.indices, columns)
    summed = Entries.summed((matrix.size,) * 2, *places, np.append(matrix.data, np.ones(count, np.int64)))
    invertible = SparseMatrix.from_entries(matrix.size, summed.rows, summed.columns, summed.values)
    mended = Plans(invertible, plans.choices)
    reach = _reach(prime, power)

    def inverse(wanted: Array) -> Array:
        """These rows of the columns of B⁻¹."""
        digits = -(-power // reach)
        require_memory(
            count * (40 * matrix.size + len(wanted) * (60 + 20 * digits)), f"lifting {count:,} solutions"
        )
        units = np.zeros((matrix.size, count), np.int64)
        units[rows, np.arange(count)] = 1
        lifting = Lifting(triangularised(mended, mended.modulo(prime), prime, reach), units)
        return from_digits([lifting.next_digit()[wanted] for _ in range(digits)], prime**reach)

    found = ModularSmith(np.identity(count, object) - inverse(columns), modulus).null_space()
    orders = np.array(found.orders, object)
    return CyclicSum(found.orders, lambda: inverse(plans.integral.seeds) @ found.vectors % orders)


def _without_content(plans: Plans, shared: int, prime: int, power: int) -> CyclicSum:
    """If prime^shared divides every entry, as with equal heavy edges, it multiplies each factor."""
    matrix, scale = plans.matrix, prime**shared
    divided = Plans(
        SparseMatrix(matrix.indptr, matrix.indices, matrix.data // scale, matrix.positive_definite),
        plans.choices,
    )
    inner = local_null_space(divided, prime, power - shared).orders if shared < power else []
    orders = [scale] * (matrix.size - len(inner)) + [scale * order for order in inner]
    return CyclicSum(orders, lambda: modulo_anything(plans, prime**power).vectors)


def local_null_space(plans: Plans, prime: int, power: int) -> CyclicSum:
    """The solutions modulo prime^power, for a prime below 2³¹."""
    reach = _reach(prime, power)
    plan = plans.modulo(prime)
    factored = triangularised(plans, plan, prime, reach)
    valuations = factored.valuations
    if reach < power and reach in valuations:  # otherwise higher powers add nothing (Theorem 4)
        if shared := valuation(gcd(*plans.coefficients, prime**power), prime):
            return _without_content(plans, shared, prime, power)
        if not schur_pays(plans, plan, int(np.count_nonzero(valuations))):
            return modulo_anything(plans, prime**power)
        return _by_schur_complement(plans, *factored.left_over(), prime, power)
    orders = [prime**v for v in valuations.tolist() if v]

    def vectors() -> Array:
        """Eliminating again costs less than keeping a factorisation for every prime."""
        again = with_solutions(plans, plan, prime, reach) if orders else None
        if isinstance(again, SparseTriangular):
            return again.null_space(plans.integral.seeds)
        if again is None:
            return np.zeros((len(plans.integral.seeds), 0), np.int64)
        return _in_coordinates(plans, plan, CyclicSum(orders, again.null_space), prime**reach).vectors

    return CyclicSum(orders, vectors)

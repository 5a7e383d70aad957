"""Solutions of a sparse system modulo any integer, prime by prime where that is possible."""

from collections.abc import Sequence

import numpy as np
from flint import nmod_mat

from dfes_core.exact.arrays import Array
from dfes_core.exact.integers import valuation
from dfes_core.exact.primes import is_prime, prime_divisors, quick_divisors
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from ..cyclic import CyclicSum, merge
from ..methods import is_small, triangularised
from ..modular.any_modulus import ModularSmith
from ..modular.rounds import SparseTriangular
from ..modular.triangular import WORD, WORD_BITS, Triangular, WordPlan
from ..plan import FLINT_WORD, Plan, Plans
from ..thresholds import QUICK_BITS, QUICK_TO_FACTOR, SMALL_ENTRIES, THOROUGH_BELOW, THOROUGH_BITS


def word_prime_divisors(number: int, bits: int = QUICK_BITS) -> list[int]:
    """Those prime divisors below 2³¹ that are quick to find: most up to 2^bits, and perhaps others."""
    found = prime_divisors(number) if number < QUICK_TO_FACTOR else quick_divisors(number, bits)
    return [part for part in found if part < WORD and is_prime(part)]


def extend(plan: Plan, seed_values: Array, modulus: int) -> Array:
    """Columns of residues at the seeds, continued to all unknowns."""
    if WordPlan.fits(plan, modulus) and len(plan.matrix.data) > SMALL_ENTRIES:
        return WordPlan(plan, modulus).extend(seed_values.astype(np.int64))
    return plan.extend(seed_values, modulus)


def extend_all(plan: Plan, seed_values: Array, orders: Sequence[int]) -> Array:
    """`extend` with a modulus for each column, each dividing the next."""
    values = np.zeros((plan.matrix.size, len(orders)), object)
    in_words = sum(WordPlan.fits(plan, order) for order in orders)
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


def _modulo_anything(plans: Plans, modulus: int) -> CyclicSum:
    plan = plans.modulo(modulus)
    count = len(plan.seeds)
    require_memory(count**2 * (150 + modulus.bit_length()), f"a dense core of {count:,} unknowns")
    in_words = WordPlan.fits(plan, modulus) and not is_small(plan)
    core = WordPlan(plan, modulus).core() if in_words else plan.core(modulus)
    if count and modulus < FLINT_WORD and is_prime(modulus):
        return _in_coordinates(plans, plan, _modulo_prime(core, modulus), modulus)
    return _in_coordinates(plans, plan, ModularSmith(core, modulus).null_space(), modulus)


def local_null_space(plans: Plans, prime: int, power: int) -> CyclicSum:
    """The solutions modulo prime^power, for a prime below 2³¹."""
    plan = plans.modulo(prime)
    reach = max(n for n in range(1, min(power + 1, WORD_BITS)) if prime**n < WORD)
    factored = triangularised(plans, plan, prime, reach)
    valuations = factored.valuations
    if reach < power and reach in valuations:  # otherwise higher powers add nothing (Theorem 4)
        return _modulo_anything(plans, prime**power)
    orders = [prime**v for v in valuations.tolist() if v]
    # Eliminating again costs less than keeping a dense factorisation for every prime.
    if isinstance(factored, SparseTriangular):
        seeds = plans.integral.seeds
        return CyclicSum(orders, lambda: SparseTriangular(plans.matrix, prime, reach).null_space(seeds))
    found = CyclicSum(orders, lambda: Triangular(plan, prime, reach).null_space())
    return _in_coordinates(plans, plan, found, prime**reach)


def null_space(plans: Plans, modulus: int) -> CyclicSum:
    """The solutions modulo any integer, at the seeds of the integral plan."""
    if is_small(plans.modulo(modulus)):
        return _modulo_anything(plans, modulus)
    parts, rest = [], modulus
    bits = THOROUGH_BITS if modulus.bit_length() < THOROUGH_BELOW else QUICK_BITS
    for prime in word_prime_divisors(modulus, bits):
        power = valuation(modulus, prime)
        rest //= prime**power
        parts.append(local_null_space(plans, prime, power))
    if rest > 1:
        parts.append(_modulo_anything(plans, rest))
    return merge(parts, len(plans.integral.seeds))

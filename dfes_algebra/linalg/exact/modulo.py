"""Solutions of a nonsingular sparse system modulo any integer, prime by prime where that is possible."""

from math import gcd

import numpy as np

from dfes_core.exact.integers import valuation

from ..cyclic import CyclicSum, merge
from ..methods import in_long_integers, whole_group_pays
from ..plan import Plans
from ..thresholds import QUICK_BITS, THOROUGH_BELOW, THOROUGH_BITS
from .cokernel import cokernel
from .null_space import local_null_space, modulo_anything, word_prime_divisors


def _from_whole_group(plans: Plans, modulus: int) -> CyclicSum:
    """A solution modulo n is one modulo each divisor of n."""
    group = cokernel(plans)
    orders = [common for order in group.orders if (common := gcd(order, modulus)) > 1]
    first = len(group.orders) - len(orders)
    return CyclicSum(orders, lambda: group.vectors[:, first:] % np.array(orders, object))


def null_space(plans: Plans, modulus: int) -> CyclicSum:
    """The solutions, at the seeds of the integral plan."""
    if in_long_integers(plans, plans.modulo(modulus)):
        return modulo_anything(plans, modulus)
    parts, rest = [], modulus
    bits = THOROUGH_BITS if modulus.bit_length() < THOROUGH_BELOW else QUICK_BITS
    for prime in word_prime_divisors(modulus, bits):
        power = valuation(modulus, prime)
        rest //= prime**power
        parts.append(local_null_space(plans, prime, power))
    if rest > 1:
        parts.append((_from_whole_group if whole_group_pays(plans, rest) else modulo_anything)(plans, rest))
    return merge(parts, len(plans.integral.seeds))

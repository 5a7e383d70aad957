"""The invariant factors of a sum of cyclic groups, which are the Smith factors of a diagonal matrix.

Write the orders as products of powers of pairwise coprime numbers. The largest power of each goes to the
last factor, the second largest to the one before, and so on: by the Chinese remainder theorem that keeps
the group. Small orders are factored. Large ones are only compared with one another, and only the primes that
several share go through a coprime base, which takes quadratic time.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from flint import fmpz

from dfes_core.exact.integers import coprime_base, coprime_part, product, valuation
from dfes_core.exact.primes import prime_divisors

from .thresholds import QUICK_TO_FACTOR


def _base_powers(orders: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Each order, with each element of a common coprime base that divides it, and how often."""
    primes: set[int] = set()
    for order in (order for order in orders if order < QUICK_TO_FACTOR):
        primes.update(found := prime_divisors(order))
        yield from ((order, prime, valuation(order, prime)) for prime in found)
    large = [order for order in orders if order >= QUICK_TO_FACTOR]
    known, total = fmpz(product(primes)), fmpz(product(large))
    shared: dict[int, int] = {}  # the part of each order whose primes are in other large orders alone
    for order in large:
        common = int(known.gcd(order))
        candidates = prime_divisors(common) if common < QUICK_TO_FACTOR else primes
        yield from ((order, prime, valuation(order, prime)) for prime in candidates if common % prime == 0)
        rest = coprime_part(order, common)
        if (own := coprime_part(rest, int((total // order).gcd(rest)))) > 1:
            yield order, own, 1
        shared[order] = rest // own
    for element in coprime_base(shared.values()):
        yield from (
            (order, element, valuation(n, element)) for order, n in shared.items() if n % element == 0
        )


def divisor_chain(groups: Mapping[int, int]) -> tuple[int, ...]:
    """The invariant factors above 1 of a sum with `groups[n]` cyclic groups of order n.

    >>> divisor_chain({4: 1, 6: 2, 35: 1})
    (2, 6, 420)
    """
    orders = sorted(order for order in groups if order > 1)
    if all(larger % smaller == 0 for smaller, larger in pairwise(orders)):
        return tuple(order for order in orders for _ in range(groups[order]))
    exponents: dict[int, Counter[int]] = defaultdict(Counter)
    for order, element, exponent in _base_powers(orders):
        exponents[element][exponent] += groups[order]
    steps: dict[int, list[int]] = defaultdict(list)  # at k, numbers that multiply the k largest factors
    for element, counts in exponents.items():
        descending, reached = sorted(counts, reverse=True), 0
        for exponent, lower in zip(descending, [*descending[1:], 0]):
            reached += counts[exponent]
            steps[reached].append(element ** (exponent - lower))
    factors, factor = [], 1
    for place in range(max(steps), 0, -1):
        if place in steps:
            factor = product([factor, *steps[place]])
        factors.append(factor)
    return tuple(factors)


def chain(entries: Sequence[int]) -> list[int]:
    """As many positive integers, each dividing the next, with the same sum of cyclic groups.

    >>> chain([4, 6, 1])
    [1, 2, 12]
    """
    factors = divisor_chain(Counter(entries))
    return [1] * (len(entries) - len(factors)) + list(factors)

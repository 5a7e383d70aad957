"""The Smith factors of a diagonal matrix.

Write the entries as products of powers of pairwise coprime numbers. The largest power of each goes to the
last factor, the second largest to the one before, and so on: by the Chinese remainder theorem that keeps
the group. Small entries are factored, and large ones are only compared with one another.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import gcd

from dfes_core.integers import coprime_base, coprime_part, product, valuation
from dfes_core.primes import prime_divisors

_QUICK_TO_FACTOR = 2**64


def _base_divisors(numbers: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each number, with the elements of a common coprime base that divide it."""
    primes: set[int] = set()
    for number in numbers:
        if number < _QUICK_TO_FACTOR:
            primes.update(found := prime_divisors(number))
            yield number, found
    if large := [number for number in numbers if number >= _QUICK_TO_FACTOR]:
        known = product(primes)
        shared = [gcd(number, known) for number in large]
        base = coprime_base(map(coprime_part, large, shared))
        for number, common in zip(large, shared):
            candidates = prime_divisors(common) if common < _QUICK_TO_FACTOR else primes
            yield number, [element for element in (*candidates, *base) if number % element == 0]


def chain(entries: Sequence[int]) -> list[int]:
    """As many positive integers, each dividing the next, with the same sum of cyclic groups.

    >>> chain([4, 6, 1])
    [1, 2, 12]
    """
    counts = Counter(entries)
    distinct = sorted(counts)
    if all(larger % smaller == 0 for smaller, larger in pairwise(distinct)):
        return sorted(entries)
    powers: dict[int, Counter[int]] = defaultdict(Counter)
    for number, elements in _base_divisors(distinct):
        for element in elements:
            powers[element][valuation(number, element)] += counts[number]
    # What each factor has more than the one before it.
    steps: dict[int, list[int]] = defaultdict(list)
    for element, times in powers.items():
        place, reached = len(entries) - times.total(), 0
        for power in sorted(times):
            steps[place].append(element ** (power - reached))
            place, reached = place + times[power], power
    factors, factor = [], 1
    for place in range(len(entries)):
        if place in steps:
            factor *= product(steps[place])
        factors.append(factor)
    return factors

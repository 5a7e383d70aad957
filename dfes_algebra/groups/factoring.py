"""Factoring within a time budget. Only proven primes are called prime."""

import sys
from collections.abc import Iterable
from math import gcd

from dfes_core.errors import InputError
from dfes_core.exact.integers import coprime_base, coprime_part
from dfes_core.exact.primes import is_prime, prime_divisors, quick_divisors
from dfes_core.progress import stage

DEFAULT_BUDGET = 5.0
_EASY_BITS = 128  # FLINT factors these in hundredths of a second

# FLINT's factoring cannot be interrupted, so hard numbers go to a process that can be killed.
# It reports every divisor that it finds and every prime that it proves, cheapest work first.
_WORKER = """
import heapq, sys
from flint import fmpz
jobs = [(0, 0, 16, int(text, 16)) for text in sys.stdin.read().split()]
while jobs:
    _, _, bits, number = heapq.heappop(jobs)
    if bits == 0:
        if fmpz(number).is_prime():
            print("prime", hex(number), flush=True)
        continue
    whole = number.bit_length() <= 160 or 3 * bits > number.bit_length()
    for part, _ in fmpz(number).factor() if whole else fmpz(number).factor_smooth(bits, 0):
        size = part.bit_length()
        print("divisor", hex(int(part)), flush=True)
        if part.is_probable_prime():
            heapq.heappush(jobs, (size // 30, size, 0, int(part)))
        else:
            heapq.heappush(jobs, (bits + 8, size, bits + 8, int(part)))
"""


def _hard_work(numbers: list[int], budget: float) -> tuple[set[int], list[int]]:
    """The primes proven and the other divisors found before the time ran out."""
    import subprocess
    import tempfile

    command = [sys.executable, "-c", f"import sys; sys.path[:] = {sys.path!r}\n{_WORKER}"]
    text = " ".join(map(hex, numbers)).encode()
    with stage("factoring"), tempfile.TemporaryDirectory() as scratch:
        try:
            limit = budget if budget < 1e6 else None
            done = subprocess.run(command, input=text, capture_output=True, timeout=limit, cwd=scratch)
            output = done.stdout
        except subprocess.TimeoutExpired as stopped:
            output = stopped.stdout or b""
    reports = [line.split() for line in output.split(b"\n")[:-1]]
    primes = {int(number, 16) for kind, number in reports if kind == b"prime"}
    return primes, [int(number, 16) for _, number in reports]


def split(numbers: Iterable[int], budget: float, hints: Iterable[int] = ()) -> tuple[list[int], list[int]]:
    """The primes that divide any of `numbers`, and pairwise coprime leftovers that resisted.

    `hints` are numbers that may share factors with them.

    >>> split([360, 77], budget=0)
    ([2, 3, 5, 7, 11], [])
    """
    if not budget >= 0:
        raise InputError(f"the time budget must be at least 0 seconds, not {budget}")
    primes: set[int] = set()
    hard: list[int] = []

    def take(number: int) -> None:
        easy = number.bit_length() <= _EASY_BITS
        for part in prime_divisors(number) if easy else quick_divisors(number, 16):
            if part.bit_length() > _EASY_BITS:
                hard.append(part)
            elif is_prime(part):
                primes.add(part)
            else:
                take(part)

    pending = coprime_base(numbers)
    for hint in hints:
        for index, number in enumerate(pending):
            if (common := gcd(number, hint)) > 1:
                take(common)
                pending[index] = coprime_part(number, common)
    for number in pending:
        take(number)
    if hard and budget:
        proven, divisors = _hard_work(coprime_base(hard), budget)
        primes |= proven
        hard += divisors
    base = coprime_base([*primes, *hard]) if hard else []
    return sorted(primes), [element for element in base if element not in primes]

"""If H(G, p^κ) has no function of full period but for constants, all H(G, p^ε) depend on it.

Conversely, while such a function exists, it does not depend on H(G, p^(κ − 1)).
"""

from fractions import Fraction

from dfes_algebra import HarmonicFunction

from .definitions import dot
from .framework import Case, as_test, require

CLAIM = "Theorem 4. the powers of a prime saturate"


def check(case: Case) -> bool:
    prime, tools = case.prime(), case.tools
    lower: tuple[HarmonicFunction, ...] = ()
    kappa = 1
    while True:
        generators = tools.harmonic_module(case.graph, prime**kappa).generators
        full = [h for h in generators if any((value - h.values[0]) % prime for value in h.values)]
        if not full:
            break
        require(tools.dependence(full[0], lower) is None, "a function of full period is new")
        require(tools.invariants(case.graph).order % prime**kappa == 0, "a full period divides the order")
        lower, kappa = generators, kappa + 1

    modulus = prime ** case.choose("ε", range(1, kappa + 4))
    h, heights = case.harmonic("h", modulus), case.vector("Z", -9, 9)
    found = tools.dependence(HarmonicFunction(modulus, tuple(h)), generators)
    require(found is not None, "every power of p depends on the saturated one")
    predicted = found.energy * sum(heights) + sum(
        Fraction(c * dot(g.values, heights), g.modulus) for c, g in zip(found.coefficients, generators)
    )
    require((predicted - Fraction(dot(h, heights), modulus)) % 1 == 0, "the coefficients give the invariant")
    return len(set(h)) > 1


test_theorem4 = as_test(check)

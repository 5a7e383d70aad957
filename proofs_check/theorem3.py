"""Every h in H(G, K) is Σ (K/qₙ)·hₙ with hₙ in H(G, qₙ), over the prime powers qₙ of K, and conversely."""

from math import prod

from sympy import factorint

from dfes_algebra import HarmonicFunction

from .definitions import dot, harmonic, plus
from .framework import Case, as_test, require

CLAIM = "Theorem 3. prime-power moduli suffice"


def check(case: Case) -> bool:
    graph, modulus = case.graph, case.prime() * case.choose("K / p", (6, 10, 12, 15, 36, 210))
    powers = [prime**power for prime, power in factorint(modulus).items()]
    h, heights = case.harmonic("h", modulus), case.vector("Z", -9, 9)
    parts = case.tools.prime_power_parts(HarmonicFunction(modulus, tuple(h)))
    require(sorted(part.modulus for part in parts) == sorted(powers), "there is a part for each prime power")
    require(all(harmonic(graph, part.values, part.modulus) for part in parts), "each part is harmonic")
    rebuilt = sum(modulus // part.modulus * (dot(part.values, heights) % part.modulus) for part in parts)
    require((rebuilt - dot(h, heights)) % modulus == 0, "the parts' invariants give that of h")

    total = [0] * len(graph)
    for power in powers:
        total = plus(total, case.harmonic(f"h mod {power}", power), modulus // power)
    require(harmonic(graph, total, modulus), "any harmonic parts make a harmonic function")
    sizes = [case.tools.harmonic_module(graph, each).size for each in (modulus, *powers)]
    require(sizes[0] == prod(sizes[1:]), "H(G, K) has as many elements as there are choices of parts")
    return len(set(h)) > 1


test_theorem3 = as_test(check)

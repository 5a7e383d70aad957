"""h in H(G, p^κ) has p^ι·h ≡ 0 if and only if h = p^(κ − ι)·h' with h' in H(G, p^ι)."""

from math import gcd, prod

from .definitions import harmonic
from .framework import Case, as_test, require

CLAIM = "Lemma 2. a function of lower period comes from a lower modulus"


def check(case: Case) -> bool:
    graph, prime, iota = case.graph, case.prime(), case.choose("ι", range(1, 4))
    small, large = prime**iota, prime ** case.choose("κ", range(iota + 1, iota + 4))
    h = case.harmonic("h", large)
    excess = max(large // gcd(large, *h) // small, 1)
    h = [value * excess % large for value in h]  # now of period p^ι or less
    require(harmonic(graph, [value // (large // small) for value in h], small), "h / p^(κ − ι) is harmonic")

    lower = case.harmonic("h'", small)
    require(harmonic(graph, [value * (large // small) for value in lower], large), "p^(κ − ι)·h' is harmonic")
    killed = prod(gcd(period, small) for period in case.tools.harmonic_module(graph, large).periods)
    require(killed == case.tools.harmonic_module(graph, small).size, "the two kinds are equally many")
    return len(set(lower)) > 1


test_lemma2 = as_test(check)

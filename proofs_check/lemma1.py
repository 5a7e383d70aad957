"""b ↦ (bₙ) with b ≡ Σ (K/qₙ)·bₙ is a bijection from Z/K to the product of Z/qₙ over K's prime powers."""

from sympy import factorint

from dfes_algebra import HarmonicFunction

from .framework import Case, as_test, require

CLAIM = "Lemma 1. residues split uniquely over prime powers"


def check(case: Case) -> bool:
    modulus = case.choose("K", range(2, 10**6))
    powers = sorted(prime**power for prime, power in factorint(modulus).items())

    def split(residue: int) -> list[int]:
        """Through a constant function, which is harmonic for every K."""
        parts = case.tools.prime_power_parts(HarmonicFunction(modulus, (residue,) * len(case.graph)))
        return [part.values[-1] for part in sorted(parts, key=lambda part: part.modulus)]

    def join(parts: list[int]) -> int:
        return sum(modulus // power * part for power, part in zip(powers, parts)) % modulus

    residue = case.choose("b", range(modulus))
    require(join(split(residue)) == residue, "every residue is a sum of parts")
    parts = [case.choose(f"b mod {power}", range(power)) for power in powers]
    require(split(join(parts)) == parts, "the parts are unique")
    return len(powers) > 1 and residue > 0


test_lemma1 = as_test(check)

"""Rational reconstruction: from residues to the simple fractions that they stand for.

The pairs (b, t) with b ≡ t · residue form a lattice, which Euclid's algorithm walks through. A huge
quotient marks a pair far shorter than chance allows. That is a guess, which the caller must check.
"""

import numpy as np
from flint import fmpz

from dfes_core.exact.arrays import Array

from ..conversions import to_python

MARGIN = 40  # bits by which a fraction must be simpler than chance to be worth checking
_HEAD = 400  # leading bits, from which Lehmer's method reads many quotients at once


def _leading_steps(a: int, b: int) -> tuple[int, int, int, int]:
    """The matrix of those steps of Euclid's that these leading bits decide, up to a huge quotient."""
    p, q, r, s = 1, 0, 0, 1
    decided, huge = 1 << (_HEAD // 2 + MARGIN), 1 << MARGIN
    while b > decided and (quotient := a // b) < huge:
        a, b = b, a - quotient * b
        p, r = r, p - quotient * r
        q, s = s, q - quotient * s
    return p, q, r, s


def _denominator(residue: fmpz, modulus: fmpz) -> fmpz | None:
    """The denominator of a remarkably simple fraction congruent to `residue`, if there is one."""
    a, b, s, t = modulus, residue, fmpz(0), fmpz(1)
    while b:
        if (shift := a.bit_length() - _HEAD) > 0:
            w, x, y, z = _leading_steps(int(a >> shift), int(b >> shift))
            a, b, s, t = w * a + x * b, y * a + z * b, w * s + x * t, y * s + z * t
            if b < 0:  # the last quotient was one too large
                b, t = -b, -t
            if not b:
                break
        quotient, remainder = divmod(a, b)
        if quotient.bit_length() > MARGIN:
            break
        a, b, s, t = b, remainder, t, s - quotient * t
    return abs(t) if (b * t).bit_length() + MARGIN - 1 <= modulus.bit_length() and (b or t == 1) else None


def reconstruct(residues: Array, modulus: fmpz, denominator: fmpz) -> tuple[Array, int] | None:
    """Numerators over a common multiple of `denominator`, if the precision seems to suffice."""
    half, limit = modulus // 2, modulus >> MARGIN
    numerators = np.zeros(residues.size, object)
    for index, residue in enumerate(residues.flat):
        numerator = (denominator * residue + half) % modulus - half
        if abs(numerator) > limit:
            if (extra := _denominator(numerator % modulus, modulus)) is None:
                return None
            denominator *= extra
            numerators[:index] *= extra
            numerator = (extra * numerator + half) % modulus - half
        numerators[index] = numerator
    return to_python(numerators.reshape(residues.shape)), int(denominator)

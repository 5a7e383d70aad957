"""The choices among algorithms that a caller may make in place of the estimates of `methods`.

`Plans` carries them with its matrix, so they reach every step that works on it. A user makes them by the name
of a method, and a test may also make those that have no name. No choice changes an order, a determinant or
the solution of a nonsingular system, but a group may get other generators.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Choices:
    """Whatever is None is decided by the size of the input."""

    # Whether to work modulo word primes and lift the results, rather than in long integers throughout.
    lifting: bool | None = None
    # How the matrix is triangularised modulo a prime power. Fronts give no null space, so another
    # elimination follows them where one is wanted.
    elimination: Literal["substitution", "rounds", "fronts"] | None = None
    # Whether the unknowns are ordered into fronts, rather than left in one dense tail.
    ordered: bool | None = None
    # Rounds go on until more than this share of the entries that are left is filled.
    densest: float | None = None
    # Whether the determinant is bounded by the star-mesh transform, which can prove a denominator without its
    # numerators, rather than by Hadamard's inequality.
    close_bound: bool | None = None
    # Whether a prime's powers beyond a word are lifted through a Schur complement, rather than eliminated in
    # a dense core.
    schur: bool | None = None
    # Whether the solutions modulo primes beyond a word come from the whole group, rather than a dense core.
    whole_group: bool | None = None
    # Whether eliminations modulo 2 and 3 are tried first, to prove that a solution is not integral.
    small_primes: bool | None = None


AUTO = Choices()
IN_LONG_INTEGERS = Choices(lifting=False)

# A dense core is built by substitution, so the other two eliminations also choose the ways that need none.
# Beyond a quarter of the entries, a round seldom finds more than one pivot.
ELIMINATIONS = {
    "substitution": Choices(lifting=True, elimination="substitution"),
    "rounds": Choices(lifting=True, elimination="rounds", densest=1 / 4, schur=True, whole_group=True),
    "fronts": Choices(lifting=True, elimination="fronts", ordered=True, schur=True, whole_group=True),
}
LIFTINGS = {"lifting": Choices(lifting=True), **ELIMINATIONS}
# The methods for the cokernel or the determinant of a nonsingular matrix.
COKERNEL_METHODS = {"core": IN_LONG_INTEGERS, **LIFTINGS}

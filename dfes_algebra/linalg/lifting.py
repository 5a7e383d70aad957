"""Exact rational solutions of a sparse system, by Dixon's p-adic lifting."""

from collections.abc import Callable, Iterator

import numpy as np
from flint import fmpz

from ..support.integers import magnitude
from ..support.jit import Array
from ..support.memory import require_memory
from ..support.progress import stage
from .determinant import factorisations
from .modular import to_flint, to_python
from .plan import Plans
from .words import WORD, Triangular

_MARGIN = 40  # bits by which a fraction must be simpler than chance to be worth checking


def invertible_factorisation(plans: Plans) -> Triangular:
    """A factorisation to lift from. The matrix must be nonsingular."""
    return next(factored for factored in factorisations(plans) if factored.determinant)


def digits(factored: Triangular, rhs: Array) -> Iterator[tuple[Array, Array]]:
    """The base-p digits of matrix⁻¹ · rhs, each with the residual that is still to be solved for."""
    from .word_kernels import lift

    matrix, prime = factored.words.plan.matrix, factored.prime
    residual = rhs.astype(object) if rhs.dtype == object else rhs.copy()
    in_words = False
    while True:
        if not in_words and matrix.norm < WORD and magnitude(residual) < 2**61:
            residual, in_words = np.ascontiguousarray(residual, np.int64), True
        digit = factored.solve(factored.words.reduced(residual).astype(np.int64, copy=False))
        if in_words:
            lift(matrix.indptr, matrix.indices, matrix.data, residual, digit, prime)
        else:
            residual = (residual.astype(object) - matrix @ digit) // prime
        yield digit, residual


def from_digits(found: list[Array], base: int) -> Array:
    """The numbers that have these digits, least significant first, as Python ints."""
    from .word_kernels import pack_digits

    shape, count = found[0].shape, len(found)
    if count > 512:  # packing is quadratic
        low, high = from_digits(found[: count // 2], base), from_digits(found[count // 2 :], base)
        return to_python(to_flint(high) * fmpz(base) ** (count // 2)) + low
    limbs = np.empty((found[0].size, count), "<u4")
    pack_digits(np.array(found, np.uint32).reshape(count, -1), base, limbs)
    rows = limbs.view(f"V{4 * count}").ravel().tolist()
    return np.array([int.from_bytes(row, "little") for row in rows], object).reshape(shape)


def _denominator(residue: fmpz, modulus: fmpz) -> fmpz | None:
    """The denominator of a remarkably simple fraction congruent to `residue`, if there is one."""
    a, b, s, t = modulus, residue, fmpz(0), fmpz(1)
    while b:
        quotient, remainder = divmod(a, b)
        if quotient.bit_length() > _MARGIN:
            break
        a, b, s, t = b, remainder, t, s + quotient * t
    return t if (b * t).bit_length() + _MARGIN - 1 <= modulus.bit_length() and (b or t == 1) else None


def _reconstruct(residues: Array, modulus: fmpz, denominator: fmpz) -> tuple[Array, int] | None:
    """Numerators over a common multiple of `denominator`, if the precision seems to suffice."""
    half, limit = modulus // 2, modulus >> _MARGIN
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


def solve(
    factored: Triangular,
    rhs: Array,
    wanted: Array,
    accept: Callable[[Array, int], bool],
    denominator: int = 1,
) -> tuple[Array, int]:
    """Rows `wanted` of matrix⁻¹ · rhs, as numerators over a multiple of `denominator`.

    Lifting goes on until `accept`, an exact check, passes a reconstruction.
    """
    matrix, prime = factored.words.plan.matrix, factored.prime
    checkpoint = (denominator.bit_length() + 2 * _MARGIN) // 30 + 1
    # By Cramer's rule this many digits always suffice.
    enough = (2 * matrix.determinant_bound.bit_length() + magnitude(rhs).bit_length() + 200) // 30
    found: list[Array] = []
    with stage("solving") as advance:
        for digit, _ in digits(factored, rhs):
            found.append(digit[wanted].astype(np.uint32))
            advance(1)
            if len(found) < checkpoint:
                continue
            require_memory(24 * len(found) * found[0].size, "the exact solution")
            modulus = fmpz(prime) ** len(found)
            # One entry shows cheaply whether the others are worth converting.
            if _reconstruct(from_digits([d[-1:, :1] for d in found], prime), modulus, fmpz(denominator)):
                result = _reconstruct(from_digits(found, prime), modulus, fmpz(denominator))
                if result and accept(*result):
                    return result
            checkpoint += 1 + checkpoint // 4
            if len(found) < enough:
                checkpoint = min(checkpoint, enough)
    raise AssertionError("unreachable: the digits never end")


def unimodular_inverse(plans: Plans) -> Array:
    """The inverse of a matrix of determinant ±1, as Python ints."""
    matrix = plans.matrix
    factored, size = invertible_factorisation(plans), matrix.size
    prime, strips = factored.prime, []
    with stage("inverting", size) as advance:
        for start in range(0, size, 64):
            found = []
            for digit, residual in digits(factored, np.eye(size, min(64, size - start), -start, np.int64)):
                found.append(digit.astype(np.uint32))
                # An integer's digits end in all 0 or all p − 1. If the residual is what those endless
                # digits would account for, the solution is complete.
                signs = -(digit > prime // 2).astype(np.int64)
                if (digit == -signs * (prime - 1)).all() and (matrix @ signs == residual).all():
                    break
            strips.append(from_digits(found, prime) + signs.astype(object) * prime ** len(found))
            advance(strips[-1].shape[1])
    return np.concatenate(strips, axis=1)

"""How often a prime divides each Smith factor of a dense matrix, by elimination modulo a power of it.

Modulo pᵏ every entry that p does not divide is a pivot. When none is left, the rest is divided by p, and
later pivots stand for factors with one p more. That gives each factor's power of p up to pᵏ.
"""

from typing import Any

import numpy as np

from dfes_core.exact.arrays import Array, holding
from dfes_core.progress import stage

from .binary import take_odd_pivots
from .triangular import WORD, DenseTriangular

_BATCH = 32  # pivot rows that stay in the cache together


def residue_type(modulus: int) -> Any:
    return np.int64 if modulus < WORD else object


def valuations_below(matrix: Array, prime: int, power: int) -> list[int]:
    """Those below `power`, ascending. Unlike the kernels, this takes any shape and any modulus."""
    modulus = prime**power
    residues = holding(matrix, modulus) if matrix.dtype != object else matrix
    rows = np.ascontiguousarray(holding(residues % modulus, modulus**2 * (len(matrix) + 1)))
    found: list[int] = []
    with stage("eliminating", len(rows)) as advance:
        for level in range(power):
            done = 0
            for i in range(len(rows)):
                row = rows[i] % modulus
                if len(units := np.flatnonzero(row % prime)):
                    rows[i] = rows[done]
                    done += 1
                    row = row * pow(int(row[units[0]]), -1, modulus) % modulus
                    rows[done:] -= np.outer(rows[done:, units[0]] % modulus, row)
                    advance(1)
            found += [level] * done
            rows, modulus = rows[done:] % modulus // prime, modulus // prime
            if not rows.any():
                break
    return found


def _of_two(words: Array, power: int) -> list[int]:
    """As `valuations_below`, for a square of 32-bit words, which it uses up."""
    size, found = len(words), list[int]()
    columns, applied = np.zeros(_BATCH, np.int64), np.zeros(size, np.int64)
    with stage("eliminating", size) as advance:
        for level in range(power):
            taken = _BATCH
            while taken == _BATCH:
                taken = take_odd_pivots(words, len(found), columns, applied)
                found += [level] * taken
                advance(taken)
            words[len(found) :, : size - len(found)] //= np.uint32(2)
    return found


def valuations(square: Array, prime: int, power: int) -> list[int]:
    """Those of all the factors, ascending and capped at `power`, for a square of residues."""
    if prime**power >= WORD:
        found = valuations_below(square, prime, power)
    elif prime == 2:
        found = _of_two(square.astype(np.uint32, order="C"), power)
    else:
        found = DenseTriangular(square.astype(np.uint32, order="C"), prime, power).valuations.tolist()
    return found + [power] * (len(square) - len(found))

"""The Smith form of a dense matrix modulo a prime power: unit pivots, then division by the prime, in turn."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from dfes_core.arrays import Array
from dfes_core.progress import Advance, stage

WORD = 1 << 31  # below this, a product of two residues fits in a machine word
_COMPILED_FROM = 420  # rows; NumPy eliminates fewer in less time than Numba takes to load
_COMPILED_ONCE_LOADED = 100
_BATCH = 32  # pivot rows that stay in the cache together
_WORK_BETWEEN_CHECKS = 2**29  # multiplications before Python may heed Ctrl-C again


def residue_type(modulus: int) -> Any:
    return np.int64 if modulus < WORD else object


def _ranks_in_numpy(matrix: Array, prime: int, power: int, advance: Advance) -> Iterator[int]:
    for level in range(power):
        modulus, size, column = prime ** (power - level), len(matrix), 0
        while column < len(matrix):  # the columns before this one have no unit, and will gain none
            candidates = np.flatnonzero(matrix[:, column] % prime)
            if not len(candidates):
                column += 1
                continue
            matrix[[0, candidates[0]]] = matrix[[candidates[0], 0]]
            matrix[:, [0, column]] = matrix[:, [column, 0]]
            row = matrix[0, 1:] * pow(int(matrix[0, 0]), -1, modulus) % modulus
            matrix = matrix[1:, 1:] - np.outer(matrix[1:, 0], row)
            matrix -= matrix // modulus * modulus  # NumPy vectorises division by a scalar, but not %
            column = max(column - 1, 0)
            advance(1)
        yield size - len(matrix)
        matrix = matrix // prime


def _ranks_compiled(matrix: Array, prime: int, power: int, advance: Advance) -> Iterator[int]:
    from ...linalg.panel_kernel import eliminate

    size, rank, lu = len(matrix), 0, np.ascontiguousarray(matrix, np.uint32)
    rows, columns, inverses = np.arange(size), np.arange(size), np.zeros(size, np.int64)
    for level in range(power):
        first = stop = rank
        while stop == rank < size:
            start, stop = rank, min(size, rank + 1 + _WORK_BETWEEN_CHECKS // (size - rank) ** 2)
            rank, _ = eliminate(lu, rows, columns, inverses, start, stop, prime, prime ** (power - level))
            advance(rank - start)
        yield rank - first
        lu[rank:, rank:] //= np.uint32(prime)


def _ranks_binary(matrix: Array, prime: int, power: int, advance: Advance) -> Iterator[int]:
    from .binary_kernel import take_odd_pivots

    size, rank, words = len(matrix), 0, np.ascontiguousarray(matrix, np.uint32)
    columns, applied = np.zeros(_BATCH, np.int64), np.zeros(size, np.int64)
    for _ in range(power):
        first, taken = rank, _BATCH
        while taken == _BATCH:
            taken = take_odd_pivots(words, rank, columns, applied)
            rank += taken
            advance(taken)
        yield rank - first
        words[rank:, : size - rank] //= np.uint32(prime)


def valuations(matrix: Array, prime: int, power: int) -> list[int]:
    """The exponents, ascending and capped at `power`, of the prime on the diagonal. The matrix is used up."""
    size = len(matrix)
    if size < (_COMPILED_ONCE_LOADED if "numba" in sys.modules else _COMPILED_FROM) or prime**power >= WORD:
        ranks = _ranks_in_numpy
    else:
        ranks = _ranks_binary if prime == 2 else _ranks_compiled
    with stage("eliminating", size) as advance:
        found = [
            level for level, rank in enumerate(ranks(matrix, prime, power, advance)) for _ in range(rank)
        ]
    return found + [power] * (size - len(found))

"""Between NumPy's arrays and FLINT's integers and matrices."""

import math
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat

from dfes_core.exact.arrays import Array
from dfes_core.memory import require_memory
from dfes_core.progress import stage

from .thresholds import FLINT_BITS

_LONG_CONVERSION = 10**6  # entries


def to_fmpz_mat(array: Array) -> fmpz_mat:
    # FLINT aborts the process when it runs out of memory, and its algorithms keep a few copies.
    require_memory(48 * array.size, "a dense {:,}×{:,} matrix".format(*array.shape))
    with stage("converting", blocking=array.size > _LONG_CONVERSION):
        return fmpz_mat(*array.shape, array.ravel().tolist())


def sparse_to_fmpz_mat(array: Array) -> fmpz_mat:
    """`to_fmpz_mat`, but faster when most entries are zero."""
    matrix, (rows, columns) = fmpz_mat(*array.shape), np.nonzero(array)
    for place, value in zip(zip(rows.tolist(), columns.tolist()), array[rows, columns].tolist()):
        matrix[place] = value
    return matrix


def to_array(matrix: fmpz_mat) -> Array:
    return np.array([int(x) for x in matrix.entries()], object).reshape(matrix.nrows(), matrix.ncols())


def quick_gcd(value: int | fmpz, modulus: int) -> int:
    """By FLINT, if the modulus is long."""
    if modulus.bit_length() > FLINT_BITS:
        return int(fmpz(modulus).gcd(value))
    return math.gcd(int(value), modulus)


to_python: Any = np.frompyfunc(int, 1, 1)


to_flint: Any = np.frompyfunc(fmpz, 1, 1)

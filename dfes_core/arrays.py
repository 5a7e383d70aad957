"""Arrays of integers of any size: int64 where that is exact, and Python ints where it is not."""

from typing import Any

import numpy as np

from .errors import InputError
from .integers import exact_integer

Array = np.ndarray[Any, Any]


def integer_array(values: Any, what: str) -> Array:
    """Any nested integers as an int64 array if all are below 2⁶² in size, else as Python ints."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iub" and not isinstance(values, np.ndarray):
            array = np.array(values, dtype=object)  # NumPy may have rounded to floats
    except ValueError:
        raise InputError(f"{what} must be an integer, but the rows differ in shape") from None
    if array.dtype.kind not in "iub":
        flat = [x if type(x) is int else exact_integer(x, what) for x in array.flat]
        array = np.array(flat, dtype=object).reshape(array.shape)
    return narrowed(array, copy=True)


def narrowed(array: Array, *, copy: bool = False) -> Array:
    """Integers as int64 if all are below 2⁶² in size, so that any two can be added; else as Python ints."""
    return array.astype(np.int64 if magnitude(array) < 2**62 else object, copy=copy)


def integer_matrix(matrix: Any) -> Array:
    if hasattr(matrix, "toarray"):
        matrix = matrix.toarray()
    elif hasattr(matrix, "tolist") and not isinstance(matrix, np.ndarray):
        matrix = matrix.tolist()
    if isinstance(matrix, list | tuple):
        for number, row in enumerate(matrix, 1):
            if not hasattr(row, "__len__"):
                raise InputError(f"a matrix is a sequence of rows, but row {number} is not a sequence")
            if len(row) != len(matrix[0]):
                raise InputError(
                    f"the matrix is ragged: row {number} has {len(row)} entries, and row 1 has "
                    f"{len(matrix[0])}"
                )
        matrix = matrix or np.zeros((0, 0), np.int64)
    array = integer_array(matrix, "each matrix entry")
    if array.ndim != 2:
        raise InputError(f"a matrix has two dimensions, and this has {array.ndim}")
    return array


def magnitude(array: Array) -> int:
    """The largest absolute value."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def holding(array: Array, bound: int) -> Array:
    """`array` in a type whose arithmetic is exact up to `bound`."""
    return array.astype(np.int64 if bound < 2**63 else object, copy=False)


def as_sympy(array: Array) -> Any:
    from sympy import Matrix

    return Matrix(*array.shape, array.ravel().tolist())

"""Arrays of integers of any size: int64 where that is exact, and Python ints where it is not."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from .integers import exact_integer

Array = np.ndarray[Any, Any]
_TYPES = ((np.int8, 2**7), (np.int16, 2**15), (np.int32, 2**31), (np.int64, 2**62))


def is_pandas(values: Any) -> bool:
    """Tell whether this is a Series or a DataFrame, without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(values, pandas.Series | pandas.DataFrame)


def is_masked_array(values: Any) -> bool:
    """Tell whether this is a masked array, without importing NumPy's module for them."""
    return "numpy.ma" in sys.modules and isinstance(values, np.ma.MaskedArray)


def has_default_labels(index: Any) -> bool:
    """Tell whether an axis has the index 0, 1, 2, … that pandas gives to data without labels."""
    is_range = isinstance(index, sys.modules["pandas"].RangeIndex)
    return is_range and range(index.start, index.stop, index.step) == range(len(index))


def without_labels(values: Any) -> Array:
    """Return the values of a pandas object. A column of floats does not round the integers of another."""
    is_mixed = values.ndim == 2 and len(set(values.dtypes)) > 1
    array: Array = values.to_numpy(object) if is_mixed else values.to_numpy()
    return array


def check_unmasked(values: Any, what: str) -> None:
    """Refuse a masked array, or nested rows of them, if an entry is masked. NumPy would use what it hides."""
    if is_masked_array(values) and np.ma.is_masked(values):
        raise InputError(
            f"{what} must be a number, and {np.ma.count_masked(values):,} of these are masked; "
            "the array's filled(0) counts them as 0"
        )
    if isinstance(values, list | tuple) and values and hasattr(values[0], "__len__"):
        for row in values:
            check_unmasked(row, what)


def integer_array(values: Any, what: str) -> Array:
    """Any nested integers as an int64 array if all are below 2⁶² in size, else as Python ints.

    They are read by position, so a mask or labels, which would be lost, are refused.
    """
    if "numpy.ma" in sys.modules:
        check_unmasked(values, what)
    if is_pandas(values):
        if not all(map(has_default_labels, values.axes)):
            raise InputError(
                f"{what} is read by its position, so the labels of this {type(values).__name__} would be "
                "lost; pass its to_numpy(), in the right order"
            )
        values = without_labels(values)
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


def narrowest(bound: int) -> type:
    """The smallest type for integers of at most this size. As in `narrowed`, words end at 2⁶²."""
    return next((dtype for dtype, limit in _TYPES if bound < limit), object)


def padded(array: Array, margins: Sequence[tuple[int, int]], value: int = 0) -> Array:
    """`np.pad` would put machine words among Python's integers, and sums with those overflow."""
    whole = np.full([side + sum(margin) for side, margin in zip(array.shape, margins)], value, array.dtype)
    whole[tuple(slice(before, before + side) for side, (before, _) in zip(array.shape, margins))] = array
    return whole


def integer_matrix(matrix: Any) -> Array:
    if is_pandas(matrix):  # what is said of a matrix holds for its rows and columns as they stand
        matrix = without_labels(matrix)
    if hasattr(matrix, "tolist") and not isinstance(matrix, np.ndarray):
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


def occupied_rows(matrix: Any) -> tuple[tuple[int, int], Array, Array]:
    """The shape of an `integer_matrix`, and the numbers and entries of some rows: all others are zero.

    Rows of zeros are passed over before conversion, which is where a nearly empty matrix spends its time.
    """
    if type(matrix) is np.ndarray and matrix.ndim == 2 and matrix.dtype.kind in "iubf":
        used = np.flatnonzero(matrix.any(axis=1))
        return (len(matrix), matrix.shape[1]), used, integer_matrix(matrix[used])
    if isinstance(matrix, list) and matrix and isinstance(matrix[0], list):
        zeros = [0] * len(matrix[0])
        with suppress(ValueError, TypeError):  # a faulty matrix gets its message below
            if all(isinstance(row, list) and len(row) == len(zeros) for row in matrix):
                used = np.flatnonzero([row != zeros for row in matrix])
                return (len(matrix), len(zeros)), used, integer_matrix([matrix[i] for i in used])
    dense = integer_matrix(matrix)
    return (len(dense), dense.shape[1]), np.arange(len(dense)), dense


def magnitude(array: Array) -> int:
    """The largest absolute value."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def holding(array: Array, bound: int) -> Array:
    """`array` in a type whose arithmetic is exact up to `bound`."""
    return array.astype(np.int64 if bound < 2**63 else object, copy=False)


def total(values: Array) -> int:
    return int(values.sum(dtype=np.int64 if magnitude(values) * len(values) < 2**63 else object))


def exact_sum(first: Array, second: Array) -> Array:
    return narrowed(narrowed(first) + narrowed(second))


def as_sympy(array: Array) -> Any:
    from sympy import Matrix

    return Matrix(*array.shape, array.ravel().tolist())

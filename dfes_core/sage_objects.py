"""Sage's graphs, matrices and configurations, known by their classes' names: Sage is never imported."""

from typing import Any

from .errors import InputError


def _is_a(value: Any, *names: str) -> bool:
    return any(kind.__name__ in names and kind.__module__.startswith("sage.") for kind in type(value).__mro__)


def is_sage_graph(value: Any) -> bool:
    return _is_a(value, "GenericGraph")


def is_sage_matrix(value: Any) -> bool:
    return _is_a(value, "Matrix")


def sage_matrix_shape(matrix: Any) -> tuple[int, int]:
    if matrix.base_ring().characteristic():
        raise InputError(f"the matrix is over the {matrix.base_ring()}; lift it to the integers first")
    return int(matrix.nrows()), int(matrix.ncols())

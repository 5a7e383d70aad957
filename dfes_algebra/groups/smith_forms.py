"""The Smith normal form of a Laplacian or of any integer matrix."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from flint import fmpz_mat

from dfes_core.arrays import Array, as_sympy, integer_matrix
from dfes_core.errors import InputError
from dfes_core.graphs.graph import Graph
from dfes_core.loading import load_graph
from dfes_core.memory import require_memory
from dfes_core.notation import abridged, runs

from ..linalg.conversions import to_array
from ..linalg.transforms import Smith
from .critical_group import invariants


@dataclass(frozen=True, eq=False, repr=False)
class SmithForm:
    """`left · M · right` is the diagonal matrix of `shape`, and both transforms have determinant ±1."""

    diagonal: tuple[int, ...]
    shape: tuple[int, int]
    _make_transforms: Callable[[], tuple[fmpz_mat, fmpz_mat]]

    @cached_property
    def _transforms(self) -> tuple[fmpz_mat, fmpz_mat]:
        return self._make_transforms()

    @cached_property
    def left(self) -> fmpz_mat:
        return self._transforms[0]

    @cached_property
    def right(self) -> fmpz_mat:
        return self._transforms[1]

    @property
    def rank(self) -> int:
        return len(self.diagonal) - self.diagonal.count(0)

    def to_numpy(self) -> tuple[Array, Array, Array]:
        """(S, left, right) as arrays of Python ints, so that their products cannot overflow."""
        middle = np.zeros(self.shape, object)
        middle[range(len(self.diagonal)), range(len(self.diagonal))] = self.diagonal
        return middle, to_array(self.left), to_array(self.right)

    def to_sympy(self) -> tuple[Any, ...]:
        """(S, left, right) as sympy matrices."""
        return tuple(map(as_sympy, self.to_numpy()))

    def _entries(self, repeated: str) -> str:
        terms = [repeated.format(abridged(d), n) if n > 1 else abridged(d) for d, n in runs(self.diagonal)]
        return ", ".join(terms)

    def __repr__(self) -> str:
        return f"<SmithForm {self.shape[0]}×{self.shape[1]}: diag({self._entries('{} ×{}')})>"

    def _repr_latex_(self) -> str:
        return r"$\operatorname{diag}(" + self._entries("{}^{{({})}}").replace("…", r"\ldots ") + ")$"


def smith_form(matrix: Any, *, transforms: bool = False, **options: Any) -> SmithForm:
    """The Smith normal form of an integer matrix, or of a graph's Laplacian.

    A spec, a path or a graph object stands for its Laplacian, and takes the `load_graph` options.
    The diagonal is non-negative, each entry divides the next, and zeros come last. The transforms
    are computed at once with `transforms`, and otherwise when first read.

    >>> form = smith_form([[2, 4], [6, 8]], transforms=True)
    >>> form.diagonal
    (2, 4)
    >>> (form.left * fmpz_mat([[2, 4], [6, 8]]) * form.right).tolist()
    [[2, 0], [0, 4]]
    """
    if isinstance(matrix, str | os.PathLike | Graph) or hasattr(matrix, "is_multigraph"):
        graph = load_graph(matrix, **options)
        size = len(graph)

        @cache
        def dense() -> Smith:
            require_memory(size**2 * 200, f"the dense transforms of {graph.name}")
            return Smith(graph.laplacian.dense())

        if transforms:
            diagonal = dense().diagonal
        else:
            factors = invariants(graph).invariant_factors
            diagonal = (1,) * (size - 1 - len(factors)) + factors + (0,)
        form = SmithForm(diagonal, (size, size), lambda: dense().transforms)
    elif options:
        raise InputError(f"{', '.join(options)} applies to a graph, not to a matrix")
    else:
        array = integer_matrix(matrix)
        smith = Smith(array)
        form = SmithForm(smith.diagonal, (array.shape[0], array.shape[1]), lambda: smith.transforms)
    if transforms:
        _ = form.left
    return form

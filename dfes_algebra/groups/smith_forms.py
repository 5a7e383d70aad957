"""The Smith normal form of a Laplacian or of any integer matrix."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Unpack

import numpy as np
from flint import fmpz_mat

from dfes_core.errors import InputError, check_method, shown
from dfes_core.exact.arrays import Array, as_sympy
from dfes_core.exact.sparse import Entries
from dfes_core.graphs.admission import ReadOptions
from dfes_core.graphs.connectivity import components_of
from dfes_core.graphs.graph import Graph, lattice_of, require_room
from dfes_core.graphs.sinks import Sink, contracted, sink_positions
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    Integers,
    public,
)
from dfes_core.loading import is_network, load
from dfes_core.notation import abridged, runs
from dfes_core.results import Result

from ..linalg.choices import AUTO, COKERNEL_METHODS
from ..linalg.conversions import to_array
from ..linalg.smith.diagonal import DIAGONAL_METHODS, smith_factors
from ..linalg.smith.transforms import Smith
from .critical_group import GROUP_METHODS, invariants

_KINDS = ("laplacian", "adjacency", "signless")


@dataclass(frozen=True, eq=False, repr=False)
class SmithForm(Result):
    """`left · M · right` is the diagonal matrix of `shape`, and both transforms have determinant ±1.

    Two forms are equal if their diagonal matrices are, whichever matrices they came from.
    """

    diagonal: tuple[int, ...]
    shape: tuple[int, int]
    _make_transforms: Callable[[], tuple[fmpz_mat, fmpz_mat]]

    _COSTLY = ("left", "right")

    def _key(self) -> tuple[Any, ...]:
        return self.diagonal, self.shape

    @cached_property
    def _transforms(self) -> tuple[fmpz_mat, fmpz_mat]:
        return self._make_transforms()

    @cached_property
    def left(self) -> fmpz_mat:
        """The transform of the rows, if the transforms were asked for."""
        return self._transforms[0]

    @cached_property
    def right(self) -> fmpz_mat:
        """The transform of the columns, if the transforms were asked for."""
        return self._transforms[1]

    @property
    def rank(self) -> int:
        """The number of diagonal entries that are not 0."""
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


def _glued(graph: Graph) -> Graph:
    """The components joined at their first vertices. Its critical group is the sum of theirs."""
    return contracted(graph, np.unique(components_of(graph))).graph


def _with_transforms(entries: Entries, method: str) -> Smith:
    return Smith(entries.dense(), COKERNEL_METHODS.get(method, AUTO))


def _transforms_of_matrix(entries: Entries, method: str = "auto") -> tuple[fmpz_mat, fmpz_mat]:
    return _with_transforms(entries, method).transforms


def _of_matrix(entries: Entries, transforms: bool, method: str) -> SmithForm:
    if method == "characters":
        raise InputError('the method "characters" is for the Laplacian of an undirected lattice')
    whole = _with_transforms(entries, method) if transforms else None
    found = whole.diagonal if whole else tuple(smith_factors(entries, method))
    diagonal = found + (0,) * (min(entries.shape) - len(found))
    form = SmithForm(diagonal, entries.shape, partial(_transforms_of_matrix, entries, method))
    if whole:
        vars(form)["_transforms"] = whole.transforms
    return form


def _entries(graph: Graph, kind: str, sinks: Array) -> Entries:
    """A matrix of the graph, without the rows and columns of the sinks."""
    require_room(graph, "the matrix", edge=500, vertex=100, kernels=True)
    if graph.directed:
        tails, heads, counts = graph.arcs
    else:
        tails, heads, counts = graph.adjacency.rows, graph.adjacency.indices, graph.adjacency.data
    if kind != "adjacency":  # each arc adds to the degree of its tail
        counts = np.concatenate([-counts if kind == "laplacian" else counts, counts])
        tails, heads = np.concatenate([tails, tails]), np.concatenate([heads, tails])
    is_site = np.ones(len(graph), bool)
    is_site[sinks] = False
    position, kept, size = np.cumsum(is_site) - 1, is_site[tails] & is_site[heads], len(graph) - len(sinks)
    return Entries.summed((size, size), position[tails[kept]], position[heads[kept]], counts[kept])


def _transforms_of_graph(
    graph: Graph, kind: str, sinks: Array, method: str = "auto"
) -> tuple[fmpz_mat, fmpz_mat]:
    return _transforms_of_matrix(_entries(graph, kind, sinks), method)


def _of_graph(graph: Graph, kind: str, sinks: Array, transforms: bool, method: str) -> SmithForm:
    if transforms or kind != "laplacian" or graph.directed or method in DIAGONAL_METHODS:
        return _of_matrix(_entries(graph, kind, sinks), transforms, method)
    size, merged = len(graph) - len(sinks), contracted(graph, sinks).graph
    connected = merged if lattice_of(merged) else _glued(merged)
    factors = invariants(connected, method=method).invariant_factors
    rank = len(connected) - 1
    diagonal = (1,) * (rank - len(factors)) + factors + (0,) * (size - rank)
    return SmithForm(diagonal, (size, size), partial(_transforms_of_graph, graph, kind, sinks, method))


def load_for_smith(source: object, kind: str, **options: Any) -> Graph:
    if kind not in _KINDS:
        raise InputError(f"unknown kind of matrix {shown(kind)}; choose from {', '.join(_KINDS)}")
    read = ReadOptions(**options, connected=False, drop_loops=kind == "laplacian", takes_digraphs=True)
    return load(source, read)


@public
def smith_form(
    matrix: GraphLike | Integers | Entries,
    *,
    transforms: bool = False,
    kind: str | None = None,
    sink: Sink = None,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> SmithForm:
    """The Smith normal form of an integer matrix, or of a matrix of a graph.

    Parameters
    ----------
    matrix : rows of integers, a NumPy, SciPy, SymPy, FLINT or Sage matrix, or a graph
        A spec, a path, a dict of neighbours or a graph object stands for its Laplacian, and may be
        disconnected. A list is always a matrix here, so pass a list of edges through `load_graph`.
    transforms : bool
        Compute `left` and `right` at once; otherwise they are computed when first read.
    kind : "laplacian", "adjacency" or "signless"
        For a graph: D − A, A or D + A. A digraph has a row for each tail, and its out-degrees in D.
    sink : vertex, or set or list of vertices, optional
        For a graph: leave out these rows and columns, which gives the reduced Laplacian.
    method : "auto", "pivots", "minors", or a method of `invariants`
        All give the same diagonal, and "auto" takes the quickest. "pivots" eliminates in integers while the
        matrix is sparse, and "minors" starts from a largest nonsingular submatrix. These two, and
        "characters", which is for the Laplacian of a lattice, do not find transforms.
    **options
        For a graph, as for `load_graph`.

    Returns
    -------
    SmithForm
        Its diagonal is non-negative, each entry divides the next, and zeros come last.

    Examples
    --------
    >>> form = smith_form([[2, 4], [6, 8]], transforms=True)
    >>> form.diagonal
    (2, 4)
    >>> (form.left * fmpz_mat([[2, 4], [6, 8]]) * form.right).tolist()
    [[2, 0], [0, 4]]

    References
    ----------
    .. [1] H. J. S. Smith, "On systems of linear indeterminate equations and congruences",
       Phil. Trans. R. Soc. London 151 (1861).
    """
    check_method(method, (*DIAGONAL_METHODS, *GROUP_METHODS))
    if transforms and method != "auto" and method not in COKERNEL_METHODS:
        raise InputError(f'the method "{method}" finds the diagonal alone, and not the transforms')
    if isinstance(matrix, str | os.PathLike | Mapping) or is_network(matrix):
        kind = kind or "laplacian"
        graph = load_for_smith(matrix, kind, **options)
        sinks = np.zeros(0, np.int64) if sink is None else sink_positions(graph, sink)
        form = _of_graph(graph, kind, sinks, transforms, method)
    elif options or kind or sink is not None:
        given = ", ".join(options) or ("kind" if kind else "sink")
        raise InputError(f"{given} applies to a graph, not to a matrix")
    else:
        form = _of_matrix(Entries.of(matrix), transforms, method)
    if transforms:
        _ = form.left
    return form

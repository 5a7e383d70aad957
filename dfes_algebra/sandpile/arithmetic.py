"""What a `Configuration` and a `Divisor` share: arithmetic, lookup, firing, and how they show themselves."""

import operator
from collections.abc import Callable, Hashable, Iterator, Mapping, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self, SupportsIndex, cast

import numpy as np

from dfes_core.errors import InputError, shown
from dfes_core.exact.arrays import Array, holding, is_pandas, magnitude, narrowed, narrowest, total
from dfes_core.exact.integers import exact_integer
from dfes_core.graphs.graph import Graph, are_alike
from dfes_core.graphs.on_graph import OnGraph, named
from dfes_core.graphs.sinks import listed_vertices
from dfes_core.graphs.tuples import Moves
from dfes_core.interface import HeightsLike
from dfes_core.notation import abridged
from dfes_core.notebooks import notebook_picture
from dfes_core.results import Result

from ..laplacian.firing import fired

_MOST_SHOWN, _MOST_IN_ROWS = 16, 64  # heights in a `repr`: by vertex, and as the rows of a lattice

Firing = Hashable | Set[Any] | list[Any] | Mapping[Any, SupportsIndex] | OnGraph | Array


def _is_vertex(graph: Graph, given: Any) -> bool:
    try:
        graph.index(given)
    except (InputError, TypeError):  # the latter if it cannot be hashed
        return False
    return True


def _is_script(graph: Graph, given: Any) -> bool:
    """Tell whether an argument of `fire` says how often each vertex fires, rather than which ones do.

    A tuple with a count for each vertex does, unless it could also be one vertex or a list of them all.
    """
    if isinstance(given, Mapping | OnGraph | Moves) or is_pandas(given):
        return True
    if isinstance(given, np.ndarray):
        return given.ndim > 1 and given.shape == graph._layout.shape
    if not isinstance(given, tuple) or len(given) != len(graph) or _is_vertex(graph, given):
        return False
    if not all(isinstance(count, int | np.integer) for count in given):
        return False
    if set(given) == set(graph.vertices):
        raise InputError(
            f"{shown(given)} could name every vertex, or say how often each fires; pass a set or a dict"
        )
    return True


def _are_moves(graph: Graph, given: Any) -> bool:
    """Tell whether these are pairs (vertex, times) that cannot be taken for vertices or coordinates."""
    if not isinstance(given, list | tuple) or graph._layout.grid_shape or _is_vertex(graph, given):
        return False
    are_pairs = all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in given)
    return are_pairs and not any(_is_vertex(graph, tuple(pair)) for pair in given)


class VertexValues(OnGraph, Result):
    """An immutable integer at each vertex that is no sink."""

    _bound: int  # no value is larger, so a sum need not look for overflow
    # Names that a newcomer may try, most of them Sage's.
    _KNOWN_AS: ClassVar[Mapping[str, str]] = {
        "deg": "degree",
        "energy": "degree",
        "values": "heights",
        "items": "to_dict()",
        "lend": "fire(v)",
        "topple": "fire(v)",
        "fire_vertex": "fire(v)",
        "fire_set": "fire({u, v})",
        "fire_script": "fire({v: times})",
    }
    __array_ufunc__ = None  # so that NumPy leaves `array + value` to us
    __pandas_priority__ = 5000  # above that of a DataFrame, so that pandas does the same

    def _is_small(self) -> bool:
        return self.graph._is_small()

    def _hold(self, graph: Graph, sinks: Array, values: Array, bound: int | None = None) -> None:
        """Take over an array that nothing else holds."""
        values[sinks] = 0
        if bound is None or values.dtype == object:
            bound = magnitude(values)
            values = values.astype(narrowest(bound), copy=False)
        values.flags.writeable = False
        vars(self).update(graph=graph, _sinks=sinks, _stored=values, _bound=bound)

    def _holding(self, values: Array, bound: int | None = None) -> Self:
        """Other values on the same graph, with the same sinks."""
        made = object.__new__(type(self))
        made._hold(self.graph, self._sinks, values, bound)
        return made

    def _vector(self, heights: Any) -> Array:
        return self.graph.vector(heights)

    def _operand(self, other: object) -> Self | None:
        """Plain heights are taken to be on this graph. None for what is no heights."""
        if isinstance(other, list | tuple | Mapping | np.ndarray) or is_pandas(other):
            return self._holding(self._vector(other))
        if not isinstance(other, VertexValues):
            return None
        if not isinstance(other, type(self)):
            kind = type(self).__name__
            raise TypeError(
                f"a {kind} and a {type(other).__name__} do not combine; {kind}(graph, value) converts it"
            )
        if not are_alike(self.graph, other.graph):
            raise InputError(f"these are on different graphs, {self.graph.name} and {other.graph.name}")
        if self._sinks is not other._sinks and not np.array_equal(self._sinks, other._sinks):
            raise InputError("these configurations have different sinks")
        return other

    def _combined(self, other: object, operation: Callable[..., Array]) -> Self:
        if (operand := self._operand(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        bound = self._bound + operand._bound
        return self._holding(operation(self._stored, operand._stored, dtype=narrowest(bound)), bound)

    def __add__(self, other: HeightsLike) -> Self:
        return self._combined(other, np.add)

    def __radd__(self, other: HeightsLike | int) -> Self:
        return self if type(other) is int and other == 0 else self._combined(other, np.add)  # `sum`

    def __sub__(self, other: HeightsLike) -> Self:
        return self._combined(other, np.subtract)

    def __rsub__(self, other: HeightsLike) -> Self:
        return self._combined(other, lambda ours, theirs, dtype: np.subtract(theirs, ours, dtype=dtype))

    def __neg__(self) -> Self:
        return self._holding(-self._stored, self._bound)

    def __mul__(self, factor: SupportsIndex) -> Self:
        if isinstance(factor, VertexValues):
            raise TypeError(
                "only an integer multiplies heights; the group's operation is (a + b).recurrent()"
            )
        if not hasattr(factor, "__index__"):
            return NotImplemented
        times = exact_integer(factor, "a factor")
        bound = max(self._bound, 1) * max(abs(times), 1)
        return self._holding(self._stored.astype(narrowest(bound), copy=False) * times, bound)

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        try:
            operand = self._operand(other)
        except (InputError, TypeError):
            return False
        return NotImplemented if operand is None else np.array_equal(self._stored, operand._stored)

    def __hash__(self) -> int:
        return hash(self.heights)

    def _everywhere(self, other: object, relation: Callable[[Array, Array], Array]) -> bool:
        if (operand := self._operand(other)) is None:
            raise TypeError(
                f"heights compare with other heights, vertex by vertex, and not with {shown(other)}"
            )
        return bool(relation(self._stored, operand._stored).all())

    def __le__(self, other: HeightsLike) -> bool:
        return self._everywhere(other, operator.le)

    def __ge__(self, other: HeightsLike) -> bool:
        return self._everywhere(other, operator.ge)

    def __lt__(self, other: HeightsLike) -> bool:
        return self <= other and self != other

    def __gt__(self, other: HeightsLike) -> bool:
        return self >= other and self != other

    def __getitem__(self, vertex: Hashable) -> int:
        if not isinstance(vertex, Hashable) or isinstance(vertex, slice):
            raise InputError(f"{shown(vertex)} is no vertex; `heights` and `to_numpy()` can be sliced")
        return int(self._stored[self.graph.index(vertex)])

    def __iter__(self) -> Iterator[int]:
        return iter(self.heights)

    def __reversed__(self) -> Iterator[int]:
        return reversed(self.heights)

    def __len__(self) -> int:
        return len(self.graph)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self.to_numpy(), dtype)

    if not TYPE_CHECKING:  # a type checker that saw this would take any mistyped name for a real one

        def __getattr__(self, name: str) -> Any:
            advice = f"; dfes has it as {self._KNOWN_AS[name]}" if name in self._KNOWN_AS else ""
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{advice}")

    @cached_property
    def heights(self) -> tuple[int, ...]:
        """The height of every vertex, in vertex order."""
        return tuple(self._stored.tolist())

    @cached_property
    def degree(self) -> int:
        """The number of chips, which is the energy."""
        return total(self._stored)

    @property
    def support(self) -> list[Hashable]:
        """The vertices whose height is not 0."""
        return named(self.graph, np.flatnonzero(self._stored))

    @property
    def _is_unstable(self) -> Array:
        unstable: Array = (self._stored >= self.graph.degrees) & (self.graph.degrees > 0)
        unstable[self._sinks] = False
        return unstable

    @property
    def unstable(self) -> list[Hashable]:
        """The vertices that hold at least their degree, and so can fire without going into debt."""
        return named(self.graph, np.flatnonzero(self._is_unstable))

    def is_stable(self) -> bool:
        """Whether no vertex is `unstable`."""
        return not self._is_unstable.any()

    def is_effective(self) -> bool:
        """Whether no height is negative."""
        return bool(self._stored.min() >= 0)

    def _script(self, vertices: Firing) -> Array:
        if _is_script(self.graph, vertices):
            return self.graph.vector(vertices, "script")
        if _are_moves(self.graph, vertices):
            script = np.zeros(len(self.graph), object)
            for vertex, times in cast(Any, vertices):
                script[self.graph.index(vertex)] += exact_integer(times, "the number of times")
            return narrowed(script)
        script = np.zeros(len(self.graph), np.int64)
        positions = list(map(self.graph.index, listed_vertices(self.graph, vertices)))
        if len(set(positions)) < len(positions):
            raise InputError(
                "a list names the vertices that fire, once each, and this one has a vertex twice. "
                "A dict {vertex: times} fires a script"
            )
        script[positions] = 1
        return script

    def fire(self, vertices: Firing, times: SupportsIndex = 1) -> Self:
        """Send a chip along each edge that leaves a vertex, whether or not it can afford that.

        Parameters
        ----------
        vertices : vertex, set or list of vertices, or script
            A script says how often each fires: a dict, a `Divisor`, a `Configuration`, `winning_moves`, or
            a tuple or lattice-shaped array with a count for every vertex, such as an odometer. Any other
            tuple is one vertex.
        times : int
            How often to do all that. A negative number borrows.
        """
        script, count = self._script(vertices), exact_integer(times, "the number of times")
        if count != 1:
            script = holding(script, (1 + magnitude(script)) * (1 + abs(count))) * count
        return self._holding(fired(self.graph, self._stored, script))

    def borrow(self, vertices: Firing, times: SupportsIndex = 1) -> Self:
        """Undo `fire`: take a chip along each edge."""
        return self.fire(vertices, -exact_integer(times, "the number of times"))

    def to_numpy(self) -> Array:
        """A new array, in the lattice's shape if there is one, and otherwise in vertex order.

        A sink's entry is 0. The outside of a box has no place in its shape, so where that vertex holds
        chips the array is flat.
        """
        layout = self.graph._layout
        fits = not layout.first_site or (len(self._sinks) and self._sinks[0] == 0)
        return layout.shaped(self._stored) if fits and layout.shape else self._values

    def to_dict(self) -> dict[Hashable, int]:
        """The height of each vertex that is no sink."""
        found = dict(zip(self.graph.vertices, self._stored.tolist()))
        for sink in named(self.graph, self._sinks):
            del found[sink]
        return found

    def _listed(self) -> str:
        """The heights for a `repr`: the rows of a small lattice, or else the first few by vertex."""
        graph = self.graph
        if graph.grid_shape and len(graph) <= _MOST_IN_ROWS + 1 and (grid := self.to_numpy()).ndim == 2:
            rows = (", ".join(map(abridged, row)) for row in grid.tolist())
            return "[" + ", ".join(f"[{row}]" for row in rows) + "]"
        first = np.arange(min(len(graph), _MOST_SHOWN + len(self._sinks) + 1))
        sites = np.setdiff1d(first, self._sinks).tolist()
        pairs = [f"{shown(graph.vertices[i])}: {abridged(int(self._stored[i]))}" for i in sites]
        return (
            "{" + ", ".join(pairs if len(pairs) <= _MOST_SHOWN else [*pairs[: _MOST_SHOWN // 2], "…"]) + "}"
        )

    def _repr_png_(self) -> bytes | None:
        return notebook_picture(self)

"""Moving within an atom, and telling atoms apart (Theorem 2)."""

from dataclasses import dataclass
from typing import Literal, Unpack, overload

from dfes_core.errors import InputError, check_method
from dfes_core.exact.arrays import Array
from dfes_core.graphs.graph import Heights
from dfes_core.graphs.on_graph import as_element, has_sinks, sink_for
from dfes_core.interface import (
    GraphLike,
    GraphOptions,
    HeightsLike,
    public,
)
from dfes_core.loading import load_graph
from dfes_core.notation import abridged

from ..groups.critical_group import CriticalGroup, group_of
from ..groups.harmonic_functions import HarmonicFunction
from ..laplacian.firing import fired
from ..laplacian.potential import Obstacle, whole_potential
from ..linalg.choices import AUTO, IN_LONG_INTEGERS, LIFTINGS, Choices

_METHODS = {"dense": IN_LONG_INTEGERS, **LIFTINGS}
_FEW_VERTICES = 150  # up to here the generators cost little, and one of them is the plainer proof


@dataclass(frozen=True, repr=False)
class AtomComparison:
    """Whether two configurations share an atom, with the proof. It is true if they do.

    Then `firing_script` says how often each vertex fires to turn the first into the other, as `fire` takes
    it. `script` says how often each *borrows* instead, as `isoinvariant` takes it: other = configuration +
    ∇²·`script`. Each is the least that is nowhere negative. If they share no atom, `values` holds the two
    different values of `invariant`, or the two energies if that is None.
    """

    same_atom: bool
    script: tuple[int, ...] | None = None
    invariant: HarmonicFunction | None = None
    values: tuple[int, int] | None = None

    @property
    def firing_script(self) -> tuple[int, ...] | None:
        """How often each vertex fires to turn the first configuration into the other; None if none does."""
        if self.script is None:
            return None
        most = max(self.script)
        return tuple(most - borrowed for borrowed in self.script)

    def __bool__(self) -> bool:
        return self.same_atom

    def __repr__(self) -> str:
        if self.values is None:
            return "<AtomComparison: same atom>"
        what = f"an invariant mod {abridged(self.invariant.modulus)}" if self.invariant else "the energy"
        return f"<AtomComparison: different atoms; {what} is {' and '.join(map(abridged, self.values))}>"


@overload
def isoinvariant(
    graph: GraphLike,
    configuration: HeightsLike,
    script: HeightsLike,
    *,
    shaped: Literal[False] = False,
    **options: Unpack[GraphOptions],
) -> tuple[int, ...]: ...
@overload
def isoinvariant(
    graph: GraphLike,
    configuration: HeightsLike,
    script: HeightsLike,
    *,
    shaped: Literal[True],
    **options: Unpack[GraphOptions],
) -> Array: ...
@overload
def isoinvariant(
    graph: GraphLike,
    configuration: HeightsLike,
    script: HeightsLike,
    *,
    shaped: bool,
    **options: Unpack[GraphOptions],
) -> Heights: ...
@public
def isoinvariant(
    graph: GraphLike,
    configuration: HeightsLike,
    script: HeightsLike,
    *,
    shaped: bool = False,
    **options: Unpack[GraphOptions],
) -> Heights:
    """configuration + ∇²·script. These are all the transformations that keep every invariant.

    Each vertex borrows as often as the script says, on a digraph too. That is the paper's sign, and the
    opposite of that in `Divisor.fire`.

    Parameters
    ----------
    script : sequence, lattice-shaped array or dict
        An integer for each vertex.

    Examples
    --------
    >>> isoinvariant("cycle:4", [0, 1, 0, 1], [1, 0, 0, 0])
    (2, 0, 0, 0)

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorem 2.
    """
    loaded = load_graph(graph, **options)
    moved = fired(loaded, loaded.vector(configuration), -loaded.vector(script, "script"))
    return loaded.heights(moved, shaped)


@public
def same_atom(
    graph: GraphLike | CriticalGroup,
    configuration: HeightsLike,
    other: HeightsLike,
    *,
    method: str = "auto",
    **options: Unpack[GraphOptions],
) -> AtomComparison:
    """Whether two configurations share an atom (are linearly equivalent), as an `AtomComparison`.

    Two `Configuration` values are compared as elements of the group, so grains may have gone to their sink.

    Parameters
    ----------
    graph : graph or CriticalGroup
        A group that is passed keeps the work that it has done.
    other : sequence, lattice-shaped array or dict
        A height for each vertex. A dict may omit its zeros.
    method : "auto", "dense", "lifting", "substitution", "rounds" or "fronts"
        How the script is solved for: as a dense system, or by lifting as for `invariants`. All give the same
        answer and script, and "auto" takes the quickest. Different atoms may be told by different invariants.

    Examples
    --------
    >>> same_atom("cycle:4", [0, 1, 0, 1], [2, 0, 0, 0]).script
    (1, 0, 0, 0)
    >>> bool(same_atom("cycle:4", [0, 1, 0, 1], [1, 1, 0, 0]))
    False

    References
    ----------
    .. [1] M. Casartelli, L. Dall'Asta, A. Vezzani and P. Vivo, "Dynamical invariants in the deterministic
       fixed-energy sandpile" (2006), Theorem 2.
    """
    check_method(method, _METHODS)
    group = group_of(graph, options)
    if has_sinks(configuration) and has_sinks(other):
        if len(sink_for(group.graph, other, sink_for(group.graph, configuration, None))) > 1:  # type: ignore[arg-type]
            raise InputError("with several sinks, compare the recurrent() forms of two configurations")
        configuration, other = as_element(configuration), as_element(other)
    first, second = (group.graph.vector(heights).astype(object) for heights in (configuration, other))
    return compared(group, first, second, _METHODS.get(method, AUTO))


def compared(group: CriticalGroup, first: Array, second: Array, choices: Choices) -> AtomComparison:
    """Compare two vectors of heights, which hold Python ints."""
    if first.sum() != second.sum():
        return AtomComparison(False, values=(first.sum(), second.sum()))
    found = whole_potential(group.graph, second - first, choices)
    if not isinstance(found, Obstacle):
        return AtomComparison(True, tuple((found - found.min()).tolist()))
    if len(group.graph) <= _FEW_VERTICES:
        invariant = next(h for h in group.generators if h(first) != h(second))
    else:
        invariant = HarmonicFunction(found.modulus, tuple(found.values.tolist()))
    return AtomComparison(False, invariant=invariant, values=(invariant(first), invariant(second)))

"""The parallel toppling rule and its orbits."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, wraps
from numbers import Number
from typing import Any, ClassVar, NamedTuple, ParamSpec, Unpack, cast

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.errors import notice, shown
from dfes_core.exact.arrays import Array, holding, magnitude, narrowed
from dfes_core.graphs.on_graph import has_sinks, sink_for, sinks_text
from dfes_core.graphs.sandpile_graph import SandpileGraph
from dfes_core.graphs.sinks import Sink, listed_vertices
from dfes_core.interface import (
    Batch,
    Ceilings,
    GraphLike,
    GraphOptions,
    HeightsLike,
    public,
)
from dfes_core.loading import load_graph
from dfes_core.notation import decimal
from dfes_core.results import Result

from .arguments import step_count
from .engine import MAX_STEPS, engine_for

P = ParamSpec("P")


class _Origin(NamedTuple):
    """What it takes to run an orbit again."""

    graph: Graph
    thresholds: Array | None
    sinks: list[Hashable]
    start: Array
    max_steps: int


@dataclass(frozen=True, repr=False)
class Orbit:
    """Where a configuration ends up. If the step budget ran out, it is not `resolved` and all is None.

    `state` is the first configuration of the cycle in lexicographic order, so two orbits share a basin
    exactly when they share a `state`. `activity` is the mean share of sites that topple on the cycle.
    """

    transient: int | None = None
    period: int | None = None
    activity: Fraction | None = None
    state: tuple[int, ...] | None = None
    _origin: ClassVar[_Origin | None] = None  # `Sandpile` sets it on each orbit; it is no part of the value

    @property
    def resolved(self) -> bool:
        """Whether the cycle was found within the step budget."""
        return self.period is not None

    @property
    def frozen(self) -> bool | None:
        """Whether the pile comes to rest."""
        return None if self.activity is None else self.activity == 0

    @cached_property
    def name(self) -> str | None:
        """A short label for the cycle: the start of the SHA-256 of `state`, written with commas."""
        if self.state is None:
            return None
        return hashlib.sha256(",".join(map(decimal, self.state)).encode()).hexdigest()[:16]

    def __repr__(self) -> str:
        if not self.resolved:
            return "<Orbit: unresolved>"
        return f"<Orbit: transient {self.transient}, period {self.period}, activity {self.activity}>"

    def _repr_latex_(self) -> str:
        if not self.resolved:
            return r"$\text{unresolved}$"
        return rf"$t_0 = {self.transient},\ \ell = {self.period},\ a = {self.activity}$"


def _noticing_sage_habit(initialise: Callable[P, None]) -> Callable[P, None]:
    """Only here can a second argument be told from `thresholds=`, which says what is meant."""

    @wraps(initialise)
    def noticing(*arguments: P.args, **keywords: P.kwargs) -> None:
        initialise(*arguments, **keywords)
        pile, _, given, *_ = cast(tuple[Any, ...], (*arguments, None, None))
        if _is_one_number(given) and _is_vertex(pile.graph, given) and keywords.get("sink") is None:
            notice(
                f"Sandpile(graph, {given}) makes every site topple at {given} grains. For a sink, as in "
                f"Sage, write sink={given}; thresholds={given} keeps this meaning, without the notice"
            )

    return noticing


def _is_one_number(given: Any) -> bool:
    return isinstance(given, Number) or (hasattr(given, "__index__") and not isinstance(given, np.ndarray))


def _is_vertex(graph: Graph, given: Any) -> bool:
    try:
        return isinstance(given, Hashable) and graph.index(given) >= 0
    except InputError:
        return False


def _read_thresholds(graph: Graph, given: Any) -> Array:
    try:
        each = [given] * len(graph) if _is_one_number(given) else given
        return graph.vector(each, "list of thresholds", complete=True)
    except InputError as error:
        if _is_vertex(graph, given):
            raise InputError(f"the second argument is the thresholds; write sink={shown(given)}") from error
        raise


class Sandpile(Result):
    """At each step, every site at or above its threshold sends a grain along each of its edges.

    Nothing is a sink unless one is named, so the energy is fixed. On a digraph grains follow the arcs, and
    a vertex that no arc leaves never topples.

    Parameters
    ----------
    graph : graph
        Anything that `load_graph` reads.
    thresholds : int, or one for each site, optional
        By default the degrees. Heights may be any integers.
    sink : vertex, or set or list of vertices, optional
        What never topples, and keeps the grains that it receives. Each step is then one of an avalanche,
        whose duration is the `transient` of its orbit. An empty list says that no sink is meant.
    **options
        Those of `load_graph`.

    References
    ----------
    J. Bitar and E. Goles, "Parallel chip firing games on graphs", Theoretical Computer Science 92 (1992).

    Examples
    --------
    >>> pile = Sandpile("cycle:4")
    >>> pile.evolve([2, 1, 0, 1]).tolist()
    [0, 2, 0, 2]
    >>> pile.orbit([2, 1, 0, 1])
    <Orbit: transient 1, period 2, activity 1/2>
    >>> Sandpile("cycle:4", sink=0).evolve([0, 2, 1, 0]).tolist()
    [1, 0, 2, 0]
    """

    @public
    @_noticing_sage_habit
    def __init__(
        self,
        graph: GraphLike,
        thresholds: Ceilings | None = None,
        *,
        sink: Sink = None,
        **options: Unpack[GraphOptions],
    ) -> None:
        self.graph = load_graph(graph, **options)
        if sink is None and self.graph.first_site:
            notice(
                f"the outside of {self.graph.name}, vertex 0, topples here like any site. --sink 0 (sink=0) "
                "makes it the sink, and sink=[] keeps it toppling, without the notice"
            )
        is_closed = sink is None or not listed_vertices(self.graph, sink)
        self._pile = (
            SandpileGraph.closed(self.graph) if is_closed else SandpileGraph.resolve(self.graph, sink)
        )
        self._sink_was_given = sink is not None
        self._engine = engine_for(self._pile)
        self.thresholds: Array = self.graph.degrees
        self._shift: Array | None = None
        if thresholds is not None:
            self.thresholds = _read_thresholds(self.graph, thresholds)
            self._shift = self.thresholds - self.graph.degrees

    def _key(self) -> tuple[Any, ...]:
        return self.graph, self._pile.sinks, self.thresholds

    def __repr__(self) -> str:
        sinks = f", {sinks_text(self.graph, self._pile.sinks)}" if len(self._pile.sinks) else ""
        return f"<Sandpile on {self.graph.name}{sinks}>"

    def _states(self, configurations: Any, batch: bool) -> Array:
        """Rows of heights. A `Configuration` among them has sinks, which should be ours."""
        rows = configurations if batch and isinstance(configurations, list | tuple) else [configurations]
        for row in filter(has_sinks, rows):
            if len(self._pile.sinks):
                sink_for(self.graph, row, self._pile.sink_names)
            elif not self._sink_was_given:
                notice(
                    "this Sandpile has no sink, so that of the Configuration topples too; "
                    "Sandpile(c.graph, sink=c.sink) keeps it a sink"
                )
                break
        if len(self._pile.sinks) and not batch:
            return self._pile.vector(configurations)[None]
        return self.graph.vector(configurations, batch=batch).reshape(-1, len(self.graph))

    def _shifted(self, states: Array, sign: int) -> Array:
        """To (−1) or from (+1) the heights of the kernels, in which the threshold is the degree."""
        if self._shift is None:
            return states
        bound = magnitude(states) + magnitude(self._shift)
        return holding(states, bound) + sign * holding(self._shift, bound)

    def evolve(
        self, configuration: HeightsLike, steps: int = 1, *, batch: bool = False, shaped: bool = False
    ) -> Array:
        """The heights after `steps` steps, as int64 if they fit and Python ints if not.

        Parameters
        ----------
        configuration : sequence, lattice-shaped array or dict
            A height for each vertex. A dict may omit its zeros.
        steps : int
            How many parallel steps to take.
        batch : bool
            Take a sequence of configurations, and give a row for each.
        shaped : bool
            Give a lattice's heights in its shape.
        """
        starts = self._shifted(self._states(configuration, batch), -1)
        evolved = self._engine.evolve(starts, step_count(steps, 0, "the number of steps"))
        states = self._shifted(evolved, 1)
        heights = narrowed(states if batch else states[0])
        return self.graph.shaped(heights) if shaped else heights

    def orbits(self, configurations: Batch, max_steps: int = MAX_STEPS) -> list[Orbit]:
        """`orbit` for many configurations at once, which is much faster than one by one.

        Parameters
        ----------
        configurations : sequence
            Each is as for `orbit`.
        max_steps : int
            The step budget of an orbit. One that needs more is not `resolved`.
        """
        starts = self._states(configurations, batch=True)
        budget = step_count(max_steps, 1, "the step budget")
        found = self._engine.cycles(self._shifted(starts.copy(), -1), budget)
        states = self._shifted(found.least, 1).tolist()
        orbits = [
            Orbit(transient, period, Fraction(topplings, period * len(self.graph)), tuple(state))
            if period
            else Orbit()
            for transient, period, topplings, state in zip(*(column.tolist() for column in found[:3]), states)
        ]
        thresholds, sinks = None if self._shift is None else self.thresholds, self._pile.sink_names
        for orbit, start in zip(orbits, starts):
            object.__setattr__(orbit, "_origin", _Origin(self.graph, thresholds, sinks, start, budget))
        return orbits

    def orbit(self, configuration: HeightsLike, max_steps: int = MAX_STEPS) -> Orbit:
        """The exact transient and cycle, if together they take at most `max_steps` steps.

        Parameters
        ----------
        configuration : sequence, lattice-shaped array or dict
            A height for each vertex. A dict may omit its zeros.
        max_steps : int
            The step budget of an orbit. One that needs more is not `resolved`.
        """
        return self.orbits(self._states(configuration, batch=False), max_steps)[0]

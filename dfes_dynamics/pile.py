"""The parallel toppling rule and its orbits."""

import hashlib
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Unpack

import numpy as np

from dfes_algebra import Graph, InputError
from dfes_core.exact.arrays import Array, holding, magnitude, narrowed
from dfes_core.exact.integers import at_least
from dfes_core.interface import (
    Batch,
    Ceilings,
    GraphLike,
    GraphOptions,
    HeightsLike,
    public,
)
from dfes_core.loading import load_undirected
from dfes_core.notation import decimal

from .engine import MAX_STEPS, Engine


def step_count(steps: Any, minimum: int, what: str) -> int:
    if (count := at_least(steps, minimum, what)) > 10**15:
        raise InputError(f"{what} must be at most 10^15")
    return count


class _Origin(NamedTuple):
    """What it takes to run an orbit again."""

    graph: Graph
    thresholds: Array | None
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
        return self.period is not None

    @property
    def frozen(self) -> bool | None:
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


class Sandpile:
    """At each step, every site at or above its threshold sends a grain along each of its edges.

    Parameters
    ----------
    graph : graph
        Anything that `load_graph` reads.
    thresholds : int, or one for each site, optional
        By default the degrees. Heights may be any integers.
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
    """

    @public
    def __init__(
        self, graph: GraphLike, thresholds: Ceilings | None = None, **options: Unpack[GraphOptions]
    ) -> None:
        self.graph = load_undirected(graph, **options)
        self._engine = Engine(self.graph)
        self.thresholds: Array = self.graph.degrees
        self._shift: Array | None = None
        if thresholds is not None:
            each = [thresholds] * len(self.graph) if np.isscalar(thresholds) else thresholds
            self.thresholds = self.graph.vector(each, "list of thresholds", complete=True)
            self._shift = self.thresholds - self.graph.degrees

    def __repr__(self) -> str:
        return f"<Sandpile on {self.graph.name}>"

    def _shifted(self, states: Array, sign: int) -> Array:
        """To (−1) or from (+1) the heights of the kernels, in which the threshold is the degree."""
        if self._shift is None:
            return states
        bound = magnitude(states) + magnitude(self._shift)
        return holding(states, bound) + sign * holding(self._shift, bound)

    def _read(self, configurations: Any, batch: bool) -> Array:
        states = self.graph.vector(configurations, batch=batch)
        return self._shifted(states.reshape(-1, len(self.graph)), -1)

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
        evolved = self._engine.evolve(
            self._read(configuration, batch), step_count(steps, 0, "the number of steps")
        )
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
        starts = self.graph.vector(configurations, batch=True)
        budget = step_count(max_steps, 1, "the step budget")
        found = self._engine.cycles(self._shifted(starts.copy(), -1), budget)
        states = self._shifted(found.least, 1).tolist()
        orbits = [
            Orbit(transient, period, Fraction(topplings, period * len(self.graph)), tuple(state))
            if period
            else Orbit()
            for transient, period, topplings, state in zip(*(column.tolist() for column in found[:3]), states)
        ]
        thresholds = None if self._shift is None else self.thresholds
        for orbit, start in zip(orbits, starts):
            object.__setattr__(orbit, "_origin", _Origin(self.graph, thresholds, start, budget))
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
        return self.orbits(self.graph.vector(configuration)[None], max_steps)[0]

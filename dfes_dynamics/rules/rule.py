"""What a toppling rule is: when a site is unstable, and where its grains go.

A subclass of `Rule` needs a `name`, a `description`, `thresholds` and `topple`. It then runs on any graph,
driven or closed, with or without dissipation. Everything else has a default. Some of it says how a pile
starts, and the rest lets a rule offer faster kernels for the graphs that allow them.

`topple` is compiled into the drivers of `kernels/queues.py`, and calls the helpers there. Its `pile` holds
the kernel's arrays, among them `memory`, an integer for each site that is the rule's own. Its `moves` hold
the random state and the grains sent so far, and each helper returns them updated. This rule sends single
grains along a site's edges in turn, as rotor walkers do:

    class Rotor(Rule):
        name = "rotor"
        description = "a site sends each grain along its next edge in turn"

        def thresholds(self, degrees):
            return np.ones_like(degrees)

        @staticmethod
        @inlined_helper
        def topple(pile, site, degree, moves):
            pile.memory[site] = (pile.memory[site] + 1) % degree
            return send(pile, neighbour(pile, site, pile.memory[site]), moves)
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from dfes_core.errors import InputError
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import SandpileGraph

from ..arguments import probability
from ..kernels.queues import Moves, Pile, no_table_step

_LEAST_DISSIPATION = 1e-12

# Is given the excess, a seed, `out`, `heights` and `control`, and acts as `queues.avalanche_kernel` does.
SpecialAvalanches = Callable[[Array, np.uint64, Array, Array, Array], None]
# Is given rows of heights, their seeds and a number of steps, and returns the topplings at each step.
SpecialActivity = Callable[[Array, Array, int], Array]


class Start(NamedTuple):
    """How a chain of avalanches starts on one graph, and what its burn-in should expect."""

    # Is given a generator and the thresholds of the sites, and returns a stable height for each site.
    draw: Callable[[np.random.Generator, Array], Array]
    gains_grains: bool  # Whether the start holds fewer grains than the stationary state, or else more.
    least_burn_in: int  # The pile cannot settle with fewer grains than about this.


@dataclass(frozen=True)
class Rule(ABC):
    """A rule, with the probabilities that disturb it.

    `dissipation` is the probability that a grain is lost, each time it moves. `noise` is the probability
    that, after a step of a closed pile, one random occupied site sends a grain along a random edge.
    """

    dissipation: float = 0.0
    noise: float = 0.0

    name: ClassVar[str]  # What `rule=` and `--rule` take.
    description: ClassVar[str]  # A clause for the help of `--rule`.
    # The one way to draw the start of a closed pile, or None if any will do. Dropping grains on random sites
    # suits every rule, whereas "uniform" heights are bounded by the degrees.
    only_ensemble: ClassVar[str | None] = "deposition"
    takes_noise: ClassVar[bool] = False  # If so, its `special_activity` applies the noise.
    # A rule that never changes a threshold or its memory may set this to False, to start faster.
    keeps_state: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "dissipation", probability(self.dissipation, "the dissipation"))
        object.__setattr__(self, "noise", probability(self.noise, "the noise"))
        if 0 < self.dissipation < _LEAST_DISSIPATION:
            raise InputError(
                f"the dissipation must be 0 or at least {_LEAST_DISSIPATION:g}, not {self.dissipation:g}"
            )
        if self.noise and not self.takes_noise:
            raise InputError(
                f"noise applies to a deterministic rule such as btw, and not to the rule {self.name}"
            )

    @property
    def title(self) -> str:
        """What a figure calls the rule."""
        return self.name

    @abstractmethod
    def thresholds(self, degrees: Array) -> Array:
        """Return the height at which a site of each degree is unstable, or the highest if that varies."""

    @staticmethod
    @abstractmethod
    def topple(pile: Pile, site: int, degree: int, moves: Moves) -> Moves:
        """Call `send` for each grain that leaves an unstable site, and return the last `moves`.

        It must send at least one grain, and no more than the threshold that the site had.
        """

    # How a pile starts.

    def prepare(self, thresholds: Array, memory: Array, random: np.random.Generator) -> None:  # noqa: B027
        """Set the state of the sites in place, if it is not to start at the highest thresholds and at 0.

        Both arrays have a row for each sample and a column for each site. To keep seeded results apart
        from NumPy's version, draw only from `random.bit_generator.random_raw`.
        """

    def start(self, pile: SandpileGraph) -> Start:
        """Say how a chain of avalanches starts on a graph with at most one sink. By default it is empty."""
        return Start(lambda random, thresholds: np.zeros_like(thresholds), True, len(pile) // 4)

    @property
    def starts_stationary(self) -> bool:
        """Whether `start` draws exactly from the stationary state, so that no burn-in is needed."""
        return False

    # Optional kernels. Graphs are numbered for them as `kernels/queues.py` says, with the sink first.

    table_step: ClassVar[Callable[..., Any]] = staticmethod(no_table_step)  # A `queues.TableStep`.
    # What a closed pile uses in place of `topple`, and a plain twin of the kernel that it is compiled into.
    closed_topple: ClassVar[Callable[..., Moves] | None] = None
    plain_activity: ClassVar[Callable[..., None] | None] = None

    def table(self, graph: Neighbours) -> tuple[Neighbours, Array] | None:
        """Return the `graph` and the `table` that `table_step` reads, if that step can run here."""
        return None

    def special_avalanches(self, pile: SandpileGraph) -> SpecialAvalanches | None:
        """Return a kernel of the rule's own that drives this pile, if it has one."""
        return None

    def special_activity(self, pile: SandpileGraph) -> SpecialActivity | None:
        """Return a kernel of the rule's own that follows this closed pile, if it has one."""
        return None

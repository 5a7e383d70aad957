"""What a film shows: the states of an avalanche, an orbit, a growing pile or a list."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from dfes_algebra import Avalanche, Configuration, Graph, GraphOptions, GrownPile, InputError, avalanche, pile
from dfes_algebra.laplacian.toppling.parallel import ParallelSteps
from dfes_core.exact.arrays import Array, narrowed, padded
from dfes_core.graphs.graph import lattice_of
from dfes_core.graphs.lattices import from_mask
from dfes_core.graphs.on_graph import OnGraph, named, sink_for
from dfes_core.graphs.sinks import Sink, listed_vertices
from dfes_core.loading import check_no_graph_options, load_graph
from dfes_core.progress import listening, stage
from dfes_dynamics import Orbit, Sandpile

from .cells import tiling_of

_UNRESOLVED_STEPS = 2000
# Growing a pile takes a fixed time, and a time that rises as the power 3/2 of the sites that it covers.
_SMALL_PILE_SECONDS = 0.02
_MILLION_SITES_SECONDS = 3.0


class Scene(NamedTuple):
    """States at the times 0..`span`. `states` gives those at ascending times, in vertex order."""

    graph: Graph
    sinks: list[Any]
    thresholds: Array
    span: int
    states: Callable[[Sequence[int]], Iterator[Array]]
    unit: str = "step"
    state_seconds: float = 0.0  # the mean time to find a state, if each one is found afresh

    def times(self, most: int, span: int | None = None) -> list[int]:
        """At most so many, evenly spread from the first to the last."""
        last = self.span if span is None else span
        count = min(most, last + 1)
        return [last * index // (count - 1) if count > 1 else last for index in range(count)]

    def at(self, times: Sequence[int]) -> Iterator[tuple[int, Array]]:
        """Each time with its state, under one progress bar that also spans the drawing of them."""
        states = self.states(times)
        with stage("drawing", len(times)) as advance:
            for time in times:
                with listening(None):
                    state = next(states)
                yield time, state
                advance(1)

    @property
    def can_topple(self) -> Array:
        """A vertex that no arc leaves never does."""
        found: Array = self.graph.degrees > 0
        found[list(map(self.graph.index, self.sinks))] = False
        return found


def _stepping(
    start: Array, advance: Callable[[Array, int], Array]
) -> Callable[[Sequence[int]], Iterator[Array]]:
    def states(times: Sequence[int]) -> Iterator[Array]:
        state = start
        for before, time in zip([0, *times], times):
            yield (state := advance(state, time - before))

    return states


def of_orbit(orbit: Orbit) -> Scene:
    """It runs to the cycle, and once round."""
    if (origin := orbit._origin) is None:
        raise InputError("this orbit has no start to draw from; take one from `Sandpile.orbit`")
    rule = Sandpile(origin.graph, thresholds=origin.thresholds, sink=origin.sinks)
    span = (orbit.transient or 0) + orbit.period if orbit.period else min(origin.max_steps, _UNRESOLVED_STEPS)
    return Scene(origin.graph, origin.sinks, rule.thresholds, span, _stepping(origin.start, rule.evolve))


def of_avalanche(found: Avalanche) -> Scene:
    graph, rule = found.graph, ParallelSteps(found._pile)
    states = _stepping(found._start, lambda state, steps: rule.run(state, steps)[0])
    return Scene(graph, named(graph, found._sinks), graph.degrees, found.duration, states)


def ground_of(grown: GrownPile) -> Graph:
    """Return the region to draw a pile on. Where the arrays are a rhombus, its sharp corners are cut off."""
    region = lattice_of(grown.graph)
    tiling = tiling_of(grown.graph)
    if region is None or tiling is None:
        return grown.graph
    touched = (grown.odometer > 0) | (grown.final != grown.background)
    mask = np.ones(region.shape, bool)
    if tiling.slant:
        rows, columns = np.ogrid[: region.shape[0], : region.shape[1]]
        down = rows - region.shape[0] // 2
        along = (columns - region.shape[1] // 2) / tiling.layers
        towards_corner = np.abs(along + np.sign(tiling.slant) * down)
        mask = towards_corner <= max(towards_corner[touched].max(initial=0), np.abs(down).max())
    if tiling.layers > 2 and region.shape[1] > 1:
        mask[:, -1] &= touched[:, -1]  # This column is one site of a cell, and may not meet the others.
    return from_mask(grown.graph.name, mask, region.cell)


def on_ground(graph: Graph, sites: Array, around: int) -> Array:
    """Centre an array of a pile that is no larger on the region, and list it in vertex order."""
    region = lattice_of(graph)
    assert region is not None
    margins = [((whole - part) // 2, (whole - part) // 2) for whole, part in zip(region.shape, sites.shape)]
    return np.append(0, region.gathered(padded(sites, margins, around)))


def of_growth(grown: GrownPile) -> Scene:
    graph = ground_of(grown)

    def states(times: Sequence[int]) -> Iterator[Array]:
        for grains in times:
            so_far = grown if grains == grown.grains else pile(grains, grown.background, grown.lattice)
            yield on_ground(graph, so_far.final, grown.background)

    # The mean of x^(3/2) over 0..1 is 2/5.
    seconds = _SMALL_PILE_SECONDS + 0.4 * _MILLION_SITES_SECONDS * (grown.final.size / 10**6) ** 1.5
    return Scene(graph, [0], graph.degrees, grown.grains, states, "grain", seconds)


def of_list(graph: Graph, configurations: Iterable[Any], sink: Sink) -> Scene:
    listed = configurations if isinstance(configurations, np.ndarray) else list(configurations)
    if not len(listed):
        raise InputError("a film needs at least one configuration")
    if any(np.isscalar(each) for each in listed[:1]):
        raise InputError("a film needs a sequence of configurations; for one, pass avalanche(graph, heights)")
    own = sink_for(graph, listed[0], sink)
    sinks = list(graph.vertices[: graph.first_site]) if own is None else listed_vertices(graph, own)
    return Scene(
        graph,
        sinks,
        graph.degrees,
        len(listed) - 1,
        lambda times: (narrowed(graph.vector(listed[t])) for t in times),
    )


def scene_of(subject: Any, configurations: Iterable[Any] | None, sink: Sink, options: GraphOptions) -> Scene:
    if configurations is not None:
        return of_list(load_graph(subject, **options), configurations, sink)
    check_no_graph_options(options)
    if isinstance(subject, Configuration):
        return of_avalanche(avalanche(subject.graph, subject, sink))
    makers: dict[type, Callable[[Any], Scene]] = {
        Avalanche: of_avalanche,
        Orbit: of_orbit,
        GrownPile: of_growth,
    }
    for kind, make in makers.items():
        if isinstance(subject, kind):
            if sink is not None:
                raise InputError(f"this {kind.__name__} knows its sinks, so sink= has no meaning")
            return make(subject)
    listed = list(subject) if isinstance(subject, Sequence | Iterator) else []
    if not (listed and isinstance(listed[0], OnGraph)):
        raise InputError(
            "a film shows an avalanche, an orbit, a pile, a sequence of Configurations or Divisors, or a "
            "graph with a sequence of heights"
        )
    return of_list(listed[0].graph, listed, sink)

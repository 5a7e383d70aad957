"""The drivers, which run any toppling rule on any graph by keeping a queue of the unstable sites.

A rule supplies one function, `topple(pile, site, degree, moves)`. It calls `send` once for each grain that
leaves the site, and returns the `moves`. The driver takes those grains from the site, adds them where they
arrive, and finds the sites that are unstable next. `avalanche_kernel` and `activity_kernel` compile that
function into a driver, so that it costs no more than if it had been written there.

Vertex 0 is the one sink, and the sites follow it. A closed pile is given a sink with no edges. Heights are
stored as the excess over the threshold, as `dfes_core.graphs.sandpile_graph` describes.

Whether a grain makes its site unstable cannot be predicted, and a wrong prediction costs more than a
toppling. So no queue branches on a height. Every site that receives a grain is written to the queue, and
the end of the queue moves on only if the site has just become unstable.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dfes_core.compilation import Kernel, helper, inlined_helper, kernel, specialiser
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours
from dfes_core.graphs.sandpile_graph import SandpileGraph, sink_excess

from .sampling import below, next_bits
from .twins import USUAL_STEPS

SINK_EXCESS = sink_excess(np.int32)  # The sink is set to this before each step.
_ZERO = np.uint64(0)
_ONE = np.uint64(1)


class Pile(NamedTuple):
    """What a rule is shown of the pile. A rule writes to `memory`, and to the rest only through helpers."""

    graph: Neighbours  # It has no `counts` if parallel edges are listed one by one.
    table: Array  # The edges as the rule's `table_step` reads them, or nothing.
    loss: np.uint64  # A moving grain is lost if 63 random bits are below this.
    excess: Array
    thresholds: Array
    memory: Array  # A 64-bit integer for each vertex, which only the rule uses.
    receivers: Array  # Where the grains that have been sent will arrive.


class Moves(NamedTuple):
    """The state of the random generator, and the number of grains that are on their way.

    It is passed by value and so stays in registers, which is several times faster than a mutable object.
    """

    random: np.uint64
    sent: np.uint64


Topple = Callable[[Pile, int, int, Moves], Moves]
# Topples all the unstable sites, and returns the random state and the number of sites in the next queue.
TableStep = Callable[[Pile, Array, Array, np.uint64], tuple[np.uint64, np.uint64]]


def neighbours_with_sink_first(pile: SandpileGraph) -> Neighbours:
    """Return the adjacency in the numbering and the integer types of the drivers."""
    if len(pile.sinks):
        starts, sites, counts, degrees = pile.with_one_sink().neighbours
    else:
        starts, sites, counts, degrees = pile.neighbours
        starts = np.append(0, starts)
        sites = sites + np.uint32(1)
        degrees = np.append(0, degrees)
    return Neighbours(starts.astype(np.uint32), sites, counts, degrees).astype(np.int32)


# The helpers that a rule's `topple` may call.


@inlined_helper
def neighbour(pile: Pile, site: int, edge: int) -> int:
    """Return the far end of one of a site's edges, which are numbered from 0 to one below its degree."""
    graph = pile.graph
    entry = np.uint64(graph.starts[site])
    if not len(graph.counts):
        return graph.sites[entry + np.uint64(edge)]
    edges_before = np.int64(edge)
    while edges_before >= graph.counts[entry]:
        edges_before -= graph.counts[entry]
        entry += _ONE
    return graph.sites[entry]


@inlined_helper
def send(pile: Pile, receiver: int, moves: Moves) -> Moves:
    """Send one grain from the toppling site to this vertex. Under dissipation it may go to the sink."""
    random = moves.random
    arrival = np.uint64(receiver)
    if pile.loss:
        random, bits = next_bits(random)
        arrival *= np.uint64(bits >> _ONE >= pile.loss)
    pile.receivers[moves.sent] = arrival
    return Moves(random, moves.sent + _ONE)


@inlined_helper
def send_to_all(pile: Pile, site: int, moves: Moves) -> Moves:
    """Send one grain along each of a site's edges, in their order. It is faster than a loop of `send`."""
    starts, sites, counts, _ = pile.graph
    entries = range(np.uint64(starts[site]), np.uint64(starts[np.uint64(site) + _ONE]))
    if len(counts):
        for entry in entries:
            for _copy in range(counts[entry]):
                moves = send(pile, sites[entry], moves)
    else:
        for entry in entries:
            moves = send(pile, sites[entry], moves)
    return moves


@inlined_helper
def draw_below(bound: int, moves: Moves) -> tuple[int, Moves]:
    """Draw an exactly uniform integer from 0 to one below the bound, which is less than 2³²."""
    random, drawn = below(moves.random, bound)
    return np.int64(drawn), Moves(random, moves.sent)  # type: ignore[return-value]


@inlined_helper
def set_threshold(pile: Pile, site: int, threshold: int) -> None:
    """Give the toppling site a new threshold, from 1 up to the one that `Rule.thresholds` declares."""
    pile.excess[site] += pile.thresholds[site] - threshold
    pile.thresholds[site] = threshold


# The helpers of the drivers, which a rule's `table_step` may call too.


@helper
def shed(excess: Array, site: Any, grains: Any, queue: Array, end: np.uint64) -> np.uint64:
    """Take grains from a site, queue it if it is still unstable, and return the end of the queue."""
    left = np.int32(excess[site] - grains)
    excess[site] = left
    queue[end] = site
    return end + np.uint64(left >= 0)


@helper
def receive(excess: Array, site: Any, queue: Array, end: np.uint64) -> np.uint64:
    """Give a grain to a site, queue it if that makes it unstable, and return the end of the queue."""
    raised = np.int32(excess[site] + 1)
    excess[site] = raised
    queue[end] = site
    return end + np.uint64(raised == 0)


@helper
def mark_sites(marks: Array, sites: Array, mark: np.uint32) -> int:
    """Mark these sites, and return how many of them did not have this mark before."""
    fresh = 0
    for site in sites:
        fresh += marks[site] != mark
        marks[site] = mark
    return fresh


@inlined_helper
def _step(
    topple: Topple, pile: Pile, unstable: Array, queue: Array, random: np.uint64, at_once: bool
) -> tuple[np.uint64, np.uint64]:
    """Topple each unstable site once. Return the random state and the number of sites in the next queue.

    A site's grains arrive `at_once`, or else when all the sites have toppled, which lets the reads of
    distant memory overlap. That changes only the order of the queue, but seeded results depend on it.
    """
    graph = pile.graph
    moves = Moves(random, _ZERO)
    end = _ZERO
    for place in range(len(unstable)):
        site = unstable[np.uint64(place)]
        if len(graph.counts):
            degree = np.int64(graph.degrees[site])
        else:  # The starts are about to be read anyway.
            degree = np.int64(graph.starts[np.uint64(site) + _ONE]) - np.int64(graph.starts[site])
        sent_before = moves.sent
        moves = topple(pile, site, degree, moves)  # type: ignore[arg-type]
        end = shed(pile.excess, site, np.int64(moves.sent - sent_before), queue, end)
        if at_once or place == len(unstable) - 1:
            for grain in range(moves.sent):
                end = receive(pile.excess, pile.receivers[grain], queue, end)
            moves = Moves(moves.random, _ZERO)
    return moves.random, end


@helper
def no_table_step(
    pile: Pile, unstable: Array, queue: Array, random: np.uint64
) -> tuple[np.uint64, np.uint64]:
    """Stand in for the `table_step` of a rule that never makes a table, so that a driver compiles."""
    return random, _ZERO


def avalanche_cost(vertices: int, grains: int) -> float:
    """Estimate the interpreter's steps for a sweep, which has 32 chains or more of so many grains."""
    return 32 * grains * (100 + 4 * vertices)


@specialiser
def avalanche_kernel(topple: Topple, table_step: TableStep) -> Kernel[..., None]:
    """Return the kernel that drives a pile under one rule."""

    @kernel(lambda excess, seed, out, *_: avalanche_cost(len(excess), out.shape[1]))
    def avalanches(
        excess: Array,
        seed: np.uint64,
        out: Array,
        heights: Array,
        graph: Neighbours,
        table: Array,
        loss: np.uint64,
        thresholds: Array,
        memory: Array,
        receivers: Array,
        scratch: Array,
        control: Array,
    ) -> None:
        """Drop a grain on a random site for each column of `out`, which gets the size, area and duration.

        Unless it is empty, `heights` counts the sites of each height, before the first grain and again
        whenever as many have fallen as there are sites. `scratch` has three rows of zeros, each with one
        entry more than there are vertices.
        """
        pile = Pile(graph, table, loss, excess, thresholds, memory, receivers)
        sites = len(excess) - 1
        random = seed
        marks, current, following = scratch[0], scratch[1], scratch[2]
        for grain in range(out.shape[1]):
            if control[0]:
                return
            if len(heights) and grain % sites == 0:
                for site in range(1, sites + 1):
                    heights[excess[site] + thresholds[site]] += 1
            random, drawn = below(random, sites)
            count = receive(excess, drawn + _ONE, current, _ZERO)
            size = area = duration = 0
            while count and not control[0]:
                unstable = current[:count]
                size += len(unstable)
                area += mark_sites(marks, unstable, np.uint32(grain + 1))
                duration += 1
                excess[0] = SINK_EXCESS
                if len(table):
                    random, count = table_step(pile, unstable, following, random)
                else:
                    random, count = _step(topple, pile, unstable, following, random, False)
                current, following = following, current
            out[0, grain] = size
            out[1, grain] = area
            out[2, grain] = duration

    return avalanches


@specialiser
def activity_kernel(
    topple: Topple, table_step: TableStep, plain: Callable[..., None] | None
) -> Kernel[..., None]:
    """Return the kernel that follows closed piles under one rule. `plain` is its twin, if it has one."""

    @kernel(lambda excess, seeds, out, *_: excess.size * min(out.shape[1], USUAL_STEPS), plain=plain)
    def activity(
        excess: Array,
        seeds: Array,
        out: Array,
        graph: Neighbours,
        table: Array,
        thresholds: Array,
        memory: Array,
        receivers: Array,
        scratch: Array,
        control: Array,
    ) -> None:
        """Write the number of sites that topple at each step into `out`, which holds zeros.

        `excess` and `out` have a row for each sample. So have `thresholds` and `memory`, unless all samples
        share one. `scratch` has two rows, each with one entry more than there are vertices.
        """
        current, following = scratch[0], scratch[1]
        for sample in range(len(excess)):
            row = sample % len(thresholds)
            pile = Pile(graph, table, _ZERO, excess[sample], thresholds[row], memory[row], receivers)
            random = seeds[sample]
            count = _ZERO
            for site in range(1, len(pile.excess)):
                current[count] = site
                count += np.uint64(pile.excess[site] >= 0)
            for time in range(out.shape[1]):
                if control[0] or not count:
                    break
                out[sample, time] = count
                pile.excess[0] = SINK_EXCESS
                if len(table):
                    random, count = table_step(pile, current[:count], following, random)
                else:
                    random, count = _step(topple, pile, current[:count], following, random, True)
                current, following = following, current

    return activity

"""Transient, period and canonical state of an orbit, in constant memory.

The search keeps a few evenly spaced past states, and thins them out as time goes on. The first one
to recur gives the period, and the one before it brackets the transient. So an orbit costs little
more than transient + 2 · period steps. Fingerprints only choose which states to compare in full.

A pile that freezes needs no such search. `halting_times` follows it by a list of the sites that topple.
"""

from typing import NamedTuple

import numpy as np

from dfes_core.compilation import allocating_helper, helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

from . import planes, stencil, twins
from .layouts import DENSE_STEPS, NEVER, UNRESOLVED, Layout, few_sites

_FEWEST_PACKED = 9  # steps that repay packing a state into bit planes
_MOST_UNCOUNTED = 4096  # sites: a larger pile reports its steps, every 64
_SETTLING = 512  # steps allowed for heights to enter 0..7, after which bit planes are given up


class _Engine(NamedTuple):
    """States are words either way: bit planes if `packed`, else a view of the heights."""

    layout: Layout
    packed: bool
    flags: Array
    scratch: Array
    control: Array  # [stop when non-zero, steps done]


@helper
def _step(engine: _Engine, state: Array) -> None:
    layout = engine.layout
    if engine.packed:
        planes.step(layout.height, layout.width, state, engine.scratch)
    else:
        stencil.step(layout, state.view(layout.degrees.dtype), engine.flags)


@helper
def _stopped(engine: _Engine, steps: int) -> bool:
    if steps & 63 == 0 and len(engine.layout.degrees) > _MOST_UNCOUNTED:
        engine.control[1] += 64
    return bool(engine.control[0])


@helper
def _copy(target: Array, source: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@helper
def _equal(first: Array, second: Array) -> bool:
    for i in range(len(first)):  # noqa: SIM110 (Numba has no generator expressions)
        if first[i] != second[i]:
            return False
    return True


@helper
def _fingerprint(state: Array) -> np.uint64:
    total = np.uint64(0)
    for i in range(len(state)):
        total += state[i]
    return total


@helper
def _search(engine: _Engine, state: Array, past: Array, prints: Array, budget: int) -> tuple[int, int, int]:
    """Run until a kept state recurs. Returns its slot, the spacing of the slots, and the period."""
    gap, kept, time = 4, 0, 0
    while time <= budget + gap:
        fingerprint, hits = _fingerprint(state), 0
        for slot in range(kept):
            hits += prints[slot] == fingerprint
        if hits:
            for slot in range(kept):
                if prints[slot] == fingerprint and _equal(past[slot], state):
                    return slot, gap, time - slot * gap
        if time == kept * gap:
            if kept == len(past):
                kept, gap = kept // 2, gap * 2
                for slot in range(1, kept):
                    _copy(past[slot], past[2 * slot])
                    prints[slot] = prints[2 * slot]
            _copy(past[kept], state)
            prints[kept] = fingerprint
            kept += 1
        _step(engine, state)
        time += 1
        if _stopped(engine, time):
            break
    return 0, 0, UNRESOLVED


@helper
def _orbit(engine: _Engine, work: Array, prints: Array, budget: int) -> tuple[int, int, int]:
    """Transient, period and topplings per period of work[0]; the cycle's least state is left in work[1]."""
    layout, state, least, aligned, past = engine.layout, work[0], work[1], work[2], work[3:]
    slot, gap, period = _search(engine, state, past, prints, budget)
    if period == UNRESOLVED:
        return UNRESOLVED, UNRESOLVED, 0
    topplings, behind = 0, -gap % period
    _copy(least, state)
    for phase in range(period):
        if phase == behind:  # in step with the slot before the one that recurred
            _copy(aligned, state)
        if engine.packed:
            topplings += planes.unstable(state)
            lower = planes.precedes(layout.height, state, least)
        else:
            heights = state.view(layout.degrees.dtype)
            topplings += stencil.unstable(layout, heights)
            lower = stencil.precedes(layout, heights, least.view(layout.degrees.dtype))
        if lower:
            _copy(least, state)
        _step(engine, state)
        if _stopped(engine, phase + 1):
            return UNRESOLVED, UNRESOLVED, 0
    transient = 0
    if slot:
        transient, state = (slot - 1) * gap, past[slot - 1]
        while not (_equal(state, aligned) or _stopped(engine, transient + 1)):
            _step(engine, state)
            _step(engine, aligned)
            transient += 1
    return transient, period, topplings


@helper
def _settle(layout: Layout, heights: Array, flags: Array, limit: int) -> tuple[int, bool]:
    """Step until all heights are in 0..7, where they then stay. Returns the steps, and whether they are."""
    steps = 0
    while True:
        bits = np.int8(0) + heights[0]
        for i in range(len(layout.degrees)):
            bits |= heights[i]
        if 0 <= bits < 8:
            return steps, True
        if steps == limit:
            return steps, False
        steps += 1
        if not stencil.step(layout, heights, flags):
            return steps, False


@allocating_helper
def _buffers(layout: Layout) -> tuple[Array, Array, int]:
    strips = (layout.width + 63) // 64
    flags = np.zeros(len(layout.degrees) + 2 * layout.margin, np.int8)
    return flags, np.zeros(strips * (layout.height + 2), np.uint64), 3 * strips * layout.height


@kernel(lambda layout, states, *_: twins.cost(states), plain=twins.orbits, allocates=True)
def orbits(layout: Layout, states: Array, budget: int, slots: int, results: Array, control: Array) -> None:
    """Fill a row of `results` for each row of `states`, which becomes the least state of its cycle."""
    size = len(layout.degrees)
    flags, scratch, words = _buffers(layout)
    wide = np.zeros((slots + 3, (size * states.itemsize + 7) // 8), np.uint64)
    narrow, prints = np.zeros((slots + 3, words), np.uint64), np.zeros(slots, np.uint64)
    heights = wide[0].view(states.dtype)
    for replica in range(len(states)):
        _copy(heights[:size], states[replica])
        settled, packed = _settle(layout, heights, flags, _SETTLING) if words else (0, False)
        engine = _Engine(layout, packed, flags, scratch, control)
        if packed:
            planes.pack(layout.height, layout.width, heights, narrow[0])
            transient, period, topplings = _orbit(engine, narrow, prints, budget - settled)
            transient += settled  # no earlier state can recur, since none is within 0..7
            planes.unpack(layout.height, layout.width, narrow[1], states[replica])
        else:
            _copy(heights[:size], states[replica])
            transient, period, topplings = _orbit(engine, wide, prints, budget)
            _copy(states[replica], wide[1].view(states.dtype))
        results[replica, 0], results[replica, 1], results[replica, 2] = transient, period, topplings
        if control[0]:
            return


@kernel(
    lambda layout, states, steps, _: twins.cost(states, min(steps, twins.USUAL_STEPS)),
    plain=twins.evolve,
    allocates=True,
)
def evolve(layout: Layout, states: Array, steps: int, control: Array) -> None:
    """Advance each row of `states` in place."""
    flags, scratch, words = _buffers(layout)
    state = np.zeros(words, np.uint64)
    engine = _Engine(layout, True, flags, scratch, control)
    for replica in range(len(states)):
        heights, time, packed = states[replica], 0, False
        if words and steps >= _FEWEST_PACKED:
            time, packed = _settle(layout, heights, flags, min(steps, _SETTLING))
        if packed:
            planes.pack(layout.height, layout.width, heights, state)
        while time < steps and not _stopped(engine, time + 1):
            if packed:
                planes.step(layout.height, layout.width, state, scratch)
            elif not stencil.step(layout, heights, flags):
                break
            time += 1
        if packed:
            planes.unpack(layout.height, layout.width, state, heights)


@kernel(lambda layout, graph, states, *_: twins.cost(states), plain=twins.halting_times, allocates=True)
def halting_times(
    layout: Layout, graph: Neighbours, states: Array, budget: int, times: Array, control: Array
) -> None:
    """The steps that each row of `states` takes to freeze, in place.

    Once every site has toppled, the one that did so longest ago has since received its degree, so
    it is unstable again: the pile never freezes.
    """
    degrees, size = graph.degrees, len(graph.degrees)
    flags = np.zeros(size + 2 * layout.margin, np.int8)
    current, following = np.empty(size, np.uint32), np.empty(size, np.uint32)
    toppled = np.zeros(size, np.bool_)
    few = few_sites(layout)
    for replica in range(len(states)):
        heights, time, count = states[replica], 0, size
        while count > few and time < min(budget, DENSE_STEPS):
            count = stencil.step(layout, heights, flags)
            time += count > 0
        if count:
            count = 0
            for site in range(size):
                if heights[site] >= degrees[site]:
                    current[count] = site
                    count += 1
            toppled[:] = False
        untouched = size
        while count and untouched and time < budget and not control[0]:
            found = 0
            for site in current[:count]:
                untouched -= not toppled[site]
                toppled[site] = True
                heights[site] -= degrees[site]
                if heights[site] >= degrees[site]:
                    following[found] = site
                    found += 1
            for site in current[:count]:
                for entry in range(graph.starts[site], graph.starts[site + 1]):
                    other, before = graph.sites[entry], heights[graph.sites[entry]]
                    heights[other] += graph.counts[entry]
                    if before < degrees[other] <= heights[other]:
                        following[found] = other
                        found += 1
            current, following, count = following, current, found
            time += 1
        times[replica] = time if not count else UNRESOLVED if untouched else NEVER

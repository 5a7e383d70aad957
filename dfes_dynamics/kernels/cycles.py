"""Transient, period and canonical state of an orbit, in constant memory.

The search keeps a few evenly spaced past states, and thins them out as time goes on. The first one
to recur gives the period, and the one before it brackets the transient. So an orbit costs little
more than transient + 2 · period steps. Fingerprints only choose which states to compare in full.
"""

from typing import NamedTuple

import numpy as np

from dfes_core.compilation import allocating_helper, helper, kernel
from dfes_core.exact.arrays import Array

from . import planes, stencil, twins
from .rules import UNRESOLVED, Rule

_FEWEST_PACKED = 9  # steps that repay packing a state into bit planes
_MOST_UNCOUNTED = 4096  # sites: a larger pile reports its steps, every 64
_SETTLING = 512  # steps allowed for heights to enter 0..7, after which bit planes are given up


class _Engine(NamedTuple):
    """States are words either way: bit planes if `packed`, else a view of the heights."""

    rule: Rule
    packed: bool
    flags: Array
    scratch: Array
    control: Array  # [stop when non-zero, steps done]


@helper
def _step(engine: _Engine, state: Array) -> None:
    rule = engine.rule
    if engine.packed:
        planes.step(rule.height, rule.width, state, engine.scratch)
    else:
        stencil.step(rule, state.view(rule.degrees.dtype), engine.flags)


@helper
def _stopped(engine: _Engine, steps: int) -> bool:
    if steps & 63 == 0 and len(engine.rule.degrees) > _MOST_UNCOUNTED:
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
    rule, state, least, aligned, past = engine.rule, work[0], work[1], work[2], work[3:]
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
            lower = planes.precedes(rule.height, state, least)
        else:
            heights = state.view(rule.degrees.dtype)
            topplings += stencil.unstable(rule, heights)
            lower = stencil.precedes(rule, heights, least.view(rule.degrees.dtype))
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
def _settle(rule: Rule, heights: Array, flags: Array, limit: int) -> tuple[int, bool]:
    """Step until all heights are in 0..7, where they then stay. Returns the steps, and whether they are."""
    steps = 0
    while True:
        bits = np.int8(0) + heights[0]
        for i in range(len(rule.degrees)):
            bits |= heights[i]
        if 0 <= bits < 8:
            return steps, True
        if steps == limit:
            return steps, False
        steps += 1
        if not stencil.step(rule, heights, flags):
            return steps, False


@allocating_helper
def _buffers(rule: Rule) -> tuple[Array, Array, int]:
    strips = (rule.width + 63) // 64
    flags = np.zeros(len(rule.degrees) + 2 * rule.margin, np.int8)
    return flags, np.zeros(strips * (rule.height + 2), np.uint64), 3 * strips * rule.height


@kernel(lambda rule, states, *_: twins.cost(states), plain=twins.orbits, allocates=True)
def orbits(rule: Rule, states: Array, budget: int, slots: int, results: Array, control: Array) -> None:
    """Fill a row of `results` for each row of `states`, which becomes the least state of its cycle."""
    size = len(rule.degrees)
    flags, scratch, words = _buffers(rule)
    wide = np.zeros((slots + 3, (size * states.itemsize + 7) // 8), np.uint64)
    narrow, prints = np.zeros((slots + 3, words), np.uint64), np.zeros(slots, np.uint64)
    heights = wide[0].view(states.dtype)
    for replica in range(len(states)):
        _copy(heights[:size], states[replica])
        settled, packed = _settle(rule, heights, flags, _SETTLING) if words else (0, False)
        engine = _Engine(rule, packed, flags, scratch, control)
        if packed:
            planes.pack(rule.height, rule.width, heights, narrow[0])
            transient, period, topplings = _orbit(engine, narrow, prints, budget - settled)
            transient += settled  # no earlier state can recur, since none is within 0..7
            planes.unpack(rule.height, rule.width, narrow[1], states[replica])
        else:
            _copy(heights[:size], states[replica])
            transient, period, topplings = _orbit(engine, wide, prints, budget)
            _copy(states[replica], wide[1].view(states.dtype))
        results[replica, 0], results[replica, 1], results[replica, 2] = transient, period, topplings
        if control[0]:
            return


@kernel(
    lambda rule, states, steps, _: twins.cost(states, min(steps, twins.USUAL_STEPS)),
    plain=twins.evolve,
    allocates=True,
)
def evolve(rule: Rule, states: Array, steps: int, control: Array) -> None:
    """Advance each row of `states` in place."""
    flags, scratch, words = _buffers(rule)
    state = np.zeros(words, np.uint64)
    engine = _Engine(rule, True, flags, scratch, control)
    for replica in range(len(states)):
        heights, time, packed = states[replica], 0, False
        if words and steps >= _FEWEST_PACKED:
            time, packed = _settle(rule, heights, flags, min(steps, _SETTLING))
        if packed:
            planes.pack(rule.height, rule.width, heights, state)
        while time < steps and not _stopped(engine, time + 1):
            if packed:
                planes.step(rule.height, rule.width, state, scratch)
            elif not stencil.step(rule, heights, flags):
                break
            time += 1
        if packed:
            planes.unpack(rule.height, rule.width, state, heights)

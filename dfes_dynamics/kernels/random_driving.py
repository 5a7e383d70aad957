"""Adding grains one at a time when toppling is random: by Manna's rule, with grains lost on the way, or both.

The queues never branch on a height, as in `driving.py`, and heights are stored as the excess over the height
at which a site topples. Vertex 0 is a bin, which takes the grains that reach a sink and those that are lost.
"""

from typing import NamedTuple

import numpy as np

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array

from .layouts import SITES_PER_DRAW
from .sampling import below, next_bits

_ZERO, _ONE, _TWO, _THREE, _FOUR = map(np.uint64, range(5))
_HALF, _LOW = np.uint64(32), np.uint64(2**32 - 1)
_BOTTOM = -(2**31)  # the bin starts each step from here, and so never becomes unstable


class RandomRule(NamedTuple):
    starts: Array  # the edges of site i are those from starts[i] to starts[i + 1]
    ends: Array  # the far end of each; parallel edges are listed one by one
    thresholds: Array  # the height at which each site topples
    manna: bool
    fourfold: bool  # Manna's rule, no loss, and four edges at every vertex, the bin too: two bits choose one
    loss: np.uint64  # a moving grain is lost if 63 random bits are below this


@helper
def _receive(excess: Array, site: np.uint64, queue: Array, end: np.uint64) -> np.uint64:
    """The site is always written to the queue, and kept there only if it has just become unstable."""
    raised = np.int32(excess[site] + 1)
    excess[site], queue[end] = raised, site
    return end + np.uint64(raised == 0)


@helper
def _shed(excess: Array, site: np.uint64, grains: int, queue: Array, end: np.uint64) -> np.uint64:
    left = np.int32(excess[site] - grains)
    excess[site], queue[end] = left, site
    return end + np.uint64(left >= 0)


@helper
def _unless_lost(site: int, loss: np.uint64, state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The random state, and where a grain that is sent to this site arrives."""
    if not loss:
        return state, np.uint64(site)
    state, bits = next_bits(state)
    return state, np.uint64(site) * np.uint64(bits >> _ONE >= loss)


@helper
def _manna_step_of_four(
    ends: Array, excess: Array, unstable: Array, queue: Array, state: np.uint64
) -> tuple[np.uint64, np.uint64]:
    """Each step returns the random state, and the number of sites in the `queue` for the next."""
    end = _ZERO
    for start in range(0, len(unstable), SITES_PER_DRAW):
        state, bits = next_bits(state)
        for place in range(start, min(len(unstable), start + SITES_PER_DRAW)):
            site = np.uint64(unstable[np.uint64(place)])
            end = _shed(excess, site, 2, queue, end)
            end = _receive(excess, ends[_FOUR * site + (bits & _THREE)], queue, end)
            end = _receive(excess, ends[_FOUR * site + (bits >> _TWO & _THREE)], queue, end)
            bits >>= _FOUR
    return state, end


@helper
def _scaled(bits: np.uint64, bound: np.uint64, state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """`sampling.below`, from 32 random bits that are at hand. It very seldom needs more."""
    scaled = bits * bound
    if scaled & _LOW < bound and scaled & _LOW < (_LOW + _ONE) % bound:
        return below(state, bound)  # type: ignore[arg-type]
    return state, scaled >> _HALF


@helper
def _step(
    rule: RandomRule, excess: Array, unstable: Array, arrivals: Array, queue: Array, state: np.uint64
) -> tuple[np.uint64, np.uint64]:
    """On any graph. Listing the `arrivals` first lets the reads of far-flung memory overlap."""
    starts, ends, loss, sent, end = rule.starts, rule.ends, rule.loss, _ZERO, _ZERO
    for place in range(len(unstable)):
        site = np.uint64(unstable[np.uint64(place)])
        first, last = np.uint64(starts[site]), np.uint64(starts[site + _ONE])
        if rule.manna:
            state, bits = next_bits(state)
            for half in (bits & _LOW, bits >> _HALF):
                state, edge = _scaled(half, last - first, state)
                state, arrivals[sent] = _unless_lost(ends[first + edge], loss, state)
                sent += _ONE
        else:
            for entry in range(first, last):
                state, arrivals[sent] = _unless_lost(ends[entry], loss, state)
                sent += _ONE
        end = _shed(excess, site, 2 if rule.manna else np.int64(last - first), queue, end)  # type: ignore[arg-type]
    for place in range(sent):
        end = _receive(excess, arrivals[place], queue, end)
    return state, end


@kernel(lambda rule, excess, scratch, arrivals, seed, out, *_: 32 * out.shape[1] * (100 + 8 * excess.size))
def avalanches(
    rule: RandomRule,
    excess: Array,
    scratch: Array,
    arrivals: Array,
    seed: np.uint64,
    out: Array,
    heights: Array,
    control: Array,
) -> None:
    """As `driving.avalanches`.

    `scratch` has three rows of zeros, each with room for every vertex, and `arrivals` has room for all the
    grains that one step can move.
    """
    sites, state = len(excess) - 1, seed
    marks, current, following = scratch[0], scratch[1], scratch[2]
    for grain in range(out.shape[1]):
        if len(heights) and grain % sites == 0:
            for site in range(1, sites + 1):
                heights[excess[site] + rule.thresholds[site]] += 1
        state, drawn = below(state, sites)
        count = _receive(excess, drawn + _ONE, current, _ZERO)
        mark, size, area, duration = np.uint32(grain + 1), 0, 0, 0
        while count:
            if control[0]:
                return
            unstable, excess[0] = current[:count], _BOTTOM
            for site in unstable:
                area += marks[site] != mark
                marks[site] = mark
            if rule.fourfold:
                state, count = _manna_step_of_four(rule.ends, excess, unstable, following, state)
            else:
                state, count = _step(rule, excess, unstable, arrivals, following, state)
            size, duration = size + len(unstable), duration + 1
            current, following = following, current
        out[0, grain], out[1, grain], out[2, grain] = size, area, duration

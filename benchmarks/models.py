"""Avalanches, the threshold and Manna's rule, beside plain loops. Each runs on one core."""

import math
from functools import partial

import numba
import numpy as np
from harness import Timing, best, heading, ratio, row

import dfes_dynamics as dynamics
from dfes_algebra import load_graph
from dfes_core.exact.arrays import Array
from dfes_dynamics.kernels.sampling import below

ALONE = dynamics.Runner(workers=1)


@numba.njit
def plain_avalanches(heights: Array, side: int, grains: int) -> int:
    """A queue on a square of bytes with a border, and a fast random generator. It counts topplings alone."""
    width, state, topplings = side + 2, np.uint64(1), 0
    inside = np.zeros((width, width), np.bool_)
    inside[1:-1, 1:-1] = True
    is_site, queue, mask = inside.ravel(), np.empty(1 << 17, np.int32), (1 << 17) - 1
    for _ in range(grains):
        state, drawn = below(state, side * side)
        site = (np.int64(drawn) // side + 1) * width + np.int64(drawn) % side + 1
        heights[site] += 1
        queue[0], head, tail = site, 0, int(heights[site] == 4)
        while head < tail:
            site, head = queue[head & mask], head + 1
            heights[site] -= 4
            for other in (site - 1, site + 1, site - width, site + width):
                heights[other] += 1
                if heights[other] == 4 and is_site[other]:
                    queue[tail & mask], tail = other, tail + 1
        topplings += head
    return topplings


@numba.njit
def plain_thresholds(near: Array, samples: int) -> Array:
    """Grains one by one, with a stack, until every site has toppled."""
    size, state, found = len(near), np.uint64(1), np.zeros(samples)
    stack = np.empty(4 * size, np.int32)
    for sample in range(samples):
        heights, marks, grains, area = np.zeros(size, np.int32), np.zeros(size, np.int32), 0, 0
        while area < size:
            state, drawn = below(state, size)
            heights[drawn] += 1
            stack[0], top, grains = drawn, int(heights[drawn] == 4), grains + 1
            while top and area < size:
                top -= 1
                site = stack[top]
                area += 1 - marks[site]
                marks[site] = 1
                heights[site] -= 4
                top += heights[site] >= 4
                for side in range(4):
                    other = near[site, side]
                    heights[other] += 1
                    if heights[other] == 4:
                        stack[top], top = other, top + 1
        found[sample] = (grains - 1) / size
    return found


def numpy_manna(near: Array, density: float, steps: int, samples: int) -> Array:
    """Random numbers for the toppling sites alone."""
    random, size, ends = np.random.default_rng(0), len(near), near.ravel()
    counts = np.zeros((samples, steps))
    for sample in range(samples):
        heights = np.bincount(random.integers(size, size=round(density * size)), minlength=size)
        for time in range(steps):
            active = np.flatnonzero(heights >= 2)
            heights[active] -= 2
            targets = ends[4 * active + random.integers(4, size=(2, len(active)))]
            heights += np.bincount(targets.ravel(), minlength=size)
            counts[sample, time] = len(active)
    return np.asarray(counts[:, steps // 2 :].mean(axis=1) / size)


def torus_neighbours(side: int) -> Array:
    index = np.arange(side * side).reshape(side, side)
    return np.stack([np.roll(index, shift, axis).ravel() for axis in (0, 1) for shift in (1, -1)], axis=1)


def consistent(sweep: dynamics.Sweep, name: str, plain: Array) -> None:
    error = math.hypot(sweep.rows[0][f"{name}_error"], plain.std(ddof=1) / math.sqrt(len(plain)))
    if abs(sweep.rows[0][name] - plain.mean()) > 5 * error:
        raise SystemExit(f"the answers differ on the {name}")


def compare(work: str, unit: str, ours: float, plain: float, target: float) -> None:
    row(work, f"{ours:.3g} {unit}", f"{plain:.3g} {unit}", ratio(Timing(ours), Timing(plain), target))


def measure() -> None:
    heading("work", "dfes", "plain", "ratio")
    side, grains = 256, 300_000
    start = dynamics.random_recurrents(f"box:{side}", shaped=True)[0]
    plain = best(partial(plain_avalanches, np.pad(start, 1).astype(np.uint8).ravel(), side, grains // 3), 3)
    ours = best(partial(dynamics.avalanches, f"box:{side}", samples=grains, runner=ALONE), 3)
    each = ours.seconds / (grains * ours.result.rows[0]["size"]), plain.seconds / plain.result
    compare("avalanches on box:256, a toppling", "ns", 1e9 * each[0], 1e9 * each[1], 2)

    samples = 1000
    plain = best(partial(plain_thresholds, torus_neighbours(64).astype(np.uint32), samples), 3)
    ours = best(partial(dynamics.threshold, "torus:64", samples=samples, runner=ALONE), 3)
    consistent(ours.result, "threshold", plain.result)
    compare("threshold on torus:64, a sample", "ms", *(1e3 * t.seconds / samples for t in (ours, plain)), 2)

    steps, samples = 2000, 6
    for density in (0.73, 0.8, 1.0):
        plain = best(partial(numpy_manna, torus_neighbours(128), density, steps, samples), 2)
        settings = {"rule": "manna", "steps": steps, "samples": samples, "runner": ALONE}
        ours = best(partial(dynamics.activity, load_graph("torus:128"), density, **settings), 3)
        consistent(ours.result, "activity", plain.result)
        per_step = (1e6 * t.seconds / (steps * samples) for t in (ours, plain))
        compare(f"Manna on torus:128 at density {density:g}, a step", "µs", *per_step, 10)


if __name__ == "__main__":
    measure()

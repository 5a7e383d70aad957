"""One step on any graph, with a machine integer for each site."""

import numpy as np

from dfes_core.compilation import helper
from dfes_core.exact.arrays import Array

from .layouts import Layout


@helper
def step(layout: Layout, heights: Array, flags: Array) -> int:
    """Topple in place, and return how many sites did. `flags` is zero outside the part written here."""
    degrees, gathers, size = layout.degrees, layout.gathers, len(layout.degrees)
    toppled = flags[layout.margin :]
    count = np.uint32(0)
    for i in range(size):
        unstable = heights[i] >= degrees[i]
        toppled[i] = unstable
        heights[i] -= degrees[i] * unstable
        count = np.uint32(count + np.uint32(unstable))
    for offset in layout.offsets:
        before, after = flags[layout.margin - offset :], flags[layout.margin + offset :]
        for i in range(size):
            heights[i] += before[i] + after[i]
    done = 0
    while done < len(gathers):
        a, left = gathers[done], len(gathers) - done
        if left == 1:
            for i in range(size):
                heights[i] += toppled[a[i]]
            done += 1
        elif left == 2 or left == 4:
            b = gathers[done + 1]
            for i in range(size):
                heights[i] += toppled[a[i]] + toppled[b[i]]
            done += 2
        else:
            b, c = gathers[done + 1], gathers[done + 2]
            for i in range(size):
                heights[i] += toppled[a[i]] + toppled[b[i]] + toppled[c[i]]
            done += 3
    rows, columns, counts = layout.rows, layout.columns, layout.counts
    for j in range(len(rows)):
        heights[rows[j]] += counts[j] * toppled[columns[j]]
    return count  # type: ignore[return-value]


@helper
def unstable(layout: Layout, heights: Array) -> int:
    count = 0
    for i in range(len(layout.degrees)):
        count += heights[i] >= layout.degrees[i]
    return count


@helper
def precedes(layout: Layout, first: Array, second: Array) -> bool:
    for site in range(len(layout.degrees)):
        i = layout.positions[site] if len(layout.positions) else site
        if first[i] != second[i]:
            return bool(first[i] < second[i])
    return False

"""The kernel of `descent` that keeps the fire alight between the steps.

Unfiring a set moves grains across its boundary alone, so that is all that a step costs, however large the
set. Sites outside it gain slack, and those that would no longer have burnt rejoin it, with all that burnt
only because of them. On a long thin graph a step so takes a few operations, where toppling would visit every
site.
"""

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

# The rows of `marks`. A site's stamp is 0 while it is unburnt, and then tells the order of burning.
_STAMP, _LISTED, _BOUNDARY, _QUEUE = range(4)
_SOURCE = 1  # the stamp of a site that burns whatever it holds


@helper
def _burn(
    arcs: Neighbours,
    slack: Array,
    heat: Array,
    left: Array,
    marks: Array,
    lit: int,
    listed: int,
    clock: int,
    stamp: int,
) -> tuple[int, int, int]:
    """Spread the fire from the first `lit` of the queue. Returns `listed`, `stamp` and the work."""
    stamps, queue, work, done = marks[_STAMP], marks[_QUEUE], 0, 0
    while done < lit:
        site = queue[done]
        done, stamp, left[site] = done + 1, stamp + 1, left[site] - clock
        stamps[site] = stamp if left[site] else _SOURCE
        work += int(arcs.starts[site + 1] - arcs.starts[site])
        for arc in range(arcs.starts[site], arcs.starts[site + 1]):
            other = arcs.sites[arc]
            if not stamps[other]:
                was_safe = heat[other] <= slack[other] and left[other] != clock
                heat[other] += arcs.counts[arc] if len(arcs.counts) else 1
                if was_safe and heat[other] > slack[other]:
                    queue[lit], lit = other, lit + 1
                elif was_safe and not marks[_LISTED, other]:
                    marks[_LISTED, other], marks[_BOUNDARY, listed], listed = 1, other, listed + 1
    return listed, stamp, work


@helper
def _rejoin(
    arcs: Neighbours,
    slack: Array,
    heat: Array,
    left: Array,
    marks: Array,
    doused: int,
    listed: int,
    clock: int,
) -> tuple[int, int]:
    """Unburn the first `doused` of the queue, and those that need them. Returns `listed` and `doused`."""
    stamps, queue, done = marks[_STAMP], marks[_QUEUE], 0
    while done < doused:
        site = queue[done]
        done, stamp, burning = done + 1, stamps[site], 0
        for arc in range(arcs.starts[site], arcs.starts[site + 1]):
            other, count = arcs.sites[arc], arcs.counts[arc] if len(arcs.counts) else 1
            if stamps[other]:
                burning += count
            if not stamps[other] or stamps[other] > stamp:
                if stamps[other] and heat[other] - count <= slack[other] < heat[other]:
                    queue[doused], doused = other, doused + 1
                heat[other] -= count
        stamps[site], heat[site], left[site] = 0, burning, left[site] + clock
        if not marks[_LISTED, site]:
            marks[_LISTED, site], marks[_BOUNDARY, listed], listed = 1, site, listed + 1
    return listed, doused


@kernel(lambda *arguments: 20 * arguments[-1])
def unfire_sets(
    arcs: Neighbours, slack: Array, left: Array, values: Array, marks: Array, longest: int, budget: int
) -> bool:
    """Unfire along about `budget` arcs, and for a total of at most `longest` times. True if all burns.

    `left` is how far each site's script may still be lowered. While a site is unburnt it holds, instead, the
    reading of the clock at which none will be left. The rest is work space, of zeros. The heat of a site is
    its edges to burnt ones, and once it is burnt itself, to those that burnt before it.
    """
    heat, stamps, boundary, queue = values[0], marks[_STAMP], marks[_BOUNDARY], marks[_QUEUE]
    clock, deadline, listed, stamp = 0, 0, 0, _SOURCE
    while True:
        lit = 0
        for site in boundary[:listed]:
            if not stamps[site] and heat[site] > slack[site] and left[site] != clock:
                queue[lit], lit = site, lit + 1
        if clock == deadline:  # some site may have none left
            deadline, budget = longest, budget - len(left)
            for site in range(len(left)):
                if not stamps[site] and left[site] == clock:
                    queue[lit], lit = site, lit + 1
                elif not stamps[site]:
                    deadline = min(deadline, left[site])
        listed, stamp, work = _burn(arcs, slack, heat, left, marks, lit, listed, clock, stamp)

        times, kept = deadline - clock, 0
        for site in boundary[:listed]:
            if stamps[site] or not heat[site]:
                marks[_LISTED, site] = 0
            else:
                boundary[kept], kept = site, kept + 1
                if times > 1:
                    times = min(times, slack[site] // heat[site])
        listed, budget = kept, budget - work
        if not listed or not times or (budget < 0 and clock):
            break

        clock, doused = clock + times, 0
        for site in boundary[:listed]:
            slack[site] -= times * heat[site]
            budget -= int(arcs.starts[site + 1] - arcs.starts[site])
            for arc in range(arcs.starts[site], arcs.starts[site + 1]):
                other = arcs.sites[arc]
                if stamps[other] > _SOURCE:
                    gained = times * arcs.counts[arc] if len(arcs.counts) else times
                    if slack[other] < heat[other] <= slack[other] + gained:
                        queue[doused], doused = other, doused + 1
                    slack[other] += gained
        listed, doused = _rejoin(arcs, slack, heat, left, marks, doused, listed, clock)
        for site in queue[:doused]:
            deadline = min(deadline, left[site])
    for site in range(len(left)):
        if not stamps[site]:
            left[site] -= clock
    return not listed

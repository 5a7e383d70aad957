"""Firing and toppling along compressed rows of outgoing arcs. Empty `counts` mean that each arc is single."""

from dfes_core.compilation import kernel
from dfes_core.exact.arrays import Array


@kernel(lambda starts, heads, *_: 5 * len(heads))
def fire(starts: Array, heads: Array, counts: Array, degrees: Array, excess: Array, script: Array) -> None:
    """Fire each vertex as often as the script says, whatever it holds."""
    weighted = len(counts) > 0
    for site in range(len(script)):
        times = script[site]
        if times:
            excess[site] -= times * degrees[site]
            for arc in range(starts[site], starts[site + 1]):
                excess[heads[arc]] += times * counts[arc] if weighted else times


@kernel(lambda *arguments: 10 * arguments[-1])
def topple(
    starts: Array,
    heads: Array,
    counts: Array,
    degrees: Array,
    excess: Array,
    odometer: Array,
    queue: Array,
    last: int,
    budget: int,
) -> bool:
    """Topple the unstable sites, `queue[:last]`, along about `budget` arcs. True once none is left.

    `excess` is the height less the degree, so a site joins the queue just when that changes sign. The
    queue is a ring whose length is a power of two above the number of vertices. Every neighbour is written
    to its end, and the end moves on only for one that joins: there is no branch to mispredict.
    """
    weighted, ring, first = len(counts) > 0, len(queue) - 1, 0
    while first < last and budget > 0:
        site = queue[first & ring]
        first += 1
        degree, start, stop = degrees[site], starts[site], starts[site + 1]
        times = 1 if excess[site] < degree else excess[site] // degree + 1
        excess[site] -= times * degree
        odometer[site] += times
        budget -= int(stop - start) + 1
        for arc in range(start, stop):
            head = heads[arc]
            before = excess[head]
            after = before + (times * counts[arc] if weighted else times)
            excess[head] = after
            queue[last & ring] = head
            last += (before < 0) & (after >= 0)
    return first == last

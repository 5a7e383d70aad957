"""The kernel of `descent` that burns the whole graph again and again.

In one pass, whenever the fire stops, the unburnt set is unfired until some site has too little slack, and so
burns. A clock counts these unfirings, and a heap holds the reading at which each site will burn, as in
Dijkstra's search for shortest paths. Every lot of grains so crosses an edge in each pass, whatever its size.
"""

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

_OUTSIDE, _LIT, _BURNT = -1, -2, -3  # in place of a position in the heap
_AHEAD = 1000  # times the clock: sites are looked over once for so long


@helper
def _push(heap: Array, places: Array, due: Array, site: int, size: int) -> int:
    """Add a site, or move it up after its time has come nearer. Returns the heap's size."""
    place = places[site]
    if place == _OUTSIDE:
        place, size = size, size + 1
    while place and due[heap[(place - 1) >> 1]] > due[site]:
        heap[place] = heap[(place - 1) >> 1]
        places[heap[place]], place = place, (place - 1) >> 1
    heap[place], places[site] = site, place
    return size


@helper
def _pop(heap: Array, places: Array, due: Array, size: int) -> int:
    """Take the first site from a heap of this size."""
    first, last, place = heap[0], heap[size - 1], 0
    while 2 * place + 1 < size - 1:
        child = 2 * place + 1
        child += child + 1 < size - 1 and due[heap[child + 1]] < due[heap[child]]
        if due[heap[child]] >= due[last]:
            break
        heap[place] = heap[child]
        places[heap[place]], place = place, child
    heap[place], places[last] = last, place
    return first  # type: ignore[no-any-return]


@helper
def _one_pass(arcs: Neighbours, slack: Array, left: Array, values: Array, marks: Array, longest: int) -> int:
    """Returns the last reading of the clock."""
    heat, since, due = values[0], values[1], values[2]  # `since` the slack was last brought up to date
    heap, places, lit = marks[0], marks[1], marks[2]
    clock = horizon = size = count = 0
    for site in range(len(slack)):
        heat[site], since[site], due[site], places[site] = 0, 0, left[site], _OUTSIDE
        if not left[site]:
            lit[count], places[site], count = site, _LIT, count + 1
    for _ in range(len(slack)):
        if count:
            site, count = lit[count - 1], count - 1
        else:
            if due[heap[0]] > horizon:  # sites that the fire has not reached may run out of script first
                horizon = due[heap[0]] + min(due[heap[0]], longest // _AHEAD) * _AHEAD
                for site in range(len(slack)):
                    if places[site] == _OUTSIDE and due[site] <= horizon:
                        size = _push(heap, places, due, site, size)
            site, size = _pop(heap, places, due, size), size - 1
            clock = due[site]
        slack[site] -= heat[site] * (clock - since[site])
        since[site], places[site], left[site] = clock, _BURNT, left[site] - clock
        for arc in range(arcs.starts[site], arcs.starts[site + 1]):
            other, weight = arcs.sites[arc], arcs.counts[arc]
            if places[other] == _BURNT:
                slack[other] += weight * (clock - since[other])
                continue
            slack[other] -= heat[other] * (clock - since[other])
            since[other] = clock
            heat[other] += weight
            if places[other] == _OUTSIDE and slack[other] < heat[other]:
                lit[count], places[other], count = other, _LIT, count + 1
            elif places[other] != _LIT:
                due[other] = min(due[other], clock + slack[other] // heat[other])
                size = _push(heap, places, due, other, size)
    return clock


@kernel(lambda *arguments: 20 * arguments[-1])
def unfire_in_passes(
    arcs: Neighbours, slack: Array, left: Array, values: Array, marks: Array, longest: int, budget: int
) -> bool:
    """Unfire along about `budget` arcs, or until that has been done `longest` times. True if all burns.

    `left` is how far each site's script may still be lowered. The rest is work space.
    """
    unfired = 0
    while budget > 0 and unfired <= longest:
        times = _one_pass(arcs, slack, left, values, marks, longest)
        if not times:
            return True
        budget, unfired = budget - 4 * len(arcs.sites), unfired + times
    return False

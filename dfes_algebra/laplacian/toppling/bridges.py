"""The kernel of `descent` that unfires all that lies beyond each bridge, from the farthest bridge inwards.

Along a path the grains so gather as they go, and one pass does what would take a step for each grain and
edge.
"""

from dfes_core.compilation import helper, kernel
from dfes_core.exact.arrays import Array
from dfes_core.graphs.neighbours import Neighbours

_UNSEEN, _FIXED = 0, 1  # in place of a site's number in the search


@helper
def _search(arcs: Neighbours, top: int, number: int, slack: Array, values: Array, marks: Array) -> int:
    """Depth first from a site whose parent is set. Each bridge is unfired on the way back over it."""
    room, times = values[0], values[1]  # how far a site's whole subtree may be lowered, and is
    numbers, lowest, parents, next_arcs, order = marks[0], marks[1], marks[2], marks[3], marks[4]
    site = top
    while numbers[site] != _FIXED:
        if numbers[site] == _UNSEEN:
            order[number - _FIXED], number = site, number + 1
            numbers[site], lowest[site], next_arcs[site] = number, number, arcs.starts[site]
        if next_arcs[site] < arcs.starts[site + 1]:
            arc = next_arcs[site]
            other, next_arcs[site] = arcs.sites[arc], arc + 1
            if other == parents[site]:
                values[2, site] = arcs.counts[arc] if len(arcs.counts) else 1
            elif numbers[other] == _UNSEEN:
                parents[other], site = site, int(other)
            else:
                lowest[site] = min(lowest[site], numbers[other])
            continue
        parent, weight = parents[site], values[2, site]
        if lowest[site] == numbers[site]:  # no other edge leaves its subtree
            times[site] = min(slack[site] // weight, room[site])
            slack[site] -= times[site] * weight
            slack[parent] += times[site] * weight if numbers[parent] != _FIXED else 0
        lowest[parent], room[parent] = (
            min(lowest[parent], lowest[site]),
            min(room[parent], room[site] - times[site]),
        )
        site = parent
    return number


@kernel(lambda arcs, *_: 30 * len(arcs.sites))
def unfire_bridges(arcs: Neighbours, slack: Array, left: Array, values: Array, marks: Array) -> None:
    """`left` is how far each site's script may still be lowered. The rest is work space, of zeros."""
    numbers, parents, order, times, number = marks[0], marks[2], marks[4], values[1], _FIXED
    for site in range(len(left)):
        values[0, site], numbers[site] = left[site], _UNSEEN if left[site] else _FIXED
    for site in range(len(left)):
        for arc in range(arcs.starts[site], arcs.starts[site + 1] if not left[site] else 0):
            if numbers[arcs.sites[arc]] == _UNSEEN:
                parents[arcs.sites[arc]] = site
                number = _search(arcs, int(arcs.sites[arc]), number, slack, values, marks)
    for site in order[: number - _FIXED]:
        times[site] += times[parents[site]]
        left[site] -= times[site]

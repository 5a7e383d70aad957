"""An order of the vertices that keeps the frontier narrow, by beam search.

The frontier is the set of vertices that are not yet taken but have a neighbour that is. The order decides
only how long the count takes, never its result.
"""

from collections.abc import Collection, Mapping
from heapq import nsmallest
from typing import Any, NamedTuple

Neighbours = Mapping[int, Collection[int]]

WIDEST = 15  # with the vertex being taken, that fills the sixteen slots of a state
_GROWTH = 5  # about how many times more states each further vertex of the frontier brings
_BEAM = 200
_MOST_BEAM_STEPS = 50_000
_STATES_PER_BEAM_STEP = 20_000  # guessed states; this keeps the search shorter than the count


class Order(NamedTuple):
    vertices: list[int]
    cost: int  # a guess at the number of states, over all steps


class _Start(NamedTuple):
    width: int
    cost: int
    frontier: frozenset[int]
    trail: Any  # the last vertex taken, and the trail before it


def _by_distance(neighbours: Neighbours, source: int) -> list[int]:
    reached, seen = [source], {source}
    for vertex in reached:
        fresh = [other for other in neighbours[vertex] if other not in seen]
        seen.update(fresh)
        reached += fresh
    return reached


def _search(neighbours: Neighbours, firsts: list[int], beam: int) -> Order | None:
    kept = [(0, _Start(0, 0, frozenset(), None))]  # each with the vertices taken, as bits
    for _ in neighbours:
        longer: dict[int, _Start] = {}
        for taken, start in kept:
            for vertex in start.frontier or firsts:
                fresh = [other for other in neighbours[vertex] if not taken >> other & 1]
                frontier = start.frontier.union(fresh) - {vertex}
                if (width := len(frontier)) <= WIDEST:
                    cost, key = start.cost + _GROWTH**width, taken | 1 << vertex
                    if key not in longer or cost < longer[key].cost:
                        longer[key] = _Start(width, cost, frontier, (vertex, start.trail))
        if not (kept := nsmallest(beam, longer.items(), key=lambda item: item[1][:2])):
            return None
    best = kept[0][1]
    vertices, trail = [], best.trail
    while trail:
        vertex, trail = trail
        vertices.append(vertex)
    return Order(vertices[::-1], best.cost)


def narrow_order(neighbours: Neighbours) -> Order | None:
    """The best order found for a connected graph; None if each had a frontier of over `WIDEST` vertices."""
    remote = _by_distance(neighbours, next(iter(neighbours)))[-1]
    outermost = _by_distance(neighbours, remote)[::-1]
    greedy = _search(neighbours, outermost[:1], 1)
    steps = min(_MOST_BEAM_STEPS, greedy.cost // _STATES_PER_BEAM_STEP) if greedy else _MOST_BEAM_STEPS
    if (beam := min(_BEAM, steps // len(neighbours))) < 2:
        return greedy
    found = [greedy, *(_search(neighbours, outermost[:count], beam) for count in (1, beam))]
    return min(filter(None, found), key=lambda order: order.cost, default=None)

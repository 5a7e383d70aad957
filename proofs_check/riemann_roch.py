"""Baker and Norine's theorem: r(D) − r(K − D) = deg D + 1 − g.

Both ranks come from a search that does not use it, and which is exponential in the rank. So D is drawn as
ν + A − B, where ν is indegree − 1 for an order of the vertices: every class has this form, and the ranks are
below deg A and deg B. The larger the graph, the smaller these are; the largest give only trivial cases.
"""

from math import comb

from dfes_algebra import has_nonnegative

from .definitions import edges, plus
from .framework import Case, require

CLAIM = "Riemann–Roch. r(D) − r(K − D) = deg D + 1 − g, for the Baker–Norine rank r"

_MOST_WORK = 300_000  # removals times edges, in the worst case
_DEGREES = (2, 3, 4, 5, 6)  # the bounds on deg A and deg B that are considered


def check(case: Case) -> bool:
    graph, size = case.graph, len(case.graph)
    affordable = [k for k in _DEGREES if comb(size + k - 1, k) * graph.edge_count <= _MOST_WORK]
    if not affordable:
        return False
    places = case.vector("order", 0, size)
    canonical, divisor = [-2] * size, [-1] * size
    for ends in edges(graph):
        for end in ends:
            canonical[end] += 1
        divisor[max(ends, key=lambda end: (places[end], end))] += 1
    for name, sign in (("A", 1), ("B", -1)):
        degree = case.choose(f"deg {name}", range(affordable[-1], 0, -1))
        for vertex in case.vector(f"vertices of {name}", 0, size - 1, degree):
            divisor[vertex] += sign
    case.choices["D"] = divisor
    pair = divisor, plus(canonical, divisor, -1)
    ranks = [case.tools.rank(graph, heights) for heights in pair]
    require(ranks[0] - ranks[1] == sum(divisor) + 1 - graph.genus, "r(D) − r(K − D) = deg D + 1 − g")
    for heights, rank in zip(pair, ranks):
        require((rank >= 0) == has_nonnegative(graph, heights), "the rank is −1 just if the atom is virtual")
    return max(ranks) >= 0

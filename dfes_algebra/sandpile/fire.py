"""Dhar's fire in rounds, which gives the bijection with spanning trees.

Light the sink. In each round, a site burns if it has more edges to burnt sites than it has grains. All sites
burn exactly when the configuration is superstable. A site that burns in round d has a grain for each edge
to the rounds before d − 1, and fewer further grains than edges to round d − 1; so those grains pick one such
edge, in vertex order. The picked edges form a tree in which depth is the round, and the tree gives the grains
back.
"""

from collections.abc import Iterator
from itertools import accumulate

from dfes_core.exact.arrays import integer_array
from dfes_core.graphs.graph import Graph, Heights, require_room
from dfes_core.graphs.sandpile_graph import SandpileGraph

Chips = list[int]
Lists = list[list[tuple[int, int]]]


def neighbour_lists(graph: Graph) -> Lists:
    """For each vertex, its neighbours in ascending order, each with the number of edges to it."""
    require_room(graph, "the lists of neighbours", edge=350, vertex=350)
    lists: Lists = [[] for _ in range(len(graph))]
    for tail, head, count in zip(*(column.tolist() for column in graph.edges)):
        lists[tail].append((head, count))
        lists[head].append((tail, count))
    return lists


def burn(neighbours: Lists, chips: Chips, burnt: list[int]) -> tuple[list[int], Chips]:
    """Light the `burnt` vertices, and add to them all that burn, in order.

    Also returns the chips less the burning edges, which are negative where a vertex has burnt.
    """
    left = chips.copy()
    for source in burnt:
        left[source] = -1
    for vertex in burnt:
        for other, count in neighbours[vertex]:
            if (had := left[other]) >= 0:
                left[other] = had - count
                if had < count:
                    burnt.append(other)
    return burnt, left


class Fire:
    """A graph with its sinks, as plain lists. `edges[u][v]` counts the edges, with v ascending."""

    def __init__(self, pile: SandpileGraph) -> None:
        self.graph = pile.graph
        self.sinks: list[int] = pile.sinks.tolist()
        self.sites: list[int] = pile.is_site.nonzero()[0].tolist()
        self._neighbours = neighbour_lists(pile.graph)
        self.edges = [dict(row) for row in self._neighbours]

    def _burnt(self, heights: Chips) -> list[int]:
        return burn(self._neighbours, heights, self.sinks.copy())[0]

    def rounds(self, heights: Chips) -> dict[int, int]:
        """The round in which each vertex burns, if it does: the one after that of its deciding edge."""
        rounds = dict.fromkeys(self.sinks, 0)
        for site in self._burnt(heights)[len(self.sinks) :]:
            earlier = sorted(
                (rounds[other], count) for other, count in self._neighbours[site] if other in rounds
            )
            burning = accumulate(count for _, count in earlier)
            rounds[site] = 1 + next(
                turn for (turn, _), edges in zip(earlier, burning) if edges > heights[site]
            )
        return rounds

    def choices(self, site: int, rounds: dict[int, int]) -> Iterator[tuple[int, range]]:
        """Each possible parent of a site, with the heights that pick its parallel edges."""
        last, edges = rounds[site] - 1, self.edges[site].items()
        height = sum(count for other, count in edges if rounds[other] < last)
        for other, count in edges:
            if rounds[other] == last:
                yield other, range(height, height + count)
                height += count

    def burns_all(self, heights: Chips) -> bool:
        return len(self._burnt(heights)) == len(heights)

    def heights(self, values: list[int], shaped: bool) -> Heights:
        return self.graph.heights(integer_array(values, "each height"), shaped)

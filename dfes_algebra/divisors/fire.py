"""Dhar's fire in rounds, which gives both the bijection with spanning trees and a way to list atoms.

Light the sink. In each round, a site burns if it has more edges to burnt sites than it has grains. All sites
burn exactly when the configuration is superstable. A site that burns in round d has a grain for each edge
to the rounds before d − 1, and fewer further grains than edges to round d − 1; so those grains pick one such
edge, in vertex order. The picked edges form a tree in which depth is the round, and the tree gives the grains
back. Taking a grain away keeps a configuration superstable, so an odometer meets them all in turn.
"""

from collections.abc import Iterator

from dfes_core.arrays import integer_array
from dfes_core.graphs.graph import Graph, Heights, require_room
from dfes_core.graphs.sinks import Sink, sink_positions


class Fire:
    """A graph with its sinks, as plain lists. `edges[u][v]` counts the edges, with v ascending."""

    def __init__(self, graph: Graph, sink: Sink) -> None:
        require_room(graph, "the lists of neighbours", edge=300, vertex=400)
        self.graph = graph
        self.sinks: list[int] = sink_positions(self.graph, sink).tolist()
        self.sites = sorted(set(range(len(self.graph))) - set(self.sinks))
        self.edges: list[dict[int, int]] = [{} for _ in range(len(self.graph))]
        for tail, head, count in zip(*(column.tolist() for column in self.graph.edges)):
            self.edges[tail][head] = self.edges[head][tail] = count

    def rounds(self, heights: list[int]) -> dict[int, int]:
        """The round in which each vertex burns, if it does."""
        left, rounds, burning = heights.copy(), dict.fromkeys(self.sinks, 0), self.sinks.copy()
        for vertex in burning:
            for other, count in self.edges[vertex].items():
                left[other] -= count
                if left[other] < 0 and other not in rounds:
                    rounds[other] = rounds[vertex] + 1
                    burning.append(other)
        return rounds

    def choices(self, site: int, rounds: dict[int, int]) -> Iterator[tuple[int, range]]:
        """Each possible parent of a site, with the heights that pick its parallel edges."""
        last, edges = rounds[site] - 1, self.edges[site].items()
        height = sum(count for other, count in edges if rounds[other] < last)
        for other, count in edges:
            if rounds[other] == last:
                yield other, range(height, height + count)
                height += count

    def superstables(self) -> Iterator[list[int]]:
        heights = [0] * len(self.graph)
        while True:
            yield heights
            for site in reversed(self.sites):
                heights[site] += 1
                if heights[site] < self.graph.degrees[site] and len(self.rounds(heights)) == len(heights):
                    break
                heights[site] = 0
            else:
                return

    def heights(self, values: list[int], shaped: bool) -> Heights:
        return self.graph.heights(integer_array(values, "each height"), shaped)

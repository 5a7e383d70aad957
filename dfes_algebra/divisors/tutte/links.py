"""Series and parallel reductions.

T(1, y) sums (y − 1)^cycles over the connected spanning subgraphs. A part of the graph that meets the rest
in two vertices, a link, enters that sum only through two sums of its own: over its subgraphs in two pieces,
one at each end, and over those in one piece. Links in series or in parallel make another link.
"""

from typing import NamedTuple

from flint import fmpz

from dfes_core.graphs.graph import Graph


class Link(NamedTuple):
    apart: fmpz
    joined: fmpz

    def closed(self, y: fmpz) -> fmpz:
        """Its weight if its ends are connected elsewhere, so that joining them makes one more cycle."""
        return self.apart + (y - 1) * self.joined


class Reduction:
    """A block with no vertex of two neighbours left. `neighbours[u][v]` numbers the link from u to v."""

    def __init__(self, block: Graph) -> None:
        tails, heads, self._counts = (column.tolist() for column in block.edges)
        self._merges: list[tuple[bool, int, int]] = []  # whether in series, and of which two links
        self.neighbours: dict[int, dict[int, int]] = {vertex: {} for vertex in range(len(block))}
        for number, (tail, head) in enumerate(zip(tails, heads)):
            self.neighbours[tail][head] = self.neighbours[head][tail] = number
        waiting = list(self.neighbours)
        for vertex in waiting:
            if len(self.neighbours.get(vertex, ())) == 2:
                waiting += self._bypass(vertex)

    def _merge(self, in_series: bool, first: int, second: int) -> int:
        self._merges.append((in_series, first, second))
        return len(self._counts) + len(self._merges) - 1

    def _bypass(self, vertex: int) -> tuple[int, int]:
        (left, first), (right, second) = self.neighbours.pop(vertex).items()
        del self.neighbours[left][vertex], self.neighbours[right][vertex]
        link = self._merge(True, first, second)
        if right in self.neighbours[left]:
            link = self._merge(False, link, self.neighbours[left][right])
        self.neighbours[left][right] = self.neighbours[right][left] = link
        return left, right

    def links(self, y: fmpz) -> dict[int, Link]:
        """The links that are left, by number, at an integer y > 1."""
        bundles = {count: Link(fmpz(1), (y**count - 1) // (y - 1)) for count in set(self._counts)}
        found = {number: bundles[count] for number, count in enumerate(self._counts)}
        for number, (in_series, first, second) in enumerate(self._merges, len(found)):
            a, b = found.pop(first), found.pop(second)
            one, both = a.apart * b.joined + a.joined * b.apart, a.joined * b.joined
            found[number] = Link(one, both) if in_series else Link(a.apart * b.apart, one + (y - 1) * both)
        return found

"""The moves that win the dollar game.

Borrowing on D is toppling on degree − 1 − D. So by the least action principle, if any script of borrowings
ends all debt, there is a least one, which letting each debtor borrow in turn would find. It leaves some
vertex alone, and any vertex will do at which another winning script is smallest. The way to the reduced
divisor is such a script, if there is one at all. With that vertex as the sink, the least script is an
odometer.

If every vertex lends once nothing changes, so the median may be taken off, which makes the moves fewest.
"""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, total
from dfes_core.graphs.graph import Graph

from ..laplacian.stabilising import to_recurrent_by_script, to_stable


def winning_script(graph: Graph, chips: Array) -> Array | None:
    """How often each vertex lends, or borrows if that is negative. None if the game cannot be won."""
    if chips.min() >= 0:
        return np.zeros(len(graph), np.int64)
    if total(chips) < 0:
        return None
    lacking = exact_sum(graph.degrees - 1, -chips)
    reduced = to_recurrent_by_script(graph, lacking, 0)
    if reduced.heights[0] >= graph.degrees[0]:  # even the reduced divisor is in debt
        return None
    borrowed = to_stable(graph, lacking, int(np.argmin(reduced.script))).script
    return exact_sum(np.full(1, np.sort(borrowed)[(len(graph) - 1) // 2], object), -borrowed)

"""The moves that win the dollar game.

Borrowing on D is toppling on degree − 1 − D. So by the least action principle, if any script of borrowings
ends all debt, there is a least one, which letting each debtor borrow in turn would find. It leaves some
vertex alone, and with that vertex as the sink it is an odometer. A guess at the vertex is often right. If it
is not, any vertex will do at which another winning script is smallest, and the way to the reduced divisor is
such a script if there is one at all.

If every vertex lends once nothing changes, so the median may be taken off, which makes the moves fewest.
"""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, total
from dfes_core.graphs.graph import Graph
from dfes_core.graphs.sandpile_graph import SandpileGraph

from ..laplacian.stabilising import to_recurrent_by_script, to_stable


def after_borrowing(graph: Graph, chips: Array, lender: int) -> Array:
    """Return the chips after the least borrowing that leaves no debt but at the position `lender`."""
    full = graph.degrees - 1
    pile = SandpileGraph.with_sink_at(graph, lender)
    return exact_sum(full, -to_stable(pile, exact_sum(full, -chips)).heights)


def winning_script(graph: Graph, chips: Array) -> Array | None:
    """How often each vertex lends, or borrows if that is negative. None if the game cannot be won."""
    if chips.min() >= 0:
        return np.zeros(len(graph), np.int64)
    if total(chips) < 0:
        return None
    lacking = exact_sum(graph.degrees - 1, -chips)
    guess = 0 if graph.first_site else int(np.argmax(chips))  # the outside of a box, or the richest
    pile = SandpileGraph.with_sink_at(graph, guess)
    final, borrowed = to_stable(pile, lacking)
    if final[guess] >= graph.degrees[guess]:  # it is left in debt
        reduced = to_recurrent_by_script(pile, lacking)
        if reduced.heights[guess] >= graph.degrees[guess]:
            return None
        borrowed = to_stable(
            SandpileGraph.with_sink_at(graph, int(np.argmin(reduced.script))), lacking
        ).script
    return exact_sum(np.full(1, np.sort(borrowed)[(len(graph) - 1) // 2], object), -borrowed)

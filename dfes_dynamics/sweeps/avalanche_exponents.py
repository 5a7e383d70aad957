"""The exponents of a sweep of avalanches: whether its graphs are one shape at several sizes, and the fits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dfes_algebra import Graph
from dfes_core.errors import notice
from dfes_core.graphs.graph import lattice_of
from dfes_core.graphs.lattice_graph import LatticeGraph
from dfes_core.graphs.specs import family_name, is_spec

from ..scaling.estimates import rounded
from ..scaling.moment_analysis import FEWEST_SIZES, chosen_sizes, moment_analysis
from .experiment import Row, Tally
from .result import MEASURES

_LEAST_RANGE = 2  # of the largest length over the least
_ASPECT_TOLERANCE = 0.25
# Small avalanches hold back the mean area and duration long after the higher moments scale. The mean size is
# a Green's function, and has no such correction.
_FIRST_ORDERS = {"size": 1, "area": 2, "duration": 2}
_UNKNOWN_FAMILY = (
    "the exponents assume that these graphs are one family at several sizes, which dfes cannot tell. They "
    "are fitted against the number of vertices; a spec or a Lattice gives those against the side"
)


def moment_sums(chain: Tally) -> list[list[float]]:
    """For each measure, the sums of its powers 0 to 4 over a chain."""
    return [[count, *map(float, sums.values())] for count, sums in (chain[name] for name in MEASURES)]


def _in_space(graph: Graph) -> LatticeGraph | None:
    """Return the graph's lattice if it lies in space and so has a length.

    A circulant and a rook's graph are described by lattices too, but their edges span the whole graph.
    """
    lattice = lattice_of(graph)
    return lattice if lattice and not lattice.simple else None


def _family(graph: Graph) -> str | None:
    return family_name(graph.name) if is_spec(graph.name) else None


def _are_alike(first: Graph, second: Graph) -> bool:
    one = _in_space(first)
    other = _in_space(second)
    if _family(first) != _family(second):
        return False
    if one is None or other is None:
        return one is other
    if (one.cell, one.boundary) != (other.cell, other.boundary):
        return False
    stretches = np.divide(sorted(one.cells), sorted(other.cells))
    return bool(stretches.max() <= (1 + _ASPECT_TOLERANCE) * stretches.min())


def _length(graph: Graph) -> float:
    """Return 1 more than the side of a cube with as many sites, since a box's sinks are L + 1 apart.

    A graph that is no lattice has only its number of vertices.
    """
    lattice = _in_space(graph)
    return float(lattice.size ** (1 / lattice.cell.dimension)) + 1 if lattice else len(graph)


def obstacle_to_exponents(graphs: Sequence[Graph], dissipation: float) -> str | None:
    lengths = sorted(set(map(_length, graphs)))
    if dissipation:
        return "the dissipation limits the avalanches, and the fit assumes that only the graph's size does"
    if not all(_are_alike(graphs[-1], graph) for graph in graphs):
        return "the graphs are not one shape at several sizes"
    if len(lengths) < FEWEST_SIZES or lengths[-1] < _LEAST_RANGE * lengths[0]:
        return f"they need {FEWEST_SIZES} sizes, the largest at least {_LEAST_RANGE} times the smallest"
    return None


def exponent_summary(
    graphs: Sequence[Graph], rows: Sequence[Row], sums: Sequence[list[Any]], dissipation: float
) -> dict[str, Any]:
    """`exponents`, or the reason for `no_exponents`. `sums` has each graph's `moment_sums`, by chain."""
    if len(graphs) == 1:
        return {}
    if obstacle := obstacle_to_exponents(graphs, dissipation):
        return {"no_exponents": obstacle}
    every_length = list(map(_length, graphs))
    chosen = chosen_sizes(every_length)
    lengths, is_lattice = [every_length[place] for place in chosen], bool(_in_space(graphs[0]))
    # A row withholds the error of a moment that too few large avalanches stand behind.
    orders = min(sum(error is not None for error in rows[place]["size_moment_error"]) for place in chosen)
    if orders < 2:
        return {"no_exponents": "too few large avalanches came up; raise --samples (samples=)"}
    exponents: dict[str, Any] = {
        "against": "side + 1" if is_lattice else "vertices",
        "graphs": [rows[place]["graph"] for place in chosen],
        "lengths": rounded(lengths),
    }
    for index, name in enumerate(MEASURES):
        chains = [np.array(sums[place])[:, index] for place in chosen]
        # The area is at most the number of sites, so for it the side is as good a length as the side + 1.
        sides = [length - 1 for length in lengths] if is_lattice and name == "area" else None
        counted = [(each[:, 0], each[:, 1 : orders + 1]) for each in chains]
        exponents[name] = moment_analysis(lengths, counted, _FIRST_ORDERS[name], sides)
    if is_lattice or _family(graphs[0]):
        return {"exponents": exponents}
    notice(_UNKNOWN_FAMILY)
    return {"exponents": exponents | {"assumption": _UNKNOWN_FAMILY}}

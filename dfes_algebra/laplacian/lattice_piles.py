"""Toppling on a box or a region whose only sink is its own. No list of edges is made."""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, holding, magnitude, narrowest, total
from dfes_core.graphs.graph import Graph, require_room
from dfes_core.graphs.lattice_graph import LatticeGraph
from dfes_core.graphs.sandpile_graph import SandpileGraph

from .toppling.floats import as_floats, as_integers
from .toppling.halving import settle_layers
from .toppling.mirrors import Mirrors
from .toppling.multigrid import solve_region
from .toppling.search import Settled
from .toppling.tiles import TiledPile, can_tile

_TALL = 1000  # times the degree: a mean height that is first brought down by Poisson solves alone
_DEEP = 1000  # grains: a hole that a region of half the size would smear over its neighbours
_ROUGH = 1e-4  # of the tallest height: the slack of such a solve
_BOX_BYTES, _MASK_BYTES = 36, 130  # for each cell, at the peak


def tiled_region(pile: SandpileGraph) -> LatticeGraph | None:
    """Return the pile's region, if it can be toppled in tiles."""
    region = pile.region
    return region if region and can_tile(region.cell) else None


def _lowered(region: LatticeGraph, inside: Array, heights: Array) -> tuple[Array, Array] | None:
    """Return moderate heights, and the script that leads to them. Return None if floats make no headway."""
    cell = region.cell
    script = np.zeros(heights.shape, np.int64)
    peak = magnitude(heights)
    while total(np.abs(heights).ravel()) > _TALL * region.total_degree:
        scaled, shift = as_floats(heights)
        unit = float(np.abs(scaled).max())
        step = as_integers((unit * solve_region(cell, inside, scaled / unit, _ROUGH)).ravel(), shift)
        step = holding(step, 2 * cell.max_degree * magnitude(step)).reshape(heights.shape)
        heights = exact_sum(heights, cell.inflow(step) * inside)
        script = exact_sum(script, step)
        if 2 * magnitude(heights) > peak:
            return None
        peak = magnitude(heights)
    return heights, script


def settle_region(
    graph: Graph, region: LatticeGraph, heights: Array, method: str, *, legal: bool
) -> Settled | None:
    """Topple in tiles. Return None where holes, which spoil the guess, may keep sites from toppling."""
    cell = region.cell
    sites = heights[1:]
    require_room(graph, "a pile", cell=_BOX_BYTES if region.is_box else _MASK_BYTES, kernels=True)
    room = region.total_degree
    tallest = magnitude(sites)
    if method == "auto" and legal and sites.min() < -_DEEP and total(np.maximum(sites, 0)) > room:
        return None
    inside = region.inside
    layers = cell.layered(region.spread(sites.astype(narrowest(tallest), copy=False)))
    jump = None
    if tallest > _TALL * cell.max_degree and total(np.abs(sites)) > _TALL * room:
        require_room(graph, "a tall pile", cell=400)
        if method == "tiles" or not (found := _lowered(region, inside, layers)):
            return None
        layers, jump = found
    mirrors = Mirrors.of(cell, inside, layers)
    final, script = settle_layers(cell, inside, layers, mirrors, method, legal=legal and jump is None)[:2]
    if not cell.is_stable(final):  # worked out afresh from the script, with no tiles and no mirrors
        raise ArithmeticError(f"the toppling of {graph.name} has left a site unstable")
    if jump is not None:
        script = exact_sum(jump, script)
        if legal and script.min() < 0:  # the least script of all is the odometer only if it is not
            return None
    lost = total(heights) - total(final.ravel())
    return Settled(region.listed(final, lost), region.listed(script))


def region_burns(graph: Graph, region: LatticeGraph, heights: Array) -> bool:
    """Dhar's test."""
    cell = region.cell
    if heights[1:].min() < 0 or heights[1:].max() >= cell.max_degree:
        return False
    require_room(graph, "the burning test", cell=_BOX_BYTES, kernels=True)
    inside = region.inside
    layers = cell.layered(region.spread(heights[1:].astype(np.int8)))
    if not cell.is_stable(layers):
        return False
    return TiledPile(cell, inside, layers, Mirrors.of(cell, inside, layers), legal=False).take_back(1)

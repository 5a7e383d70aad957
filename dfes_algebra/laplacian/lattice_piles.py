"""Toppling on a box or a region whose only sink is its own. No list of edges is made."""

import numpy as np

from dfes_core.exact.arrays import Array, exact_sum, holding, magnitude, narrowest, total
from dfes_core.graphs.graph import Graph, require_room
from dfes_core.graphs.regions import Region

from .toppling.floats import MOST_EXACT, as_floats, as_integers
from .toppling.halving import settle_layers
from .toppling.mirrors import Mirrors
from .toppling.multigrid import solve_region
from .toppling.search import Settled
from .toppling.tiles import MOST_NEIGHBOURS, TiledPile

_TALL = 1000  # times the degree: a mean height that is first brought down by Poisson solves alone
_DEEP = 1000  # grains: a hole that a region of half the size would smear over its neighbours
_ROUGH = 1e-4  # of the tallest height: the slack of such a solve
_BOX_BYTES, _MASK_BYTES = 36, 130  # for each cell, at the peak


def open_region(graph: Graph, sinks: Array) -> Region | None:
    """The graph's region, if that is the way to topple it. A small graph needs no kernel as any other."""
    region = graph.region
    fits = region and region.stencil.degree <= MOST_NEIGHBOURS and len(graph) > MOST_EXACT
    return region if fits and sinks.tolist() == [0] else None


def _lowered(region: Region, inside: Array, heights: Array) -> tuple[Array, Array] | None:
    """Modest heights, and the script that leads to them. None if floats make no headway."""
    stencil, script, peak = region.stencil, np.zeros(heights.shape, np.int64), magnitude(heights)
    while total(np.abs(heights).ravel()) > _TALL * stencil.degree * region.size:
        scaled, shift = as_floats(heights)
        unit = float(np.abs(scaled).max())
        step = as_integers((unit * solve_region(stencil, inside, scaled / unit, _ROUGH)).ravel(), shift)
        step = holding(step, 2 * stencil.degree * magnitude(step)).reshape(heights.shape)
        heights, script = exact_sum(heights, stencil.inflow(step) * inside), exact_sum(script, step)
        peak, before = magnitude(heights), peak
        if 2 * peak > before:
            return None
    return heights, script


def settle_region(graph: Graph, region: Region, heights: Array, *, legal: bool) -> Settled | None:
    """None where holes, which spoil the guess, may keep sites from toppling."""
    stencil, sites = region.stencil, heights[1:]
    require_room(graph, "a pile", cell=_BOX_BYTES if region.is_box else _MASK_BYTES, kernels=True)
    room, tallest = stencil.degree * region.size, magnitude(sites)
    if legal and sites.min() < -_DEEP and total(np.maximum(sites, 0)) > room:
        return None
    inside, jump = region.inside, None
    layers = stencil.layered(region.spread(sites.astype(narrowest(tallest), copy=False)))
    if tallest > _TALL * stencil.degree and total(np.abs(sites)) > _TALL * room:
        require_room(graph, "a tall pile", cell=400)
        if not (found := _lowered(region, inside, layers)):
            return None
        layers, jump = found
    mirrors = Mirrors.of(stencil, inside, layers)
    final, script = settle_layers(stencil, inside, layers, mirrors, legal=legal and jump is None)[:2]
    if final.max() >= stencil.degree:  # worked out afresh from the script, with no tiles and no mirrors
        raise ArithmeticError(f"the toppling of {graph.name} has left a site unstable")
    if jump is not None:
        script = exact_sum(jump, script)
        if legal and script.min() < 0:  # the least script of all is the odometer only if it is not
            return None
    lost = total(heights) - total(final.ravel())
    return Settled(region.listed(final, lost), region.listed(script))


def region_burns(graph: Graph, region: Region, heights: Array) -> bool:
    """Dhar's test."""
    if heights[1:].min() < 0 or heights[1:].max() >= region.stencil.degree:
        return False
    require_room(graph, "the burning test", cell=_BOX_BYTES, kernels=True)
    stencil, inside = region.stencil, region.inside
    layers = stencil.layered(region.spread(heights[1:].astype(np.int8)))
    return TiledPile(stencil, inside, layers, Mirrors.of(stencil, inside, layers), legal=False).take_back(1)
